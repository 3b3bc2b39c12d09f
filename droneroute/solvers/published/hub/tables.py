"""A hub problem as arrays, for the kernels of the genetic algorithm and the ant colonies."""

import math
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from droneroute.model.energy import SECONDS_PER_HOUR
from droneroute.model.problem import Carrier, DroneType, Network, NodeKind, Problem, Vehicle
from droneroute.scenario.rules import Objective
from droneroute.solvers.records import Integers, Records, fill, record_type
from droneroute.solvers.terms import (
    EnergyLine,
    drones_may_serve,
    energy_line,
    has_windows,
    leg_tables,
)

NONE = -1
NO_WAY_M = 1e12
"""The length of a leg that cannot be made; finite, so that differences of lengths are numbers."""
PAYLOAD_STEPS = 128
"""Energy rates are interpolated between this many payloads. That is exact for a linear model,
and errs on the safe side for the others, which are convex."""


_PLACE = record_type(
    figures="priority delivery_kg pickup_kg service_s opens_s closes_s fixed_cost longest_stay_s",
    counts="delivery_parcels pickup_parcels parcels pin",
    flags="is_customer",
)
_VEHICLE = record_type(
    figures="""capacity_kg capacity_parcels usable_wh fixed_cost cost_per_m steps_per_kg
        service_s launch_s recovery_s flight_limit_s pool range_m back_by_s cost_per_s""",
    counts="network depot slots",
)
_LEG = record_type(figures="travel_s distance_m")
_RATE = record_type(figures=" ".join(EnergyLine._fields))
_RULES = record_type(
    figures="sortie_parcels sorties_per_drone hubs_per_carrier open_hubs",
    flags="swap_batteries minimise_cost has_windows",
)


class Tables(NamedTuple):
    places: Records
    """By node."""
    vehicles: Records
    """The carriers, then the drone types. A drone's `kind` is its type's index here."""
    legs: Records
    """By network, origin and destination."""
    rates: Records
    """By vehicle and payload step."""
    slot_kinds: Integers
    """By carrier and slot."""
    hubs: Integers
    """The node of each hub. In kernels, `hub` is an index into this."""
    customers: Integers
    """The nodes that a drone may serve, with those of one site side by side."""
    rules: Records
    """One record."""


def build_tables(problem: Problem) -> Tables:
    vehicles: list[Vehicle] = [*problem.carriers, *problem.drone_types]
    networks = list(dict.fromkeys(vehicle.network for vehicle in vehicles))
    rows = [_vehicle(problem, vehicle, networks.index(vehicle.network)) for vehicle in vehicles]
    most_slots = max(len(carrier.drones) for carrier in problem.carriers)
    slot_kinds = np.full((len(problem.carriers), most_slots), NONE, np.int64)
    for kinds, carrier in zip(slot_kinds, problem.carriers, strict=True):
        kinds[: len(carrier.drones)] = [len(problem.carriers) + kind for kind in carrier.drones]
    return Tables(
        places=_records(_PLACE, [_place(problem, index) for index in range(len(problem.nodes))]),
        vehicles=_records(_VEHICLE, rows),
        legs=np.stack([_legs(network) for network in networks]),
        rates=np.stack(
            [_rates(each, row["steps_per_kg"]) for each, row in zip(vehicles, rows, strict=True)]
        ),
        slot_kinds=slot_kinds,
        hubs=np.array(problem.hubs, np.int64),
        customers=np.array([node for site in flown_sites(problem) for node in site], np.int64),
        rules=_records(_RULES, [_rules(problem)]),
    )


def flown_sites(problem: Problem) -> list[list[int]]:
    """The customer nodes that a drone may serve, grouped by site."""
    sites: dict[str, list[int]] = {}
    for index in problem.customers:
        node = problem.nodes[index]
        if drones_may_serve(problem, node):
            sites.setdefault(node.site_id or node.id, []).append(index)
    return list(sites.values())


def grounded_priority(problem: Problem) -> float:
    """Of the customers that no drone may serve, which the kernels never see."""
    nodes = (problem.nodes[index] for index in problem.customers)
    return sum((node.priority for node in nodes if not drones_may_serve(problem, node)), 0.0)


def _records(layout: np.dtype[Any], rows: Sequence[Mapping[str, float]]) -> Records:
    records = np.zeros(len(rows), layout)
    for record, row in zip(records, rows, strict=True):
        fill(record, **row)
    return records


def _padded(limit: float | None) -> float:
    """A limit that rounding cannot break, and that is still well inside the evaluator's slack."""
    return math.inf if limit is None else limit + 1e-9 * (1 + abs(limit))


def _place(problem: Problem, index: int) -> dict[str, float]:
    node = problem.nodes[index]
    stays_s = [
        problem.back_by_s(carrier) - round_trip_s
        for carrier in problem.carriers
        if math.isfinite(round_trip_s := _round_trip_s(carrier, index)) and carrier.drones
    ]
    return {
        "priority": node.priority,
        "delivery_kg": node.delivery.kg,
        "pickup_kg": node.pickup.kg,
        "service_s": node.service_s,
        "opens_s": node.opens_s,
        "closes_s": _padded(node.closes_s),
        "fixed_cost": node.fixed_cost,
        "longest_stay_s": _padded(max(stays_s, default=math.inf)),
        "delivery_parcels": node.delivery.parcels,
        "pickup_parcels": node.pickup.parcels,
        "parcels": node.parcels,
        "pin": NONE if node.carrier is None else node.carrier,
        "is_customer": node.kind is NodeKind.CUSTOMER,
    }


def _round_trip_s(carrier: Carrier, node: int) -> float:
    travel_s = carrier.network.travel_s
    return float(travel_s[carrier.depot, node] + travel_s[node, carrier.depot])


def _vehicle(problem: Problem, vehicle: Vehicle, network: int) -> dict[str, float]:
    capacity_kg = vehicle.capacity.kg
    own: dict[str, float] = {}
    if isinstance(vehicle, DroneType):
        capacity_kg = problem.sortie_capacity(vehicle).kg
        own = {
            "service_s": vehicle.service_s,
            "launch_s": vehicle.launch_s,
            "recovery_s": vehicle.recovery_s,
            "flight_limit_s": _padded(problem.flight_limit_s(vehicle)),
            "pool": _padded(vehicle.pool),
        }
    elif isinstance(vehicle, Carrier):
        own = {
            "range_m": _padded(vehicle.range_m),
            "back_by_s": _padded(problem.back_by_s(vehicle)),
            "cost_per_s": vehicle.cost_per_hour / SECONDS_PER_HOUR,
            "depot": vehicle.depot,
            "slots": len(vehicle.drones),
        }
    all_kg = sum(node.delivery.kg + node.pickup.kg for node in problem.nodes)
    return own | {
        "network": network,
        "capacity_kg": _padded(capacity_kg),
        "capacity_parcels": vehicle.capacity.parcels,
        "usable_wh": _padded(vehicle.usable_wh),
        "fixed_cost": vehicle.fixed_cost,
        "cost_per_m": vehicle.cost_per_km / 1000,
        "steps_per_kg": PAYLOAD_STEPS / (min(capacity_kg, all_kg) or 1.0),
    }


def _legs(network: Network) -> Records:
    travel_s, distance_m = leg_tables(network)
    legs = np.zeros(travel_s.shape, _LEG)
    fill(legs, travel_s=travel_s, distance_m=np.where(np.isinf(travel_s), NO_WAY_M, distance_m))
    return legs


def _rates(vehicle: Vehicle, steps_per_kg: float) -> Records:
    loads_kg = (step / steps_per_kg for step in range(PAYLOAD_STEPS + 1))
    return np.array([energy_line(vehicle, load_kg) for load_kg in loads_kg], _RATE)


def _rules(problem: Problem) -> dict[str, float]:
    rules = problem.rules
    return {
        "sortie_parcels": _padded(rules.max_sortie_parcels),
        "sorties_per_drone": 1 if rules.one_sortie_per_drone else math.inf,
        "hubs_per_carrier": _padded(rules.max_hubs_per_carrier),
        "open_hubs": _padded(rules.max_open_hubs),
        "swap_batteries": rules.swap_batteries,
        "minimise_cost": problem.objective is Objective.COST,
        "has_windows": has_windows(problem),
    }
