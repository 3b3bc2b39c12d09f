"""Builds the model's vehicles from the scenario's fleet."""

import math
from collections.abc import Callable, Mapping
from typing import Any

from droneroute.model.energy import ByPhase, EnergyModel, MeasuredQuadcopter, PerKgKm
from droneroute.model.load import capacity_of
from droneroute.model.problem import Break, Carrier, DroneType, Network
from droneroute.scenario import (
    ByPhaseEnergy,
    CarrierSpec,
    PerKgKmEnergy,
    Scenario,
    VehicleSpec,
    hours,
)

_QUADCOPTER_CRUISE_MPS = 15.6464
"""Murray and Raj's (2020) slower setting, for a scenario whose matrices leave the speed out."""

NetworkOf = Callable[[VehicleSpec], Network]


def drone_types_of(scenario: Scenario, network_of: NetworkOf) -> tuple[DroneType, ...]:
    return tuple(
        DroneType(
            name=spec.name,
            launch_s=spec.launch_s,
            recovery_s=spec.recovery_s,
            max_flight_s=spec.max_flight_s or math.inf,
            pool=spec.pool,
            spare_batteries=spec.spare_batteries,
            charge_s=(spec.spare_batteries is not None and spec.charge_s) or math.inf,
            **_common_fields(scenario, spec, network_of),
        )
        for spec in scenario.fleet.drones
    )


def carriers_of(
    scenario: Scenario, network_of: NetworkOf, node_index: Mapping[str, int]
) -> tuple[Carrier, ...]:
    drone_type = {spec.name: index for index, spec in enumerate(scenario.fleet.drones)}
    return tuple(
        Carrier(
            name=name,
            flies=spec.flies,
            drones=tuple(drone_type[drone] for drone in spec.slots),
            range_m=spec.range_m or math.inf,
            shift_s=spec.shift_s or math.inf,
            reload_s=spec.reload_s,
            cost_per_hour=spec.cost_per_hour,
            type_name=spec.name,
            max_stops=spec.max_stops,
            max_airborne=_binding(spec.max_airborne, len(spec.slots)),
            **_depots(scenario, spec, node_index),
            **_working_hours(spec, scenario.start_at),
            **_common_fields(scenario, spec, network_of),
        )
        for name, spec in scenario.fleet.vehicles.items()
    )


def _binding(max_airborne: int | None, drones: int) -> int | None:
    """A limit that cannot bind is left out, so that no method refuses the problem for it."""
    return max_airborne if max_airborne is not None and max_airborne < drones else None


def _depots(scenario: Scenario, spec: CarrierSpec, node_index: Mapping[str, int]) -> dict[str, Any]:
    own, reloads = scenario.depot_of(spec).id, spec.reload_depots
    return {
        "depot": node_index[own],
        "returns": spec.returns,
        "end_depot": None if spec.end_depot in (None, own) else node_index[spec.end_depot or own],
        "reload_depots": (
            None if reloads is None or reloads == (own,) else tuple(map(node_index.get, reloads))
        ),
    }


def _working_hours(spec: CarrierSpec, start_at: int) -> dict[str, Any]:
    shift = hours.shift_of(spec, start_at)
    breaks = (
        Break(rest.duration_s, *hours.break_window(rest, spec, start_at)) for rest in spec.breaks
    )
    can_fall_due = (rest for rest in breaks if shift.opens_s < rest.closes_s < shift.closes_s)
    return {
        "available_from_s": shift.opens_s,
        "available_until_s": shift.closes_s,
        "max_duty_s": spec.max_duty_s or math.inf,
        "breaks": tuple(sorted(can_fall_due, key=lambda rest: (rest.closes_s, rest.opens_s))),
    }


def _common_fields(scenario: Scenario, spec: VehicleSpec, network_of: NetworkOf) -> dict[str, Any]:
    return {
        "network": network_of(spec),
        "capacity": capacity_of(
            kg=spec.capacity_kg, parcels=spec.capacity_parcels, m3=spec.capacity_m3
        ),
        "skills": frozenset(spec.skills),
        "service_s": spec.service_s,
        "energy": _energy_model(spec, on_map=scenario.matrices is None),
        "battery_wh": spec.battery_wh or math.inf,
        "reserve": spec.reserve,
        "fixed_cost": spec.fixed_cost,
        "cost_per_km": spec.cost_per_km,
    }


def _energy_model(spec: VehicleSpec, *, on_map: bool) -> EnergyModel | None:
    """Given matrices do not say how much of a leg is climb, so all of it counts as cruise."""
    energy = spec.energy
    climb_s, descent_s = (spec.climb_s, spec.descent_s) if on_map else (0.0, 0.0)
    if energy is None:
        return None
    if isinstance(energy, PerKgKmEnergy):
        airspeed_mps = spec.speed_mps if spec.flies and on_map else None
        return PerKgKm(
            energy.wh_per_kg_km,
            spec.mass_kg,
            energy.hover_w_per_kg,
            airspeed_mps,
            climb_s + descent_s,
        )
    if isinstance(energy, ByPhaseEnergy):
        powers_w = energy.climb_w, energy.cruise_w, energy.descent_w, energy.hover_w
        return ByPhase(spec.mass_kg, *powers_w, climb_s, descent_s)
    cruise_mps = spec.speed_mps or _QUADCOPTER_CRUISE_MPS
    return MeasuredQuadcopter(cruise_mps, spec.climb_mps, spec.descent_mps, climb_s, descent_s)
