"""Estimates the insertions in which the carrier serves a job itself."""

from droneroute.solvers.compiling import kernel
from droneroute.solvers.engine.insertion.estimates import (
    add_insertion,
    carrying_wh,
    delay_score,
    is_promising,
    opening_cost,
)
from droneroute.solvers.engine.primitives import leg_m, leg_s, leg_wh, rates_at
from droneroute.solvers.engine.routes.loads import extra_kg_wh
from droneroute.solvers.engine.tables.work_area import (
    RELOAD_THEN_STOP,
    STOP,
    STOP_THEN_RELOAD,
    WorkArea,
)


@kernel
def consider_stop(work: WorkArea, job: int, after: int) -> None:
    """Consider a stop on the leg that leaves the event `after`."""
    left = work.plan.events[after]
    right, index, weights = work.plan.events[left.next], left.route, work.weights
    carrier, place = work.carriers[index], work.places[job]
    to_s, from_s = leg_s(carrier, left.node, job), leg_s(carrier, job, right.node)
    service_s = carrier.service_s + place.service_s
    start_s = max(left.start_s + left.duration_s + to_s, place.opens_s)
    ready_s = start_s + service_s + from_s
    added_s = to_s + service_s + from_s - right.travel_s
    if start_s > place.closes_s or ready_s > right.latest_s or added_s > left.hover_slack_s:
        return
    estimate = weights.wait * place.wait_weight * start_s
    estimate += delay_score(work, index, right, ready_s, start_s)
    if weights.cost > 0 or work.setup.tracks_loads:
        to_m, from_m = leg_m(carrier, left.node, job), leg_m(carrier, job, right.node)
        added_m = to_m + from_m - right.travel_m
        estimate += weights.cost * (carrier.cost_per_m * added_m + opening_cost(work, index))
        if work.setup.tracks_loads:
            load = work.plan.loads[after]
            per_leg, per_s, per_m = load.wh_per_leg, load.wh_per_s, load.wh_per_m
            added_wh = (
                carrying_wh(work, index, place, after)
                + (place.delivery.kg - place.pickup.kg) * extra_kg_wh(work, index, to_s, to_m)
                + leg_wh(per_leg, per_s, per_m, to_s, to_m)
                + leg_wh(per_leg, per_s, per_m, from_s, from_m)
                - leg_wh(per_leg, per_s, per_m, right.travel_s, right.travel_m)
            )
            trip = work.plan.loads[load.trip]
            if (
                trip.trip_wh + added_wh > carrier.usable_wh
                or trip.trip_m + added_m > carrier.range_m
            ):
                return
            estimate += weights.energy * added_wh
    bias = work.state.carrier_bias * added_s
    if is_promising(work, index, estimate, bias):
        add_insertion(work, STOP, index, after, estimate, bias)


@kernel
def consider_trip(work: WorkArea, job: int, after: int) -> None:
    """Consider a trip for this job alone, if the leg after `after` starts or ends at the depot."""
    left = work.plan.events[after]
    right, index, weights = work.plan.events[left.next], left.route, work.weights
    carrier, place = work.carriers[index], work.places[job]
    leaves_s, depot = left.start_s + left.duration_s, carrier.depot
    if right.node == depot and (left.node != depot or not carrier.starts_fresh):
        kind, before_s, after_s = RELOAD_THEN_STOP, right.travel_s + carrier.reload_s, 0.0
    elif left.node == depot and right.node != depot:
        kind, before_s, after_s = STOP_THEN_RELOAD, 0.0, carrier.reload_s + right.travel_s
    else:
        return
    to_s, from_s = leg_s(carrier, depot, job), leg_s(carrier, job, depot)
    to_m, from_m = leg_m(carrier, depot, job), leg_m(carrier, job, depot)
    service_s = carrier.service_s + place.service_s
    start_s = max(leaves_s + before_s + to_s, place.opens_s)
    ready_s = start_s + service_s + from_s + after_s
    added_s = to_s + service_s + from_s + carrier.reload_s
    if start_s > place.closes_s or ready_s > right.latest_s or added_s > left.hover_slack_s:
        return
    per_leg, per_s, per_m, _ = rates_at(work, carrier, place.delivery.kg)
    added_wh = leg_wh(per_leg, per_s, per_m, to_s, to_m)
    per_leg, per_s, per_m, _ = rates_at(work, carrier, place.pickup.kg)
    added_wh += leg_wh(per_leg, per_s, per_m, from_s, from_m)
    if added_wh > carrier.usable_wh or to_m + from_m > carrier.range_m:
        return
    estimate = (
        weights.wait * place.wait_weight * start_s
        + delay_score(work, index, right, ready_s, start_s)
        + weights.cost * carrier.cost_per_m * (to_m + from_m)
        + weights.energy * added_wh
    )
    bias = work.state.carrier_bias * added_s
    if is_promising(work, index, estimate, bias):
        add_insertion(work, kind, index, after, estimate, bias)
