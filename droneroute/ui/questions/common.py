"""What the parts of the page share: a job and its button, and a plan with its figures."""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from droneroute.analysis.result import Result
from droneroute.figures.headline import headline_figures
from droneroute.model.report import Report
from droneroute.ui.session.compiling import prepare
from droneroute.ui.session.jobs import Job
from droneroute.ui.session.workspace import Workspace
from droneroute.ui.studies import study_controls
from droneroute.ui.studies.inputs import Inputs
from droneroute.ui.widgets import map_view, notes
from droneroute.ui.widgets.cards import show_cards

_SIDE_PX = 212
_MAP_PX = 500
_LONGER = 1.5
"""A question's search time, as a multiple of that for one plan of a what-if study."""

Work = Callable[[Job[Any]], object]


class LastRun(NamedTuple):
    """`outcome` is None until the job has succeeded."""

    outcome: Any
    is_current: bool


def start(workspace: Workspace, name: str, work: Work, inputs: Inputs) -> None:
    workspace.start(name, lambda job: work(job) if prepare("engine", job) else None, subject=inputs)


def run(
    workspace: Workspace,
    name: str,
    label: str,
    work: Work | None,
    inputs: Inputs,
    buttons: DeltaGenerator,
) -> LastRun:
    """Draws the run button and the last run's status. `work` is None if the form is invalid."""
    with buttons:
        begin = partial(start, workspace, name, work, inputs) if work else None
        study_controls.run_button(workspace, name, label, begin if workspace.is_current else None)
    job = workspace.jobs.get(name)
    outcome = job.outcome if job and not job.active else None
    shown = None if outcome is None else Inputs.of_job(workspace, name)
    stop_note = (
        "This is what had been found by then." if shown and job and job.stop.is_set() else ""
    )
    return LastRun(outcome, study_controls.show_status(workspace, name, shown, inputs, stop_note))


def listed(site_id: str, name: str) -> str:
    """A menu label that includes the id, since two stops may share a name."""
    return name if name == site_id else f"{site_id}: {name}"


def choose_limit_s(workspace: Workspace) -> float:
    return _LONGER * study_controls.choose_limit_s(workspace)


def plan_panel(
    result: Result,
    *,
    beside: Report | None = None,
    is_current: bool = True,
    against: str = "the present plan",
    **map_options: Any,
) -> None:
    """The map, and the figures with their change since the plan `beside`."""
    with st.container(horizontal=True, key="shown-plan"):
        with st.container():
            map_view.plan_map(
                result, "questions", height=_MAP_PX, stale=not is_current, **map_options
            )
        with st.container(width=_SIDE_PX, gap="xsmall"):
            figures = headline_figures(result.scenario, result.report, previous=beside)
            show_cards(figures, stale=not is_current, stacked=True)
            if beside:
                notes.caption(f"Changes are against {against}.")
