"""Two of a comparison's plans, side by side."""

from functools import partial

import streamlit as st

from droneroute.analysis.methods.rankings import Ranking
from droneroute.analysis.methods.trials import EXACT, Trial
from droneroute.analysis.pipeline import Result, result_of
from droneroute.figures.headline import headline_figures
from droneroute.geo.mapped import MappedProblem
from droneroute.model.evaluate import evaluate
from droneroute.model.plan import Plan
from droneroute.ui.methods.wording import ValueFormat
from droneroute.ui.session.workspace import Workspace
from droneroute.ui.studies.study_controls import choose
from droneroute.ui.widgets import map_view, plan_views
from droneroute.ui.widgets.tables import show_table

_MAP_PX = 400
_PROOF = "exact, given more time"


def show(
    workspace: Workspace, mapped: MappedProblem, ranking: Ranking, *, is_current: bool
) -> None:
    runs = {each.method: each.trials for each in ranking.ranked}
    if ranking.proof:
        runs[_PROOF] = (ranking.proof,)
    unit = ValueFormat.of(mapped.scenario, ranking)
    names = list(runs)
    # The plan of `exact` is usually the same as the engine's.
    rival = next((name for name in names[1:] if name not in (EXACT, _PROOF)), names[-1])
    defaults = {"left": names[0], "right": rival}
    columns, results = st.columns(2, gap="medium"), {}
    for side, column in zip(defaults, columns, strict=True):
        with column:
            plan = _chosen(side, defaults[side], runs, unit).solution.plan
        make = partial(_result, mapped, plan)
        results[side] = plan_views.opened(workspace, f"methods-{side}-result", (mapped, plan), make)
    longest_s = max(each.makespan_s for each in results.values())
    for (side, result), column in zip(results.items(), columns, strict=True):
        with column, st.container(gap="xsmall"):
            _plan(result, side, longest_s, is_current=is_current)


def _chosen(
    side: str, default: str, runs: dict[str, tuple[Trial, ...]], unit: ValueFormat
) -> Trial:
    left, right = st.columns(2, gap="xsmall")
    with left:
        method = choose(f"Method on the {side}", f"methods-{side}", runs, default)
    trials = {
        f"{f'No. {place}' if place > 1 else 'Best'}: {unit.write(trial.score.value)}"
        + f", {trial.unserved} not delivered" * bool(trial.unserved)
        + f" (seed {trial.seed})": trial
        for place, trial in enumerate(runs[method], start=1)
    }
    with right:
        return trials[choose(f"Run on the {side}", f"methods-{side}-run", trials)]


def _result(mapped: MappedProblem, plan: Plan) -> Result:
    return result_of(mapped, evaluate(mapped.problem, plan))


def _plan(result: Result, side: str, longest_s: float, *, is_current: bool) -> None:
    report, scenario = result.report, result.scenario
    figures = headline_figures(scenario, report)
    show_table(
        [*(each.label for each in figures), "Flights"],
        [[*(each.value for each in figures), f"{len(report.flights):,}"]],
    )
    map_view.plan_map(result, f"methods-{side}-map", height=_MAP_PX, stale=not is_current)
    plan_views.timeline(result, f"methods-{side}", longest_s=longest_s)
