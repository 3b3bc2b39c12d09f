"""Places a route's breaks. They follow from its order of tasks, and are not searched."""

import math

from droneroute.solvers.compiling import kernel
from droneroute.solvers.engine.routes.links import is_unused
from droneroute.solvers.engine.routes.timing import time_route
from droneroute.solvers.engine.routes.visits import is_in_batch
from droneroute.solvers.engine.tables.records import (
    LAUNCH,
    NONE,
    PARK,
    RECOVER,
    TINY,
    Period,
    Route,
)
from droneroute.solvers.engine.tables.work_area import WorkArea

_MAX_POSITIONS_TRIED = 6
# A position is the event that follows the break, times _FLAGS, plus these.
_ON_ARRIVAL, _BEFORE_WAIT, _FLAGS = 1, 2, 4


@kernel
def time_with_breaks(work: WorkArea, index: int, departure_s: float) -> bool:
    """Time a route, and add each break that is owed in turn."""
    carrier, route = work.carriers[index], work.plan.routes[index]
    at = route.start if work.setup.has_breaks else NONE
    while at != NONE:
        times = work.plan.times[at]
        times.rest_s, times.breaks_before_leg, times.breaks_on_arrival = 0.0, 0, 0
        at = work.plan.events[at].next
    feasible = time_route(work, index, departure_s)
    for k in range(carrier.first_break, 0 if is_unused(work, index) else carrier.break_end):
        closes_s = work.breaks[k].until_s
        has_left = carrier.on_duty or route.departure_s < closes_s
        if feasible and has_left and route.finish_s > closes_s + TINY:
            feasible = _place_break(work, index, departure_s, k)
    return feasible


@kernel
def timing_figures(work: WorkArea, route: Route) -> tuple[float, float, float]:
    """What two schedules of one route are compared by. It ignores the search's changing weights."""
    if work.objective.cost:
        return route.cost + route.late_cost, route.finish_s, 0.0
    return route.late_cost, route.wait_s if work.objective.wait else route.span_s, route.finish_s


@kernel
def _place_break(work: WorkArea, index: int, departure_s: float, number: int) -> bool:
    """A later break delays fewer tasks, so an earlier one is better only where it fills a wait."""
    route = work.plan.routes[index]
    best, best_figures, tried, is_timed = NONE, (math.inf, math.inf, math.inf), 0, False
    for k in range(_list_positions(work, index, work.breaks[number]) - 1, -1, -1):
        position = work.break_positions[k]
        if tried < _MAX_POSITIONS_TRIED and (best == NONE or position & _BEFORE_WAIT):
            tried += 1
            _toggle_break(work, position, number, 1)
            is_timed = time_route(work, index, departure_s)
            figures = timing_figures(work, route)
            is_timed = is_timed and figures < best_figures
            if is_timed:
                best, best_figures = position, figures
            _toggle_break(work, position, number, -1)
    if best == NONE:
        return False
    _toggle_break(work, best, number, 1)
    return is_timed or time_route(work, index, departure_s)


@kernel
def _toggle_break(work: WorkArea, position: int, number: int, change: int) -> None:
    at = position // _FLAGS
    times, carrier = work.plan.times[at], work.carriers[work.plan.events[at].route]
    times.rest_s += change * work.breaks[number].duration_s
    if position & _ON_ARRIVAL:
        times.breaks_on_arrival ^= 1 << (number - carrier.first_break)
    else:
        times.breaks_before_leg ^= 1 << (number - carrier.first_break)


@kernel
def _list_positions(work: WorkArea, index: int, rest: Period) -> int:
    """Where a break could start in time with no drone in the air. Returns how many there are."""
    events, route, positions = work.plan.events, work.plan.routes[index], work.break_positions
    left, count, airborne = events[route.start], 0, 0
    while left.stop != route.end and left.start_s + left.duration_s <= rest.until_s + TINY:
        at, event = left.next, events[left.next]
        airborne += (left.kind == LAUNCH) - (left.kind == RECOVER)
        if not (airborne or is_in_batch(work, at)):
            # Parking is no task, so a break just after it is the same as one just before.
            if event.stop != left.stop and left.kind != PARK:
                positions[count] = at * _FLAGS
                count += 1
            is_in_time = event.start_s - event.idle_s <= rest.until_s + TINY
            is_just_parked = left.kind == PARK and event.stop == left.stop
            if is_in_time and event.stop != route.end and not is_just_parked:
                positions[count] = at * _FLAGS + _ON_ARRIVAL
                count += 1
        is_waiting = event.idle_s > TINY and event.kind != RECOVER
        if count and is_waiting and event.start_s > rest.from_s:
            positions[count - 1] |= _BEFORE_WAIT
        left = event
    return count
