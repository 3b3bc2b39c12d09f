"""The evaluator, which states every rule. Every plan that reaches a user has passed it."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence

from droneroute.model.energy import SECONDS_PER_HOUR
from droneroute.model.plan import Plan, Route, Stop, Task, TaskKind
from droneroute.model.problem import NodeKind, Problem
from droneroute.model.report import Lane, Report, Service, Violation, late_cost
from droneroute.model.route_rules import rule_violations
from droneroute.model.shape import shape_violations
from droneroute.model.timeline import Timeline
from droneroute.model.vehicle_log import AS_PLANNED, Conditions
from droneroute.scenario.rules import Objective


def evaluate(problem: Problem, plan: Plan) -> Report:
    """Time a plan, compute every objective and list the rules that it breaks.

    A carrier that is under way and has no route is sent straight to its end, so the report's
    plan may hold routes that the given one lacks.
    """
    plan = _with_drives_home(problem, plan)
    timelines, violations = check_routes(problem, plan.routes)
    routes = [timeline.route for timeline in timelines]
    lanes = tuple(lane for timeline in timelines for lane in timeline.lanes)
    services = {node: s for timeline in timelines for node, s in timeline.services.items()}
    open_hubs = _open_hubs(problem, routes)
    working = {route.carrier for route in routes if route.served}
    return Report(
        problem=problem,
        plan=plan,
        lanes=lanes,
        flights=tuple(flight for timeline in timelines for flight in timeline.flights),
        stop_times={timeline.route.carrier: tuple(timeline.stop_times) for timeline in timelines},
        services=services,
        open_hubs=open_hubs,
        idle_carriers=tuple(c for c in range(len(problem.carriers)) if c not in working),
        values=plan_values(problem, lanes, services, open_hubs),
        violations=tuple(violations),
    )


def check_routes(
    problem: Problem, routes: Sequence[Route], conditions: Conditions = AS_PLANNED
) -> tuple[list[Timeline], list[Violation]]:
    """Apply every rule. Returns a timeline for each well-formed route, and all violations."""
    timelines: list[Timeline] = []
    violations: list[Violation] = []
    for route in routes:
        malformed = shape_violations(problem, route)
        violations += malformed
        if not malformed:
            timelines.append(Timeline(problem, route, conditions))
            violations += [*rule_violations(problem, route), *timelines[-1].violations]
    violations += _fleet_violations(problem, [timeline.route for timeline in timelines])
    return timelines, violations


def _open_hubs(problem: Problem, routes: Sequence[Route]) -> tuple[int, ...]:
    parked = {stop.node for route in routes for stop in route.stops[1:-1]}
    return tuple(sorted(node for node in parked if problem.nodes[node].kind is NodeKind.HUB))


def _with_drives_home(problem: Problem, plan: Plan) -> Plan:
    routed = {route.carrier for route in plan.routes}
    drives_home = [
        _drive_home(problem, index)
        for index, carrier in enumerate(problem.carriers)
        if carrier.needs_route and index not in routed
    ]
    return Plan((*plan.routes, *drives_home)) if drives_home else plan


def _drive_home(problem: Problem, index: int) -> Route:
    """Straight to the carrier's end, after as many breaks as it would otherwise miss."""
    carrier = problem.carriers[index]
    here, breaks = carrier.origin.node, list[Task]()
    while True:
        route = Route(index, (Stop(here, tuple(breaks)), Stop(carrier.last_node(here))))
        if len(breaks) == len(carrier.breaks) or all(
            each.rule != "break-missed" for each in Timeline(problem, route).violations
        ):
            return route
        breaks.append(Task(TaskKind.BREAK, break_index=len(breaks)))


def _fleet_violations(problem: Problem, routes: Sequence[Route]) -> Iterator[Violation]:
    for carrier, count in Counter(route.carrier for route in routes).items():
        if count > 1:
            yield Violation("one-route", f"{problem.carriers[carrier].name} has {count} routes.")
    for node, count in Counter(node for route in routes for node in route.served).items():
        if count > 1:
            yield Violation("served-twice", f"{problem.nodes[node].label} is served {count} times.")
    limit = problem.rules.max_open_hubs
    if limit is not None and (count := len(_open_hubs(problem, routes))) > limit:
        yield Violation("open-hubs", f"{count} hubs are open, over {limit}.", count, limit, "hubs")
    flown = {(route.carrier, sortie.slot) for route in routes for sortie in route.sorties}
    for kind, count in Counter(problem.carriers[c].drones[slot] for c, slot in flown).items():
        drone = problem.drone_types[kind]
        if drone.pool is not None and count > drone.pool:
            message = f"{count} of {drone.name} fly; there are {drone.pool}."
            yield Violation("drone-pool", message, count, drone.pool, "drones")
    for route in problem.locked:
        if route not in routes:
            name = problem.carriers[route.carrier].name
            yield Violation("locked-route", f"The locked route of {name} was changed.")


def plan_values(
    problem: Problem,
    lanes: Sequence[Lane],
    services: Mapping[int, Service],
    open_hubs: Sequence[int],
) -> dict[Objective, float]:
    """The value under every objective."""
    finish_by_carrier: dict[int, float] = {}
    for lane in lanes:
        finish_by_carrier[lane.carrier] = max(lane.finish_s, finish_by_carrier.get(lane.carrier, 0))
    finishes = finish_by_carrier.values()
    waits = {node: service.start_s for node, service in services.items()}
    hub_cost = sum(problem.nodes[hub].fixed_cost for hub in open_hubs)
    vehicle_cost = sum((lane_cost(problem, lane) for lane in lanes), 0.0)
    return {
        Objective.MAKESPAN: max(finishes, default=0.0),
        Objective.TOTAL_WAIT: sum((problem.nodes[n].wait_share * s for n, s in waits.items()), 0.0),
        Objective.WEIGHTED_WAIT: sum(
            (problem.nodes[n].priority * s for n, s in waits.items()), 0.0
        ),
        Objective.LAST_DELIVERY: max(waits.values(), default=0.0),
        Objective.RETURN_TIMES: sum(finishes, 0.0),
        Objective.COST: vehicle_cost + hub_cost + late_cost(problem, services),
        Objective.ENERGY: sum((lane.energy_wh for lane in lanes), 0.0),
    }


def lane_cost(problem: Problem, lane: Lane) -> float:
    """What one carrier or drone costs. A carrier is paid until its drones are back."""
    carrier = problem.carriers[lane.carrier]
    vehicle = problem.vehicle(lane.carrier, lane.slot)
    cost = vehicle.fixed_cost + vehicle.cost_per_km * lane.distance_m / 1000
    if lane.slot is None and lane.activities:
        cost += carrier.cost_per_hour * (lane.finish_s - lane.start_s) / SECONDS_PER_HOUR
    return cost
