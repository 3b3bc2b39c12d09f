"""Trade-offs: a plan for each goal, and the front of finish time against cost or energy."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, Self

import plotly.graph_objects as go
import streamlit as st

from droneroute.analysis.executor import Executor
from droneroute.analysis.studies import tradeoffs
from droneroute.analysis.studies.study import Point
from droneroute.figures import study_charts
from droneroute.figures.objectives import OBJECTIVE_NAMES
from droneroute.model.tolerance import exceeds
from droneroute.scenario import Objective, Scenario, VehicleSpec
from droneroute.solvers.protocol import Search
from droneroute.ui.fleet.edits import change_vehicle
from droneroute.ui.session.workspace import Workspace
from droneroute.ui.studies import study_controls
from droneroute.ui.studies.inputs import Inputs
from droneroute.ui.what_if import marks
from droneroute.ui.what_if.marks import rows_of, show_plans
from droneroute.ui.what_if.study import Points, Study
from droneroute.ui.widgets import notes
from droneroute.ui.widgets.number_fields import NumberField

_AGAINST = {"Energy": Objective.ENERGY, "Cost": Objective.COST}


def _co2_fields(scenario: Scenario) -> None:
    def change(spec: VehicleSpec, edited: Scenario, fields: dict[str, Any]) -> Scenario:
        return change_vehicle(edited, spec, **fields)

    with st.expander("CO₂, in grams a kWh"):
        notes.caption("Of each vehicle's fuel or electricity. A change needs no new run.")
        for number, spec in enumerate((*scenario.fleet.carriers, *scenario.fleet.drones)):
            field = NumberField("co2_g_per_kwh", spec.name, 10.0)
            field.show(spec, f"what-if-{number}", partial(change, spec))


class Goals(Study):
    name = "goals"
    intro = "One plan for each goal, to see what each goal costs in the others."

    @classmethod
    def form(cls, workspace: Workspace) -> Self:
        scenario = workspace.scenario
        _co2_fields(scenario)
        cases = [
            replace(case, label=OBJECTIVE_NAMES[case.scenario.objective])
            for case in tradeoffs.objective_cases(scenario)
        ]
        return cls(inputs=Inputs.of(scenario), size=len(cases), cases=cases)

    def shown(self) -> Points:
        return tradeoffs.best_for_each(self.results)

    def first_opened(self, points: Points) -> int:
        goal = self.scenario.objective
        return max(points, key=lambda index: points[index].case.scenario.objective is goal)

    def summary(self, workspace: Workspace, points: Points) -> None:
        shown = [self.measure(point.case.scenario.objective) for point in points.values()]
        show_plans("Planned for", rows_of(points, workspace.scenario), shown, gaps=True)
        notes.caption("Each row is one plan. A percentage is its gap to the column's best.")


@dataclass(eq=False, kw_only=True)
class ParetoFront(Study):
    name, button = "front", "Find the trade-off"
    intro = "From the fastest plan to the one of least cost or energy, with the CO₂ of each."

    against: Objective

    @classmethod
    def form(cls, workspace: Workspace) -> Self:
        scenario = workspace.scenario
        label = study_controls.choose("Finish time against", "front", _AGAINST)
        _co2_fields(scenario)
        scenario.require_complete()
        inputs = Inputs.of(scenario, label)
        return cls(inputs=inputs, size=tradeoffs.FRONT_CASES, against=_AGAINST[label])

    def solve(self, executor: Executor, search: Search) -> Iterator[tuple[int, Point]]:
        start = self.warm_start
        return tradeoffs.trace_front(self.scenario, self.against, executor, search, start=start)

    def shown(self) -> Points:
        points = self.results
        return {index: points[index] for index in tradeoffs.front(points, self.against)}

    def first_opened(self, points: Points) -> int:
        return next(iter(points))

    def summary(self, workspace: Workspace, points: Points) -> None:
        if not (points and self.is_complete):
            return
        time, other = self.measure(Objective.MAKESPAN), self.measure(self.against)
        fastest, *slower = points.values()
        if not slower:
            name = other.label.lower()
            text = f"No trade-off was found: the fastest plan is best for {name} too."
        else:
            lean = slower[-1]
            later = time.write_amount(time.of(lean.report) - time.of(fastest.report))
            whole = other.of(fastest.report)
            saved = whole - other.of(lean.report)
            co2_kg, less_kg = (marks.co2_of(each, workspace.scenario) for each in (fastest, lean))
            text = (
                f"Finishing {later} later saves {other.write_amount(saved)} ({saved / whole:.0%})."
            )
            if exceeds(abs(co2_kg - less_kg), 0.0):
                text += f" CO₂ goes from {marks.co2_text(co2_kg)} to {marks.co2_text(less_kg)}."
        study_controls.verdict("success", text)

    def chart(self, workspace: Workspace, points: Points) -> go.Figure:
        (times, across), (others, up) = (
            marks.of_points(points, self.measure(goal), workspace.scenario, self.scenario)
            for goal in (Objective.MAKESPAN, self.against)
        )
        co2 = {i: marks.co2_text(marks.co2_of(p, workspace.scenario)) for i, p in points.items()}
        placed = [others[index]._replace(x=times[index].x, text=co2[index]) for index in points]
        return study_charts.front_chart(placed, (across, up), self.opened)

    def details(self, workspace: Workspace, points: Points) -> None:
        goals = (Objective.MAKESPAN, *_AGAINST.values())
        show_plans("Plan", rows_of(points, workspace.scenario), list(map(self.measure, goals)))
