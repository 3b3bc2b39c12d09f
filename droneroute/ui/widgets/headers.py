"""The top of a page: its title, its buttons, and the choice of section."""

from collections.abc import Iterable

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from droneroute.ui.session.workspace import Workspace
from droneroute.ui.widgets import navigation, notes
from droneroute.ui.widgets.binding import remembered


def title_bar(title: str, summary: str) -> DeltaGenerator:
    """Returns the container for the page's buttons."""
    with st.container(horizontal=True, vertical_alignment="center", key="title-bar"):
        with st.container(gap=None):
            notes.title(title)
            notes.caption(summary)
        return st.container(horizontal=True, width="content", gap="xsmall")


def choose_part(key: str, parts: Iterable[str]) -> str:
    """For a page with several sections. It opens on the first, and remembers the choice."""
    names = list(parts)
    chosen = st.segmented_control(
        "Look at",
        names,
        required=True,
        label_visibility="collapsed",
        **remembered(key, names[0], parameter="default"),
    )
    return chosen or names[0]


def edit_header(workspace: Workspace, summary: str) -> None:
    """For a page that edits the scenario: undo, redo, and the way back to the plan."""
    with title_bar(workspace.scenario.name, summary):
        for label, action, possible in (
            ("Undo", workspace.undo, workspace.can_undo),
            ("Redo", workspace.redo, workspace.can_redo),
        ):
            icon = f":material/{label.lower()}:"
            st.button(label, key=label, icon=icon, disabled=not possible, on_click=action)
        if st.button("See the plan", type="primary", icon=":material/route:"):
            navigation.go_to("plan")
    with st.sidebar:
        for gap in workspace.scenario.input_errors():
            notes.note("warning", gap)
        if workspace.scenario.description:
            notes.caption(workspace.scenario.description)
