"""The earliest schedule of a route, with launches held back where a hover would be too long."""

import math

from droneroute.solvers.compiling import inlined_kernel, kernel
from droneroute.solvers.engine.routes.clock import arrival_s, earliest_start_s, late_cost
from droneroute.solvers.engine.routes.packs import reset_packs, use_pack
from droneroute.solvers.engine.routes.sorties import launch_of
from droneroute.solvers.engine.tables.records import LAUNCH, LEG_M, NONE, RECOVER, SERVE, TINY
from droneroute.solvers.engine.tables.work_area import WorkArea

_ON_TIME = NONE
_BROKEN = -2
# Holds that chase each other round this often at one place will never settle.
_MAX_HOLDS_IN_PLACE = 8
_ALL_SLOTS = -1


@kernel
def time_route(work: WorkArea, index: int, departure_s: float) -> bool:
    """Set each event's start and drone, and the route's span, wait, cost and drone energy."""
    outcome = _ON_TIME
    # Under the clock's rules a hold has effects that `_hold_launches` does not foresee.
    last_round = _MAX_HOLDS_IN_PLACE if work.setup.has_clock_rules else 1
    for round_ in range(last_round + 1):
        # A constant argument gives each case a copy of the pass, so the usual one stays tight.
        if work.setup.has_clock_rules:
            outcome = _forward_pass(work, index, departure_s, round_ > 0, True)
        else:
            outcome = _forward_pass(work, index, departure_s, round_ > 0, False)
        if outcome < 0 or round_ == last_round or not _hold_launches(work, outcome):
            break
    return outcome == _ON_TIME


@inlined_kernel
def _forward_pass(
    work: WorkArea, index: int, departure_s: float, with_holds: bool, by_clock: bool
) -> int:
    """One pass. Returns _ON_TIME, _BROKEN, or the first recovery that comes too late."""
    events, sorties, route = work.plan.events, work.plan.sorties, work.plan.routes[index]
    carrier, reusable = work.carriers[index], work.setup.reusable_slots
    clock_s = finish_s = departure_s
    busy_s = distance_m = wait_s = last_delivery_s = flights_s = flight_cost = flight_wh = 0.0
    at, order, busy, used, outcome = route.start, 0, 0, 0, _ON_TIME
    legs, airborne, counts_packs = 0, 0, by_clock and work.setup.pack_count > 0
    route.late_cost = flight_m = 0.0
    if counts_packs:
        reset_packs(work, index)
    while at != NONE:
        event = events[at]
        ready_s = arrival_s(work, at, clock_s) if by_clock else clock_s + event.travel_s
        busy_s += event.travel_s
        distance_m += event.travel_m
        legs += event.travel_m > 0
        is_held = with_holds and event.kind == LAUNCH
        clock_s = max(ready_s, event.start_s if is_held else event.opens_s)
        if by_clock:
            busy_s += work.plan.times[at].rest_s
            clock_s = earliest_start_s(work, at, clock_s, with_holds)
            route.late_cost += late_cost(work, at, clock_s)
        if event.kind == SERVE:
            last_delivery_s = max(last_delivery_s, clock_s)
        elif event.kind == LAUNCH:
            sortie = sorties[event.job]
            free = sortie.slots & ~busy
            airborne += 1
            if free == 0 or airborne > carrier.max_airborne:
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
            flight_m += sortie.distance_m
        elif event.kind == RECOVER:
            sortie = sorties[event.job]
            busy &= ~(sortie.slot_bit & reusable)
            lands_s = sortie.airborne_s + sortie.flight_s
            used_wh = sortie.energy_wh
            airborne -= 1
            if sortie.lands_alone:
                finish_s = max(finish_s, max(lands_s, event.opens_s) + sortie.recovery_s)
            else:
                clock_s = max(clock_s, lands_s)
                used_wh += (clock_s - lands_s) * sortie.hover_wh_per_s
                sortie.busy_s = busy_s - sortie.busy_s
                if clock_s - sortie.airborne_s > sortie.endurance_s + TINY:
                    if sortie.busy_s > sortie.endurance_s:
                        return _BROKEN
                    outcome = at if outcome == _ON_TIME else outcome
            flight_wh += used_wh
            charging_s = use_pack(work, at, used_wh, clock_s) if counts_packs else 0.0
            if charging_s > TINY and outcome == _ON_TIME:
                if charging_s == math.inf:
                    return _BROKEN
                outcome = at
        if clock_s > event.closes_s:
            return _BROKEN
        wait_s += event.wait_weight * clock_s
        event.start_s, event.idle_s = clock_s, clock_s - ready_s
        event.order = order
        event.busy_slots = _ALL_SLOTS if airborne == carrier.max_airborne else busy
        clock_s += event.duration_s
        busy_s += event.duration_s
        at, order = event.next, order + 1

    route.finish_s = finish_s = max(finish_s, clock_s)
    route.departure_s = carrier.origin_s if carrier.on_duty else events[route.start].start_s
    route.wait_s, route.flights_s, route.busy_s = wait_s, flights_s, busy_s
    route.driven_m, route.distance_m = distance_m, distance_m + flight_m + LEG_M * legs
    route.energy_wh, route.used_slots = flight_wh, used
    if order == 2 and not carrier.needs_route:
        route.span_s = route.cost = 0.0
        return _ON_TIME
    route.span_s = last_delivery_s if work.setup.span_ends_at_last_delivery else finish_s
    if order == 2 and finish_s == carrier.origin_s:
        route.span_s = 0.0  # It ends its day where it stands.
    route.cost = carrier.fixed_cost + carrier.cost_per_m * distance_m + flight_cost
    route.cost += carrier.cost_per_s * (finish_s - route.departure_s)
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
