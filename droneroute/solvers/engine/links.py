"""Putting events into a route and taking them out."""

import math

from droneroute.solvers.compiling import kernel
from droneroute.solvers.engine.basics import leg_m, leg_s
from droneroute.solvers.engine.records import NONE, PARK, RELOAD, SERVE
from droneroute.solvers.engine.workspace import Work


@kernel
def touch(work: Work, route: int) -> None:
    """Note that a route differs from the kept plan's."""
    if not work.marks[route].touched:
        work.marks[route].touched = True
        work.touched[work.desk.touched_count] = route
        work.desk.touched_count += 1


@kernel
def join(work: Work, first: int, second: int) -> None:
    """Make `second` follow `first`."""
    left, right = work.draft.events[first], work.draft.events[second]
    left.next, right.previous = second, first
    if left.node == right.node:
        right.lead_s = right.lead_m = 0.0
    else:
        carrier = work.carriers[left.route]
        right.lead_s = leg_s(carrier, left.node, right.node)
        right.lead_m = leg_m(carrier, left.node, right.node)


@kernel
def link(work: Work, event: int, after: int) -> None:
    events = work.draft.events
    events[event].route = events[after].route
    following = events[after].next
    join(work, after, event)
    join(work, event, following)


@kernel
def unlink(work: Work, event: int) -> None:
    gone = work.draft.events[event]
    join(work, gone.previous, gone.next)
    gone.route = NONE


@kernel
def first_of_stop(work: Work, stop: int) -> int:
    events, at = work.draft.events, stop
    while events[at].previous != NONE and events[events[at].previous].stop == stop:
        at = events[at].previous
    return at


@kernel
def last_of_stop(work: Work, stop: int) -> int:
    events, at = work.draft.events, stop
    while events[at].next != NONE and events[events[at].next].stop == stop:
        at = events[at].next
    return at


@kernel
def next_stop(work: Work, stop: int) -> int:
    events = work.draft.events
    return events[events[last_of_stop(work, stop)].next].stop


@kernel
def previous_stop(work: Work, stop: int) -> int:
    events = work.draft.events
    return events[events[first_of_stop(work, stop)].previous].stop


@kernel
def count_job(work: Work, job: int, index: int, change: int) -> None:
    """Add a job to a route's totals (change 1), or take it off (change -1)."""
    draft, place, route = work.draft, work.places[job], work.draft.routes[index]
    idle_change = (route.job_count + change == 0) - (route.job_count == 0)
    draft.idle_twins[work.carriers[index].first_twin] += idle_change
    draft.totals.idle_carriers += idle_change
    route.job_count += change
    route.load_kg += change * place.delivery_kg
    route.load_parcels += change * place.delivery_parcels
    draft.visits[job].route = index if change > 0 else NONE


@kernel
def add_customer_stop(work: Work, job: int, after: int) -> None:
    index = work.draft.events[after].route
    work.draft.events[job].duration_s = work.carriers[index].service_s + work.places[job].service_s
    work.draft.visits[job].leader = NONE
    link(work, job, after)
    count_job(work, job, index, 1)


@kernel
def add_anchor(work: Work, node: int, after: int) -> int:
    """Add a stop at a hub, or at the depot to reload. Returns its event, or NONE."""
    events, desk = work.draft.events, work.desk
    first = 3 * work.setup.node_count + 2 * work.setup.carrier_count
    for _ in range(first, work.setup.event_count):
        desk.next_anchor = max(first, (desk.next_anchor + 1) % work.setup.event_count)
        if events[desk.next_anchor].route == NONE:
            break
    at, index = desk.next_anchor, events[after].route
    anchor = events[at]
    if anchor.route != NONE:
        return NONE
    anchor.kind = RELOAD if work.places[node].is_depot else PARK
    anchor.duration_s = work.carriers[index].reload_s if anchor.kind == RELOAD else 0.0
    anchor.stop, anchor.node, anchor.closes_s = at, node, math.inf
    link(work, at, after)
    if anchor.kind == PARK:
        count_hub(work, node, index, 1)
    return at


@kernel
def drop_anchor(work: Work, stop: int) -> None:
    """Remove a stop at which nothing is launched or recovered."""
    anchor = work.draft.events[stop]
    if anchor.kind == SERVE:
        count_job(work, stop, anchor.route, -1)
    elif anchor.kind == PARK:
        count_hub(work, anchor.node, anchor.route, -1)
    unlink(work, stop)


@kernel
def count_hub(work: Work, node: int, index: int, change: int) -> None:
    draft, place = work.draft, work.places[node]
    stops = draft.hub_stops[place.hub]
    open_change = (stops + change > 0) - (stops > 0)
    draft.hub_stops[place.hub] += change
    draft.routes[index].hub_stops += change
    draft.totals.open_hubs += open_change
    draft.totals.hub_cost += open_change * place.fixed_cost
