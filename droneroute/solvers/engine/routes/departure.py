"""Chooses when a route leaves, where that decides its cost or whether it is feasible.

The events keep the earliest schedule, from which insertions are estimated. The route's figures are
those of the later departure, and `plan.times` holds its schedule.
"""

import math

from droneroute.solvers.compiling import kernel
from droneroute.solvers.engine.primitives import leg_s
from droneroute.solvers.engine.routes.breaks import time_with_breaks, timing_figures
from droneroute.solvers.engine.routes.clock import BACKWARDS, drive_s, latest_open_s
from droneroute.solvers.engine.routes.links import is_unused
from droneroute.solvers.engine.routes.sorties import first_job, next_job, offset_s, recovery_of
from droneroute.solvers.engine.tables.records import LAUNCH, NONE, TINY, Carrier
from droneroute.solvers.engine.tables.work_area import WorkArea

_MAX_DELAYS = 4
_SHORTEST_DELAY_S = 1e-3


@kernel
def schedule_route(work: WorkArea, index: int) -> bool:
    """Time a route from its earliest departure, or from the close of a break's window.

    It leaves that late only if it must, or if it then finishes no later and scores better: a day's
    work is not put off to save paying for a break.
    """
    carrier, route = work.carriers[index], work.plan.routes[index]
    best_s, best_figures, finish_s = carrier.start_s, (math.inf, math.inf, math.inf), math.inf
    is_timed, least_work_s = False, 0.0
    for k in range(
        carrier.first_break - 1, carrier.first_break if carrier.on_duty else carrier.break_end
    ):
        leaves_s = carrier.start_s if k < carrier.first_break else work.breaks[k].until_s
        if leaves_s < carrier.start_s or leaves_s + least_work_s > finish_s + TINY:
            continue
        is_timed = _leave_from(work, index, leaves_s) and route.finish_s <= finish_s + TINY
        is_timed = is_timed and timing_figures(work, route) < best_figures
        if is_timed:
            best_s, best_figures, finish_s = leaves_s, timing_figures(work, route), route.finish_s
            least_work_s = route.busy_s * (0.5 if work.setup.has_traffic else 1.0)
            for rest in range(carrier.first_break, carrier.break_end):
                least_work_s -= work.breaks[rest].duration_s
    return is_timed or (finish_s < math.inf and _leave_from(work, index, best_s))


@kernel
def _leave_from(work: WorkArea, index: int, earliest_s: float) -> bool:
    carrier, route = work.carriers[index], work.plan.routes[index]
    route.leaves_late = False
    if not time_with_breaks(work, index, earliest_s):
        return False
    if is_unused(work, index):
        return True
    for _ in range(_MAX_DELAYS):
        if _keeps_to_duty(work, index) or not _waits(work, index):
            break
        if not _delay(work, index, route.finish_s - carrier.max_duty_s):
            return False
    if not _keeps_to_duty(work, index):
        return False
    for _ in range(_MAX_DELAYS if work.objective.cost and carrier.cost_per_s else 0):
        departure_s, cost = route.departure_s, route.cost + route.late_cost
        later_s = _latest_departure_s(work, index) if _waits(work, index) else departure_s
        if later_s < departure_s + _SHORTEST_DELAY_S:
            break
        is_feasible = _delay(work, index, later_s) and _keeps_to_duty(work, index)
        if not (is_feasible and route.cost + route.late_cost < cost):
            time_with_breaks(work, index, departure_s)
            break
    if route.leaves_late:
        _swap_schedules(work, index)
    return True


@kernel
def _keeps_to_duty(work: WorkArea, index: int) -> bool:
    route = work.plan.routes[index]
    return route.finish_s - route.departure_s <= work.carriers[index].max_duty_s + TINY


@kernel
def _waits(work: WorkArea, index: int) -> bool:
    """Whether leaving later could shorten a route's duty."""
    route = work.plan.routes[index]
    waiting_s = route.finish_s - route.departure_s - route.busy_s
    return waiting_s > _SHORTEST_DELAY_S and not work.carriers[index].on_duty


@kernel
def _delay(work: WorkArea, index: int, departure_s: float) -> bool:
    if not work.plan.routes[index].leaves_late:
        work.plan.routes[index].leaves_late = True
        _swap_schedules(work, index)
    return time_with_breaks(work, index, departure_s)


@kernel
def _swap_schedules(work: WorkArea, index: int) -> None:
    at = work.plan.routes[index].start
    while at != NONE:
        event, times = work.plan.events[at], work.plan.times[at]
        event.start_s, times.start_s = times.start_s, event.start_s
        event.idle_s, times.idle_s = times.idle_s, event.idle_s
        at = event.next


@kernel
def _latest_departure_s(work: WorkArea, index: int) -> float:
    """The latest that makes neither the finish nor a late customer later, by a backward pass."""
    plan, carrier, route = work.plan, work.carriers[index], work.plan.routes[index]
    at, latest_s = route.end, route.finish_s
    while True:
        event, times = plan.events[at], plan.times[at]
        latest_s = min(latest_s - event.duration_s, event.closes_s)
        if event.kind == LAUNCH:
            sortie = plan.sorties[event.job]
            lands_s = plan.times[recovery_of(work, event.job)].latest_s
            lands_s -= sortie.recovery_s if sortie.lands_alone else 0.0
            latest_s = min(latest_s, lands_s - sortie.flight_s - event.duration_s)
        job = first_job(event) if work.setup.has_soft_windows else NONE
        while job != NONE:
            due_s = work.places[job].due_s - offset_s(work, event, job)
            latest_s = min(latest_s, max(due_s, event.start_s))
            job = next_job(work, event, job)
        times.latest_s = latest_s = latest_open_s(work, at, latest_s)
        if at == route.start:
            return latest_s
        latest_s = _before_breaks_s(work, carrier, times.breaks_on_arrival, latest_s)
        travel_s = event.travel_s
        if work.setup.has_traffic and travel_s:
            free_flow_s = leg_s(carrier, plan.events[event.previous].node, event.node)
            travel_s = drive_s(work, carrier, free_flow_s, latest_s, BACKWARDS)
        latest_s = _before_breaks_s(work, carrier, times.breaks_before_leg, latest_s - travel_s)
        at = event.previous


@kernel
def _before_breaks_s(work: WorkArea, carrier: Carrier, mask: int, latest_s: float) -> float:
    for k in range(carrier.break_end - 1, carrier.first_break - 1, -1):
        if mask >> (k - carrier.first_break) & 1:
            latest_s = min(latest_s - work.breaks[k].duration_s, work.breaks[k].until_s)
    return latest_s
