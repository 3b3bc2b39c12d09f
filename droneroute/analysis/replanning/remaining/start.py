"""Where a vehicle starts its new route: its waypoint, and the rest of its old route."""

import math
from dataclasses import replace

from droneroute.analysis.replanning.state.activities import route_of
from droneroute.analysis.replanning.state.vehicle import VehicleState
from droneroute.analysis.subproblems import site_of
from droneroute.model.plan import Plan, Route, Sortie, Stop, TaskKind
from droneroute.model.problem import Node, NodeKind, Problem
from droneroute.model.report import ActivityKind, is_leg, served_in


def waypoint_of(state: VehicleState, day: Problem) -> Node:
    place = day.nodes[state.driver.node]
    name = f"{place.id} (start of {state.carrier.name})"
    return Node(name, NodeKind.WAYPOINT, place.label, site_of(place))


def with_own_drone_matrices(problem: Problem) -> Problem:
    """Copies matrices shared with a cargo drone, so that legs can be closed to small drones."""
    shared = {carrier.network for carrier in problem.carriers}
    types = tuple(
        replace(drone, network=replace(drone.network, travel_s=drone.network.travel_s.copy()))
        if drone.network in shared
        else drone
        for drone in problem.drone_types
    )
    return replace(problem, drone_types=types)


def set_waypoint_legs(state: VehicleState, waypoint: int, problem: Problem, day: Problem) -> None:
    """Edits the matrices of `problem` to match what the vehicle can do at its waypoint."""
    network = problem.carriers[state.index].network
    if leg := state.interrupted:
        # The waypoint is placed by distance, and must not make the planned leg any longer.
        for matrix, amount in (
            (network.travel_s, leg.end_s - leg.start_s),
            (network.distance_m, leg.distance_m),
        ):
            matrix[waypoint, leg.node] = min(matrix[waypoint, leg.node], amount)
    may_launch, may_recover = _may_fly(state, day)
    for drone in problem.drone_types:
        if not may_launch:
            drone.network.travel_s[waypoint, :] = math.inf
        if not may_recover:
            drone.network.travel_s[:, waypoint] = math.inf


def _may_fly(state: VehicleState, day: Problem) -> tuple[bool, bool]:
    """Whether it may launch where it stands, and recover there."""
    rules, kind = day.rules, day.nodes[state.driver.node].kind
    activities = state.driver.activities
    here = activities[max(index for index, each in enumerate(activities) if is_leg(each)) :]
    allowed = kind is NodeKind.HUB and rules.flights_at_hubs
    if kind is NodeKind.CUSTOMER:
        in_order = rules.task_order.rank("launch") >= rules.task_order.rank("serve")
        allowed = rules.flights_at_customers and in_order and bool(served_in(here))
    used_up = {each.kind for each in here} if rules.one_flight_per_stop else set()
    return allowed and ActivityKind.LAUNCH not in used_up, ActivityKind.RECOVER not in used_up


def remaining_route(plan: Plan, state: VehicleState) -> Route | None:
    old = next((r for r in plan.routes if r.carrier == state.index), None)
    if old is None:
        return None
    sorties: dict[int | None, Sortie] = {
        step.sortie: old.sorties[step.sortie]
        for step in state.ahead
        if step.kind is ActivityKind.LAUNCH and step.sortie is not None
        if old.sorties[step.sortie].slot not in state.out_of_service
    }
    route = route_of(state.index, state.driver.node, state.ahead, sorties)
    *stops, last = route.stops
    # A last reload and the route's end have no leg between them, so split them into two stops.
    landings = sum(task.sortie in sorties for task in old.stops[-1].tasks)
    earlier = last.tasks[: len(last.tasks) - landings]
    if old.stops[-2].node == last.node or not stops:
        stops, last = (
            [*stops, Stop(last.node, earlier)],
            Stop(last.node, last.tasks[len(earlier) :]),
        )
    first, *others = *stops, last
    if any(task.kind is TaskKind.SERVE for task in first.tasks):
        first, others = Stop(first.node), [first, *others]
    first = Stop(first.node, tuple(t for t in first.tasks if t.kind is not TaskKind.RELOAD))
    return replace(route, stops=(first, *others))
