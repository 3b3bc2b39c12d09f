"""A route's exact score, and the labels that let an insertion be estimated in constant time."""

import math

from droneroute.solvers.compiling import kernel
from droneroute.solvers.engine.basics import slot_of
from droneroute.solvers.engine.loads import charges_last, count_drones, weigh_route
from droneroute.solvers.engine.records import LAUNCH, NONE, RECOVER, SERVE, TINY, Goal, Route
from droneroute.solvers.engine.sorties import recovery_of
from droneroute.solvers.engine.timing import time_route
from droneroute.solvers.engine.workspace import Work


@kernel
def measure_route(work: Work, index: int) -> bool:
    """Bring a route's times and figures up to date. False if it breaks a limit."""
    setup, used_before = work.setup, work.draft.routes[index].used_slots
    feasible = time_route(work, index)
    if setup.counts_drones and not count_drones(work, index, used_before):
        return False
    if not (feasible and weigh_route(work, index)):
        return False
    return not setup.one_charge or charges_last(work, index)


@kernel
def span_score(goal: Goal, span_s: float) -> float:
    """A high power of each span stands in for the longest, so that every long route matters."""
    score = goal.span * span_s
    if goal.peak > 0:
        power = span_s / goal.peak_s
        for _ in range(goal.peak_squarings):
            power *= power
        score += goal.peak * power
    return score + goal.wall * max(0.0, span_s - goal.peak_s)


@kernel
def route_score(goal: Goal, route: Route) -> float:
    return (
        span_score(goal, route.span_s)
        + goal.wait * route.wait_s
        + goal.flight * route.flights_s
        + goal.cost * route.cost
        + goal.energy * route.energy_wh
    )


@kernel
def label_route(work: Work, index: int) -> None:
    """Work back from the end of a measured route: what a delay at each event would do."""
    events, sorties = work.draft.events, work.draft.sorties
    back_by_s = work.carriers[index].back_by_s
    end_tail_s = -math.inf if work.setup.span_ends_at_last_delivery else 0.0
    tail_s, latest_s, weight_after, weight_tight = end_tail_s, back_by_s, 0.0, 0.0
    at = work.draft.routes[index].end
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
        event.tail_s, event.latest_s, event.spare_s = tail_s, latest_s, math.inf
        event.weight_after, event.weight_tight = weight_after, weight_tight
        tail_s += event.lead_s
        latest_s -= event.lead_s
        weight_tight = 0.0 if event.idle_s > TINY else weight_tight
        at = event.previous
    if work.setup.hover_is_limited and work.draft.routes[index].used_slots:
        _label_spare_time(work, index)


@kernel
def _label_spare_time(work: Work, index: int) -> None:
    events, spare_by_slot = work.draft.events, work.spare_by_slot
    at, spare_s, away = work.draft.routes[index].end, math.inf, 0
    while at != NONE:
        event = events[at]
        event.spare_s = spare_s
        if event.kind == RECOVER:
            sortie = work.draft.sorties[event.job]
            if not sortie.lands_alone:
                away |= sortie.slot_bit
                spare_by_slot[slot_of(sortie.slot_bit)] = sortie.endurance_s - sortie.effort_s
                spare_s = min(spare_s, sortie.endurance_s - sortie.effort_s)
        elif event.kind == LAUNCH:
            away &= ~work.draft.sorties[event.job].slot_bit
            spare_s, others = math.inf, away
            while others:
                spare_s = min(spare_s, spare_by_slot[slot_of(others)])
                others &= others - 1
        at = event.previous
