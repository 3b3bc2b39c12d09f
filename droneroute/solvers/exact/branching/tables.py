"""Turns one carrier, with some of its drones and hubs, into the arrays that the search reads."""

import math
from collections.abc import Callable, Collection, Sequence

import numpy as np

from droneroute.model import Objective, TaskOrder
from droneroute.model.energy import SECONDS_PER_HOUR
from droneroute.model.problem import NodeKind, Problem
from droneroute.solvers.exact.branching import records
from droneroute.solvers.exact.branching.estimates import rest_tables
from droneroute.solvers.exact.branching.flights import Flights, customer_bits, with_ends
from droneroute.solvers.exact.branching.records import Tables
from droneroute.solvers.exact.vehicles import (
    FINISH_OBJECTIVES,
    Haulage,
    energy_matters,
    has_one_charge,
    haulage,
    lenient,
    may_stop_at,
    shortest,
)
from droneroute.solvers.records import Records, fill
from droneroute.solvers.terms import (
    has_windows,
    hover_wh_per_s,
    leg_tables,
    wait_weight,
)


def build_tables(
    problem: Problem,
    index: int,
    slots: Sequence[int],
    hubs: Collection[int],
    flights_of: Callable[[int], Flights],
) -> tuple[Tables, list[tuple[int, ...]]]:
    """The tables, and the customers of each tour in them."""
    carrier, bits = problem.carriers[index], customer_bits(problem)
    haul = haulage(problem, carrier)
    places = _places(problem, index, hubs)
    legs = _legs(problem, index, places, haul)
    kinds = sorted({carrier.drones[slot] for slot in slots})
    barred = sum(
        bits[n] for n in problem.customers if problem.nodes[n].carrier not in (None, index)
    )
    way_s = shortest(legs["travel_s"])
    flights = {
        kind: with_ends(problem, carrier, kind, flights_of(kind), places, way_s, barred)
        for kind in kinds
    }
    slot_table = _slots(problem, [carrier.drones[slot] for slot in slots], flights)
    joined = Flights.joined(problem, list(flights.values()))
    setup = _setup(problem, index, _prefixes_are_exact(problem, kinds, haul))
    rate = _rates(problem, index, bits)
    tables = Tables(
        setup,
        places,
        legs,
        slot_table,
        joined.tours,
        joined.visits,
        joined.ends,
        rate,
        rest_s=np.empty((0, 0, 0)),
        rest_value=np.empty((0, 0, 0)),
        bits=np.array(bits),
    )
    rest_s, rest_value = rest_tables(tables)
    return tables._replace(rest_s=rest_s, rest_value=rest_value), joined.paths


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
        reload_s=carrier.reload_s,
        back_by_s=lenient(problem.back_by_s(carrier)),
        capacity_kg=_if_it_binds(problem, "kg", lenient(carrier.capacity.kg)),
        capacity_parcels=_if_it_binds(problem, "parcels", carrier.capacity.parcels),
        usable_wh=lenient(carrier.usable_wh),
        range_m=lenient(carrier.range_m),
        fixed_cost=carrier.fixed_cost * (objective is Objective.COST),
    )
    return setup


def _if_it_binds(problem: Problem, unit: str, capacity: float) -> float:
    loads = (getattr(load, unit) for n in problem.nodes for load in (n.delivery, n.pickup))
    return capacity if sum(loads) > capacity else math.inf


def _prefixes_are_exact(problem: Problem, kinds: Sequence[int], haul: Haulage) -> bool:
    """Whether a part of a route costs just what the search counts, so that it may oust another."""
    waits = any(node.opens_s for node in problem.nodes)
    for drone in (problem.drone_types[kind] for kind in kinds):
        hover_counts = energy_matters(problem, drone) and hover_wh_per_s(problem, drone, 1.0) > 0
        if hover_counts and (waits or problem.objective is Objective.ENERGY):
            return False
        if has_one_charge(problem, drone):
            return False
    return haul.is_exact


def _places(problem: Problem, index: int, hubs: Collection[int]) -> Records:
    rules, carrier = problem.rules, problem.carriers[index]
    places = np.zeros(len(problem.nodes), records.PLACE)
    serve_may_lead = rules.task_order in (TaskOrder.BEST, TaskOrder.SERVE_RECOVER_LAUNCH)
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
            holds_up_nothing = not (service_s or node.opens_s or node.has_pickup)
            fill(
                place,
                kind=records.CUSTOMER,
                may_stop=may_stop,
                may_launch=may_stop and rules.flights_at_customers,
                may_recover=may_stop and rules.flights_at_customers,
                serves_first=serve_may_lead and holds_up_nothing,
                service_s=service_s,
                opens_s=node.opens_s,
                closes_s=lenient(node.closes_s),
                weight=wait_weight(problem, number),
                delivery_kg=node.delivery.kg,
                delivery_parcels=node.delivery.parcels,
                pickup_kg=node.pickup.kg,
                pickup_parcels=node.pickup.parcels,
            )
    return places


def _legs(problem: Problem, index: int, places: Records, haul: Haulage) -> Records:
    """A leg is closed if even the shortest trip over it would break a limit."""
    carrier = problem.carriers[index]
    travel_s, distance_m = leg_tables(carrier.network)
    usable = places["may_stop"] & (
        np.maximum(places["delivery_kg"], places["pickup_kg"]) <= lenient(carrier.capacity.kg)
    )
    usable[carrier.depot] = True
    travel_s[~np.outer(usable, usable)] = math.inf
    for spent, limit in (
        (travel_s.copy(), problem.back_by_s(carrier)),
        (distance_m, carrier.range_m),
        (haul.empty_wh, carrier.usable_wh),
    ):
        least = shortest(np.where(np.isfinite(travel_s), spent, math.inf))
        trip = least[carrier.depot, :, None] + spent + least[None, :, carrier.depot]
        travel_s[trip > lenient(limit)] = math.inf
    prices = {
        Objective.COST: carrier.cost_per_km * distance_m / 1000,
        Objective.ENERGY: haul.empty_wh,
    }
    air_s = [leg_tables(problem.drone_types[kind].network)[0] for kind in set(carrier.drones)]
    legs = np.zeros(travel_s.shape, records.LEG)
    fill(
        legs,
        travel_s=travel_s,
        distance_m=distance_m,
        empty_wh=haul.empty_wh,
        wh_per_kg=haul.wh_per_kg,
        price=prices.get(problem.objective, 0.0),
        reach_s=shortest(np.min([travel_s, *air_s], axis=0)),
    )
    return legs


def _slots(problem: Problem, kinds: Sequence[int], flights: dict[int, Flights]) -> Records:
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
            limit_s=lenient(limit_s),
            slack_s=_slack(limit_s),
            usable_wh=lenient(drone.usable_wh),
            slack_wh=_slack(drone.usable_wh),
        )
    return slots


def _slack(limit: float) -> float:
    return lenient(limit) - limit if math.isfinite(limit) else 0.0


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
