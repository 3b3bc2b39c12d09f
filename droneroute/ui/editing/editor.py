"""The Map page's map, its sidebar and its lists."""

from functools import partial
from typing import Any

import streamlit as st

from droneroute import units
from droneroute.geo.roads.sources import Choice, choose_roads
from droneroute.geo.scatter import add_random_customers
from droneroute.io.stops import stops_csv
from droneroute.limits import MAX_STOPS
from droneroute.scenario import Scenario
from droneroute.scenario.editing import with_sites
from droneroute.ui.editing import selected_stop, stop_import, stop_table, zones
from droneroute.ui.editing.map_edits import apply_event
from droneroute.ui.session.jobs import Job, Track
from droneroute.ui.session.workspace import Workspace
from droneroute.ui.widgets import dialogs, map_view, notes, roads
from droneroute.ui.widgets.binding import on_click_edit, remembered
from droneroute.ui.widgets.files import download, file_name, semicolon_switch


def summary(scenario: Scenario) -> str:
    counts = {
        "depot": scenario.depots,
        "hub": scenario.hubs,
        "customer": scenario.customers,
        "zone": scenario.zones,
    }
    return ", ".join(units.count(len(each), noun) for noun, each in counts.items())


def sidebar(workspace: Workspace) -> None:
    site = selected_stop.selected(workspace)
    with st.sidebar, st.container(gap="xsmall"):
        if site:
            with st.container(border=True, gap="xsmall"):
                selected_stop.show(workspace.scenario, site)
        if workspace.scenario.matrices:
            return
        notes.heading("Add to the map")
        wide: dict[str, Any] = {"width": "stretch"}
        dialogs.button(
            "Import stops", "Import stops", stop_import.dialog, icon="table", size="large", **wide
        )
        dialogs.button("Import zones", "Import zones", zones.import_dialog, icon="block", **wide)
        roads.button(**wide)
        with st.popover("Add random customers", icon=":material/casino:", **wide):
            count = st.number_input("How many", 1, MAX_STOPS, **remembered("random-count", 20))
            st.button("Add them", type="primary", on_click=_add_random, args=(workspace, count))


def editable_map(workspace: Workspace) -> None:
    scenario, site = workspace.scenario, selected_stop.selected(workspace)
    map_view.scenario_map(
        scenario,
        "editor",
        on_event=partial(apply_event, workspace),
        editable=scenario.matrices is None,
        selected=site and site.id,
    )


def lists(workspace: Workspace) -> None:
    scenario = workspace.scenario
    stops, drawn = st.tabs(["Stops", "Zones"], key="lists", on_change="rerun")
    if drawn.open:
        with drawn:
            zones.listing(scenario)
        return
    with stops:
        stop_table.show(workspace)
        if scenario.matrices is None:
            _stop_actions(scenario)


def _stop_actions(scenario: Scenario) -> None:
    with st.container(horizontal=True, vertical_alignment="center"):
        button_slot = st.container(width="content")
        semicolons = semicolon_switch()
        with button_slot:
            download(
                "Export the stops (CSV)",
                lambda: stops_csv(scenario.sites, semicolons=semicolons),
                file_name(scenario, "-stops.csv"),
                "text/csv",
            )
        st.space("stretch")
        clear = on_click_edit(lambda s: with_sites(s, (*s.depots, *s.hubs)))
        st.button("Remove all customers", type="tertiary", disabled=not scenario.customers, **clear)


def _add_random(workspace: Workspace, count: int) -> None:
    """Customers are placed beside streets, so a background job loads the roads first."""
    scenario = workspace.scenario

    def fetch_roads(job: Job[Any]) -> Choice | None:
        job.report(0.3, "Finding the streets")
        choice = choose_roads(scenario)
        return None if job.stop.is_set() else choice

    def add(_: Choice) -> None:
        if workspace.edit(lambda now: add_random_customers(now, count)):
            map_view.refit(workspace)

    workspace.start(roads.JOB, fetch_roads, track=Track.ROADS, then=add)
