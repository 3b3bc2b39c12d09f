"""The form for the stop that was last clicked on the map."""

from functools import partial
from itertools import count
from typing import Any

import streamlit as st

from droneroute.limits import MAX_NAME_LENGTH
from droneroute.scenario import Access, Scenario, Shipment, ShipmentKind, Site, SiteKind
from droneroute.scenario.clock import clock_text
from droneroute.scenario.editing import delete_site, replace_site
from droneroute.ui.editing.map_edits import SELECTED
from droneroute.ui.editing.stop_table import PRIORITY_HELP
from droneroute.ui.session.workspace import Workspace
from droneroute.ui.widgets import notes
from droneroute.ui.widgets.binding import bound, delete_button, on_click_edit
from droneroute.ui.widgets.number_fields import NumberField

_WEIGHT = NumberField("weight_kg", "Weight (kg)", 0.5)
_PRIORITY = NumberField("priority", "Priority", help=PRIORITY_HELP)
_HUB_COST = NumberField("fixed_cost", "Cost, if it is used")
_ACCESS = {Access.ANY: "Any", Access.TRUCK_ONLY: "Truck", Access.DRONE_ONLY: "Drone"}
_MOST_SHOWN = 4


def selected(workspace: Workspace) -> Site | None:
    site_id = workspace.memory.get(SELECTED)
    return next((site for site in workspace.scenario.sites if site.id == site_id), None)


def show(site: Site) -> None:
    change = partial(_change_site, site.id)
    with st.container(horizontal=True, vertical_alignment="center"):
        notes.heading(f"{site.kind.capitalize()} {site.id}")
        delete_button("Delete", "stop-delete", lambda scenario: delete_site(scenario, site.id))
    key = f"stop-{site.id}"
    named = bound(f"{key}-name", site.name, lambda s, name: change(s, {"name": name}))
    st.text_input("Name", max_chars=MAX_NAME_LENGTH, **named)
    if site.kind is SiteKind.HUB:
        _HUB_COST.show(site, key, change)
    for index, shipment in enumerate(site.shipments[:_MOST_SHOWN]):
        if len(site.shipments) > 1:
            notes.caption(f"Shipment {shipment.id}")
        _shipment(site, shipment, f"{key}-{index}")
    if len(site.shipments) > _MOST_SHOWN:
        notes.caption("Its other shipments are in the table.")
    if site.shipments:
        add = on_click_edit(partial(_add_shipment, site.id))
        st.button("Add another shipment", icon=":material/add:", type="tertiary", **add)


def _shipment(site: Site, shipment: Shipment, key: str) -> None:
    def change(scenario: Scenario, fields: dict[str, Any]) -> Scenario:
        shipments = [
            each.changed(**fields) if each.id == shipment.id else each
            for each in scenario.site(site.id).shipments
        ]
        return _change_site(site.id, scenario, {"shipments": shipments})

    def field(name: str, value: Any, among: Any = None) -> dict[str, Any]:
        return bound(
            f"{key}-{name}", value, lambda s, new: change(s, {name: new or None}), among=among
        )

    left, right = st.columns(2, gap="xsmall")
    with left:
        _WEIGHT.show(shipment, key, change)
    with right:
        _PRIORITY.show(shipment, key, change)
    for column, name, label in ((left, "opens_at", "From"), (right, "closes_at", "Until")):
        clock_s = getattr(shipment, name)
        text = "" if clock_s is None else clock_text(clock_s)
        column.text_input(label, placeholder="hh:mm", **field(name, text))
    kind, access = (
        field("kind", shipment.kind, ShipmentKind),
        field("access", shipment.access, Access),
    )
    left.selectbox("Job", format_func=str.capitalize, **kind)
    right.selectbox("Carried by", format_func=_ACCESS.__getitem__, **access)


def _change_site(site_id: str, scenario: Scenario, fields: dict[str, Any]) -> Scenario:
    return replace_site(scenario, site_id, scenario.site(site_id).changed(**fields))


def _add_shipment(site_id: str, scenario: Scenario) -> Scenario:
    taken = {shipment.id for shipment in scenario.shipments}
    new_id = next(each for n in count(2) if (each := f"{site_id}-{n}") not in taken)
    shipments = (*scenario.site(site_id).shipments, Shipment(id=new_id))
    return _change_site(site_id, scenario, {"shipments": shipments})
