"""The page's title, and the choice of what to look at."""

import streamlit as st

from droneroute.ui.questions import asking, failures, mends, pinning, replanning
from droneroute.ui.session import solving
from droneroute.ui.session.workspace import Workspace
from droneroute.ui.studies import study_controls
from droneroute.ui.widgets import notes, progress
from droneroute.ui.widgets.headers import choose_part, title_bar

_PARTS = {
    "Ask": asking.show,
    "Failures": failures.show,
    "Not delivered": mends.show,
    "Re-plan": replanning.show,
    "Pins and locks": pinning.show,
}


def show(workspace: Workspace) -> None:
    summary = "Can it be done, with how little, and what if something fails?"
    buttons = title_bar(workspace.scenario.name, summary)
    with buttons:
        study_controls.undo_button(workspace)
    part = choose_part("questions-part", _PARTS)
    with st.container(key="obstacles"):
        if gaps := workspace.scenario.gaps():
            notes.note("warning", "This scenario cannot be planned yet. " + " ".join(gaps))
            return
        progress.follow(workspace, solving.JOB)
        if not (workspace.is_current or solving.is_busy(workspace)):
            st.button(
                "Solve",
                help="Every question starts from a plan.",
                on_click=solving.solve,
                args=(workspace,),
            )
    if workspace.result is not None:
        _PARTS[part](workspace, workspace.result, buttons)
