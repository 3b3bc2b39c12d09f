"""The form for the stop that was last clicked on the map."""

from functools import partial
from itertools import count
from typing import Any

import streamlit as st

from droneroute import units
from droneroute.limits import MAX_NAME_LENGTH
from droneroute.scenario import Scenario, Shipment, Site, SiteKind
from droneroute.scenario.editing import delete_site, replace_site
from droneroute.ui.editing import shipment_form
from droneroute.ui.editing.map_edits import SELECTED
from droneroute.ui.session.workspace import Workspace
from droneroute.ui.widgets import notes
from droneroute.ui.widgets.binding import bound, delete_button, on_click_edit
from droneroute.ui.widgets.fields import ClockField, grid
from droneroute.ui.widgets.number_fields import NumberField

_HUB_COST = NumberField("fixed_cost", "Cost, if it is used")
_HOURS = (ClockField("opens_at", "Opens"), ClockField("closes_at", "Closes"))
_MOST_SHOWN = 4


def selected(workspace: Workspace) -> Site | None:
    site_id = workspace.memory.get(SELECTED)
    return next((site for site in workspace.scenario.sites if site.id == site_id), None)


def show(scenario: Scenario, site: Site) -> None:
    change = partial(_change_site, site.id)
    with st.container(horizontal=True, vertical_alignment="center"):
        notes.heading(f"{site.kind.capitalize()} {site.id}")
        delete_button("Delete", "stop-delete", lambda scenario: delete_site(scenario, site.id))
    key = f"stop-{site.id}"
    named = bound(f"{key}-name", site.name, lambda s, name: change(s, {"name": name}))
    st.text_input("Name", max_chars=MAX_NAME_LENGTH, **named)
    if site.kind is SiteKind.HUB:
        _HUB_COST.show(site, key, change)
    if site.kind is not SiteKind.CUSTOMER:
        grid(site, _HOURS, key, change, per_row=2)
    takers = [s.label for s in scenario.sites if any(e.from_site == site.id for e in s.shipments)]
    if takers:
        notes.caption(f"Goods are loaded here for {units.listed(takers)}.")
    for index, shipment in enumerate(site.shipments[:_MOST_SHOWN]):
        own_key = f"{key}-{index}"
        if len(site.shipments) > 1 or takers:
            left, right = st.columns(2, gap="xsmall", vertical_alignment="center")
            with left:
                notes.caption(f"Shipment {shipment.id}")
            with right:
                remove = partial(_remove_shipment, site.id, shipment.id)
                delete_button("Remove", f"{own_key}-remove", remove)
        shipment_form.show(scenario, site, shipment, own_key)
    if len(site.shipments) > _MOST_SHOWN:
        notes.caption("Its other shipments are in the table.")
    if site.kind is SiteKind.CUSTOMER:
        label = "Add another shipment" if site.shipments else "Add a shipment"
        add = on_click_edit(partial(_add_shipment, site.id))
        st.button(label, icon=":material/add:", type="tertiary", **add)


def _change_site(site_id: str, scenario: Scenario, fields: dict[str, Any]) -> Scenario:
    return replace_site(scenario, site_id, scenario.site(site_id).changed(**fields))


def _add_shipment(site_id: str, scenario: Scenario) -> Scenario:
    taken = {shipment.id for shipment in scenario.shipments}
    new_id = next(each for n in count(2) if (each := f"{site_id}-{n}") not in taken)
    shipments = (*scenario.site(site_id).shipments, Shipment(id=new_id))
    return _change_site(site_id, scenario, {"shipments": shipments})


def _remove_shipment(site_id: str, shipment_id: str, scenario: Scenario) -> Scenario:
    kept = [each for each in scenario.site(site_id).shipments if each.id != shipment_id]
    return _change_site(site_id, scenario, {"shipments": kept})
