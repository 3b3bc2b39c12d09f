"""Ways of working, and mixes of vehicles, on the same customers."""

from typing import ClassVar, Self

import streamlit as st

from droneroute import units
from droneroute.analysis.studies import comparisons
from droneroute.analysis.studies.comparisons import CaseSet
from droneroute.analysis.studies.study import Point
from droneroute.figures.headline import Measure, delivered_text, measures, saving_text
from droneroute.figures.objectives import OBJECTIVE_NAMES
from droneroute.model.tolerance import exceeds
from droneroute.scenario import Scenario
from droneroute.scenario.presets import PRESETS
from droneroute.ui.session.workspace import Workspace
from droneroute.ui.studies import study_controls
from droneroute.ui.studies.inputs import Inputs
from droneroute.ui.what_if import marks
from droneroute.ui.what_if.marks import flights_column, rows_of, show_plans
from droneroute.ui.what_if.study import Points, Study
from droneroute.ui.widgets import notes


class _Comparison(Study):
    """Its first case is the reference for the others."""

    corner: ClassVar[str]

    @classmethod
    def of(cls, scenario: Scenario, case_set: CaseSet) -> Self:
        other_goals = [
            f"{case.label} is planned for its own goal: "
            f"{OBJECTIVE_NAMES[case.scenario.objective].lower()}."
            for case in case_set.cases
            if case.scenario.objective is not scenario.objective
        ]
        cases, all_notes = case_set.cases, (*case_set.notes, *other_goals)
        return cls(inputs=Inputs.of(scenario), size=len(cases), cases=cases, notes=all_notes)

    def first_opened(self, points: Points) -> int:
        """The best plan. Ties go to the earlier case, which is the simpler one."""
        goal = self.scenario.objective
        return min(points, key=lambda index: points[index].score_for(goal).without_tie_breaks)

    def summary(self, workspace: Workspace, points: Points) -> None:
        rows, goal = rows_of(points, workspace.scenario), self.measure()
        extras = flights_column(rows)
        if reference := points.get(0):
            against = [_against(point, reference, goal) for point in points.values()]
            extras[f"Against {reference.case.label.lower()}"] = against
            if self.is_complete:
                best = points[self.first_opened(points)]
                study_controls.verdict("success", _verdict(best, reference, goal))
        show_plans(self.corner, rows, measures(self.scenario), extras)


class WaysOfWorking(_Comparison):
    name, corner = "ways", "Way of working"
    intro = (
        "Your fleet and your customers under each way of working: trucks alone, "
        "the five published ways, and the best mix of them."
    )

    @classmethod
    def form(cls, workspace: Workspace) -> Self:
        with st.expander("What each way means"):
            for preset in PRESETS.values():
                notes.caption(f"{preset.label}: {preset.summary}")
        return cls.of(workspace.scenario, comparisons.ways_of_working(workspace.scenario))


class FleetMixes(_Comparison):
    name, corner = "mixes", "Fleet"
    intro = (
        "Build a fleet up on your customers: one truck, then drones on it, "
        "then a second truck, then a cargo drone."
    )

    @classmethod
    def form(cls, workspace: Workspace) -> Self:
        return cls.of(workspace.scenario, comparisons.fleet_mixes(workspace.scenario))


def _against(point: Point, reference: Point, goal: Measure) -> str:
    if point is reference:
        return ""
    saving = comparisons.saving(point, reference, goal.objective)
    if saving is not None:
        return f"{saving_text(saving)} ({goal.label.lower()})"
    more = len(reference.unserved) - len(point.unserved)
    if more:
        return f"delivers {abs(more)} {'more' if more > 0 else 'fewer'}"
    return "more lateness" if point.report.late_s > reference.report.late_s else "not comparable"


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
    text = f"{opening}, which is {change} {'as' if change == 'the same' else 'than'} {other}."
    if exceeds(reference.report.late_s, best.report.late_s):
        text += (
            f" It has {units.duration(reference.report.late_s - best.report.late_s)} less lateness."
        )
    return text
