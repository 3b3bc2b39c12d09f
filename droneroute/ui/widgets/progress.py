"""A job's place in the queue, its progress and its stop button."""

from typing import Any

import streamlit as st

from droneroute import units
from droneroute.ui.session.jobs import QUEUE, Job
from droneroute.ui.session.workspace import Workspace
from droneroute.ui.widgets import notes

_POLL_S = 0.2
_SLOW_POLL_S = 0.7


def follow(workspace: Workspace, name: str) -> Any:
    """Show the job of this name while it runs, and its error if it fails. Gives its outcome."""
    job = workspace.jobs.get(name)
    if job is None:
        return None
    if job.active:
        watch(job, name)
        return None
    if job.error:
        with st.container(horizontal=True, vertical_alignment="center"):
            notes.note("error", job.error)
            st.button(
                "Dismiss",
                f"dismiss-{name}",
                type="tertiary",
                on_click=workspace.cancel,
                args=(name,),
            )
    elif workspace.awaits(name):
        # It ended after this run began.
        st.rerun()
    return job.outcome


def watch(job: Job[Any], key: str, *, quick: bool = False) -> None:
    """Show an active job, and run the page again when it ends. `quick` looks more often."""
    interval_s = _POLL_S if quick and QUEUE.ahead_of(job) <= 1 else _SLOW_POLL_S
    st.fragment(_show, run_every=interval_s)(job, key)


def _show(job: Job[Any], key: str) -> None:
    if not job.active:
        st.rerun()
    ahead = QUEUE.ahead_of(job)
    message = f"Waiting in the queue, behind {units.count(ahead, 'job')}" if ahead else job.message
    with st.container(horizontal=True, vertical_alignment="center", key=f"progress-{key}"):
        st.progress(job.fraction, "Stopping" if job.stop.is_set() else notes.literal(message))
        st.button(
            "Stop",
            key=f"stop-{key}",
            icon=":material/stop:",
            disabled=job.stop.is_set(),
            on_click=QUEUE.stop,
            args=(job,),
        )
