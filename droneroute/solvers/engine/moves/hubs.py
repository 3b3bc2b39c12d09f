"""Opening, closing and swapping hubs."""

import math

from droneroute.solvers.compiling import kernel
from droneroute.solvers.engine.insertion.estimates import delay_score, opening_cost
from droneroute.solvers.engine.insertion.positions import has_room
from droneroute.solvers.engine.moves.removal import remove_stop
from droneroute.solvers.engine.moves.replace_stop import update_stop
from droneroute.solvers.engine.primitives import (
    leg_m,
    leg_s,
    nearby_hub,
    neighbour,
    random_index,
    uniform,
)
from droneroute.solvers.engine.routes.links import add_extra_stop, count_hub, mark_changed
from droneroute.solvers.engine.tables.records import NONE, PARK, RELOAD
from droneroute.solvers.engine.tables.work_area import WorkArea

_MAX_ROUTES_TRIED = 12


@kernel
def may_open(work: WorkArea, hub: int) -> bool:
    plan = work.plan
    is_open = plan.hub_stops[work.places[hub].hub] > 0
    return is_open or plan.totals.open_hubs < work.setup.max_open_hubs


@kernel
def near_hub(work: WorkArea, node: int) -> int:
    """A random hub near a node. Nearer hubs are more likely."""
    return nearby_hub(work, node, int(uniform(work) ** 1.5 * work.setup.near_hub_count))


@kernel
def open_hub(work: WorkArea, hub: int, job: int) -> int:
    """Add a stop at a hub to the cheapest route with room for a job. Returns it, or NONE."""
    setup, plan = work.setup, work.plan
    best, best_score = NONE, math.inf
    is_large = setup.carrier_count > _MAX_ROUTES_TRIED
    for k in range(min(setup.carrier_count, _MAX_ROUTES_TRIED) if may_open(work, hub) else 0):
        index = _route_near(work, hub, k) if is_large else k
        carrier = work.carriers[index]
        if (
            carrier.slot_count
            and plan.routes[index].hub_stops < setup.max_hubs_per_carrier
            and has_room(work, job, index)
        ):
            after, score = _cheapest_leg(work, hub, index)
            if score < best_score:
                best, best_score = after, score
    if best == NONE:
        return NONE
    mark_changed(work, plan.events[best].route)
    return add_extra_stop(work, hub, best)


@kernel
def _route_near(work: WorkArea, hub: int, attempt: int) -> int:
    """On even attempts the route of a customer near the hub, and on odd ones any route."""
    count = work.setup.neighbour_count
    index = NONE
    if count:  # A problem's only job has no neighbours, so then no node is given any.
        index = work.plan.visits[neighbour(work, hub, random_index(work, count))].route
    return random_index(work, work.setup.carrier_count) if index == NONE or attempt % 2 else index


@kernel
def _cheapest_leg(work: WorkArea, hub: int, index: int) -> tuple[int, float]:
    """The leg on which to stop at a hub, by a noisy estimate of the detour."""
    events, weights, carrier = work.plan.events, work.weights, work.carriers[index]
    at, best, best_score = work.plan.routes[index].start, NONE, math.inf
    earlier, earlier_score, is_parked = NONE, math.inf, False
    while events[at].next != NONE:
        left, right = events[at], events[events[at].next]
        if left.kind == RELOAD:
            earlier, earlier_score, is_parked = best, best_score, False
        if left.node == hub:
            best, best_score, is_parked = earlier, earlier_score, True
        added_s = leg_s(carrier, left.node, hub) + leg_s(carrier, hub, right.node) - right.travel_s
        ready_s = left.start_s + left.duration_s + right.travel_s + added_s
        if left.stop != right.stop and not is_parked and ready_s <= right.latest_s:
            added_m = (
                leg_m(carrier, left.node, hub) + leg_m(carrier, hub, right.node) - right.travel_m
            )
            load = work.plan.loads[at]
            score = (
                delay_score(work, index, right, ready_s, 0.0)
                + weights.cost * (carrier.cost_per_m * added_m + opening_cost(work, index))
                + weights.energy * (load.wh_per_m * added_m + load.wh_per_s * added_s)
            )
            score = (score + 1e-9 * (1 + added_s)) / uniform(work) ** 2
            if score < best_score:
                best, best_score = at, score
        at = left.next
    return best, best_score


@kernel
def hub_stop_of(work: WorkArea, index: int) -> int:
    """One of a route's hub stops, at random."""
    events, route = work.plan.events, work.plan.routes[index]
    at, left = route.start, 1 + random_index(work, route.hub_stops)
    while left:
        at = events[at].next
        left -= events[at].kind == PARK
    return at


@kernel
def close_hub(work: WorkArea, hub: int) -> None:
    """Remove every carrier's stops at a hub."""
    events = work.plan.events
    for index in range(work.setup.carrier_count):
        at = work.plan.routes[index].start if work.plan.routes[index].hub_stops else NONE
        while at != NONE:
            if events[at].kind == PARK and events[at].node == hub:
                remove_stop(work, at)
                at = work.plan.routes[index].start
            at = events[at].next


@kernel
def relocate_hub_stop(work: WorkArea, stop: int, hub: int) -> bool:
    """Park at another hub instead, and keep the sorties that can still be flown."""
    events, index = work.plan.events, work.plan.events[stop].route
    mark_changed(work, index)
    count_hub(work, events[stop].node, index, -1)
    allowed = may_open(work, hub)
    count_hub(work, hub, index, 1)
    events[stop].node = hub
    update_stop(work, stop)
    return allowed
