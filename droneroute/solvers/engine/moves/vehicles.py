"""Moves that give a whole route to a vehicle of another type."""

from droneroute.solvers.compiling import kernel
from droneroute.solvers.engine.insertion.positions import idle_carrier
from droneroute.solvers.engine.moves.removal import remove_job, remove_route
from droneroute.solvers.engine.moves.segments import exchange_tails, move_segment
from droneroute.solvers.engine.primitives import neighbour, random_index, uniform
from droneroute.solvers.engine.routes.links import is_unused, next_stop, previous_stop
from droneroute.solvers.engine.routes.rules import may_carry, may_stop
from droneroute.solvers.engine.routes.scoring import evaluate_route, refresh_route, route_score
from droneroute.solvers.engine.tables.load_vector import fits
from droneroute.solvers.engine.tables.records import NONE, SERVE
from droneroute.solvers.engine.tables.work_area import WorkArea


@kernel
def change_vehicle(work: WorkArea, seed: int) -> None:
    """Give a job's route to another type. Shed what does not fit, or empty a route nearby."""
    plan, index = work.plan, work.plan.visits[seed].route
    other = idle_carrier(work, random_index(work, work.setup.type_count))
    if other == NONE or uniform(work) < 0.2:
        other = _route_near(work, seed, index, index)
    if other == NONE or work.carriers[other].first_of_type == work.carriers[index].first_of_type:
        return
    was_idle = plan.routes[other].job_count == 0
    exchange_tails(work, plan.routes[index].start, plan.routes[other].start)
    _shed_load(work, index)
    if not _shed_load(work, other) and was_idle:
        for _ in range(random_index(work, 3)):
            emptied = _route_near(work, seed, index, other)
            if emptied != NONE and plan.routes[emptied].job_count <= work.settings.max_emptied:
                remove_route(work, emptied)


@kernel
def _route_near(work: WorkArea, seed: int, index: int, other: int) -> int:
    """The route of a near job, apart from these two. NONE if none turns up."""
    count = work.setup.neighbour_count
    for rank in range(int(uniform(work) ** 3 * min(count, 20)), count):
        route = work.plan.visits[neighbour(work, seed, rank)].route
        if route != NONE and route != index and route != other:
            return route
    return NONE


@kernel
def _shed_load(work: WorkArea, index: int) -> bool:
    """Remove stops from one end of a route until its load fits. Returns whether any were."""
    route, from_start, has_shed = work.plan.routes[index], uniform(work) < 0.5, False
    while work.setup.loads_once and not fits(route.load, work.carriers[index].capacity):
        stop = next_stop(work, route.start) if from_start else previous_stop(work, route.end)
        if work.plan.events[stop].kind != SERVE:
            break
        remove_job(work, stop)
        has_shed = True
    return has_shed


@kernel
def use_cheapest_vehicles(work: WorkArea) -> None:
    """Give each changed route that flies no drones to the cheapest idle vehicle that fits it."""
    plan = work.plan
    for k in range(work.state.changed_count):
        index = work.changed[k]
        route = plan.routes[index]
        other = _cheaper_carrier(work, index) if route.job_count and not route.used_slots else NONE
        if other != NONE:
            score = route_score(work.weights, route)
            move_segment(work, route.start, route.end, plan.routes[other].start)
            is_feasible = evaluate_route(work, other)
            if not (is_feasible and route_score(work.weights, plan.routes[other]) < score):
                move_segment(work, plan.routes[other].start, plan.routes[other].end, route.start)
            refresh_route(work, index)
            refresh_route(work, other)


@kernel
def _cheaper_carrier(work: WorkArea, index: int) -> int:
    route, own = work.plan.routes[index], work.carriers[index]
    best, best_cost = NONE, own.fixed_cost + own.cost_per_m * route.driven_m
    for k in range(0 if own.needs_route else work.setup.type_count):
        carrier = work.carriers[work.carrier_types[k]]
        cost = carrier.fixed_cost + carrier.cost_per_m * route.driven_m
        if cost < best_cost and fits(route.load, carrier.capacity) and not carrier.needs_route:
            other = idle_carrier(work, k)
            if other != NONE and _may_take_over(work, index, other):
                best, best_cost = other, cost
    return best


@kernel
def _may_take_over(work: WorkArea, index: int, other: int) -> bool:
    """Whether a route has nothing but customer stops that another carrier may make."""
    events, route = work.plan.events, work.plan.routes[index]
    at = events[route.start].next
    while events[at].kind == SERVE and may_stop(work, at, other) and may_carry(work, at, other):
        at = events[at].next
    return at == route.end and is_unused(work, other)
