"""A one-truck problem as arrays, for the kernels of Rinaldi and of Moshref-Javadi.

As in both papers, node 0 is the depot, 1..c are the customers and c + 1 is the depot again.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.sparse.csgraph import connected_components

from droneroute.model.energy import SECONDS_PER_HOUR
from droneroute.model.problem import DroneType, Matrix, Network, Node, Problem
from droneroute.scenario.rules import Objective, TaskOrder
from droneroute.solvers.problem_data import (
    FINISH_OBJECTIVES,
    drones_may_serve,
    energy_line,
    hover_wh_per_s,
    leg_tables,
    wait_weight,
)
from droneroute.solvers.records import Record, Records, fill, record_type

NO_FLIGHT_S = 1e12
"""The time of a leg that may not be flown. It is finite, so that no difference is undefined."""


_ROAD = record_type(figures="drive_s drive_m", flags="blocked")
_FLIGHT = record_type(figures="out_s out_m out_wh back_s back_m back_wh")
_SITE = record_type(
    figures="""truck_service_s drone_service_s opens_s closes_s priority per_wait_s delivery_kg
        pickup_kg out_hover_wh_per_s back_hover_wh_per_s longest_flight_s""",
    flags="on_road flyable",
)
_SETUP = record_type(
    figures="""launch_s recovery_s flight_limit_s drone_wh s_per_wh back_by_s range_m truck_wh
        truck_wh_per_m truck_wh_per_kg_m
        fixed per_drone per_finish_s per_last_delivery_s per_wh per_truck_m per_drone_m""",
    counts="end drones",
    flags="hover depot_to_depot lands_alone fixed_order serve_first serve_before_launch",
)
_TOTALS = record_type(
    figures="""clock_s finish_s last_delivery_s driven_m hauled_kg_m collected_kg flown_wh
        value flight_excess_s violation""",
    counts="turn first_violator",
)
_DRONE = record_type(figures="early_s leaves_s", counts="customer origin", flags="used")
_LOG = record_type(figures="arrive_s", counts="serve_turn launch_turn recover_turn")


class TruckInstance(NamedTuple):
    """The problem, and the scratch space in which a schedule is timed. One search owns it."""

    roads: Records
    """By origin and destination. A blocked leg has the longest time of any leg."""
    flights: Records
    """By customer and stop: the leg out from that stop, and the leg back to it."""
    sites: Records
    setup: Record
    """The rules, the limits, and what the objective charges for each unit (`per_...`)."""
    totals: Record
    """The totals of the schedule that was timed last."""
    drones: Records
    log: Records
    """By node, for the schedule that was timed last: the truck's arrival, and the tasks' order."""


def drone_count(problem: Problem) -> int:
    slots = len(problem.carriers[0].drones)
    pool = problem.drone_in(0, 0).pool if slots else None
    return slots if pool is None else min(slots, pool)


def build_instance(problem: Problem) -> tuple[TruckInstance, list[int]]:
    """The instance, and the problem's node for each of its own.

    Customers that neither the truck nor a drone can reach are left out.
    """
    depot = problem.carriers[0].depot
    nodes = [depot, *problem.customers, depot]
    instance = _instance_of(problem, nodes)
    reachable = instance.sites["on_road"] | instance.sites["flyable"]
    if reachable.all():
        return instance, nodes
    nodes = [node for node, kept in zip(nodes, reachable, strict=True) if kept]
    return _instance_of(problem, nodes), nodes


def _instance_of(problem: Problem, nodes: list[int]) -> TruckInstance:
    roads = _roads(problem, nodes)
    sites = _sites(problem, nodes, roads)
    flights = _flights(problem, nodes, sites["on_road"])
    setup = _setup(problem, len(nodes) - 1, flights)
    _mark_reachable(sites, flights, setup)
    totals, drones = np.zeros(1, _TOTALS)[0], np.zeros(setup["drones"], _DRONE)
    return TruckInstance(roads, flights, sites, setup, totals, drones, np.zeros(len(nodes), _LOG))


def _legs(
    problem: Problem, network: Network, nodes: list[int]
) -> tuple[Matrix, Matrix, NDArray[np.bool_]]:
    """Times, distances, and which legs cannot be made. Those have zeros."""
    travel_s, distance_m = (table[np.ix_(nodes, nodes)] for table in leg_tables(problem, network))
    blocked = np.isinf(travel_s)
    return np.where(blocked, 0.0, travel_s), distance_m, blocked


def _roads(problem: Problem, nodes: list[int]) -> Records:
    travel_s, distance_m, blocked = _legs(problem, problem.carriers[0].network, nodes)
    roads = np.zeros(blocked.shape, _ROAD)
    roads["drive_s"] = np.where(blocked, travel_s.max(), travel_s)
    roads["drive_m"], roads["blocked"] = distance_m, blocked
    return roads


def _sites(problem: Problem, nodes: list[int], roads: Records) -> Records:
    truck, drone = problem.carriers[0], problem.drone_in(0, 0)
    _, component = connected_components(~roads["blocked"], connection="strong")
    sites = np.zeros(len(nodes), _SITE)
    sites["on_road"] = component == component[0]
    for site, index in zip(sites[1:-1], nodes[1:-1], strict=True):
        node = problem.nodes[index]
        site["on_road"] &= node.by_ground
        site["truck_service_s"] = truck.service_s + node.service_s
        site["drone_service_s"] = drone.service_s + node.service_s
        for name in ("opens_s", "closes_s", "priority"):
            site[name] = getattr(node, name)
        site["delivery_kg"], site["pickup_kg"] = node.delivery.kg, node.pickup.kg
        site["per_wait_s"] = wait_weight(problem, index)
        for way, load_kg in (("out", node.delivery.kg), ("back", node.pickup.kg)):
            site[f"{way}_hover_wh_per_s"] = hover_wh_per_s(problem, drone, load_kg)
    return sites


def _flights(problem: Problem, nodes: list[int], on_road: NDArray[np.bool_]) -> Records:
    drone, rules = problem.drone_in(0, 0), problem.rules
    travel_s, distance_m, blocked = _legs(problem, drone.network, nodes)
    may_launch, may_recover = on_road.copy(), on_road.copy()
    may_launch[0], may_recover[-1] = rules.launch_at_depot, rules.recover_at_depot
    may_launch[-1] = may_recover[0] = False
    flights = np.zeros(blocked.shape, _FLIGHT)
    flights["out_s"] = flights["back_s"] = NO_FLIGHT_S
    for customer, index in enumerate(nodes[1:-1], start=1):
        node, row = problem.nodes[index], flights[customer]
        if not _may_fly(problem, drone, node):
            continue
        for way, legs, load_kg, allowed in (
            ("out", np.s_[:, customer], node.delivery.kg, may_launch),
            ("back", np.s_[customer, :], node.pickup.kg, may_recover),
        ):
            row[f"{way}_s"] = np.where(allowed & ~blocked[legs], travel_s[legs], NO_FLIGHT_S)
            row[f"{way}_s"][customer] = NO_FLIGHT_S
            row[f"{way}_m"] = distance_m[legs]
            row[f"{way}_wh"] = energy_line(drone, load_kg).legs_wh(travel_s[legs], distance_m[legs])
    return flights


def _may_fly(problem: Problem, drone: DroneType, node: Node) -> bool:
    return (
        drones_may_serve(problem, node)
        and node.delivery.maximum(node.pickup).fits(problem.sortie_capacity(drone))
        and node.parcels <= (problem.rules.max_sortie_parcels or math.inf)
    )


def _setup(problem: Problem, end: int, flights: Records) -> Record:
    truck, drone, rules = problem.carriers[0], problem.drone_in(0, 0), problem.rules
    flown = flights[flights["out_s"] < NO_FLIGHT_S]
    empty_wh_per_m = truck.rates(0.0).wh_per_m
    setup = np.zeros(1, _SETUP)[0]
    fill(
        setup,
        end=end,
        drones=drone_count(problem),
        launch_s=drone.launch_s,
        recovery_s=drone.recovery_s,
        flight_limit_s=min(problem.flight_limit_s(drone), NO_FLIGHT_S / 2),
        drone_wh=drone.usable_wh,
        s_per_wh=(flown["out_s"].sum() or 1.0) / (abs(flown["out_wh"].sum()) or 1.0),
        back_by_s=problem.back_by_s(truck),
        range_m=truck.range_m,
        truck_wh=truck.usable_wh,
        truck_wh_per_m=empty_wh_per_m,
        truck_wh_per_kg_m=truck.rates(1.0).wh_per_m - empty_wh_per_m,
        hover=rules.hover,
        depot_to_depot=rules.depot_to_depot,
        lands_alone=not rules.depot_recovery_needs_carrier,
        fixed_order=rules.task_order is not TaskOrder.BEST,
        serve_first=rules.task_order is TaskOrder.SERVE_RECOVER_LAUNCH,
        serve_before_launch=rules.task_order is TaskOrder.RECOVER_SERVE_LAUNCH,
        per_finish_s=problem.objective in FINISH_OBJECTIVES,
        per_last_delivery_s=problem.objective is Objective.LAST_DELIVERY,
        per_wh=problem.objective is Objective.ENERGY,
    )
    if problem.objective is Objective.COST:
        fill(
            setup,
            fixed=truck.fixed_cost,
            per_drone=drone.fixed_cost,
            per_finish_s=truck.cost_per_hour / SECONDS_PER_HOUR,
            per_truck_m=truck.cost_per_km / 1000,
            per_drone_m=drone.cost_per_km / 1000,
        )
    return setup


def _mark_reachable(sites: Records, flights: Records, setup: Record) -> None:
    """Mark the customers that a flight can reach, and bound how long such a flight can last."""
    for site, legs in zip(sites[1:-1], flights[1:-1], strict=True):
        out, back = legs[legs["out_s"] < NO_FLIGHT_S], legs[legs["back_s"] < NO_FLIGHT_S]
        if not (len(out) and len(back)):
            continue
        shortest_s = out["out_s"].min() + site["drone_service_s"] + back["back_s"].min()
        least_wh = out["out_wh"].min() + back["back_wh"].min()
        site["flyable"] = shortest_s <= setup["flight_limit_s"] and least_wh <= setup["drone_wh"]
        longest_s, wh_per_s = setup["flight_limit_s"], site["back_hover_wh_per_s"]
        if wh_per_s > 0:
            # The most by which flying the legs can outlast hovering on the same energy.
            gained_s = (out["out_s"] - out["out_wh"] / wh_per_s).max()
            gained_s += (back["back_s"] - back["back_wh"] / wh_per_s).max()
            hover_s = setup["drone_wh"] / wh_per_s
            longest_s = min(longest_s, hover_s + gained_s + site["drone_service_s"])
        site["longest_flight_s"] = longest_s if setup["hover"] else math.inf
