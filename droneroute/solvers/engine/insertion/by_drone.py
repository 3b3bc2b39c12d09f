"""Estimates the insertions in which a drone serves a job on a new sortie."""

from typing import NamedTuple

from droneroute.solvers.compiling import inlined_kernel, kernel
from droneroute.solvers.engine.insertion.estimates import (
    add_insertion,
    carrying_wh,
    delay_score,
    done_s,
    is_late,
    is_promising,
    opening_cost,
    score_per_m,
    service_score,
)
from droneroute.solvers.engine.primitives import (
    is_suitable,
    leg_m,
    leg_s,
    leg_wh,
    rates_at,
    same_customer,
)
from droneroute.solvers.engine.routes.clock import FORWARDS, out_of_gap_s
from droneroute.solvers.engine.routes.links import first_of_stop
from droneroute.solvers.engine.routes.rules import may_fly_between, task_fits_stop
from droneroute.solvers.engine.routes.sorties import (
    endurance_s,
)
from droneroute.solvers.engine.tables.load_vector import fits, maximum
from droneroute.solvers.engine.tables.records import (
    END,
    LAUNCH,
    NONE,
    PARK,
    RECOVER,
    SERVE,
    START,
    Event,
)
from droneroute.solvers.engine.tables.work_area import NEW_SORTIE, WorkArea


class _TakeOff(NamedTuple):
    """The first half of a new sortie."""

    job: int
    group: int
    slots: int
    after: int
    stop: int
    airborne_s: float
    served_s: float
    """The end of its service, counted from take-off."""
    spare_wh: float
    estimate: float
    back_rates: tuple[float, float, float, float]


@kernel
def consider_sorties(work: WorkArea, job: int, stop: int) -> None:
    """Consider new sorties from a stop, for each drone group and position among its tasks."""
    plan, index = work.plan, work.plan.events[stop].route
    carrier, place = work.carriers[index], work.places[job]
    used, tried_unused = plan.routes[index].used_slots, NONE
    for k in range(carrier.first_group, carrier.group_end):
        group = work.groups[k]
        drone, slots = work.drones[group.drone], group.slots
        if not slots & used and carrier.starts_fresh:
            if group.drone == tried_unused:
                continue
            tried_unused = group.drone
        if plan.drones_out[group.drone] >= drone.pool:
            slots &= used
        slots &= ~used | work.setup.reusable_slots
        can_lift = fits(maximum(place.delivery, place.pickup), drone.capacity)
        if slots and can_lift and is_suitable(work, job, drone):
            _consider_launches(work, job, stop, k, slots)


@kernel
def _consider_launches(work: WorkArea, job: int, stop: int, group: int, slots: int) -> None:
    events, weights, place = work.plan.events, work.weights, work.places[job]
    drone, index = work.drones[work.groups[group].drone], events[stop].route
    out_s, out_m = leg_s(drone, events[stop].node, job), leg_m(drone, events[stop].node, job)
    per_leg, per_s, per_m, _ = rates_at(work, drone, place.delivery.kg)
    out_wh = leg_wh(per_leg, per_s, per_m, out_s, out_m)
    spare_wh = work.groups[group].usable_wh - work.plan.group_wh[group] - out_wh
    served_s = out_s + drone.service_s + place.service_s
    if not (served_s <= drone.flight_limit_s and spare_wh >= 0):
        return
    outbound = score_per_m(work, drone) * out_m + weights.cost * opening_cost(work, index)
    outbound += weights.energy * out_wh + weights.flight * served_s
    back_rates = rates_at(work, drone, place.pickup.kg)
    inbound = 0.0
    if not work.setup.later_stop:
        back_s, back_m = leg_s(drone, job, events[stop].node), leg_m(drone, job, events[stop].node)
        back_wh = leg_wh(back_rates[0], back_rates[1], back_rates[2], back_s, back_m)
        inbound = score_per_m(work, drone) * back_m + weights.energy * back_wh
    if not is_promising(work, index, outbound + inbound, 0.0):
        return
    least_bias = work.state.drone_bias * served_s
    least_bias += work.state.carrier_bias * (drone.launch_s + drone.recovery_s)
    after = stop if events[stop].kind == START else events[first_of_stop(work, stop)].previous
    while True:
        left = events[after]
        right = events[left.next]
        if slots & ~left.busy_slots and _may_add_task(work, LAUNCH, stop, stop, left):
            ready_s = done_s(work, place, after)
            if left.stop != stop:
                ready_s += right.travel_s
                if not work.places[right.node].is_customer:
                    ready_s = max(ready_s, work.places[right.node].opens_s)
            airborne_s = max(ready_s + drone.launch_s, place.opens_s - out_s)
            if work.setup.has_gaps:
                airborne_s = out_of_gap_s(work, place, airborne_s + out_s, FORWARDS) - out_s
            estimate = outbound + service_score(work, place, airborne_s + out_s)
            estimate += weights.energy * carrying_wh(work, index, place, after)
            onward_s = airborne_s + (right.travel_s if right.stop != stop else 0.0)
            at_least = estimate + delay_score(work, index, right, onward_s, airborne_s + out_s)
            if (
                not is_late(work, airborne_s + out_s, place.closes_s)
                and not is_late(work, onward_s, right.latest_s)
                and drone.launch_s <= left.hover_slack_s
                and is_promising(work, index, at_least + inbound, least_bias)
            ):
                take_off = _TakeOff(
                    job,
                    group,
                    slots,
                    after,
                    stop,
                    airborne_s,
                    served_s,
                    spare_wh,
                    estimate,
                    back_rates,
                )
                _consider_recoveries(work, take_off, at_least)
        if right.stop != stop:
            return
        after = left.next


@inlined_kernel
def _may_add_task(work: WorkArea, kind: int, launch_stop: int, stop: int, left: Event) -> bool:
    """Whether a new launch or recovery may, and should, be tried at a stop after `left`."""
    setup, right = work.setup, work.plan.events[left.next]
    if setup.shares_places and left.kind == SERVE and right.kind == SERVE:
        # A task in the middle of a visit seldom pays, and its estimate is too good.
        is_optional = setup.later_stop and not work.state.is_lenient
        if is_optional and same_customer(work, left.node, right.node):
            return False
    is_instant = right.kind == PARK or (
        right.kind == SERVE and not (setup.fixed_order or setup.shares_places)
    )
    if is_instant and right.stop == stop and right.duration_s == 0 and right.opens_s == 0:
        return False  # The position just after that event is as good.
    if not (setup.fixed_order or setup.one_flight_per_stop):
        return True
    recover_rank = NONE if stop == launch_stop else setup.recover_rank
    rank = setup.launch_rank if kind == LAUNCH else recover_rank
    return task_fits_stop(work, kind, rank, stop, left.next)


@kernel
def _consider_recoveries(work: WorkArea, take_off: _TakeOff, at_least: float) -> None:
    """Follow the route from a launch, and consider a recovery at each position on the way."""
    events, setup = work.plan.events, work.setup
    drone = work.drones[work.groups[take_off.group].drone]
    after, stop, clock_s = take_off.after, take_off.stop, take_off.airborne_s
    index, slots = events[stop].route, take_off.slots
    busy_s, pushed_wait, recovery_stops = 0.0, 0.0, work.settings.recovery_stops
    free_used = slots & work.plan.routes[index].used_slots
    needs_drone = not free_used & ~events[after].busy_slots
    while True:
        left = events[after]
        right = events[left.next]
        if may_fly_between(work, take_off.stop, stop) and _may_add_task(
            work, RECOVER, take_off.stop, stop, left
        ):
            extra = pushed_wait + (work.weights.cost * drone.fixed_cost if needs_drone else 0.0)
            waits = _consider_recovery(
                work, take_off, after, stop, clock_s, busy_s, extra, at_least
            )
            if right.stop != stop and not waits:
                recovery_stops -= 1
        if right.stop != stop:
            clock_s, busy_s, stop = clock_s + right.travel_s, busy_s + right.travel_s, right.stop
            out_of_time = setup.hover and busy_s > drone.flight_limit_s
            if recovery_stops <= 0 or out_of_time or not setup.later_stop:
                break
        elif (
            right.kind == END
            or is_late(work, clock_s, right.closes_s)
            or not slots & ~right.busy_slots
        ):
            return
        else:
            pushed_wait += work.weights.wait * right.wait_weight * max(0.0, clock_s - right.start_s)
            needs_drone = needs_drone or not free_used & ~right.busy_slots
            clock_s = max(clock_s, right.start_s) + right.duration_s
            busy_s, after = busy_s + right.duration_s, left.next
    if setup.lands_alone and setup.later_stop:
        _consider_landing_alone(work, take_off, after, at_least)


@kernel
def _consider_landing_alone(
    work: WorkArea, take_off: _TakeOff, after: int, at_least: float
) -> None:
    """A drone that is not needed again may fly home, however long its carrier is still out."""
    events = work.plan.events
    end = work.plan.routes[events[after].route].end
    drone = work.drones[work.groups[take_off.group].drone]
    if take_off.served_s + leg_s(drone, take_off.job, events[end].node) > drone.flight_limit_s:
        return
    while events[after].next != end:
        after = events[after].next
        if not take_off.slots & ~events[after].busy_slots:
            return
    if may_fly_between(work, take_off.stop, end) and _may_add_task(
        work, RECOVER, take_off.stop, end, events[after]
    ):
        _consider_recovery(work, take_off, after, end, events[end].start_s, 0.0, 0.0, at_least)


@kernel
def _consider_recovery(
    work: WorkArea,
    take_off: _TakeOff,
    after: int,
    stop: int,
    clock_s: float,
    busy_s: float,
    extra: float,
    at_least: float,
) -> bool:
    """Consider one sortie. Returns whether the carrier would have to wait for the drone."""
    events, weights, job = work.plan.events, work.weights, take_off.job
    drone, index = work.drones[work.groups[take_off.group].drone], events[stop].route
    left, end = events[after], events[stop].node
    right = events[left.next]
    back_s = leg_s(drone, job, end)
    flight_s = take_off.served_s + back_s
    lands_s = take_off.airborne_s + flight_s
    waits = lands_s > clock_s
    back_m = back_wh = hover_wh_per_s = 0.0
    if score_per_m(work, drone) > 0 or drone.first_rate != NONE:
        back_m = leg_m(drone, job, end)
        per_leg, per_s, per_m, hover_wh_per_s = take_off.back_rates
        back_wh = leg_wh(per_leg, per_s, per_m, back_s, back_m)
    if not (flight_s <= drone.flight_limit_s and back_wh <= take_off.spare_wh):
        return False
    ends_s = lands_s - back_s - drone.service_s - work.places[job].service_s
    if work.setup.lands_alone and events[stop].kind == END:
        ready_s, away_s = clock_s, flight_s
        if lands_s + drone.recovery_s > work.carriers[index].back_by_s:
            return waits
        if not work.setup.span_ends_at_last_delivery:
            ends_s = lands_s + drone.recovery_s
    else:
        away_s = max(lands_s, clock_s) - take_off.airborne_s
        ready_s = take_off.airborne_s + away_s + drone.recovery_s
        ready_s += right.travel_s if right.stop != stop else 0.0
        longest_s = endurance_s(work, drone, flight_s, take_off.spare_wh - back_wh, hover_wh_per_s)
        if busy_s > longest_s or drone.recovery_s > left.hover_slack_s:
            return waits
        if is_late(work, ready_s, right.latest_s):
            return waits
        if work.setup.leaves_late:
            paid_s = drone.launch_s + max(0.0, lands_s - clock_s) + drone.recovery_s
            extra += weights.cost * work.carriers[index].cost_per_s * paid_s
        back_wh += (away_s - flight_s) * hover_wh_per_s if work.setup.hover else 0.0
    estimate = take_off.estimate + extra + delay_score(work, index, right, ready_s, ends_s)
    estimate = max(estimate, at_least)
    estimate += (
        score_per_m(work, drone) * back_m + weights.energy * back_wh + weights.flight * back_s
    )
    bias = work.state.drone_bias * away_s
    bias += work.state.carrier_bias * (drone.launch_s + drone.recovery_s)
    if is_promising(work, index, estimate, bias):
        insertion = add_insertion(work, NEW_SORTIE, index, take_off.after, estimate, bias)
        insertion.stop = take_off.stop
        insertion.group = take_off.group - work.carriers[index].first_group
        insertion.second_after, insertion.recover_stop = after, stop
    return waits
