"""Where a carrier stands away from its depot: the node, and the ways to and from it."""

import math
from dataclasses import replace

from droneroute.analysis.replanning.handover import Handover
from droneroute.analysis.subproblems import site_of
from droneroute.model.problem import Node, NodeKind, Problem
from droneroute.model.report import ActivityKind, is_leg, served_in


def waypoint_of(handover: Handover, world: Problem) -> Node:
    place = world.nodes[handover.driver.node]
    name = f"{place.id} (start of {handover.carrier.name})"
    return Node(name, NodeKind.WAYPOINT, place.label, site_of(place))


def with_own_airways(problem: Problem) -> Problem:
    """Given matrices serve cargo drones and small ones alike, and only the latter are barred."""
    shared = {carrier.network for carrier in problem.carriers}
    types = tuple(
        replace(drone, network=replace(drone.network, travel_s=drone.network.travel_s.copy()))
        if drone.network in shared
        else drone
        for drone in problem.drone_types
    )
    return replace(problem, drone_types=types)


def fit_ways(handover: Handover, waypoint: int, problem: Problem, world: Problem) -> None:
    """Write into the matrices of `problem` what the carrier can still do from its waypoint."""
    network = problem.carriers[handover.index].network
    if leg := handover.interrupted:
        # The waypoint is placed by distance, and must not make the planned leg any longer.
        for matrix, amount in (
            (network.travel_s, leg.end_s - leg.start_s),
            (network.distance_m, leg.distance_m),
        ):
            matrix[waypoint, leg.node] = min(matrix[waypoint, leg.node], amount)
    may_launch, may_recover = _may_fly(handover, world)
    for drone in problem.drone_types:
        if not may_launch:
            drone.network.travel_s[waypoint, :] = math.inf
        if not may_recover:
            drone.network.travel_s[:, waypoint] = math.inf


def _may_fly(handover: Handover, world: Problem) -> tuple[bool, bool]:
    """Whether it may launch where it stands, and recover there."""
    rules, kind = world.rules, world.nodes[handover.driver.node].kind
    activities = handover.driver.activities
    here = activities[max(index for index, each in enumerate(activities) if is_leg(each)) :]
    allowed = kind is NodeKind.HUB and rules.flights_at_hubs
    if kind is NodeKind.CUSTOMER:
        in_order = rules.task_order.rank("launch") >= rules.task_order.rank("serve")
        allowed = rules.flights_at_customers and in_order and bool(served_in(here))
    used_up = {each.kind for each in here} if rules.one_flight_per_stop else set()
    return allowed and ActivityKind.LAUNCH not in used_up, ActivityKind.RECOVER not in used_up
