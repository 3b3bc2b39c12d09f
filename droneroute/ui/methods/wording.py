"""A comparison's figures and findings, in words."""

import math
from collections.abc import Collection
from dataclasses import dataclass
from typing import Self

from droneroute import units
from droneroute.analysis.methods.rankings import Ranking, gap
from droneroute.analysis.methods.suitability import made_for_other_rules
from droneroute.analysis.methods.trials import EXACT, Experiment, Trial
from droneroute.figures.headline import Measure
from droneroute.figures.study_charts import scale_of
from droneroute.model.problem import Problem
from droneroute.scenario import Scenario
from droneroute.scenario.settings import OBJECTIVE_LABELS

NONE = "–"

_LATE_SHARE = 0.7
_DIGITS = 5
_MOST_DECIMALS = 6


@dataclass(frozen=True, slots=True)
class ValueFormat:
    """Finer than the Plan page's whole minutes, since methods often differ by less."""

    title: str
    divisor: float
    decimals: int

    @classmethod
    def of(cls, scenario: Scenario, ranking: Ranking) -> Self:
        objective, typical = scenario.objective, ranking.best.score.value
        measure = Measure(OBJECTIVE_LABELS[objective], objective, str)
        title, divisor = scale_of(measure, scenario, typical)
        decimals = _DIGITS - 1 - math.floor(math.log10(typical / divisor or 1))
        return cls(title, divisor, min(_MOST_DECIMALS, max(0, decimals)))

    def write(self, value: float) -> str:
        return f"{value / self.divisor:,.{self.decimals}f}"


def percent(share: float | None) -> str:
    if share is None:
        return NONE
    return "<0.01%" if 0 < share < 0.00005 else f"{share:z.2%}"


def seconds(time_s: float) -> str:
    return "<0.01 s" if time_s < 0.005 else f"{time_s:,.2f} s"


def p_value(chance: float | None) -> str:
    if chance is None:
        return NONE
    return "<0.001" if chance < 0.001 else f"{chance:.3f}"


def changes(experiment: Experiment, method: str) -> str:
    changed = experiment.parameters.get(method, {})
    return ", ".join(f"{name}={value:.10g}" for name, value in changed.items())


def run_settings(experiment: Experiment) -> str:
    seeds = experiment.seeds
    which = f"seeds {seeds[0]} to {seeds[-1]}" if len(seeds) > 1 else f"seed {seeds[0]}"
    changed = "".join(
        f" {name} ran with {changes(experiment, name)}." for name in experiment.parameters
    )
    return (
        f"{units.count(experiment.runs, 'run')} of up to {experiment.time_limit_s:g} s "
        f"for each method, on one thread, with {which}.{changed}"
    )


def rules_caveat(problem: Problem, methods: Collection[str]) -> str:
    """Empty if the published methods run under their own rules, or only against each other."""
    presets = made_for_other_rules(problem, methods)
    if not presets or len(presets) == len(methods):
        return ""
    labels = " or ".join(dict.fromkeys(preset.label for preset in presets.values()))
    return (
        f"Your rules differ from those of {labels}, the way of working behind "
        f"{', '.join(presets)}. The engine may gain from freedoms that a published method never "
        "uses. To compare the searches alone, choose that way of working on the Fleet page."
    )


def time_limit_caveat(ranking: Ranking, limit_s: float) -> str:
    """Warns where the time limit, and not the method, may have decided the result."""
    sentences, late_s = [], _LATE_SHARE * limit_s
    if late := [each.method for each in ranking.ranked if each.found_after_s > late_s]:
        sentences.append(
            f"Still improving near the time limit: {', '.join(late)}. "
            "A longer limit may change the order."
        )
    runs = ranking.by_method[EXACT].trials if EXACT in ranking.by_method else ()
    if cut := sum(not trial.solution.proven for trial in runs):
        sentences.append(f"In {cut} of {len(runs)} runs, exact ended without a proof.")
    return " ".join(sentences)


def verdict(ranking: Ranking) -> str:
    return " ".join(filter(None, (_leaders(ranking), _optimality(ranking))))


def _leaders(ranking: Ranking) -> str:
    ranked = ranking.ranked
    leaders = [each.method for each in ranked if each.ties_with(ranked[0])]
    if len(ranked) == 1:
        return f"Only {leaders[0]} has run, so there is nothing to rank."
    if len(leaders) == len(ranked):
        return "All of these methods do equally well."
    first, second = ranked[0], ranked[len(leaders)]
    opening = f"Best on average: {', '.join(leaders)}"
    if first.mean_score.shortfall != second.mean_score.shortfall:
        return f"{opening}, serving more than {second.method}."
    if not (first.full and second.full):
        return f"{opening}."
    return f"{opening}, {percent(1 - first.mean / second.mean)} better than {second.method}."


def _optimality(ranking: Ranking) -> str:
    proof, best = ranking.proof, ranking.best
    if ranking.is_proven:
        return "The best plan found is proven optimal."
    if proof and (better := _improvement(proof, best)):
        proven = ", and is optimal" if proof.solution.proven else ""
        return f"Given more time, exact found a plan that {better} than every run{proven}."
    runs = (*ranking.trials, *([proof] if proof else []))
    if notice := next((each.solution.notice for each in runs if each.method == EXACT), None):
        return notice
    if ranking.bound:
        room = 1 - ranking.bound / best.score.value
        return f"Not proven, but no plan is more than {percent(room)} better than the best found."
    return ""


def _improvement(proof: Trial, best: Trial) -> str:
    if proof.score.shortfall != best.score.shortfall:
        return "serves more" if proof.score < best.score else ""
    share = gap(proof.score.value, best.score.value) or 0.0
    return f"is {percent(-share)} better" if share < 0 else ""
