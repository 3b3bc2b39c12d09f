"""Turns one carrier, with some of its drones and hubs, into the arrays that the search reads."""

import math
from collections.abc import Callable, Collection, Sequence

import numpy as np

from droneroute.model import Objective, TaskOrder
from droneroute.model.energy import SECONDS_PER_HOUR
from droneroute.model.load import Load, total_load
from droneroute.model.problem import NodeKind, Problem
from droneroute.solvers.exact.branching import records
from droneroute.solvers.exact.branching.bounds import remaining_bounds
from droneroute.solvers.exact.branching.flights import TourTables, customer_bits, with_ends
from droneroute.solvers.exact.branching.records import RouteTables
from droneroute.solvers.exact.vehicles import (
    LegEnergy,
    energy_matters,
    has_one_charge,
    leg_energy,
    may_stop_at,
    pays_for_waiting,
    shortest_paths,
    with_tolerance,
)
from droneroute.solvers.problem_data import (
    FINISH_OBJECTIVES,
    has_windows,
    hover_wh_per_s,
    leg_tables,
    wait_weight,
)
from droneroute.solvers.records import Records, fill


def build_tables(
    problem: Problem,
    index: int,
    slots: Sequence[int],
    hubs: Collection[int],
    flights_of: Callable[[int], TourTables],
) -> tuple[RouteTables, list[tuple[int, ...]]]:
    """The tables, and the customers of each tour in them."""
    carrier, bits = problem.carriers[index], customer_bits(problem)
    energy = leg_energy(problem, carrier)
    places = _places(problem, index, hubs)
    legs = _legs(problem, index, places, energy)
    kinds = sorted({carrier.drones[slot] for slot in slots})
    barred = sum(
        bits[n] for n in problem.customers if problem.nodes[n].carrier not in (None, index)
    )
    shortest_s = shortest_paths(legs["travel_s"])
    flights = {
        kind: with_ends(problem, carrier, kind, flights_of(kind), places, shortest_s, barred)
        for kind in kinds
    }
    slot_table = _slots(problem, [carrier.drones[slot] for slot in slots], flights)
    joined = TourTables.joined(problem, list(flights.values()))
    setup = _setup(
        problem,
        index,
        _partial_costs_are_exact(problem, [carrier.drones[slot] for slot in slots], energy),
    )
    rate = _rates(problem, index, bits)
    tables = RouteTables(
        setup,
        places,
        legs,
        slot_table,
        joined.tours,
        joined.visits,
        joined.ends,
        rate,
        remaining_s=np.empty((0, 0, 0)),
        remaining_value=np.empty((0, 0, 0)),
        bits=np.array(bits),
    )
    remaining_s, remaining_value = remaining_bounds(tables)
    return tables._replace(remaining_s=remaining_s, remaining_value=remaining_value), joined.paths


def _setup(problem: Problem, index: int, may_dominate: bool) -> Records:
    rules, carrier, objective = problem.rules, problem.carriers[index], problem.objective
    most_hub_stops = rules.max_hubs_per_carrier
    setup = np.zeros(1, records.SETUP)
    fill(
        setup,
        depot=carrier.depot,
        depot_to_depot=rules.depot_to_depot,
        same_stop=rules.recover_at_same_stop,
        later_stop=rules.recover_at_later_stop,
        one_flight_per_stop=rules.one_flight_per_stop,
        one_sortie=rules.one_sortie_per_drone,
        # Under other rules, those loops can as well be launched at the stop before the reload.
        reloads_amid_loops=rules.recover_at_same_stop
        and not (rules.recover_at_later_stop and rules.task_order is TaskOrder.BEST),
        hovers=rules.hover,
        lands_alone=not rules.depot_recovery_needs_carrier,
        most_hub_stops=np.iinfo(np.int64).max if most_hub_stops is None else most_hub_stops,
        serve_rank=rules.task_order.rank("serve"),
        launch_rank=rules.task_order.rank("launch"),
        recover_rank=rules.task_order.rank("recover"),
        counts_finish=objective in FINISH_OBJECTIVES,
        counts_last_delivery=objective is Objective.LAST_DELIVERY,
        counts_energy=objective is Objective.ENERGY,
        has_windows=has_windows(problem),
        is_timed=has_windows(problem) or math.isfinite(problem.back_by_s(carrier)),
        may_dominate=may_dominate,
        leaves_late=pays_for_waiting(problem),
        rules_by_visit=rules.split_shipments,
        reload_s=carrier.reload_s,
        back_by_s=with_tolerance(problem.back_by_s(carrier)),
        capacity=_binding_capacity(problem, carrier.capacity),
        usable_wh=with_tolerance(carrier.usable_wh),
        range_m=with_tolerance(carrier.range_m),
        fixed_cost=carrier.fixed_cost * (objective is Objective.COST),
    )
    return setup


def _binding_capacity(problem: Problem, capacity: Load) -> list[float]:
    """Infinite in each unit that all the loads together cannot exceed."""
    everything = total_load(node.delivery + node.pickup for node in problem.nodes)
    limits = zip(everything, map(with_tolerance, capacity), strict=True)
    return [limit if amount > limit else math.inf for amount, limit in limits]


def _partial_costs_are_exact(problem: Problem, kinds: Sequence[int], energy: LegEnergy) -> bool:
    """Whether the search costs a partial route exactly, which dominance checks need."""
    if pays_for_waiting(problem) and problem.rules.hover and len(kinds) > 1:
        # One drone may hold back another's launch, which limits how late the carrier can leave.
        return False
    waits = any(node.opens_s for node in problem.nodes)
    for drone in (problem.drone_types[kind] for kind in kinds):
        hover_counts = energy_matters(problem, drone) and hover_wh_per_s(problem, drone, 1.0) > 0
        if hover_counts and (waits or problem.objective is Objective.ENERGY):
            return False
        if has_one_charge(problem, drone):
            return False
    return energy.is_exact


def _places(problem: Problem, index: int, hubs: Collection[int]) -> Records:
    rules, carrier = problem.rules, problem.carriers[index]
    places = np.zeros(len(problem.nodes), records.PLACE)
    serve_may_lead = rules.task_order in (TaskOrder.BEST, TaskOrder.SERVE_RECOVER_LAUNCH)
    bits = customer_bits(problem)
    for number, node in enumerate(problem.nodes):
        place = places[number]
        if number == carrier.depot:
            fill(
                place,
                kind=records.DEPOT,
                may_stop=rules.reloads,
                may_launch=rules.launch_at_depot,
                may_recover=rules.recover_at_depot,
            )
        elif number in hubs:
            fill(place, kind=records.HUB, may_stop=True, may_launch=True, may_recover=True)
        elif node.kind is NodeKind.CUSTOMER:
            may_stop = may_stop_at(problem, index, number)
            service_s = carrier.service_s + node.service_s
            at_site = [n for n in problem.customers if problem.places[n] == problem.places[number]]
            has_pickups = any(problem.nodes[other].has_pickup for other in at_site)
            holds_up_nothing = not (service_s or node.opens_s or has_pickups)
            fill(
                place,
                kind=records.CUSTOMER,
                at_site=sum(bits[other] for other in at_site),
                may_stop=may_stop,
                may_launch=may_stop and rules.flights_at_customers,
                may_recover=may_stop and rules.flights_at_customers,
                serves_first=serve_may_lead and holds_up_nothing,
                service_s=service_s,
                opens_s=node.opens_s,
                closes_s=with_tolerance(node.closes_s),
                weight=wait_weight(problem, number),
                delivery=node.delivery,
                pickup=node.pickup,
            )
    return places


def _legs(problem: Problem, index: int, places: Records, energy: LegEnergy) -> Records:
    """A leg is closed if even the shortest trip over it would break a limit."""
    carrier = problem.carriers[index]
    travel_s, distance_m = leg_tables(problem, carrier.network)
    loads = np.maximum(places["delivery"], places["pickup"])
    usable = places["may_stop"] & (loads <= list(map(with_tolerance, carrier.capacity))).all(axis=1)
    usable[carrier.depot] = True
    travel_s[~np.outer(usable, usable)] = math.inf
    for spent, limit in (
        (travel_s.copy(), problem.back_by_s(carrier)),
        (distance_m, carrier.range_m),
        (energy.empty_wh, carrier.usable_wh),
    ):
        least = shortest_paths(np.where(np.isfinite(travel_s), spent, math.inf))
        trip = least[carrier.depot, :, None] + spent + least[None, :, carrier.depot]
        travel_s[trip > with_tolerance(limit)] = math.inf
    prices = {
        Objective.COST: carrier.cost_per_km * distance_m / 1000,
        Objective.ENERGY: energy.empty_wh,
    }
    air_s = [
        leg_tables(problem, problem.drone_types[kind].network)[0] for kind in set(carrier.drones)
    ]
    legs = np.zeros(travel_s.shape, records.LEG)
    fill(
        legs,
        travel_s=travel_s,
        distance_m=distance_m,
        empty_wh=energy.empty_wh,
        wh_per_kg=energy.wh_per_kg,
        price=prices.get(problem.objective, 0.0),
        reach_s=shortest_paths(np.min([travel_s, *air_s], axis=0)),
    )
    return legs


def _slots(problem: Problem, kinds: Sequence[int], flights: dict[int, TourTables]) -> Records:
    slots = np.zeros(len(kinds), records.SLOT)
    for slot, kind in zip(slots, kinds, strict=True):
        drone = problem.drone_types[kind]
        first_tour = sum(len(flights[other].tours) for other in flights if other < kind)
        limit_s, fixed_cost = problem.flight_limit_s(drone), drone.fixed_cost
        fill(
            slot,
            one_charge=has_one_charge(problem, drone),
            drone_type=kind,
            first_tour=first_tour,
            end_tour=first_tour + len(flights[kind].tours),
            launch_s=drone.launch_s,
            recovery_s=drone.recovery_s,
            fixed_cost=fixed_cost * (problem.objective is Objective.COST),
            limit_s=with_tolerance(limit_s),
            slack_s=_slack(limit_s),
            usable_wh=with_tolerance(drone.usable_wh),
            slack_wh=_slack(drone.usable_wh),
        )
    return slots


def _slack(limit: float) -> float:
    return with_tolerance(limit) - limit if math.isfinite(limit) else 0.0


def _rates(problem: Problem, index: int, bits: Sequence[int]) -> Records:
    sets = np.arange(1 << len(problem.customers))
    if problem.objective in FINISH_OBJECTIVES:
        return np.ones(len(sets))
    if problem.objective is Objective.LAST_DELIVERY:
        return (sets > 0).astype(float)
    hourly = problem.carriers[index].cost_per_hour * (problem.objective is Objective.COST)
    rates = np.full(len(sets), hourly / SECONDS_PER_HOUR)
    for node in problem.customers:
        rates[sets & bits[node] > 0] += wait_weight(problem, node)
    return rates
