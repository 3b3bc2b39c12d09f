"""Ways of working, and mixes of vehicles, on the same customers."""

from collections.abc import Callable
from functools import partial

import plotly.graph_objects as go
import streamlit as st

from droneroute.analysis.studies import comparisons
from droneroute.analysis.studies.comparisons import CaseSet
from droneroute.analysis.studies.study import Point
from droneroute.figures import study_charts
from droneroute.figures.headline import Measure, delivered_text, measures, saving_text
from droneroute.figures.objectives import OBJECTIVE_NAMES
from droneroute.scenario import Scenario
from droneroute.scenario.presets import PRESETS
from droneroute.ui.session.workspace import Workspace
from droneroute.ui.studies import study_controls
from droneroute.ui.studies.inputs import Inputs
from droneroute.ui.what_if import marks
from droneroute.ui.what_if.tables import Row, show_plans
from droneroute.ui.what_if.view import Points, View
from droneroute.ui.what_if.work import Study
from droneroute.ui.widgets import notes


def goal_bars(workspace: Workspace, study: Study, points: Points) -> go.Figure:
    """Each plan's figure for the scenario's own goal."""
    measure = study_charts.measure_of(study.scenario, study.scenario.objective)
    scale = marks.scale(points, measure, study.scenario)
    bars = [marks.mark(i, point, measure, workspace.scenario) for i, point in points.items()]
    placed = [b._replace(x=b.figure / scale.divisor, y=points[b.number].case.label) for b in bars]
    return study_charts.bars(placed, scale.title, study.opened)


def _form(make_cases: Callable[[Scenario], CaseSet], workspace: Workspace) -> Study:
    scenario = workspace.scenario
    cases, case_notes = make_cases(scenario)
    other_goals = [
        f"{case.label} is planned for its own goal: "
        f"{OBJECTIVE_NAMES[case.scenario.objective].lower()}."
        for case in cases
        if case.scenario.objective is not scenario.objective
    ]
    return Study.of_cases(Inputs.of(scenario), cases, notes=(*case_notes, *other_goals))


def _best(study: Study, points: Points) -> int:
    """Ties go to the earlier case, which is the simpler one."""
    return min(points, key=lambda index: points[index].merit_for(study.scenario.objective)[:3])


def _summary(corner: str, workspace: Workspace, study: Study, points: Points) -> None:
    reference = points.get(0)
    goal = study_charts.measure_of(study.scenario, study.scenario.objective)
    if reference and study.is_complete:
        study_controls.verdict("success", _verdict(points[_best(study, points)], reference, goal))
    rows = []
    for point in points.values():
        extras = {"Flights": f"{len(point.report.flights):,}"}
        if reference:
            extras[f"Against {reference.case.label.lower()}"] = _against(point, reference, goal)
        co2_kg = marks.co2_of(point, workspace.scenario)
        rows.append(Row(point.case.label, point.report, co2_kg, extras))
    show_plans(corner, rows, measures(study.scenario))


def _against(point: Point, reference: Point, goal: Measure) -> str:
    if point is reference:
        return ""
    saving = comparisons.saving(point, reference, goal.objective)
    if saving is not None:
        return f"{saving_text(saving)} ({goal.label.lower()})"
    more = len(reference.unserved) - len(point.unserved)
    return f"delivers {abs(more)} {'more' if more > 0 else 'fewer'}" if more else "not comparable"


def _verdict(best: Point, reference: Point, goal: Measure) -> str:
    opening = f"“{best.case.label}” does best. {goal.label}: {marks.written(goal, best.report)}"
    if best is reference:
        return f"{opening}."
    other, saving = f"“{reference.case.label}”", comparisons.saving(best, reference, goal.objective)
    if saving is None:
        return (
            f"{opening}. It delivers {delivered_text(best.report)}, "
            f"against {delivered_text(reference.report)} for {other}."
        )
    change = saving_text(saving)
    return f"{opening}, which is {change} {'as' if change == 'the same' else 'than'} {other}."


def _ways_form(workspace: Workspace) -> Study:
    with st.expander("What each way means"):
        for preset in PRESETS.values():
            notes.quiet(f"{preset.label}: {preset.summary}")
    return _form(comparisons.ways_of_working, workspace)


WAYS = View(
    name="ways",
    button="Compare",
    intro="Your fleet and your customers under each way of working: trucks alone, "
    "the five published ways, and the best mix of them.",
    form=_ways_form,
    summary=partial(_summary, "Way of working"),
    chart=goal_bars,
    first_opened=_best,
)
MIXES = View(
    name="mixes",
    button="Compare",
    intro="Build a fleet up on your customers: one truck, then drones on it, "
    "then a second truck, then a cargo drone.",
    form=partial(_form, comparisons.fleet_mixes),
    summary=partial(_summary, "Fleet"),
    chart=goal_bars,
    first_opened=_best,
)
