"""The fields of an order that comes in during the day. The rarer ones are folded away."""

from typing import Any

import streamlit as st
from pydantic import TypeAdapter, ValidationError

from droneroute.errors import InputError
from droneroute.scenario import Scenario, Shipment, ShipmentKind, Site
from droneroute.scenario.clock import ClockTime
from droneroute.ui.editing.stop_columns import HELP, origins
from droneroute.ui.studies.study_controls import choose
from droneroute.ui.widgets.binding import remembered

_CLOCK: TypeAdapter[int] = TypeAdapter(ClockTime)
_ANY_DEPOT = "Any depot"
_TIMES = {
    "opens_at": "The earliest time",
    "closes_at": "The due time",
    "ready_at": "The ready time",
}


def show(scenario: Scenario, site: Site, shipment_id: str) -> Shipment:
    """Raises InputError if the fields do not describe a shipment."""
    left, right = st.columns(2, gap="xsmall")
    with left:
        kind = choose("Job", "event-job", ShipmentKind, format_func=str.capitalize)
    weight_kg = right.number_input(
        "Weight (kg)", 0.0, step=0.5, format="%g", **remembered("event-kg", 1.0)
    )
    due = st.text_input("Due by", placeholder="Any time", **remembered("event-due", ""))
    with st.expander("More"):
        fields: dict[str, Any] = {"closes_at": due} | _rarer(scenario, site, kind)
    for name, what in _TIMES.items():
        fields[name] = read_clock(fields[name], what) if fields[name].strip() else None
    return Shipment(id=shipment_id, kind=kind, weight_kg=weight_kg, **fields)


def read_clock(text: str, what: str) -> int:
    try:
        return _CLOCK.validate_python(text)
    except ValidationError:
        raise InputError(f"{what} {text!r} is not a clock time. Write one such as 10:30.") from None


def _rarer(scenario: Scenario, site: Site, kind: ShipmentKind) -> dict[str, Any]:
    def field(name: str, default: object, **options: Any) -> dict[str, Any]:
        return {"help": HELP.get(name), **remembered(f"event-{name}", default, **options)}

    fields: dict[str, Any] = {}
    if kind is ShipmentKind.DELIVERY:
        sites = {label: each for each, label in origins(scenario).items() if each != site.id}
        origin = field("from_site", _ANY_DEPOT, among=[_ANY_DEPOT, *sites])
        fields["from_site"] = sites.get(st.selectbox("Comes from", **origin))
    vehicles = (*scenario.fleet.carriers, *scenario.fleet.drones)
    if skills := sorted({skill for spec in vehicles for skill in spec.skills}):
        chosen = remembered("event-needs", [], parameter="default")
        chosen["default"] = [skill for skill in chosen["default"] if skill in skills]
        fields["needs"] = st.multiselect("Needs", skills, help=HELP["needs"], **chosen)
    fields["late_cost_per_hour"] = st.number_input(
        "Cost of an hour late",
        0.0,
        format="%g",
        placeholder="May not be late",
        **field("late_cost_per_hour", None),
    )
    left, right = st.columns(2, gap="xsmall")
    return fields | {
        "opens_at": left.text_input("From", placeholder="hh:mm", **remembered("event-from", "")),
        "ready_at": right.text_input("Ready at", placeholder="hh:mm", **field("ready_at", "")),
        "volume_m3": left.number_input(
            "Volume (m³)", 0.0, step=0.01, format="%g", **remembered("event-m3", 0.0)
        ),
        "service_s": right.number_input(
            "Handling (s)", 0.0, step=30.0, format="%g", **remembered("event-handling", 0.0)
        ),
        "parcels": left.number_input("Parcels", 1, **remembered("event-parcels", 1)),
        "priority": right.number_input("Priority", 0.0, format="%g", **field("priority", 1.0)),
        "divisible": st.toggle("Parcels may travel apart", **field("divisible", False)),
    }
