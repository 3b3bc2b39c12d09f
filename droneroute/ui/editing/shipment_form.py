"""One shipment's fields. The rarer ones are folded away, and those in use are named above them."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import streamlit as st

from droneroute import units
from droneroute.io.stops import windows_text
from droneroute.scenario import Access, Scenario, Shipment, ShipmentKind, Site
from droneroute.scenario.clock import clock_text
from droneroute.scenario.editing import replace_site
from droneroute.ui.editing.stop_columns import HELP, origins, vehicle_choices
from droneroute.ui.editing.stop_rows import with_window_cells
from droneroute.ui.widgets import notes
from droneroute.ui.widgets.binding import bound
from droneroute.ui.widgets.fields import ClockField, SkillsField, choose, folded, grid
from droneroute.ui.widgets.number_fields import Change, NumberField

_USUAL = (
    NumberField("weight_kg", "Weight (kg)", 0.5),
    NumberField("priority", "Priority", help=HELP["priority"]),
)
_FIRST_WINDOW = (ClockField("opens_at", "From"), ClockField("closes_at", "Until"))
_RARER = (
    NumberField(
        "late_cost_per_hour",
        "Cost of an hour late",
        empty="May not be late",
        help=HELP["late_cost_per_hour"],
    ),
    SkillsField("needs", "Needs", HELP["needs"]),
)
_RARER_PAIRS = (
    ClockField("ready_at", "Ready at"),
    NumberField("service_s", "Handling (s)", 30.0),
    NumberField("volume_m3", "Volume (m³)", 0.01),
    NumberField("parcels", "Parcels", 1),
)
_JOBS = {kind.capitalize(): kind for kind in ShipmentKind}
_ACCESS = {"Any": Access.ANY, "Truck": Access.TRUCK_ONLY, "Drone": Access.DRONE_ONLY}


def show(scenario: Scenario, site: Site, shipment: Shipment, key: str) -> None:
    change = partial(_change, site.id, shipment.id)
    grid(shipment, _USUAL, key, change, per_row=2)
    grid(next(iter(shipment.all_windows), None), _FIRST_WINDOW, key, change, per_row=2)
    left, right = st.columns(2, gap="xsmall")
    with left:
        _menu("Job", "kind", _JOBS, shipment, key, change)
    with right:
        _menu("Carried by", "access", _ACCESS, shipment, key, change)
    # Drawn even when empty, so that the fields below keep their place, and the cursor.
    with st.container(key=f"facts-{key}"):
        if facts := " · ".join(_facts(scenario, shipment)):
            notes.caption(facts[0].upper() + facts[1:])
    folded("More", f"{key}-more", partial(_more, scenario, site, shipment, key, change))


def _more(scenario: Scenario, site: Site, shipment: Shipment, key: str, change: Change) -> None:
    def field(name: str, value: Any) -> dict[str, Any]:
        return bound(f"{key}-{name}", value, lambda s, new: change(s, {name: new}))

    later = field("more_windows", windows_text(shipment.windows[1:]))
    st.text_input("More windows", placeholder="Such as 14-16", help=HELP["more_windows"], **later)
    for each in _RARER:
        each.show(shipment, key, change)
    if shipment.kind is ShipmentKind.DELIVERY:
        sites = {label: each for each, label in origins(scenario).items() if each != site.id}
        _menu("Comes from", "from_site", {"Any depot": None} | sites, shipment, key, change)
    vehicles = {label: name for name, label in vehicle_choices(scenario).items()}
    _menu("Assigned to", "vehicle", {"Any vehicle": None} | vehicles, shipment, key, change)
    grid(shipment, _RARER_PAIRS, key, change, per_row=2)
    st.toggle("Parcels may travel apart", **field("divisible", shipment.divisible))


def _menu(
    label: str, name: str, choices: dict[str, Any], shipment: Shipment, key: str, change: Change
) -> None:
    def apply(scenario: Scenario, value: Any) -> Scenario:
        return change(scenario, {name: value})

    choose(label, f"{key}-{name}", choices, getattr(shipment, name), apply, help=HELP.get(name))


def _facts(scenario: Scenario, shipment: Shipment) -> Iterator[str]:
    if shipment.windows[1:]:
        yield f"also {windows_text(shipment.windows[1:])}"
    if shipment.late_cost_per_hour is not None:
        cost = units.money(shipment.late_cost_per_hour, scenario.currency, cents=True)
        yield f"may be late, at {cost} an hour"
    if shipment.needs:
        yield f"needs {', '.join(shipment.needs)}"
    if origin := shipment.from_site:
        yield f"from {next((each.label for each in scenario.sites if each.id == origin), origin)}"
    if shipment.vehicle:
        yield f"assigned to {shipment.vehicle}"
    if shipment.ready_at is not None:
        yield f"ready at {clock_text(shipment.ready_at)}"
    if shipment.service_s:
        yield f"{units.duration(shipment.service_s)} of handling"
    if shipment.volume_m3:
        yield f"{shipment.volume_m3:.10g} m³"
    if shipment.parcels > 1 or shipment.divisible:
        yield units.count(shipment.parcels, "parcel") + ", divisible" * shipment.divisible


def _change(site_id: str, shipment_id: str, scenario: Scenario, fields: dict[str, Any]) -> Scenario:
    def changed(shipment: Shipment) -> Shipment:
        if fields.keys() <= {"opens_at", "closes_at", "more_windows"}:
            return with_window_cells(shipment, fields)
        return shipment.changed(**fields)

    site = scenario.site(site_id)
    shipments = [changed(each) if each.id == shipment_id else each for each in site.shipments]
    return replace_site(scenario, site_id, site.changed(shipments=shipments))
