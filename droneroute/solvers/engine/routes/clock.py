"""The rules that depend on the time of day: traffic, breaks, several windows and lateness."""

import math

from droneroute.solvers.compiling import inlined_kernel, kernel
from droneroute.solvers.engine.routes.links import join
from droneroute.solvers.engine.routes.packs import charged_s
from droneroute.solvers.engine.routes.sorties import first_job, next_job, offset_s
from droneroute.solvers.engine.tables.records import LAUNCH, NEVER, NONE, TINY, Carrier, NodeRow
from droneroute.solvers.engine.tables.work_area import WorkArea

_HOUR_S = 3600.0
_HOURS = 24
FORWARDS, BACKWARDS = 1, -1


@inlined_kernel
def drive_s(
    work: WorkArea, carrier: Carrier, free_flow_s: float, time_s: float, direction: int
) -> float:
    """How long a leg takes that starts at a time or, going BACKWARDS, ends at it."""
    if not work.setup.has_traffic or carrier.flies or not free_flow_s + abs(time_s) < NEVER:
        return free_flow_s
    clock_s = max(0.0, time_s + work.setup.start_clock_s)
    hour = int(clock_s * (1 / _HOUR_S))
    left_s = (hour + 1) * _HOUR_S - clock_s if direction == FORWARDS else clock_s - hour * _HOUR_S
    taken_s = free_flow_s * work.traffic[hour % _HOURS]
    return (
        taken_s
        if taken_s <= left_s
        else _across_hours_s(work, free_flow_s, hour, left_s, direction)
    )


@kernel
def _across_hours_s(
    work: WorkArea, free_flow_s: float, hour: int, left_of_hour_s: float, direction: int
) -> float:
    free_flow_per_day_s = work.traffic[_HOURS]
    days = math.floor(free_flow_s / free_flow_per_day_s)
    taken_s, to_cover_s = days * _HOURS * _HOUR_S, free_flow_s - days * free_flow_per_day_s
    while to_cover_s * work.traffic[hour % _HOURS] > left_of_hour_s:
        taken_s += left_of_hour_s
        to_cover_s -= left_of_hour_s / work.traffic[hour % _HOURS]
        hour, left_of_hour_s = hour + direction, _HOUR_S
    return taken_s + to_cover_s * work.traffic[hour % _HOURS]


@kernel
def arrival_s(work: WorkArea, at: int, clock_s: float) -> float:
    """When the driver is free for an event, after the leg and the breaks before it."""
    event, times = work.plan.events[at], work.plan.times[at]
    carrier = work.carriers[event.route]
    if times.breaks_before_leg:
        clock_s = _after_breaks_s(work, carrier, times.breaks_before_leg, clock_s)
        left = work.places[work.plan.events[event.previous].node]
        if clock_s > left.closes_s and not left.is_customer:
            return math.inf
    if work.setup.has_traffic and event.travel_s > 0:
        join(work, event.previous, at)
        event.travel_s = drive_s(work, carrier, event.travel_s, clock_s, FORWARDS)
    clock_s += event.travel_s
    if times.breaks_on_arrival:
        clock_s = _after_breaks_s(work, carrier, times.breaks_on_arrival, clock_s)
    return clock_s


@kernel
def _after_breaks_s(work: WorkArea, carrier: Carrier, mask: int, clock_s: float) -> float:
    for k in range(carrier.first_break, carrier.break_end):
        if mask >> (k - carrier.first_break) & 1:
            rest = work.breaks[k]
            if clock_s > rest.until_s + TINY:
                return math.inf
            clock_s = max(clock_s, rest.from_s) + rest.duration_s
    return clock_s


@kernel
def out_of_gap_s(work: WorkArea, place: NodeRow, time_s: float, direction: int) -> float:
    """The nearest time in that direction that is not between two of a customer's windows."""
    for k in range(place.first_gap, place.gap_end):
        gap = work.gaps[k]
        if gap.from_s + TINY < time_s < gap.until_s - TINY:
            return gap.until_s if direction == FORWARDS else gap.from_s
    return time_s


@inlined_kernel
def _in_windows_s(work: WorkArea, at: int, start_s: float, direction: int) -> float:
    """The nearest start in that direction at which none of an event's jobs falls in a gap."""
    event = work.plan.events[at]
    job = first_job(event) if work.setup.has_gaps else NONE
    while job != NONE:
        place, shift_s = work.places[job], 0.0
        if place.first_gap != place.gap_end:
            served_s = start_s + offset_s(work, event, job)
            shift_s = out_of_gap_s(work, place, served_s, direction) - served_s
        if abs(shift_s) > 0:
            start_s, job = start_s + shift_s, event.job
        else:
            job = next_job(work, event, job)
    return start_s


@kernel
def earliest_start_s(work: WorkArea, at: int, clock_s: float, knows_hover: bool) -> float:
    if work.setup.pack_count and work.plan.events[at].kind == LAUNCH:
        clock_s = max(clock_s, charged_s(work, at, knows_hover))
    return _in_windows_s(work, at, clock_s, FORWARDS)


@kernel
def latest_open_s(work: WorkArea, at: int, latest_s: float) -> float:
    return _in_windows_s(work, at, latest_s, BACKWARDS)


@kernel
def late_cost(work: WorkArea, at: int, start_s: float) -> float:
    """Of the jobs that an event serves or launches."""
    event, cost = work.plan.events[at], 0.0
    job = first_job(event) if work.setup.has_soft_windows else NONE
    while job != NONE:
        cost += own_late_cost(work.places[job], start_s + offset_s(work, event, job))
        job = next_job(work, event, job)
    return cost


@kernel
def own_late_cost(place: NodeRow, served_s: float) -> float:
    return place.late_cost_per_s * (served_s - place.due_s) if served_s > place.due_s else 0.0
