"""The slack of a route's events, from which an insertion is estimated in constant time."""

import math

from droneroute.solvers.compiling import kernel
from droneroute.solvers.engine.primitives import slot_of
from droneroute.solvers.engine.routes.clock import latest_open_s
from droneroute.solvers.engine.routes.sorties import first_job, next_job, offset_s, recovery_of
from droneroute.solvers.engine.tables.records import (
    LAUNCH,
    NONE,
    RECOVER,
    SERVE,
    TINY,
)
from droneroute.solvers.engine.tables.work_area import WorkArea


@kernel
def update_slack(work: WorkArea, index: int) -> None:
    """A backward pass over an evaluated route: the effect of a delay at each event."""
    events, sorties = work.plan.events, work.plan.sorties
    back_by_s = work.carriers[index].back_by_s
    end_tail_s = -math.inf if work.setup.span_ends_at_last_delivery else 0.0
    tail_s, latest_s, weight_after, weight_tight = end_tail_s, back_by_s, 0.0, 0.0
    at, by_clock = work.plan.routes[index].end, work.setup.has_clock_rules
    while at != NONE:
        event = events[at]
        tail_s += event.duration_s
        latest_s = min(latest_s - event.duration_s, event.closes_s)
        weight_after += event.wait_weight
        weight_tight += event.wait_weight
        if event.kind == SERVE:
            tail_s = max(tail_s, 0.0)
        elif event.kind == LAUNCH:
            sortie, recovery = sorties[event.job], events[recovery_of(work, event.job)]
            away_s = event.duration_s + sortie.flight_s
            if sortie.lands_alone:
                tail_s = max(tail_s, away_s + sortie.recovery_s + end_tail_s)
                latest_s = min(latest_s, back_by_s - away_s - sortie.recovery_s)
            else:
                tail_s = max(tail_s, away_s + recovery.tail_s)
                latest_s = min(latest_s, recovery.latest_s - away_s)
                weight_tight += recovery.weight_tight if recovery.idle_s > TINY else 0.0
            tail_s = max(tail_s, sortie.last_offset_s)
        leg_s = event.travel_s
        if by_clock:
            latest_s = latest_open_s(work, at, latest_s)
            leg_s += work.plan.times[at].rest_s
        event.tail_s, event.latest_s, event.hover_slack_s = tail_s, latest_s, math.inf
        event.weight_after, event.weight_tight = weight_after, weight_tight
        tail_s += leg_s
        latest_s -= leg_s
        weight_tight = 0.0 if event.idle_s > TINY else weight_tight
        at = event.previous
    if work.setup.hover_is_limited and work.plan.routes[index].used_slots:
        _update_hover_slack(work, index)
    if work.setup.leaves_late or work.setup.has_ready_times:
        _update_departure_slack(work, index)
    if work.setup.has_soft_windows:
        _update_lateness_slack(work, index)


@kernel
def _update_departure_slack(work: WorkArea, index: int) -> None:
    at, busy_s, latest_departure_s = work.plan.routes[index].start, 0.0, math.inf
    while at != NONE:
        event, times = work.plan.events[at], work.plan.times[at]
        busy_s += event.travel_s + times.rest_s
        latest_departure_s = min(latest_departure_s, event.closes_s - busy_s)
        times.busy_s, times.latest_departure_s = busy_s, latest_departure_s
        busy_s += event.duration_s
        at = event.next


@kernel
def _update_lateness_slack(work: WorkArea, index: int) -> None:
    plan = work.plan
    at, due_s, due_cost_per_s, late_cost_per_s = plan.routes[index].end, math.inf, 0.0, 0.0
    while at != NONE:
        event, times = plan.events[at], plan.times[at]
        due_s -= event.duration_s
        job = first_job(event)
        while job != NONE:
            place = work.places[job]
            own_due_s = place.due_s - offset_s(work, event, job)
            if own_due_s <= event.start_s:
                late_cost_per_s += place.late_cost_per_s
            elif own_due_s < due_s:
                due_s, due_cost_per_s = own_due_s, place.late_cost_per_s
            job = next_job(work, event, job)
        times.due_s, times.due_cost_per_s = due_s, due_cost_per_s
        times.late_cost_per_s = late_cost_per_s
        due_s -= event.travel_s + times.rest_s
        late_cost_per_s = 0.0 if event.idle_s > TINY else late_cost_per_s
        at = event.previous


@kernel
def _update_hover_slack(work: WorkArea, index: int) -> None:
    events, slack_by_slot = work.plan.events, work.slack_by_slot
    at, hover_slack_s, away = work.plan.routes[index].end, math.inf, 0
    while at != NONE:
        event = events[at]
        event.hover_slack_s = hover_slack_s
        if event.kind == RECOVER:
            sortie = work.plan.sorties[event.job]
            if not sortie.lands_alone:
                away |= sortie.slot_bit
                slack_by_slot[slot_of(sortie.slot_bit)] = sortie.endurance_s - sortie.busy_s
                hover_slack_s = min(hover_slack_s, sortie.endurance_s - sortie.busy_s)
        elif event.kind == LAUNCH:
            away &= ~work.plan.sorties[event.job].slot_bit
            hover_slack_s, others = math.inf, away
            while others:
                hover_slack_s = min(hover_slack_s, slack_by_slot[slot_of(others)])
                others &= others - 1
        at = event.previous
