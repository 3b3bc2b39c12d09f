"""What every page has: navigation, the scenario picker and messages."""

from contextlib import suppress
from pathlib import Path

import streamlit as st
from streamlit.navigation.page import StreamlitPage

from droneroute.io.store import StoreError
from droneroute.paths import bundle_dir
from droneroute.ui import scenario_picker
from droneroute.ui.session import state
from droneroute.ui.session.workspace import Workspace
from droneroute.ui.widgets import dialogs, notes, progress, roads

# Each is a script in pages/, and its address. They have no icons: Streamlit may take a page's
# icon for the tab's, and then fetches it from another host.
PAGES = {
    "plan": "Plan",
    "map": "Map",
    "fleet": "Fleet",
    "what_if": "What if",
    "questions": "Questions",
    "methods": "Methods",
}

_STATIC = Path(__file__).parent / "static"
_HOME = "plan"
_NAVIGATING = "navigating"
_PAGE = "page"


def run() -> None:
    """The entry point that app.py calls."""
    st.set_page_config("droneroute", _STATIC / "icon.svg", "wide", "expanded")
    st.logo(_STATIC / "logo.svg", icon_image=_STATIC / "icon.svg")
    st.html(_STATIC / "app.css")
    page = _navigation()
    st.session_state[_PAGE] = page.title
    page.run()
    dialogs.show_open()


def open_page() -> Workspace:
    """Every page calls this first."""
    if _NAVIGATING not in st.session_state:
        # On a fresh server, a direct link runs a script in pages/ without app.py.
        _navigation()
        st.rerun()
    workspace = state.workspace()
    workspace.visit(st.session_state.get(_PAGE))
    workspace.collect()
    state.keep_address()
    with st.sidebar:
        scenario_picker.picker(workspace)
    # Drawn even when empty: a new element would shift the map's place in the page, and reload it.
    with st.container(key="messages"):
        _messages(workspace)
        progress.follow(workspace, roads.JOB)
    return workspace


def _navigation() -> StreamlitPage:
    st.session_state[_NAVIGATING] = True
    home, *others = (
        st.Page(
            bundle_dir() / "pages" / f"{name}.py",
            title=title,
            url_path="home" if name == _HOME else name,
            default=name == _HOME,
        )
        for name, title in PAGES.items()
    )

    def go_home() -> None:
        st.switch_page(home, query_params=st.query_params.to_dict())

    # Streamlit gives the home page no address of its own, but people will link to one.
    alias = st.Page(go_home, title=home.title, url_path=_HOME, visibility="hidden")
    return st.navigation([home, *others, alias], position="top")


def _messages(workspace: Workspace) -> None:
    if workspace.save_error:
        text = (
            f"Not saved. {workspace.save_error} Your work is still in this tab: keep it open, "
            "or download it under Manage."
        )
        notes.note_with_button("error", text, "Try again", workspace.save)
    elif (work := workspace.work) and _changed_elsewhere(workspace):
        text = (
            "Another tab has changed or deleted this scenario. "
            "If you edit it here, your version is saved as a copy."
        )
        notes.note_with_button(
            "warning", text, "Open the saved one", lambda: state.open_saved(work.id)
        )
    if workspace.messages:
        with st.container(horizontal=True, vertical_alignment="center"):
            with st.container(gap="xsmall"):
                for message in workspace.messages:
                    notes.note(*message)
            st.button("Dismiss", type="tertiary", on_click=workspace.messages.clear)


def _changed_elsewhere(workspace: Workspace) -> bool:
    with suppress(StoreError):
        return workspace.work is not None and not workspace.store.is_current(workspace.work)
    return False
