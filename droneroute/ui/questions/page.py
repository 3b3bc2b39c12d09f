"""The Questions page: its title and its five parts."""

import streamlit as st

from droneroute.ui.questions import ask, assignments, failures, fixes, replanning
from droneroute.ui.session import solving
from droneroute.ui.session.workspace import Workspace
from droneroute.ui.studies import study_controls
from droneroute.ui.widgets import progress
from droneroute.ui.widgets.headers import choose_part, title_bar

_PARTS = {
    "Ask": ask.show,
    "Failures": failures.show,
    "Not delivered": fixes.show,
    "Re-plan": replanning.show,
    "Assign and lock": assignments.show,
}


def show(workspace: Workspace) -> None:
    summary = "Can it be done, with how little, and what if something fails?"
    buttons = title_bar(workspace.scenario.name, summary)
    with buttons:
        study_controls.undo_button(workspace)
    part = choose_part("questions-part", _PARTS)
    with st.container(key="obstacles"):
        if not study_controls.can_be_planned(workspace):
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
