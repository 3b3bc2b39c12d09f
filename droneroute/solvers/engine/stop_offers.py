"""Offers in which the carrier serves a job itself."""

from droneroute.solvers.compiling import kernel
from droneroute.solvers.engine.basics import leg_m, leg_s, leg_wh, rates_at
from droneroute.solvers.engine.loads import haul_wh
from droneroute.solvers.engine.offers import (
    add_offer,
    carrying_wh,
    delay_score,
    is_wanted,
    opening_cost,
)
from droneroute.solvers.engine.workspace import RELOAD_THEN_STOP, STOP, STOP_THEN_RELOAD, Work


@kernel
def offer_stop(work: Work, job: int, after: int) -> None:
    """Offer a stop on the leg that leaves the event `after`."""
    left = work.draft.events[after]
    right, index, goal = work.draft.events[left.next], left.route, work.goal
    carrier, place = work.carriers[index], work.places[job]
    to_s, from_s = leg_s(carrier, left.node, job), leg_s(carrier, job, right.node)
    service_s = carrier.service_s + place.service_s
    start_s = max(left.start_s + left.duration_s + to_s, place.opens_s)
    ready_s = start_s + service_s + from_s
    added_s = to_s + service_s + from_s - right.lead_s
    if start_s > place.closes_s or ready_s > right.latest_s or added_s > left.spare_s:
        return
    estimate = goal.wait * place.wait_weight * start_s
    estimate += delay_score(work, index, right, ready_s, start_s)
    if goal.cost > 0 or work.setup.tracks_loads:
        to_m, from_m = leg_m(carrier, left.node, job), leg_m(carrier, job, right.node)
        added_m = to_m + from_m - right.lead_m
        estimate += goal.cost * (carrier.cost_per_m * added_m + opening_cost(work, index))
        if work.setup.tracks_loads:
            load = work.draft.loads[after]
            per_leg, per_s, per_m = load.wh_per_leg, load.wh_per_s, load.wh_per_m
            added_wh = (
                carrying_wh(work, index, place, after)
                + (place.delivery_kg - place.pickup_kg) * haul_wh(work, index, to_s, to_m)
                + leg_wh(per_leg, per_s, per_m, to_s, to_m)
                + leg_wh(per_leg, per_s, per_m, from_s, from_m)
                - leg_wh(per_leg, per_s, per_m, right.lead_s, right.lead_m)
            )
            trip = work.draft.loads[load.trip]
            if (
                trip.trip_wh + added_wh > carrier.usable_wh
                or trip.trip_m + added_m > carrier.range_m
            ):
                return
            estimate += goal.energy * added_wh
    bias = work.desk.carrier_bias * added_s
    if is_wanted(work, index, estimate, bias):
        add_offer(work, STOP, index, after, estimate, bias)


@kernel
def offer_trip(work: Work, job: int, after: int) -> None:
    """Offer a trip of its own, if the leg that leaves `after` starts or ends at the depot."""
    left = work.draft.events[after]
    right, index, goal = work.draft.events[left.next], left.route, work.goal
    carrier, place = work.carriers[index], work.places[job]
    leaves_s, depot = left.start_s + left.duration_s, carrier.depot
    if right.node == depot and (left.node != depot or not carrier.starts_fresh):
        kind, before_s, after_s = RELOAD_THEN_STOP, right.lead_s + carrier.reload_s, 0.0
    elif left.node == depot and right.node != depot:
        kind, before_s, after_s = STOP_THEN_RELOAD, 0.0, carrier.reload_s + right.lead_s
    else:
        return
    to_s, from_s = leg_s(carrier, depot, job), leg_s(carrier, job, depot)
    to_m, from_m = leg_m(carrier, depot, job), leg_m(carrier, job, depot)
    service_s = carrier.service_s + place.service_s
    start_s = max(leaves_s + before_s + to_s, place.opens_s)
    ready_s = start_s + service_s + from_s + after_s
    added_s = to_s + service_s + from_s + carrier.reload_s
    if start_s > place.closes_s or ready_s > right.latest_s or added_s > left.spare_s:
        return
    per_leg, per_s, per_m, _ = rates_at(work, carrier, place.delivery_kg)
    added_wh = leg_wh(per_leg, per_s, per_m, to_s, to_m)
    per_leg, per_s, per_m, _ = rates_at(work, carrier, place.pickup_kg)
    added_wh += leg_wh(per_leg, per_s, per_m, from_s, from_m)
    if added_wh > carrier.usable_wh or to_m + from_m > carrier.range_m:
        return
    estimate = (
        goal.wait * place.wait_weight * start_s
        + delay_score(work, index, right, ready_s, start_s)
        + goal.cost * carrier.cost_per_m * (to_m + from_m)
        + goal.energy * added_wh
    )
    bias = work.desk.carrier_bias * added_s
    if is_wanted(work, index, estimate, bias):
        add_offer(work, kind, index, after, estimate, bias)
