"""Trade-offs: a plan for each goal, and the front of finish time against cost or energy."""

from dataclasses import replace
from functools import partial
from typing import Any

import plotly.graph_objects as go
import streamlit as st

from droneroute.analysis.studies import tradeoffs
from droneroute.figures import study_charts
from droneroute.figures.headline import Measure
from droneroute.figures.objectives import OBJECTIVE_NAMES
from droneroute.figures.study_charts import measure_of
from droneroute.model.tolerance import exceeds
from droneroute.scenario import Objective, Scenario, VehicleSpec
from droneroute.ui.fleet.edits import change_vehicle
from droneroute.ui.session.workspace import Workspace
from droneroute.ui.studies import study_controls
from droneroute.ui.studies.inputs import Inputs
from droneroute.ui.what_if import marks
from droneroute.ui.what_if.comparisons import goal_bars
from droneroute.ui.what_if.tables import Row, show_plans
from droneroute.ui.what_if.view import Points, View
from droneroute.ui.what_if.work import Study
from droneroute.ui.widgets import notes
from droneroute.ui.widgets.binding import remembered
from droneroute.ui.widgets.number_fields import NumberField

_AGAINST = {"Energy": Objective.ENERGY, "Cost": Objective.COST}


def _co2_fields(scenario: Scenario) -> None:
    def change(spec: VehicleSpec, edited: Scenario, fields: dict[str, Any]) -> Scenario:
        return change_vehicle(edited, spec, **fields)

    with st.expander("CO₂, in grams a kWh"):
        notes.quiet("Of each vehicle's fuel or electricity. A change needs no new run.")
        for number, spec in enumerate((*scenario.fleet.carriers, *scenario.fleet.drones)):
            field = NumberField("co2_g_per_kwh", spec.name, 10.0)
            field.show(spec, f"what-if-{number}", partial(change, spec))


def _goals_form(workspace: Workspace) -> Study:
    scenario = workspace.scenario
    _co2_fields(scenario)
    cases = [
        replace(case, label=OBJECTIVE_NAMES[case.scenario.objective])
        for case in tradeoffs.objective_cases(scenario)
    ]
    return Study.of_cases(Inputs.of(scenario), cases)


def _goals_summary(workspace: Workspace, study: Study, points: Points) -> None:
    shown = [measure_of(study.scenario, point.case.scenario.objective) for point in points.values()]
    show_plans("Planned for", _rows(workspace, points), shown, gaps=True)
    notes.quiet(
        "Each row is one plan. A percentage is how much worse it is than the column's best."
    )


def _own_goal(study: Study, points: Points) -> int:
    goal = study.scenario.objective
    return max(points, key=lambda index: points[index].case.scenario.objective is goal)


def _front_form(workspace: Workspace) -> Study:
    scenario = workspace.scenario
    label = st.selectbox("Finish time against", **remembered("front", "Energy", among=_AGAINST))
    _co2_fields(scenario)
    scenario.require_complete()
    solve = partial(tradeoffs.trace_front, scenario, _AGAINST[label])
    inputs = Inputs.of(scenario, label)
    return Study(inputs=inputs, size=tradeoffs.FRONT_CASES, solve=solve, against=_AGAINST[label])


def _on_front(study: Study) -> Points:
    points = study.results
    return {index: points[index] for index in tradeoffs.front(points, study.against)}


def _front_measures(study: Study) -> tuple[Measure, Measure]:
    return measure_of(study.scenario, Objective.MAKESPAN), measure_of(study.scenario, study.against)


def _front_summary(workspace: Workspace, study: Study, points: Points) -> None:
    if not (points and study.is_complete):
        return
    time, other = _front_measures(study)
    fastest, *slower = points.values()
    if not slower:
        text = f"No trade-off was found: the fastest plan is best for {other.label.lower()} too."
    else:
        lean = slower[-1]
        later = time.write_amount(time.of(lean.report) - time.of(fastest.report))
        whole = other.of(fastest.report)
        saved = whole - other.of(lean.report)
        co2_kg, less_kg = (marks.co2_of(each, workspace.scenario) for each in (fastest, lean))
        text = f"Finishing {later} later saves {other.write_amount(saved)} ({saved / whole:.0%})."
        if exceeds(abs(co2_kg - less_kg), 0.0):
            text += f" CO₂ goes from {marks.co2_text(co2_kg)} to {marks.co2_text(less_kg)}."
    study_controls.verdict("success", text)


def _front_chart(workspace: Workspace, study: Study, points: Points) -> go.Figure:
    time, other = _front_measures(study)
    across, up = (marks.scale(points, each, study.scenario) for each in (time, other))
    placed = [
        marks.mark(index, point, other, workspace.scenario)._replace(
            x=time.of(point.report) / across.divisor,
            y=other.of(point.report) / up.divisor,
            text=marks.co2_text(marks.co2_of(point, workspace.scenario)),
        )
        for index, point in points.items()
    ]
    return study_charts.front_chart(placed, (across.title, up.title), study.opened)


def _front_table(workspace: Workspace, study: Study, points: Points) -> None:
    goals = (Objective.MAKESPAN, *_AGAINST.values())
    show_plans("Plan", _rows(workspace, points), [measure_of(study.scenario, g) for g in goals])


def _rows(workspace: Workspace, points: Points) -> list[Row]:
    return [
        Row(point.case.label, point.report, marks.co2_of(point, workspace.scenario))
        for point in points.values()
    ]


GOALS = View(
    name="goals",
    button="Compare",
    intro="One plan for each goal, to see what each goal costs in the others.",
    form=_goals_form,
    summary=_goals_summary,
    chart=goal_bars,
    shown=lambda study: tradeoffs.best_for_each(study.results),
    first_opened=_own_goal,
)
FRONT = View(
    name="front",
    button="Find the trade-off",
    intro="From the fastest plan to the one of least cost or energy, with the CO₂ of each.",
    form=_front_form,
    summary=_front_summary,
    chart=_front_chart,
    details=_front_table,
    shown=_on_front,
    first_opened=lambda _, points: next(iter(points)),
)
