"""The controls that all studies share: search effort, run button, progress and status."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import Any, TypeVar

import streamlit as st

from droneroute.errors import InputError
from droneroute.ui.session import solving
from droneroute.ui.session.workspace import Level, Workspace
from droneroute.ui.studies.inputs import Inputs
from droneroute.ui.widgets import notes, progress
from droneroute.ui.widgets.binding import remembered

Option = TypeVar("Option")

_EFFORTS = {"Quick": 1, "Careful": 4, "Thorough": 15}
"""Multiples of the Plan page's first search."""
_PROGRESS_PX = 420


def is_running(workspace: Workspace, name: str) -> bool:
    return name in workspace.jobs and workspace.jobs[name].active


def choose(
    label: str, key: str, options: Iterable[Option], default: Option | None = None, **style: Any
) -> Option:
    """A selectbox that survives a page switch. The default is the first option."""
    among = list(options)
    chosen: Option = st.selectbox(
        label, **style, **remembered(key, default or among[0], among=among)
    )
    return chosen


@contextmanager
def errors_as_notes(level: Level = "error") -> Iterator[None]:
    """Shows an InputError on the page, and skips the rest of the block."""
    try:
        yield
    except InputError as error:
        notes.note(level, str(error))


def choose_limit_s(workspace: Workspace) -> float:
    """Draws the choice of how long to search."""
    why = (
        "A longer search finds plans that a quick one misses, so that small differences "
        "between plans can be trusted."
    )
    effort = choose("Search", "effort", _EFFORTS, help=why)
    return _EFFORTS[effort] * solving.quick_limit_s(workspace.scenario)


def run_button(
    workspace: Workspace, name: str, label: str, start: Callable[[], object] | None
) -> None:
    """Shows the progress instead while the job runs. `start` is None if the form is invalid."""
    if is_running(workspace, name):
        show_progress(workspace, name)
        return
    icon = ":material/play_arrow:"
    pressed = st.button(label, f"run-{name}", type="primary", icon=icon, disabled=start is None)
    # Not in a callback, which would miss a number that was typed just before the click.
    if pressed and start:
        start()
        st.rerun()


def show_progress(workspace: Workspace, name: str) -> None:
    with st.container(width=_PROGRESS_PX):
        progress.watch(workspace.jobs[name], name)


def undo_button(workspace: Workspace) -> None:
    """For a page on which a button can change the scenario."""
    if workspace.can_undo:
        st.button("Undo", icon=":material/undo:", on_click=workspace.undo)


def can_be_planned(workspace: Workspace) -> bool:
    """If not, says what the scenario lacks."""
    if gaps := workspace.scenario.input_errors():
        notes.note("warning", "This scenario cannot be planned yet. " + " ".join(gaps))
    return not gaps


def show_status(
    workspace: Workspace, name: str, shown: Inputs | None, form: Inputs | None, stop_note: str = ""
) -> bool:
    """Reports an error, a stop or outdated results. Returns whether the results are up to date.

    `shown` is what the results were run on, and `form` what would be run now, if anything.
    """
    job, cause = workspace.jobs.get(name), ""
    if shown and not shown.hold_in(workspace):
        cause = "this is from before your last change"
    elif shown and shown.choices != (form.choices if form else None):
        cause = "this was run with other choices than those now set on the left"
    # Always present, so that a map below it keeps its position and does not reload.
    with st.container(gap="xsmall", key="standing"):
        if job and job.error:
            notes.note("error", job.error)
        if cause:
            with st.container(key="out-of-date"):
                notes.note("warning", f"Out of date: {cause}.")
        if stop_note and not is_running(workspace, name):
            notes.note("info", f"Stopped early. {stop_note}")
    return shown is not None and not cause


def verdict(level: Level, text: str) -> None:
    """The study's finding, in a sentence or two."""
    with st.container(key="verdict"):
        notes.note(level, text)
