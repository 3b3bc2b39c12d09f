"""The sidebar's scenario picker, with naming, copying, deleting, files and new scenarios."""

from contextlib import suppress

import streamlit as st

from droneroute.errors import DroneRouteError
from droneroute.io.stops import read_position
from droneroute.io.store import StoreError
from droneroute.limits import MAX_NAME_LENGTH, MAX_SCENARIO_BYTES
from droneroute.scenario.editing import SUGGESTED_CENTRE, new_scenario
from droneroute.scenario.files import read_scenario
from droneroute.ui.session import state
from droneroute.ui.session.workspace import Workspace
from droneroute.ui.widgets import dialogs, notes
from droneroute.ui.widgets.binding import synced
from droneroute.ui.widgets.files import scenario_download, upload

_EXAMPLE = "example:"
_UNSAVED = "unsaved"


def picker(workspace: Workspace) -> None:
    current = workspace.work.id if workspace.work else _UNSAVED
    names = {current: workspace.scenario.name}
    with suppress(StoreError):
        names |= {e.id: e.name for e in workspace.store.listing() if e.id != current}
    names |= {_EXAMPLE + key: f"Example: {each.name}" for key, each in state.examples().items()}
    # The browser identifies an option by its label, so equal names get trailing spaces.
    labels: dict[str, str] = {}
    for key, name in names.items():
        while name in labels:
            name += " "
        labels[name] = key
    shown = next(iter(labels))
    st.selectbox(
        "Scenario", **synced("scenario", shown, lambda new: _open(labels[new]), among=labels)
    )
    with st.container(horizontal=True, gap="xsmall"):
        dialogs.button("New", "New scenario", _new_dialog, icon="add", width="stretch")
        dialogs.button(
            "Manage", "Manage this scenario", _manage_dialog, icon="folder_open", width="stretch"
        )


def _open(key: str) -> None:
    if key.startswith(_EXAMPLE):
        state.open_example(key.removeprefix(_EXAMPLE))
    elif key != _UNSAVED:
        state.open_saved(key)


def _new_dialog() -> None:
    blank, from_file = st.tabs(["Start empty", "Open a scenario file"])
    with blank, st.form("new-scenario", border=False):
        name = st.text_input("Name", "New scenario", max_chars=MAX_NAME_LENGTH)
        suggested = ", ".join(map(str, SUGGESTED_CENTRE))
        place = st.text_input("Where (latitude, longitude)", suggested, max_chars=80)
        notes.caption(
            "The map opens here, and it can be anywhere in the world. If you will import a list "
            "of stops, the map goes to them instead."
        )
        if st.form_submit_button("Create", type="primary"):
            if position := read_position(place):
                state.open_new(new_scenario(*position, name.strip() or "New scenario"))
                dialogs.close(go_to="map")
            notes.note(
                "error", f"“{place}” is not a place. Give degrees, such as -1.2864, 36.8172."
            )
    with from_file:
        if file := upload("A file that droneroute exported", "scenario-file", MAX_SCENARIO_BYTES):
            try:
                notices: list[str] = []
                state.open_new(read_scenario(file.data, file.name, on_notice=notices.append))
            except DroneRouteError as error:
                notes.note("error", str(error))
            else:
                for notice in notices:
                    state.workspace().notify("warning", notice)
                dialogs.close()


def _manage_dialog() -> None:
    workspace = state.workspace()
    scenario = workspace.scenario
    for text in filter(None, (scenario.description, scenario.credit)):
        notes.caption(text)
    name = st.text_input("Name", scenario.name, max_chars=MAX_NAME_LENGTH).strip() or scenario.name
    with st.container(horizontal=True):
        if st.button("Rename", type="primary"):
            workspace.rename(name)
            dialogs.close()
        if st.button("Save a copy", icon=":material/content_copy:"):
            _copy(workspace, name)
            dialogs.close()
        scenario_download(scenario, "manage-download")
    notes.caption("Every change is saved on this server as you work.")
    with st.expander("Delete this scenario"):
        notes.caption("Its stops, fleet and plan are deleted, and this cannot be undone.")
        if st.button("Delete permanently", icon=":material/delete:"):
            _delete(workspace)
            dialogs.close()


def _copy(workspace: Workspace, name: str) -> None:
    state.open_new(workspace.scenario.changed(name=name))
    if workspace.result and workspace.is_current:
        state.workspace().adopt(workspace.result)


def _delete(workspace: Workspace) -> None:
    try:
        if workspace.work:
            workspace.store.delete(workspace.work.id)
        state.open_latest()
    except StoreError as error:
        workspace.notify("error", str(error))
    else:
        state.workspace().notify("success", f"“{workspace.scenario.name}” is deleted.")
