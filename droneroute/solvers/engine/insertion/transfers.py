"""Estimates the insertions in which the carrier both collects and delivers a transfer."""

from typing import NamedTuple

from droneroute.solvers.compiling import kernel
from droneroute.solvers.engine.insertion.by_carrier import added_service_s, opens_s, timed_leg_s
from droneroute.solvers.engine.insertion.estimates import (
    add_insertion,
    delay_score,
    is_late,
    is_promising,
    opening_cost,
    score_per_m,
    service_score,
)
from droneroute.solvers.engine.primitives import leg_m, leg_wh
from droneroute.solvers.engine.routes.rules import may_stop
from droneroute.solvers.engine.tables.load_vector import fits
from droneroute.solvers.engine.tables.records import END, RELOAD, START
from droneroute.solvers.engine.tables.work_area import TWO_STOPS, WorkArea

_SHORT_ROUTE = 100
"""On a route of more jobs, a collection is tried only beside the listed stops."""


class _Collected(NamedTuple):
    """The first half of the insertion."""

    after: int
    estimate: float
    added_s: float


@kernel
def consider_transfers(work: WorkArea, delivery: int) -> None:
    """Consider each pair of legs on the listed routes."""
    events, collection = work.plan.events, work.places[delivery].partner
    for k in range(work.state.stop_count):
        at = work.stops[k]
        index = events[at].route
        if events[at].kind != START:
            continue
        if not (may_stop(work, collection, index) and may_stop(work, delivery, index)):
            continue
        is_short = work.plan.routes[index].job_count <= _SHORT_ROUTE
        while events[at].kind != END:
            left, right = events[at], events[events[at].next]
            if is_late(work, left.start_s, work.places[collection].closes_s):
                break
            is_near = work.state.stamp in (work.stamps[left.stop], work.stamps[right.stop])
            if left.stop != right.stop and (is_short or is_near):
                _consider_collection(work, delivery, at)
            at = left.next


@kernel
def _detour_score(work: WorkArea, after: int, added_s: float, added_m: float) -> float:
    """What driving further costs, apart from the delay."""
    load, carrier = work.plan.loads[after], work.carriers[work.plan.events[after].route]
    added_wh = leg_wh(0.0, load.wh_per_s, load.wh_per_m, added_s, added_m)
    score = score_per_m(work, carrier) * added_m + work.weights.energy * added_wh
    return score + work.setup.leaves_late * work.weights.cost * carrier.cost_per_s * added_s


@kernel
def _consider_collection(work: WorkArea, delivery: int, after: int) -> None:
    events, job = work.plan.events, work.places[delivery].partner
    left = events[after]
    right, index, goods = events[left.next], left.route, work.places[delivery].delivery
    carrier, leaves_s = work.carriers[index], left.start_s + left.duration_s
    to_s = timed_leg_s(work, carrier, left.node, job, leaves_s)
    service_s = added_service_s(work, job, index, left.node, right.node)
    clock_s = opens_s(work, job, leaves_s + to_s) + service_s
    from_s = timed_leg_s(work, carrier, job, right.node, clock_s)
    if is_late(work, clock_s + from_s, right.latest_s):
        return
    added_s = to_s + service_s + from_s - right.travel_s
    added_m = leg_m(carrier, left.node, job) + leg_m(carrier, job, right.node) - right.travel_m
    estimate = _detour_score(work, after, added_s, added_m)
    estimate += work.weights.cost * opening_cost(work, index)
    at_least = estimate + delay_score(work, index, right, clock_s + from_s, 0.0)
    if added_s > left.hover_slack_s or not is_promising(work, index, at_least, 0.0):
        return
    collected, at, node = _Collected(after, estimate, added_s), after, job
    while fits(work.plan.loads[at].load + goods, carrier.capacity):
        left, right = events[at], events[events[at].next]
        if is_late(work, clock_s, work.places[delivery].closes_s):
            return
        if left.stop != right.stop:
            _consider_delivery(work, delivery, collected, at, node, clock_s)
        if right.kind == RELOAD or right.stop == work.plan.routes[index].end:
            return
        clock_s += from_s if at == after else right.travel_s
        clock_s = max(clock_s, right.start_s) + right.duration_s
        at, node = left.next, right.node


@kernel
def _consider_delivery(
    work: WorkArea, job: int, collected: _Collected, after: int, origin: int, leaves_s: float
) -> None:
    left = work.plan.events[after]
    right, index, place = work.plan.events[left.next], left.route, work.places[job]
    carrier = work.carriers[index]
    to_s = timed_leg_s(work, carrier, origin, job, leaves_s)
    service_s = added_service_s(work, job, index, origin, right.node)
    start_s = opens_s(work, job, leaves_s + to_s)
    from_s = timed_leg_s(work, carrier, job, right.node, start_s + service_s)
    ready_s = start_s + service_s + from_s
    if is_late(work, start_s, place.closes_s) or is_late(work, ready_s, right.latest_s):
        return
    added_s = to_s + service_s + from_s - timed_leg_s(work, carrier, origin, right.node, leaves_s)
    added_m = leg_m(carrier, origin, job) + leg_m(carrier, job, right.node)
    added_m -= leg_m(carrier, origin, right.node)
    estimate = collected.estimate + _detour_score(work, after, added_s, added_m)
    estimate += service_score(work, place, start_s)
    estimate += delay_score(work, index, right, ready_s, start_s)
    bias = work.state.carrier_bias * (collected.added_s + added_s)
    if added_s <= left.hover_slack_s and is_promising(work, index, estimate, bias):
        add_insertion(work, TWO_STOPS, index, collected.after, estimate, bias).second_after = after
