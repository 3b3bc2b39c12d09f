"""What the parts of the page share: a job and its button, and a plan with its figures."""

from collections.abc import Callable
from typing import Any, NamedTuple

import streamlit as st

from droneroute.analysis.result import Result
from droneroute.figures import charts
from droneroute.figures.chart_style import on_clock
from droneroute.figures.headline import headline_figures
from droneroute.model.report import Report
from droneroute.scenario import Scenario
from droneroute.ui import map_view, notes, progress, solving
from droneroute.ui.binding import remembered
from droneroute.ui.cards import show_cards
from droneroute.ui.chart_view import show_chart
from droneroute.ui.compiling import prepare
from droneroute.ui.derived import derived
from droneroute.ui.jobs import Job
from droneroute.ui.workspace import Workspace

_SIDE_PX = 212
_MAP_PX = 500
_EFFORTS = {"Quick": 1.5, "Thorough": 10.0}
"""Times the Plan page's own quick search."""


class Study(NamedTuple):
    """`outcome` is None until its job has ended well."""

    outcome: Any
    is_current: bool


class _Asked(NamedTuple):
    scenario: Scenario
    roads_name: str
    request: object


def start(
    workspace: Workspace, name: str, work: Callable[[Job[Any]], object], request: object = None
) -> None:
    roads_name = workspace.result.mapped.roads_name if workspace.result else ""
    asked = _Asked(workspace.scenario, roads_name, request)
    workspace.start(name, lambda job: work(job) if prepare("engine", job) else None, subject=asked)


def run_button(
    workspace: Workspace,
    name: str,
    label: str,
    work: Callable[[Job[Any]], object] | None,
    request: object = None,
) -> None:
    """`work` is None while the form is wrong. `request` is what the form says."""
    job = workspace.jobs.get(name)
    if job and job.active:
        with st.container(width=420):
            progress.watch(job, name)
        return

    st.button(
        label,
        type="primary",
        icon=":material/play_arrow:",
        disabled=work is None or not workspace.is_current,
        on_click=start,
        args=(workspace, name, work, request),
    )


def latest(workspace: Workspace, name: str, request: object = None) -> Study:
    """Shows the job's error, or that its outcome is out of date."""
    job = workspace.jobs.get(name)
    with st.container(gap="xsmall", key="standing"):
        if job is None or job.active:
            return Study(None, is_current=False)
        if job.error:
            notes.note("error", job.error)
        asked, result = job.subject, workspace.result
        assert isinstance(asked, _Asked)
        is_current = (
            workspace.is_current
            and result is not None
            and workspace.has_inputs_of(asked.scenario)
            and asked.roads_name == result.mapped.roads_name
            and asked.request == request
        )
        if job.outcome is not None and not is_current:
            notes.out_of_date()
        if job.outcome is not None and job.stop.is_set():
            notes.note("info", "Stopped early. This is what had been found by then.")
    return Study(job.outcome, is_current)


def listed(site_id: str, name: str) -> str:
    """For a menu. Two stops may share a name, but never an id."""
    return name if name == site_id else f"{site_id}: {name}"


def limit_s(workspace: Workspace) -> float:
    """Draws the choice of how long to search."""
    effort = st.selectbox(
        "Search",
        help="A longer search finds plans that a quick one misses, and has more time for a proof.",
        **remembered("questions-effort", "Quick", among=_EFFORTS),
    )
    return _EFFORTS[effort] * solving.quick_limit_s(workspace.scenario)


def plan_panel(
    result: Result,
    *,
    beside: Report | None = None,
    is_current: bool = True,
    against: str = "the present plan",
) -> None:
    """The map, and the figures with their change since the plan `beside`."""
    with st.container(horizontal=True, key="shown-plan"):
        with st.container():
            map_view.plan_map(result, "questions", height=_MAP_PX, stale=not is_current)
        with st.container(width=_SIDE_PX, gap="xsmall"):
            figures = headline_figures(result.scenario, result.report, previous=beside)
            show_cards(figures, stale=not is_current, stacked=True)
            if beside:
                notes.quiet(f"Changes are against {against}.")


def timeline(result: Result, event_s: float | None = None) -> None:
    report, start_s = result.report, result.scenario.start_at
    if not charts.working_lanes(report):
        return

    def draw() -> Any:
        figure = charts.gantt(report, start_s)
        if event_s is not None:
            figure.add_vline(on_clock(start_s + event_s), line_dash="dash", line_width=2)
        return figure

    show_chart(derived(result, "questions-gantt", draw), "questions-gantt")


def reasons(result: Result, title: str) -> None:
    nodes = result.report.problem.nodes
    by_node = {each.node: each.reason for each in result.unserved}
    if by_node:
        notes.heading(title)
        notes.reasons([(nodes[node].label, reason) for node, reason in by_node.items()])
