"""Where a vehicle starts its new route: its waypoint, and the rest of its old route."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from droneroute.analysis.replanning.state.activities import route_of, since_last_leg
from droneroute.analysis.replanning.state.vehicle import VehicleState
from droneroute.analysis.subproblems import site_of
from droneroute.model.plan import Route, Sortie, Stop, Task, TaskKind
from droneroute.model.problem import Network, Node, NodeKind, Problem
from droneroute.model.report import ActivityKind, served_in


def with_waypoints(problem: Problem, states: Mapping[VehicleState, float]) -> Problem:
    """Adds a node where each vehicle is, as a place of its own in copies of the matrices.

    `states` gives the earliest time at which each can leave there.
    """
    if not states:
        return problem
    size = max(problem.places) + 1
    rows = [*range(size), *(problem.places[each.driver.node] for each in states)]
    picked = np.ix_(rows, rows)
    waypoints = [_waypoint(each, place, states[each]) for place, each in enumerate(states, size)]
    networks = {each.network for each in (*problem.carriers, *problem.drone_types)}
    shared = {id(each.distance_m): each.distance_m for each in networks}
    distances = {key: matrix[picked] for key, matrix in shared.items()}

    def copies(networks: set[Network]) -> dict[Network, Network]:
        return {n: Network(n.travel_s[picked], distances[id(n.distance_m)]) for n in networks}

    # Small drones share no times with a cargo drone, so that legs can be closed to them alone.
    of_carriers = copies({each.network for each in problem.carriers})
    of_drones = copies({each.network for each in problem.drone_types})
    for place, state in enumerate(states, start=size):
        if leg := state.interrupted:
            # The waypoint is placed by distance, and must not make the planned leg any longer.
            network, way = of_carriers[state.carrier.network], (place, problem.places[leg.node])
            network.travel_s[way] = min(network.travel_s[way], leg.free_flow_s)
            network.distance_m[way] = min(network.distance_m[way], leg.distance_m)
        may_launch, may_recover = _may_fly(state, problem)
        for network in of_drones.values():
            if not may_launch:
                network.travel_s[place, :] = math.inf
            if not may_recover:
                network.travel_s[:, place] = math.inf
    return replace(
        problem,
        nodes=(*problem.nodes, *waypoints),
        carriers=tuple(replace(c, network=of_carriers[c.network]) for c in problem.carriers),
        drone_types=tuple(replace(d, network=of_drones[d.network]) for d in problem.drone_types),
    )


def _waypoint(state: VehicleState, place: int, leaves_s: float) -> Node:
    node = state.event.problem.nodes[state.driver.node]
    name = f"{node.id} (start of {state.carrier.name})"
    waypoint = Node(name, NodeKind.WAYPOINT, node.label, site_of(node), place=place)
    if node.kind is not NodeKind.CUSTOMER:
        return replace(waypoint, opens_s=node.opens_s, closes_s=max(node.closes_s, leaves_s))
    return waypoint


def _may_fly(state: VehicleState, day: Problem) -> tuple[bool, bool]:
    """Whether it may launch where it stands, and recover there."""
    rules, node = day.rules, state.event.problem.nodes[state.driver.node]
    here = since_last_leg(state.driver.activities)
    allowed = node.kind is NodeKind.HUB and rules.flights_at_hubs
    if node.kind is NodeKind.DEPOT and not state.has_set_out:
        allowed = rules.launch_at_depot and rules.recover_at_depot and rules.depot_to_depot
    elif node.kind is NodeKind.CUSTOMER:
        in_order = rules.task_order.rank("launch") >= rules.task_order.rank("serve")
        allowed = rules.flights_at_customers and in_order and bool(served_in(here))
    used_up = {each.kind for each in here} if rules.one_flight_per_stop else set()
    return allowed and ActivityKind.LAUNCH not in used_up, ActivityKind.RECOVER not in used_up


def remaining_route(state: VehicleState, breaks_left: Sequence[int]) -> Route | None:
    """Its breaks are numbered by their position in `breaks_left`."""
    old = state.planned.route
    if old is None:
        return None
    sorties: dict[int | None, Sortie] = {
        step.sortie: old.sorties[step.sortie]
        for step in state.ahead
        if step.kind is ActivityKind.LAUNCH and step.sortie is not None
        if old.sorties[step.sortie].slot not in state.out_of_service
    }
    numbers = {index: number for number, index in enumerate(breaks_left)}
    breaks = map(numbers.get, state.planned.breaks_among(state.ahead))
    route = route_of(state.index, state.driver.node, state.ahead, sorties, breaks, old.served)
    *stops, last = route.stops
    # No leg leads from a last reload, or an open route's last stop, to the end. Split them.
    landings = sum(task.sortie in sorties for task in old.stops[-1].tasks)
    earlier = last.tasks[: len(last.tasks) - landings]
    if old.stops[-2].node == last.node or not stops:
        stops, last = (
            [*stops, Stop(last.node, earlier)],
            Stop(last.node, last.tasks[len(earlier) :]),
        )
    first, *others = *stops, last
    if Task(TaskKind.SERVE) in first.tasks:
        first, others = Stop(first.node), [first, *others]
    elif state.has_set_out and others[0].node == first.node and others[1:]:
        # It is back to reload, and what it does before that belongs to the same stop.
        first, others[0] = Stop(first.node), Stop(first.node, first.tasks + others[0].tasks)
    return replace(route, stops=(first, *others), depart_s=old.depart_s)
