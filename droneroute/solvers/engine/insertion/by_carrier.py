"""Estimates the insertions in which the carrier serves a job itself."""

import math

from droneroute.solvers.compiling import inlined_kernel, kernel
from droneroute.solvers.engine.insertion.estimates import (
    add_insertion,
    carrying_wh,
    delay_score,
    done_s,
    duty_score,
    is_late,
    is_promising,
    opening_cost,
    score_per_m,
    service_score,
)
from droneroute.solvers.engine.primitives import (
    leg_m,
    leg_s,
    leg_wh,
    rates_at,
    same_customer,
    starts_with,
)
from droneroute.solvers.engine.routes.clock import FORWARDS, drive_s, out_of_gap_s
from droneroute.solvers.engine.routes.loads import extra_kg_wh
from droneroute.solvers.engine.tables.records import (
    END,
    LEG_M,
    NONE,
    RELOAD,
    SERVE,
    START,
    Carrier,
    Event,
    NodeRow,
)
from droneroute.solvers.engine.tables.work_area import (
    RELOAD_THEN_STOP,
    STOP,
    STOP_THEN_RELOAD,
    WorkArea,
)


@inlined_kernel
def timed_leg_s(work: WorkArea, carrier: Carrier, origin: int, end: int, leaves_s: float) -> float:
    travel_s = leg_s(carrier, origin, end)
    return (
        drive_s(work, carrier, travel_s, leaves_s, FORWARDS) if work.setup.has_traffic else travel_s
    )


@inlined_kernel
def opens_s(work: WorkArea, job: int, arrives_s: float) -> float:
    place = work.places[job]
    start_s = max(arrives_s, place.opens_s)
    return out_of_gap_s(work, place, start_s, FORWARDS) if work.setup.has_gaps else start_s


@inlined_kernel
def added_service_s(work: WorkArea, job: int, index: int, before: int, after: int) -> float:
    """What a job adds between two nodes of a route. Infinite if that makes too many stops."""
    carrier, place = work.carriers[index], work.places[job]
    if not work.setup.has_visit_rules:
        return carrier.service_s + place.service_s
    if same_customer(work, job, before) or same_customer(work, job, after):
        return place.service_s - place.site_service_s
    service_s, stops = carrier.service_s + place.service_s, 1
    if same_customer(work, before, after):
        service_s, stops = service_s + carrier.service_s + work.places[before].site_service_s, 2
    has_room = work.plan.routes[index].customer_stops + stops <= carrier.max_stops
    return service_s if has_room else math.inf


@kernel
def consider_stop(work: WorkArea, job: int, after: int) -> None:
    """Consider a stop on the leg that leaves the event `after`."""
    setup, left = work.setup, work.plan.events[after]
    right, index, weights = work.plan.events[left.next], left.route, work.weights
    carrier, place = work.carriers[index], work.places[job]
    if is_late(work, left.start_s, place.closes_s) or is_late(work, place.opens_s, right.latest_s):
        return
    estimate = to_m = from_m = added_m = 0.0
    if weights.cost > 0 or weights.distance > 0 or setup.tracks_loads:
        to_m, from_m = leg_m(carrier, left.node, job), leg_m(carrier, job, right.node)
        added_m = to_m + from_m - right.travel_m
        estimate = score_per_m(work, carrier) * added_m + weights.cost * opening_cost(work, index)
        if not is_promising(work, index, estimate, 0.0):
            return
        estimate += weights.distance * LEG_M * (min(to_m, from_m) > 0)
    leaves_s = done_s(work, place, after)
    to_s = timed_leg_s(work, carrier, left.node, job, leaves_s)
    service_s = added_service_s(work, job, index, left.node, right.node)
    start_s = opens_s(work, job, leaves_s + to_s)
    from_s = timed_leg_s(work, carrier, job, right.node, start_s + service_s)
    ready_s = start_s + service_s + from_s
    added_s = to_s + service_s + from_s - right.travel_s
    if setup.shares_places and left.kind == SERVE and starts_with(work, job, after):
        start_s, to_s = left.start_s, to_s - left.duration_s
    if is_late(work, start_s, place.closes_s) or is_late(work, ready_s, right.latest_s):
        return
    if added_s > left.hover_slack_s:
        return
    estimate += service_score(work, place, start_s)
    estimate += delay_score(work, index, right, ready_s, start_s)
    if setup.leaves_late:
        estimate += duty_score(work, after, added_s, ready_s, place.closes_s - to_s)
    if setup.tracks_loads:
        load, to_s = work.plan.loads[after], max(0.0, to_s)
        per_leg, per_s, per_m = load.wh_per_leg, load.wh_per_s, load.wh_per_m
        added_wh = (
            carrying_wh(work, index, place, after)
            + (place.delivery.kg - place.pickup.kg) * extra_kg_wh(work, index, to_s, to_m)
            + leg_wh(per_leg, per_s, per_m, to_s, to_m)
            + leg_wh(per_leg, per_s, per_m, from_s, from_m)
            - leg_wh(per_leg, per_s, per_m, right.travel_s, right.travel_m)
        )
        trip = work.plan.loads[load.trip]
        if trip.trip_wh + added_wh > carrier.usable_wh or trip.trip_m + added_m > carrier.range_m:
            return
        estimate += weights.energy * added_wh
    bias = work.state.carrier_bias * added_s
    if is_promising(work, index, estimate, bias):
        add_insertion(work, STOP, index, after, estimate, bias)


@kernel
def consider_trip(work: WorkArea, job: int, after: int) -> None:
    """Consider a trip for this job alone, if the leg after `after` starts or ends a trip."""
    events, place = work.plan.events, work.places[job]
    left = events[after]
    right, carrier = events[left.next], work.carriers[left.route]
    starts_trip = events[left.stop].kind == START or events[left.stop].kind == RELOAD
    ends_trip = events[right.stop].kind == END or events[right.stop].kind == RELOAD
    if not (starts_trip or ends_trip) or (place.partner != NONE and not place.is_collection):
        return
    for k in range(carrier.first_reload, carrier.reload_end):
        depot = work.reload_depots[k]
        has_just_loaded = left.node == depot and carrier.starts_fresh and left.kind == START
        if ends_trip and not has_just_loaded and _is_in_stock(place, depot):
            _consider_reload(work, job, left, depot, RELOAD_THEN_STOP)
        may_load = work.places[left.node].is_depot and _is_in_stock(place, left.node)
        if starts_trip and may_load and right.node != depot:
            _consider_reload(work, job, left, depot, STOP_THEN_RELOAD)


@kernel
def _is_in_stock(place: NodeRow, depot: int) -> bool:
    return place.stock_depot == NONE or place.stock_depot == depot


@kernel
def _consider_reload(work: WorkArea, job: int, left: Event, depot: int, kind: int) -> None:
    right, index, weights = work.plan.events[left.next], left.route, work.weights
    carrier, place = work.carriers[index], work.places[job]
    if kind == RELOAD_THEN_STOP:
        origin, end, link_from, link_to = depot, right.node, left.node, depot
    else:
        origin, end, link_from, link_to = left.node, depot, depot, right.node
    leaves_s = left.start_s + left.duration_s
    link_s = timed_leg_s(work, carrier, link_from, link_to, leaves_s) + carrier.reload_s
    before_s = link_s if kind == RELOAD_THEN_STOP else 0.0
    leaves_s = max(leaves_s + before_s, place.ready_s, work.places[origin].opens_s)
    to_s = timed_leg_s(work, carrier, origin, job, leaves_s)
    service_s = added_service_s(work, job, index, origin, end)
    start_s = opens_s(work, job, leaves_s + to_s)
    from_s = timed_leg_s(work, carrier, job, end, start_s + service_s)
    ready_s = start_s + service_s + from_s + link_s - before_s
    added_s = to_s + service_s + from_s + link_s - right.travel_s
    if is_late(work, start_s, place.closes_s) or is_late(work, ready_s, right.latest_s):
        return
    to_m, from_m = leg_m(carrier, origin, job), leg_m(carrier, job, end)
    per_leg, per_s, per_m, _ = rates_at(work, carrier, place.delivery.kg)
    added_wh = leg_wh(per_leg, per_s, per_m, to_s, to_m)
    per_leg, per_s, per_m, _ = rates_at(work, carrier, place.pickup.kg)
    added_wh += leg_wh(per_leg, per_s, per_m, from_s, from_m)
    if added_s > left.hover_slack_s or added_wh > carrier.usable_wh:
        return
    if to_m + from_m > carrier.range_m:
        return
    added_m = to_m + from_m + leg_m(carrier, link_from, link_to) - right.travel_m
    estimate = (
        service_score(work, place, start_s)
        + delay_score(work, index, right, ready_s, start_s)
        + score_per_m(work, carrier) * added_m
        + weights.cost * opening_cost(work, index)
        + weights.energy * added_wh
    )
    if work.setup.leaves_late:
        latest_leave_s = place.closes_s - to_s - before_s
        estimate += duty_score(work, right.previous, added_s, ready_s, latest_leave_s)
    bias = work.state.carrier_bias * added_s
    if is_promising(work, index, estimate, bias):
        add_insertion(work, kind, index, right.previous, estimate, bias).stop = depot
