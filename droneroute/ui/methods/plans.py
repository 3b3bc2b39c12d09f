"""Two of a comparison's plans, side by side."""

import streamlit as st

from droneroute.analysis.methods.standings import Standings
from droneroute.analysis.methods.trials import EXACT, Trial
from droneroute.analysis.pipeline import Result, result_of
from droneroute.figures.headline import headline_figures
from droneroute.model.evaluate import evaluate
from droneroute.ui.methods.wording import Unit
from droneroute.ui.methods.work import Comparison
from droneroute.ui.session.workspace import Workspace
from droneroute.ui.widgets import map_view, plan_views
from droneroute.ui.widgets.binding import remembered
from droneroute.ui.widgets.tables import show_table

_MAP_PX = 400
_PROOF = "exact, given more time"


def show(
    workspace: Workspace, comparison: Comparison, standings: Standings, *, is_current: bool
) -> None:
    runs = {each.method: each.trials for each in standings.ranked}
    if standings.proof:
        runs[_PROOF] = (standings.proof,)
    unit = Unit.of(comparison.mapped.scenario, standings.best.score.value)
    names = list(runs)
    # The plan of `exact` is mostly the engine's over again.
    rival = next((name for name in names[1:] if name not in (EXACT, _PROOF)), names[-1])
    defaults = {"left": names[0], "right": rival}
    columns = dict(zip(defaults, st.columns(2, gap="medium"), strict=True))
    results = {}
    for side, column in columns.items():
        with column:
            trial = _chosen(side, defaults[side], runs, unit)
        results[side] = _result(workspace, comparison, trial, side)
    longest_s = max(each.makespan_s for each in results.values())
    for side, column in columns.items():
        with column, st.container(gap="xsmall"):
            _plan(results[side], side, longest_s, is_current=is_current)


def _chosen(side: str, default: str, runs: dict[str, tuple[Trial, ...]], unit: Unit) -> Trial:
    left, right = st.columns(2, gap="xsmall")
    method = left.selectbox(
        f"Method on the {side}", **remembered(f"methods-{side}", default, among=runs)
    )
    trials = {
        f"{f'No. {place}' if place > 1 else 'Best'}: {unit.write(trial.score.value)}"
        + f", {trial.unserved} not delivered" * bool(trial.unserved)
        + f" (seed {trial.seed})": trial
        for place, trial in enumerate(runs[method], start=1)
    }
    kept = remembered(f"methods-{side}-run", next(iter(trials)), among=trials)
    return trials[right.selectbox(f"Run on the {side}", **kept)]


def _result(workspace: Workspace, comparison: Comparison, trial: Trial, side: str) -> Result:
    mapped, plan = comparison.mapped, trial.solution.plan
    return plan_views.opened(
        workspace,
        f"methods-{side}-result",
        (mapped, plan),
        lambda: result_of(mapped, evaluate(mapped.problem, plan)),
    )


def _plan(result: Result, side: str, longest_s: float, *, is_current: bool) -> None:
    report, scenario = result.report, result.scenario
    figures = headline_figures(scenario, report)
    show_table(
        [*(each.label for each in figures), "Flights"],
        [[*(each.value for each in figures), f"{len(report.flights):,}"]],
    )
    map_view.plan_map(result, f"methods-{side}-map", height=_MAP_PX, stale=not is_current)
    plan_views.timeline(result, f"methods-{side}", longest_s=longest_s)
