"""Adds events to a route's linked list, and removes them."""

import math

from droneroute.solvers.compiling import kernel
from droneroute.solvers.engine.primitives import leg_m, leg_s
from droneroute.solvers.engine.tables.records import END, NONE, PARK, RELOAD, SERVE, START, Event
from droneroute.solvers.engine.tables.work_area import WorkArea


@kernel
def mark_changed(work: WorkArea, route: int) -> None:
    """Record that a route differs from the accepted plan's."""
    if not work.route_flags[route].changed:
        work.route_flags[route].changed = True
        work.changed[work.state.changed_count] = route
        work.state.changed_count += 1


@kernel
def join(work: WorkArea, first: int, second: int) -> None:
    """Make `second` follow `first`."""
    left, right = work.plan.events[first], work.plan.events[second]
    left.next, right.previous = second, first
    if left.node == right.node or _stays_at_home(work, left, right):
        right.travel_s = right.travel_m = 0.0
    else:
        carrier = work.carriers[left.route]
        right.travel_s = leg_s(carrier, left.node, right.node)
        right.travel_m = leg_m(carrier, left.node, right.node)


@kernel
def _stays_at_home(work: WorkArea, left: Event, right: Event) -> bool:
    return right.kind == END and left.kind == START and not work.carriers[left.route].needs_route


@kernel
def is_unused(work: WorkArea, index: int) -> bool:
    events, route = work.plan.events, work.plan.routes[index]
    return _stays_at_home(work, events[route.start], events[events[route.start].next])


@kernel
def link(work: WorkArea, event: int, after: int) -> None:
    events = work.plan.events
    events[event].route = events[after].route
    following = events[after].next
    join(work, after, event)
    join(work, event, following)


@kernel
def unlink(work: WorkArea, event: int) -> None:
    gone = work.plan.events[event]
    join(work, gone.previous, gone.next)
    gone.route = NONE


@kernel
def first_of_stop(work: WorkArea, stop: int) -> int:
    events, at = work.plan.events, stop
    while events[at].previous != NONE and events[events[at].previous].stop == stop:
        at = events[at].previous
    return at


@kernel
def last_of_stop(work: WorkArea, stop: int) -> int:
    events, at = work.plan.events, stop
    while events[at].next != NONE and events[events[at].next].stop == stop:
        at = events[at].next
    return at


@kernel
def next_stop(work: WorkArea, stop: int) -> int:
    events = work.plan.events
    return events[events[last_of_stop(work, stop)].next].stop


@kernel
def previous_stop(work: WorkArea, stop: int) -> int:
    events = work.plan.events
    return events[events[first_of_stop(work, stop)].previous].stop


@kernel
def count_job(work: WorkArea, job: int, index: int, change: int) -> None:
    """Add a job to a route's totals (change 1), or take it off (change -1)."""
    plan, place, route = work.plan, work.places[job], work.plan.routes[index]
    idle_change = (route.job_count + change == 0) - (route.job_count == 0)
    plan.idle_of_type[work.carriers[index].first_of_type] += idle_change
    plan.totals.idle_carriers += idle_change
    route.job_count += change
    if place.partner == NONE:
        route.load = route.load + place.delivery if change > 0 else route.load - place.delivery
    plan.visits[job].route = index if change > 0 else NONE


@kernel
def add_customer_stop(work: WorkArea, job: int, after: int) -> None:
    index = work.plan.events[after].route
    work.plan.events[job].duration_s = work.carriers[index].service_s + work.places[job].service_s
    work.plan.visits[job].head = NONE
    link(work, job, after)
    count_job(work, job, index, 1)


@kernel
def add_extra_stop(work: WorkArea, node: int, after: int) -> int:
    """Add a stop at a hub, or at a depot to reload. Returns its event, or NONE."""
    events, state = work.plan.events, work.state
    first = work.setup.first_spare_event
    for _ in range(first, work.setup.event_count):
        state.next_spare_event = max(first, (state.next_spare_event + 1) % work.setup.event_count)
        if events[state.next_spare_event].route == NONE:
            break
    at, index = state.next_spare_event, events[after].route
    main_event = events[at]
    if main_event.route != NONE:
        return NONE
    main_event.kind = RELOAD if work.places[node].is_depot else PARK
    main_event.duration_s = work.carriers[index].reload_s if main_event.kind == RELOAD else 0.0
    main_event.stop, main_event.node, main_event.closes_s = at, node, math.inf
    link(work, at, after)
    if main_event.kind == PARK:
        count_hub(work, node, index, 1)
    return at


@kernel
def drop_stop(work: WorkArea, stop: int) -> None:
    """Remove a stop at which nothing is launched or recovered."""
    main_event = work.plan.events[stop]
    if main_event.kind == SERVE:
        count_job(work, stop, main_event.route, -1)
    elif main_event.kind == PARK:
        count_hub(work, main_event.node, main_event.route, -1)
    unlink(work, stop)


@kernel
def count_hub(work: WorkArea, node: int, index: int, change: int) -> None:
    plan, place = work.plan, work.places[node]
    stops = plan.hub_stops[place.hub]
    open_change = (stops + change > 0) - (stops > 0)
    plan.hub_stops[place.hub] += change
    plan.routes[index].hub_stops += change
    plan.totals.open_hubs += open_change
    plan.totals.hub_cost += open_change * place.fixed_cost
