"""The plan that the planner has opened from a study."""

from dataclasses import replace
from functools import partial
from typing import Any

import streamlit as st

from droneroute.analysis.pipeline import with_baseline
from droneroute.analysis.result import Result
from droneroute.analysis.studies.tradeoffs import with_co2_factors
from droneroute.errors import DroneRouteError
from droneroute.ui.session import solving
from droneroute.ui.session.compiling import prepare
from droneroute.ui.session.jobs import Job, Track
from droneroute.ui.session.workspace import Workspace
from droneroute.ui.what_if import saved_comparison
from droneroute.ui.what_if.marks import figure_lines
from droneroute.ui.what_if.study import Points, Study
from droneroute.ui.widgets import map_view, navigation, notes, plan_views
from droneroute.ui.widgets.binding import synced

_MAP_PX = 400
_FIGURES_A_LINE = 3


def panel(workspace: Workspace, study: Study, points: Points, *, is_current: bool) -> Result | None:
    if study.opened is None or study.opened not in points:
        notes.caption("Click a result to open its plan, even while others are still coming.")
        return None
    point, result = points[study.opened], None
    try:
        which = point.case, point.report.plan
        result = plan_views.opened(workspace, "what-if-opened", which, point.result)
    except DroneRouteError as error:
        notes.note("error", str(error))
    with st.container(gap="xsmall"):
        with st.container(horizontal=True, vertical_alignment="bottom", gap="xsmall"):
            reopen = partial(setattr, study, "opened")
            field = synced(f"opened-{study.name}", study.opened, reopen, among=points)
            st.selectbox("Open plan", format_func=lambda index: points[index].case.label, **field)
            if result:
                saved_comparison.save_button(workspace, result, point.case.label)
                _use_button(workspace, result, is_current=is_current)
        if result:
            map_view.plan_map(result, "what-if", height=_MAP_PX, stale=not is_current)
            figures = figure_lines(point, workspace.scenario)
            with st.container(gap=None):
                for line in figures[:_FIGURES_A_LINE], figures[_FIGURES_A_LINE:]:
                    notes.caption(" · ".join(line))
    return result


def _use_button(workspace: Workspace, result: Result, *, is_current: bool) -> None:
    if st.button(
        "Use",
        icon=":material/check:",
        disabled=not is_current,
        help="Make this the scenario and its plan, on the Plan page. Undo takes it back.",
    ):
        _use(workspace, result)
        navigation.go_to("plan")


def _use(workspace: Workspace, result: Result) -> None:
    """Make it the Plan page's plan, unchanged, and add the comparison with trucks alone."""
    # Keep the edits since the study that affect no plan: names and CO₂ factors.
    planned, present = result.scenario, workspace.scenario
    wording = {field: getattr(present, field) for field in ("name", "description", "currency")}
    scenario = planned.changed(fleet=with_co2_factors(planned.fleet, present.fleet), **wording)
    result = replace(result, mapped=replace(result.mapped, scenario=scenario))

    def compare(job: Job[Any]) -> Result:
        search = solving.search_for(job, solving.quick_limit_s(scenario), "Planning trucks alone")
        return with_baseline(result, search) if prepare("engine", job) else result

    workspace.edit(lambda _: scenario)
    workspace.start(solving.JOB, compare, track=Track.PLAN, then=workspace.adopt)
