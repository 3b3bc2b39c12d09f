"""The list of zones, and importing them from a file."""

import streamlit as st

from droneroute import units
from droneroute.errors import DroneRouteError
from droneroute.figures.scene import ZONE_NAMES
from droneroute.io.zones import read_zones
from droneroute.limits import MAX_FILE_BYTES, MAX_NAME_LENGTH
from droneroute.scenario import Scenario, Zone, ZoneKind
from droneroute.ui.editing.map_edits import DEFAULT_MARGIN_M, change_zone, with_zones, without_zone
from droneroute.ui.session import state
from droneroute.ui.widgets import dialogs, notes
from droneroute.ui.widgets.binding import bound, delete_button
from droneroute.ui.widgets.files import upload
from droneroute.ui.widgets.number_fields import NumberField

_MARGIN = NumberField("margin_m", "Safety margin (m)", 10.0)


def listing(scenario: Scenario) -> None:
    if not scenario.zones:
        notes.caption("There are no zones. Draw one with the map's tools, or import some.")
    for index, zone in enumerate(scenario.zones):
        _row(index, zone)


def import_dialog() -> None:
    workspace = state.workspace()
    kind = st.radio("Kind", ZONE_NAMES, format_func=ZONE_NAMES.__getitem__, horizontal=True)
    default_m = DEFAULT_MARGIN_M if kind is ZoneKind.NO_FLY else 0.0
    margin_m = st.number_input("Safety margin (m)", 0.0, 50_000.0, default_m, 10.0, "%g")
    file = upload("A GeoJSON, KML or KMZ file", "zone-file", MAX_FILE_BYTES)
    if file is None:
        return
    near = [site.position for site in workspace.scenario.sites if site.position]
    try:
        found = read_zones(file.data, file.name, kind=kind, margin_m=margin_m, near=near)
    except DroneRouteError as error:
        notes.note("error", str(error))
        return
    for notice in found.notices:
        notes.note("warning", notice)
    if st.button(f"Add {units.count(len(found.zones), 'zone')}", type="primary"):
        workspace.edit(lambda scenario: with_zones(scenario, found.zones))
        dialogs.close()


def _row(index: int, zone: Zone) -> None:
    key = f"zone-{index}"
    with st.container(horizontal=True, vertical_alignment="bottom"):
        named = bound(f"{key}-name", zone.name, lambda s, name: change_zone(s, index, name=name))
        st.text_input("Name", max_chars=MAX_NAME_LENGTH, width=300, **named)
        kind = bound(
            f"{key}-kind",
            zone.kind,
            lambda s, new: change_zone(s, index, kind=new),
            among=ZONE_NAMES,
        )
        st.selectbox("Kind", format_func=ZONE_NAMES.__getitem__, width=180, **kind)
        with st.container(width=180):
            _MARGIN.show(zone, key, lambda s, fields: change_zone(s, index, **fields))
        delete_button("Delete", f"{key}-delete", lambda scenario: without_zone(scenario, index))
