"""The Load roads dialog: upload a road file, download the roads, or remove a file."""

from collections.abc import Callable
from typing import Any

import streamlit as st

from droneroute.errors import DroneRouteError
from droneroute.geo.roads import sources
from droneroute.geo.roads.roadmap import RoadMap
from droneroute.geo.roads.uploads import add_road_file, remove_road_file, uploaded_roads
from droneroute.limits import MAX_ROAD_FILE_BYTES
from droneroute.paths import is_offline
from droneroute.ui.session import solving, state
from droneroute.ui.session.jobs import Job, Track
from droneroute.ui.session.workspace import Workspace
from droneroute.ui.widgets import dialogs, map_view, notes
from droneroute.ui.widgets.files import upload

JOB = "roads"


def button(**options: Any) -> None:
    dialogs.button("Load roads", "Load roads", _dialog, icon="add_road", **options)


def _dialog() -> None:
    workspace = state.workspace()
    scenario, in_use = workspace.scenario, sources.local_roads(workspace.scenario)
    notes.caption(
        f"This scenario is on the map {in_use.name}."
        if in_use
        else "No map on this server covers these stops, so driving is estimated."
    )
    label = "An OpenStreetMap file of the area (.osm.pbf, .osm or .graphml)"
    if file := upload(label, "road-file", MAX_ROAD_FILE_BYTES):
        _load(workspace, f"Reading {file.name}", lambda: add_road_file(file.data, file.name))
    if st.button("Download the roads instead", icon=":material/download:", disabled=is_offline()):
        _load(workspace, "Downloading the roads", lambda: sources.download_roads(scenario))
    if is_offline():
        notes.caption("This server is set to work offline, so it downloads nothing.")
    _uploaded(workspace)


def _uploaded(workspace: Workspace) -> None:
    uploads = uploaded_roads()
    if uploads:
        notes.heading("Road files on this server")
    for each in uploads:
        with st.container(horizontal=True, vertical_alignment="center"):
            notes.caption(each.name)
            if st.button("Remove", key=f"remove-roads-{each.key}", type="tertiary"):
                try:
                    remove_road_file(each.key)
                except DroneRouteError as error:
                    workspace.notify("error", str(error))
                solving.roads_changed(workspace)
                dialogs.close()


def _load(workspace: Workspace, message: str, get: Callable[[], RoadMap]) -> None:
    def work(job: Job[Any]) -> RoadMap | None:
        job.report(0.3, message)
        found = get()
        return None if job.stop.is_set() else found

    workspace.start(JOB, work, track=Track.ROADS, then=lambda found: _loaded(workspace, found))
    dialogs.close()


def _loaded(workspace: Workspace, loaded: RoadMap) -> None:
    workspace.messages.clear()
    if not workspace.scenario.sites:
        workspace.edit(lambda scenario: scenario.changed(centre=loaded.bounds.centre))
        map_view.refit(workspace)
    in_use = sources.local_roads(workspace.scenario)
    if in_use and in_use.key == loaded.key:
        solving.roads_changed(workspace)
        workspace.notify("success", f"The roads are loaded: {loaded.name}.")
        return
    south, west, north, east = loaded.bounds
    workspace.notify(
        "warning",
        f"{loaded.name} is kept, but is not used here: it covers latitudes {south:.3f} to "
        f"{north:.3f} and longitudes {west:.3f} to {east:.3f}, and the stops lie outside that.",
    )
