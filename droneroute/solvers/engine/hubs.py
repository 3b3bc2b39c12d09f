"""Opening, closing and swapping hubs."""

import math

from droneroute.solvers.compiling import kernel
from droneroute.solvers.engine.basics import below, leg_m, leg_s, uniform
from droneroute.solvers.engine.links import add_anchor, count_hub, touch
from droneroute.solvers.engine.offers import delay_score, opening_cost
from droneroute.solvers.engine.records import NONE, PARK, RELOAD
from droneroute.solvers.engine.removal import remove_stop
from droneroute.solvers.engine.restopping import settle_stop
from droneroute.solvers.engine.scanning import has_room
from droneroute.solvers.engine.workspace import Work

_MAX_ROUTES_TRIED = 12


@kernel
def may_open(work: Work, hub: int) -> bool:
    draft = work.draft
    is_open = draft.hub_stops[work.places[hub].hub] > 0
    return is_open or draft.totals.open_hubs < work.setup.max_open_hubs


@kernel
def near_hub(work: Work, node: int) -> int:
    """One of the hubs nearest to a node, the nearer the likelier."""
    count = work.setup.near_hub_count
    return work.near_hubs[node * count + int(uniform(work) ** 1.5 * count)]


@kernel
def open_hub(work: Work, hub: int, job: int) -> int:
    """Park a carrier with room for a job at a hub, where that costs little. Returns the stop."""
    setup, draft = work.setup, work.draft
    best, best_score = NONE, math.inf
    is_large = setup.carrier_count > _MAX_ROUTES_TRIED
    for k in range(min(setup.carrier_count, _MAX_ROUTES_TRIED) if may_open(work, hub) else 0):
        index = _route_near(work, hub, k) if is_large else k
        carrier = work.carriers[index]
        if (
            carrier.slot_count
            and draft.routes[index].hub_stops < setup.max_hubs_per_carrier
            and has_room(work, job, index)
        ):
            after, score = _cheapest_leg(work, hub, index)
            if score < best_score:
                best, best_score = after, score
    if best == NONE:
        return NONE
    touch(work, draft.events[best].route)
    return add_anchor(work, hub, best)


@kernel
def _route_near(work: Work, hub: int, attempt: int) -> int:
    """By turns, the route of a customer near a hub, and any route."""
    count = work.setup.neighbour_count
    index = work.draft.visits[work.neighbours[hub * count + below(work, count)]].route
    return below(work, work.setup.carrier_count) if index == NONE or attempt % 2 else index


@kernel
def _cheapest_leg(work: Work, hub: int, index: int) -> tuple[int, float]:
    """The leg on which to stop at a hub, by a noisy estimate of the detour."""
    events, goal, carrier = work.draft.events, work.goal, work.carriers[index]
    at, best, best_score = work.draft.routes[index].start, NONE, math.inf
    earlier, earlier_score, is_parked = NONE, math.inf, False
    while events[at].next != NONE:
        left, right = events[at], events[events[at].next]
        if left.kind == RELOAD:
            earlier, earlier_score, is_parked = best, best_score, False
        if left.node == hub:
            best, best_score, is_parked = earlier, earlier_score, True
        added_s = leg_s(carrier, left.node, hub) + leg_s(carrier, hub, right.node) - right.lead_s
        ready_s = left.start_s + left.duration_s + right.lead_s + added_s
        if left.stop != right.stop and not is_parked and ready_s <= right.latest_s:
            added_m = (
                leg_m(carrier, left.node, hub) + leg_m(carrier, hub, right.node) - right.lead_m
            )
            load = work.draft.loads[at]
            score = (
                delay_score(work, index, right, ready_s, 0.0)
                + goal.cost * (carrier.cost_per_m * added_m + opening_cost(work, index))
                + goal.energy * (load.wh_per_m * added_m + load.wh_per_s * added_s)
            )
            score = (score + 1e-9 * (1 + added_s)) / uniform(work) ** 2
            if score < best_score:
                best, best_score = at, score
        at = left.next
    return best, best_score


@kernel
def hub_stop_of(work: Work, index: int) -> int:
    """One of a route's hub stops, at random."""
    events, route = work.draft.events, work.draft.routes[index]
    at, left = route.start, 1 + below(work, route.hub_stops)
    while left:
        at = events[at].next
        left -= events[at].kind == PARK
    return at


@kernel
def close_hub(work: Work, hub: int) -> None:
    """Remove every carrier's stops at a hub."""
    events = work.draft.events
    for index in range(work.setup.carrier_count):
        at = work.draft.routes[index].start if work.draft.routes[index].hub_stops else NONE
        while at != NONE:
            if events[at].kind == PARK and events[at].node == hub:
                remove_stop(work, at)
                at = work.draft.routes[index].start
            at = events[at].next


@kernel
def relocate_hub_stop(work: Work, stop: int, hub: int) -> bool:
    """Park at another hub instead, and keep the sorties that can still be flown."""
    events, index = work.draft.events, work.draft.events[stop].route
    touch(work, index)
    count_hub(work, events[stop].node, index, -1)
    allowed = may_open(work, hub)
    count_hub(work, hub, index, 1)
    events[stop].node = hub
    settle_stop(work, stop)
    return allowed
