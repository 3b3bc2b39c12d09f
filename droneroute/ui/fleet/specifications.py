"""The form for one vehicle type's specifications."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import streamlit as st

from droneroute.scenario import (
    ByPhaseEnergy,
    DroneSpec,
    PerKgKmEnergy,
    QuadcopterEnergy,
    Scenario,
    VehicleSpec,
)
from droneroute.scenario.catalogue import load_catalogue
from droneroute.ui.fleet.edits import change_vehicle, current, specify
from droneroute.ui.widgets import notes
from droneroute.ui.widgets.binding import bound
from droneroute.ui.widgets.fields import Field, SkillsField, grid
from droneroute.ui.widgets.number_fields import NumberField

_NO_LIMIT = "No limit"
_LOAD = (
    NumberField("capacity_kg", "Payload (kg)", 0.5, empty=_NO_LIMIT),
    NumberField("capacity_parcels", "Parcels", 1, empty=_NO_LIMIT),
    NumberField("capacity_m3", "Volume (m³)", empty=_NO_LIMIT),
    SkillsField("skills", "Skills", "What it offers to the shipments that need it."),
    NumberField("mass_kg", "Weight when empty (kg)"),
    NumberField("service_s", "Time at a customer (s)", 10.0),
)
_DRIVING = (NumberField("speed_mps", "Mean speed (km/h)", scale=1 / 3.6, empty="Each road's own"),)
_FLYING = (
    NumberField("speed_mps", "Airspeed (m/s)", empty="Not given"),
    NumberField("wind_rating_mps", "Strongest wind (m/s)", empty=_NO_LIMIT),
    NumberField("altitude_m", "Flying height (m)", 5.0),
    NumberField("climb_mps", "Climb (m/s)", 0.5),
    NumberField("descent_mps", "Descent (m/s)", 0.5),
)
_SMALL_DRONE = (
    NumberField("launch_s", "Time to launch (s)", 5.0),
    NumberField("recovery_s", "Time to take back aboard (s)", 5.0),
    NumberField(
        "max_flight_s",
        "Longest flight (min)",
        scale=60,
        empty=_NO_LIMIT,
        help="Counts only where the way of working limits flight time.",
    ),
)
_CARRIER = (
    NumberField("range_m", "Range (km)", scale=1000, empty=_NO_LIMIT),
    NumberField("reload_s", "Reloading (min)", scale=60),
)
_BATTERY = (
    NumberField("battery_wh", "Battery (Wh)", 10.0, empty="None"),
    NumberField(
        "reserve",
        "Reserve (%)",
        5.0,
        scale=0.01,
        help="The share of the battery that no plan may use.",
    ),
    NumberField("co2_g_per_kwh", "CO₂ (g a kWh)", 10.0),
)
_SPARES = (
    NumberField(
        "spare_batteries",
        "Spare batteries",
        1,
        empty=_NO_LIMIT,
        help="For each drone on board, beside its own. Counts where batteries are swapped.",
    ),
    NumberField(
        "charge_s",
        "Charging time (min)",
        scale=60,
        empty="No charger",
        help="To fill an empty battery on the vehicle. Counts with a limit on spare batteries.",
    ),
)
_COSTS = (
    NumberField("fixed_cost", "If used at all"),
    NumberField("cost_per_km", "Each km", 0.05),
    NumberField("cost_per_hour", "Each hour"),
)
_ENERGY_FIELDS = (
    NumberField("wh_per_kg_km", "Wh for each kg and km", 0.01),
    NumberField("hover_w_per_kg", "Hovering (W a kg)"),
    NumberField("climb_w", "Climbing, empty (W)", 10.0),
    NumberField("cruise_w", "Cruising, empty (W)", 10.0),
    NumberField("descent_w", "Descending, empty (W)", 10.0),
    NumberField("hover_w", "Hovering, empty (W)", 10.0),
)
_ENERGY_MODELS: dict[str, type] = {
    "Not counted": type(None),
    "By weight and distance": PerKgKmEnergy,
    "By flight phase": ByPhaseEnergy,
    "Measured 1.5 kg quadcopter": QuadcopterEnergy,
}


def show(spec: VehicleSpec, key: str, currency: str) -> None:
    own = _SMALL_DRONE if isinstance(spec, DroneSpec) else _CARRIER
    for heading, fields in (
        ("Load", _LOAD),
        ("Speed and time", (*(_FLYING if spec.flies else _DRIVING), *own)),
        (f"Cost ({currency})", _COSTS),
        ("Battery and energy", (*_BATTERY, *_SPARES)),
    ):
        notes.heading(heading)
        show_fields(spec, fields, key)
    _energy(spec, key)
    if spec.source:
        notes.caption(f"Source: {spec.source}")
    if spec.assumed:
        notes.caption("† An assumption, not from the source.")


def show_fields(spec: VehicleSpec, fields: Sequence[Field], key: str) -> None:
    """Those of the fields that this kind of vehicle has, with its assumptions marked."""
    own = [field for field in fields if hasattr(spec, field.name)]
    marked = [replace(f, label=f"{f.label} †") if f.name in spec.assumed else f for f in own]
    grid(spec, marked, key, partial(specify, spec))


def _energy(spec: VehicleSpec, key: str) -> None:
    def choose(scenario: Scenario, label: str) -> Scenario:
        energy = _default_energy(_ENERGY_MODELS[label], spec)
        battery_wh = spec.battery_wh if energy else None
        return change_vehicle(scenario, spec, energy=energy, battery_wh=battery_wh)

    def change(scenario: Scenario, fields: dict[str, Any]) -> Scenario:
        energy = current(scenario, spec).energy.changed(**fields)
        return change_vehicle(scenario, spec, energy=energy)

    labels = list(_ENERGY_MODELS)[: None if spec.flies else 2]
    chosen = next(label for label in labels if isinstance(spec.energy, _ENERGY_MODELS[label]))
    label = "Energy model" + " †" * ("energy" in spec.assumed)
    st.selectbox(label, width=320, **bound(f"{key}-energy", chosen, choose, among=labels))
    fields = [field for field in _ENERGY_FIELDS if spec.flies or "hover" not in field.name]
    grid(spec.energy, [each for each in fields if hasattr(spec.energy, each.name)], key, change)


def _default_energy(model: type, spec: VehicleSpec) -> Any:
    """The energy model of the catalogue's vehicle that is nearest in weight."""
    if model is QuadcopterEnergy:
        return QuadcopterEnergy()
    catalogue = load_catalogue()
    like = [
        each
        for each in (*catalogue.carriers, *catalogue.drones)
        if isinstance(each.energy, model) and each.flies == spec.flies
    ]
    return min(like, key=lambda each: abs(each.mass_kg - spec.mass_kg)).energy if like else None
