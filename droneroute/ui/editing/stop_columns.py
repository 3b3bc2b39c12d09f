"""The stop table's columns: their labels, their help and their choices."""

from collections.abc import Sequence
from typing import Any

from streamlit import column_config as config

from droneroute.io.stops import NO_SHIPMENT
from droneroute.scenario import Access, Scenario, ShipmentKind, SiteKind
from droneroute.ui.widgets.fields import site_choice

LABELS = {
    "id": "Id",
    "name": "Name",
    "kind": "Kind",
    "lat": "Latitude",
    "lon": "Longitude",
    "job": "Job",
    "from_site": "Comes from",
    "weight_kg": "Weight (kg)",
    "volume_m3": "Volume (m³)",
    "parcels": "Parcels",
    "divisible": "Divisible",
    "needs": "Needs",
    "priority": "Priority",
    "ready_at": "Ready at",
    "opens_at": "From",
    "closes_at": "Until",
    "more_windows": "More windows",
    "late_cost_per_hour": "Cost of an hour late",
    "access": "Carried by",
    "vehicle": "Assigned to",
    "service_s": "Extra time (s)",
    "handling_s": "Handling (s)",
    "fixed_cost": "Hub's cost",
}
OPTIONAL = (
    "from_site",
    "volume_m3",
    "divisible",
    "needs",
    "ready_at",
    "more_windows",
    "late_cost_per_hour",
    "handling_s",
)
"""Shown only when they are used or asked for."""
HELP = {
    "from_site": "A customer at which it is collected first, or the only depot that has it.",
    "volume_m3": "Of all its parcels together.",
    "divisible": "Its parcels, of equal weight and volume, may travel apart.",
    "needs": "Skills, such as cold. Each vehicle that carries it must have them all.",
    "priority": "Higher is more urgent: a shipment of priority 3 counts as three of priority 1.",
    "ready_at": "It cannot leave the depot, or be collected, before this time.",
    "opens_at": "The earliest time to serve it, such as 09:30. For a depot or hub, when it opens.",
    "closes_at": "The latest time to serve it, such as 11:00. For a depot or hub, when it closes.",
    "more_windows": "Other times at which it may be served, such as 14:00-16:00; 18:00-19:00.",
    "late_cost_per_hour": "With a cost, it may be served after its last window has closed.",
    "service_s": "Added to the vehicle's own time at a customer, once a visit.",
    "handling_s": "Added for this shipment alone.",
    "fixed_cost": "Paid once, if any vehicle parks there.",
}
PLACE = ("lat", "lon")
_NUMBERS = (
    *PLACE,
    "weight_kg",
    "volume_m3",
    "parcels",
    "priority",
    "late_cost_per_hour",
    "service_s",
    "handling_s",
    "fixed_cost",
)


def dtype(name: str) -> str:
    return "float" if name in _NUMBERS else "boolean" if name == "divisible" else "string"


def origins(scenario: Scenario) -> dict[str, str]:
    """The sites that goods may come from: a label for each id."""
    return {site.id: site_choice(site) for site in (*scenario.depots, *scenario.customers)}


def vehicle_choices(scenario: Scenario) -> dict[str, str]:
    """What a shipment may be assigned to: a label for each type's and each vehicle's name."""
    types = {spec.name: f"Any {spec.name}" for spec in scenario.fleet.carriers}
    return types | {name: name for name in scenario.fleet.vehicles}


def column_config(scenario: Scenario, names: Sequence[str]) -> dict[str, Any]:
    enums = {"kind": SiteKind, "job": (*ShipmentKind, NO_SHIPMENT), "access": Access}
    choices = {name: {str(each): str(each) for each in enum} for name, enum in enums.items()}
    # A name that the scenario no longer has is still shown, so that it can be corrected.
    for name, known in (("from_site", origins(scenario)), ("vehicle", vehicle_choices(scenario))):
        used = filter(None, (getattr(shipment, name) for shipment in scenario.shipments))
        choices[name] = known | {each: each for each in used if each not in known}

    is_wide = any(name in OPTIONAL for name in names)

    def column(name: str) -> Any:
        label, text = LABELS[name], HELP.get(name)
        if name in choices:
            labels = choices[name]
            return config.SelectboxColumn(
                label, options=list(labels), format_func=lambda each: labels[str(each)], help=text
            )
        if name in _NUMBERS:
            number_format = "%.5f" if name in PLACE else "plain"
            return config.NumberColumn(label, format=number_format, help=text)
        if name == "divisible":
            return config.CheckboxColumn(label, help=text)
        return config.TextColumn(
            label, disabled=name == "id", help=text, pinned=is_wide and name in ("id", "name")
        )

    return {name: column(name) for name in names}
