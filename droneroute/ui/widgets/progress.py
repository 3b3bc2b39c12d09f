"""A job's place in the queue, its progress and its stop button."""

from functools import partial
from typing import Any

import streamlit as st
from streamlit.runtime.scriptrunner import get_script_run_ctx

from droneroute import units
from droneroute.ui.session.jobs import QUEUE, Job
from droneroute.ui.session.workspace import Workspace
from droneroute.ui.widgets import dialogs, notes

_POLL_S = 0.2
_SLOW_POLL_S = 0.7


def follow(workspace: Workspace, name: str) -> Any:
    """Show the named job's progress, or its error. Returns its outcome once it has one."""
    job = workspace.jobs.get(name)
    if job is None:
        return None
    if workspace.is_busy(name):
        watch(job, name)
        return None
    if job.error:
        dismiss = partial(workspace.cancel, name)
        notes.note_with_button("error", job.error, "Dismiss", dismiss, f"dismiss-{name}")
    return job.outcome


def watch(job: Job[Any], key: str, *, quick: bool = False) -> None:
    """Show an active job, and rerun the page when it ends. `quick` polls more often."""
    interval_s = _interval_s(job, quick)
    st.fragment(_show, run_every=interval_s)(job, key, quick, interval_s)


def _interval_s(job: Job[Any], quick: bool) -> float:
    """Polling takes CPU time, so it is slow unless the job is about to end."""
    ahead = QUEUE.ahead_of(job)
    is_near_end = len(ahead) <= 1 and not any(each.is_compiling for each in (*ahead, job))
    return _POLL_S if quick and is_near_end else _SLOW_POLL_S


def _show(job: Job[Any], key: str, quick: bool, interval_s: float) -> None:
    if (not job.active or _interval_s(job, quick) != interval_s) and _can_rerun():
        st.rerun()
    ahead = QUEUE.ahead_of(job)
    shown = next((each for each in ahead if each.is_compiling), job)
    message = shown.message
    if ahead and shown is job:
        message = f"Waiting in the queue, behind {units.count(len(ahead), 'job')}"
    with st.container(horizontal=True, vertical_alignment="center", key=f"progress-{key}"):
        st.progress(
            shown.fraction, "Stopping" if job.stop.is_set() else notes.escape_markdown(message)
        )
        st.button(
            "Stop",
            key=f"stop-{key}",
            icon=":material/stop:",
            disabled=job.stop.is_set(),
            on_click=QUEUE.stop,
            args=(job,),
        )


def _can_rerun() -> bool:
    """A rerun discards any click that this run has yet to handle, so it waits for a bare poll."""
    context = get_script_run_ctx()
    fragments = context.fragment_ids_this_run if context else None
    return bool(fragments and (len(fragments) == 1 or not dialogs.is_open()))
