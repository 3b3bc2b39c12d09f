"""A hub problem as arrays, for the kernels of the genetic algorithm and the ant colonies."""

import math
from typing import NamedTuple

import numpy as np

from droneroute.model.energy import SECONDS_PER_HOUR
from droneroute.model.problem import Carrier, DroneType, Network, NodeKind, Problem, Vehicle
from droneroute.scenario.rules import Objective
from droneroute.solvers.load_vectors import record_with_loads
from droneroute.solvers.problem_data import (
    EnergyLine,
    drones_may_serve,
    energy_line,
    has_windows,
    leg_tables,
)
from droneroute.solvers.records import Integers, Record, Records, fill, record_type

NONE = -1
NO_WAY_M = 1e12
"""The length of a leg that cannot be made; finite, so that differences of lengths are numbers."""
PAYLOAD_STEPS = 128
"""Energy rates are interpolated between this many payloads. That is exact for a linear model,
and errs on the safe side for the others, which are convex."""


_PLACE = record_with_loads(
    loads="delivery pickup",
    figures="priority service_s opens_s closes_s fixed_cost longest_stay_s",
    counts="parcels assigned_to",
    flags="is_customer",
)
_VEHICLE = record_with_loads(
    loads="capacity",
    figures="""usable_wh fixed_cost cost_per_m steps_per_kg service_s launch_s recovery_s
        flight_limit_s pool range_m back_by_s cost_per_s""",
    counts="network depot slots",
)
_LEG = record_type(figures="travel_s distance_m")
_RATE = record_type(figures=" ".join(EnergyLine._fields))
_RULES = record_type(
    figures="sortie_parcels sorties_per_drone hubs_per_carrier open_hubs",
    flags="swap_batteries minimise_cost has_windows",
)


class HubTables(NamedTuple):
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


def build_tables(problem: Problem) -> HubTables:
    vehicles: list[Vehicle] = [*problem.carriers, *problem.drone_types]
    networks = list(dict.fromkeys(vehicle.network for vehicle in vehicles))
    vehicle_table = np.zeros(len(vehicles), _VEHICLE)
    for record, vehicle in zip(vehicle_table, vehicles, strict=True):
        _fill_vehicle(record, problem, vehicle, networks.index(vehicle.network))
    most_slots = max(len(carrier.drones) for carrier in problem.carriers)
    slot_kinds = np.full((len(problem.carriers), most_slots), NONE, np.int64)
    for kinds, carrier in zip(slot_kinds, problem.carriers, strict=True):
        kinds[: len(carrier.drones)] = [len(problem.carriers) + kind for kind in carrier.drones]
    return HubTables(
        places=_places(problem),
        vehicles=vehicle_table,
        legs=np.stack([_legs(problem, network) for network in networks]),
        rates=np.stack(list(map(_rates, vehicles, vehicle_table["steps_per_kg"].tolist()))),
        slot_kinds=slot_kinds,
        hubs=np.array(problem.hubs, np.int64),
        customers=np.array([node for site in flyable_sites(problem) for node in site], np.int64),
        rules=_rules(problem),
    )


def flyable_sites(problem: Problem) -> list[list[int]]:
    """The customer nodes that a drone may serve, grouped by site."""
    sites: dict[str, list[int]] = {}
    for index in problem.customers:
        node = problem.nodes[index]
        if drones_may_serve(problem, node):
            sites.setdefault(node.site_id or node.id, []).append(index)
    return list(sites.values())


def unflyable_priority(problem: Problem) -> float:
    """The total priority of the customers that no drone may serve. Kernels never see these."""
    nodes = (problem.nodes[index] for index in problem.customers)
    return sum((node.priority for node in nodes if not drones_may_serve(problem, node)), 0.0)


def _with_margin(limit: float | None) -> float:
    """A limit plus an allowance for rounding, well inside the evaluator's tolerance."""
    return math.inf if limit is None else limit + 1e-9 * (1 + abs(limit))


def _places(problem: Problem) -> Records:
    places = np.zeros(len(problem.nodes), _PLACE)
    for index, node in enumerate(problem.nodes):
        stays_s = [
            problem.back_by_s(carrier) - round_trip_s
            for carrier in problem.carriers
            if math.isfinite(round_trip_s := _round_trip_s(problem, carrier, index))
            and carrier.drones
        ]
        fill(
            places[index],
            delivery=node.delivery,
            pickup=node.pickup,
            priority=node.priority,
            service_s=node.service_s,
            opens_s=node.opens_s,
            closes_s=_with_margin(node.closes_s),
            fixed_cost=node.fixed_cost,
            longest_stay_s=_with_margin(max(stays_s, default=math.inf)),
            parcels=node.parcels,
            assigned_to=NONE if node.carrier is None else node.carrier,
            is_customer=node.kind is NodeKind.CUSTOMER,
        )
    return places


def _round_trip_s(problem: Problem, carrier: Carrier, node: int) -> float:
    return problem.travel_s(carrier, carrier.depot, node) + problem.travel_s(
        carrier, node, carrier.depot
    )


def _fill_vehicle(record: Record, problem: Problem, vehicle: Vehicle, network: int) -> None:
    capacity = vehicle.capacity
    if isinstance(vehicle, DroneType):
        capacity = problem.sortie_capacity(vehicle)
        fill(
            record,
            service_s=vehicle.service_s,
            launch_s=vehicle.launch_s,
            recovery_s=vehicle.recovery_s,
            flight_limit_s=_with_margin(problem.flight_limit_s(vehicle)),
            pool=_with_margin(vehicle.pool),
        )
    elif isinstance(vehicle, Carrier):
        fill(
            record,
            range_m=_with_margin(vehicle.range_m),
            back_by_s=_with_margin(problem.back_by_s(vehicle)),
            cost_per_s=vehicle.cost_per_hour / SECONDS_PER_HOUR,
            depot=vehicle.depot,
            slots=len(vehicle.drones),
        )
    all_kg = sum(node.delivery.kg + node.pickup.kg for node in problem.nodes)
    fill(
        record,
        network=network,
        capacity=list(map(_with_margin, capacity)),
        usable_wh=_with_margin(vehicle.usable_wh),
        fixed_cost=vehicle.fixed_cost,
        cost_per_m=vehicle.cost_per_km / 1000,
        steps_per_kg=PAYLOAD_STEPS / (min(capacity.kg, all_kg) or 1.0),
    )


def _legs(problem: Problem, network: Network) -> Records:
    travel_s, distance_m = leg_tables(problem, network)
    legs = np.zeros(travel_s.shape, _LEG)
    fill(legs, travel_s=travel_s, distance_m=np.where(np.isinf(travel_s), NO_WAY_M, distance_m))
    return legs


def _rates(vehicle: Vehicle, steps_per_kg: float) -> Records:
    loads_kg = (step / steps_per_kg for step in range(PAYLOAD_STEPS + 1))
    return np.array([energy_line(vehicle, load_kg) for load_kg in loads_kg], _RATE)


def _rules(problem: Problem) -> Records:
    rules, table = problem.rules, np.zeros(1, _RULES)
    fill(
        table,
        sortie_parcels=_with_margin(rules.max_sortie_parcels),
        sorties_per_drone=1 if rules.one_sortie_per_drone else math.inf,
        hubs_per_carrier=_with_margin(rules.max_hubs_per_carrier),
        open_hubs=_with_margin(rules.max_open_hubs),
        swap_batteries=rules.swap_batteries,
        minimise_cost=problem.objective is Objective.COST,
        has_windows=has_windows(problem),
    )
    return table
