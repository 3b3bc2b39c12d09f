"""The earliest schedule of a route, with launches held back where a hover would be too long."""

from droneroute.solvers.compiling import kernel
from droneroute.solvers.engine.routes.sorties import launch_of
from droneroute.solvers.engine.tables.records import LAUNCH, NONE, RECOVER, SERVE, TINY
from droneroute.solvers.engine.tables.work_area import WorkArea

_ON_TIME = NONE
_BROKEN = -2
# Holds that chase each other round this often at one place will never settle.
_MAX_HOLDS_IN_PLACE = 8


@kernel
def time_route(work: WorkArea, index: int) -> bool:
    """Set each event's start and drone, and the route's span, wait, cost and drone energy."""
    outcome = _ON_TIME
    for with_holds in (False, True):
        outcome = _forward_pass(work, index, with_holds)
        if outcome < 0 or with_holds or not _hold_launches(work, outcome):
            break
    return outcome == _ON_TIME


@kernel
def _forward_pass(work: WorkArea, index: int, with_holds: bool) -> int:
    """One pass. Returns _ON_TIME, _BROKEN, or the first recovery that comes too late."""
    events, sorties, route = work.plan.events, work.plan.sorties, work.plan.routes[index]
    carrier, reusable = work.carriers[index], work.setup.reusable_slots
    clock_s = finish_s = carrier.start_s
    busy_s = distance_m = wait_s = last_delivery_s = flights_s = flight_cost = flight_wh = 0.0
    at, order, busy, used, outcome = route.start, 0, 0, 0, _ON_TIME
    while at != NONE:
        event = events[at]
        ready_s = clock_s + event.travel_s
        busy_s += event.travel_s
        distance_m += event.travel_m
        clock_s = max(ready_s, event.start_s if with_holds else event.opens_s)
        if event.kind == SERVE:
            last_delivery_s = max(last_delivery_s, clock_s)
        elif event.kind == LAUNCH:
            sortie = sorties[event.job]
            free = sortie.slots & ~busy
            if free == 0:
                return _BROKEN
            sortie.slot_bit = free & -free
            busy |= sortie.slot_bit
            used |= busy
            sortie.airborne_s = clock_s + event.duration_s
            sortie.busy_s = busy_s + event.duration_s
            wait_s += sortie.wait_offset_s
            last_delivery_s = max(last_delivery_s, clock_s + sortie.last_offset_s)
            flight_cost += sortie.cost
            flights_s += sortie.flight_s
        elif event.kind == RECOVER:
            sortie = sorties[event.job]
            busy &= ~(sortie.slot_bit & reusable)
            lands_s = sortie.airborne_s + sortie.flight_s
            flight_wh += sortie.energy_wh
            if sortie.lands_alone:
                finish_s = max(finish_s, lands_s + sortie.recovery_s)
            else:
                clock_s = max(clock_s, lands_s)
                flight_wh += (clock_s - lands_s) * sortie.hover_wh_per_s
                sortie.busy_s = busy_s - sortie.busy_s
                if clock_s - sortie.airborne_s > sortie.endurance_s + TINY:
                    if sortie.busy_s > sortie.endurance_s:
                        return _BROKEN
                    outcome = at if outcome == _ON_TIME else outcome
        if clock_s > event.closes_s:
            return _BROKEN
        wait_s += event.wait_weight * clock_s
        event.start_s, event.idle_s = clock_s, clock_s - ready_s
        event.order, event.busy_slots = order, busy
        clock_s += event.duration_s
        busy_s += event.duration_s
        at, order = event.next, order + 1

    finish_s = max(finish_s, clock_s)
    route.wait_s, route.flights_s = wait_s, flights_s
    route.energy_wh, route.used_slots = flight_wh, used
    if order == 2 and not carrier.starts_away:
        route.span_s = route.cost = 0.0
        return _ON_TIME
    route.span_s = last_delivery_s if work.setup.span_ends_at_last_delivery else finish_s
    route.cost = carrier.fixed_cost + carrier.cost_per_m * distance_m + flight_cost
    route.cost += carrier.cost_per_s * (finish_s - carrier.start_s)
    return outcome if finish_s <= carrier.back_by_s else _BROKEN


@kernel
def _hold_launches(work: WorkArea, first_late: int) -> bool:
    """Push start times later, from the first late recovery on, until every hover fits."""
    events, sorties = work.plan.events, work.plan.sorties
    at, furthest, holds_in_place = first_late, 0, 0
    while at != NONE:
        event = events[at]
        before = events[event.previous]
        event.start_s = max(event.start_s, before.start_s + before.duration_s + event.travel_s)
        if event.order > furthest:
            furthest, holds_in_place = event.order, 0
        at = event.next
        if event.kind == RECOVER and not sorties[event.job].lands_alone:
            sortie, launch = sorties[event.job], events[launch_of(work, event.job)]
            airborne_s = launch.start_s + launch.duration_s
            event.start_s = max(event.start_s, airborne_s + sortie.flight_s)
            excess_s = event.start_s - airborne_s - sortie.endurance_s
            if excess_s > TINY:
                holds_in_place += 1
                if holds_in_place > _MAX_HOLDS_IN_PLACE:
                    return False
                launch.start_s += excess_s
                at = launch.next
    return True
