"""Offers in which a drone serves a job: on a new sortie, or on one that is already planned."""

import math
from typing import NamedTuple

from droneroute.solvers.compiling import kernel
from droneroute.solvers.engine.basics import leg_m, leg_s, leg_wh, rates_at
from droneroute.solvers.engine.legality import fits_stop, may_fly_between
from droneroute.solvers.engine.links import first_of_stop
from droneroute.solvers.engine.offers import (
    add_offer,
    carrying_wh,
    delay_score,
    is_wanted,
    opening_cost,
)
from droneroute.solvers.engine.records import END, LAUNCH, NONE, PARK, RECOVER, SERVE, START, Event
from droneroute.solvers.engine.sorties import (
    crew_of,
    endurance_s,
    launch_of,
    price_path,
    recovery_of,
    write_path,
)
from droneroute.solvers.engine.workspace import JOIN_SORTIE, NEW_SORTIE, Work


class _TakeOff(NamedTuple):
    """The first half of a new sortie."""

    job: int
    crew: int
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
def offer_sorties(work: Work, job: int, stop: int) -> None:
    """Offer new sorties from a stop, for each crew and each place in the driver's tasks."""
    draft, index = work.draft, work.draft.events[stop].route
    carrier, place = work.carriers[index], work.places[job]
    used, tried_unused = draft.routes[index].used_slots, NONE
    for k in range(carrier.first_crew, carrier.crew_end):
        crew = work.crews[k]
        drone, slots = work.drones[crew.drone], crew.slots
        if not slots & used and carrier.starts_fresh:
            if crew.drone == tried_unused:
                continue
            tried_unused = crew.drone
        if draft.drones_out[crew.drone] >= drone.pool:
            slots &= used
        slots &= ~used | work.setup.reusable_slots
        if (
            slots
            and max(place.delivery_kg, place.pickup_kg) <= drone.capacity_kg
            and max(place.delivery_parcels, place.pickup_parcels) <= drone.capacity_parcels
        ):
            _offer_launches(work, job, stop, k, slots)


@kernel
def _offer_launches(work: Work, job: int, stop: int, crew: int, slots: int) -> None:
    events, goal, place = work.draft.events, work.goal, work.places[job]
    drone, index = work.drones[work.crews[crew].drone], events[stop].route
    out_s, out_m = leg_s(drone, events[stop].node, job), leg_m(drone, events[stop].node, job)
    per_leg, per_s, per_m, _ = rates_at(work, drone, place.delivery_kg)
    out_wh = leg_wh(per_leg, per_s, per_m, out_s, out_m)
    spare_wh = work.crews[crew].usable_wh - work.draft.crew_wh[crew] - out_wh
    served_s = out_s + drone.service_s + place.service_s
    if not (served_s <= drone.flight_limit_s and spare_wh >= 0):
        return
    outbound = goal.cost * (drone.cost_per_m * out_m + opening_cost(work, index))
    outbound += goal.energy * out_wh + goal.flight * served_s
    back_rates = rates_at(work, drone, place.pickup_kg)
    inbound = 0.0
    if not work.setup.later_stop:
        back_s, back_m = leg_s(drone, job, events[stop].node), leg_m(drone, job, events[stop].node)
        back_wh = leg_wh(back_rates[0], back_rates[1], back_rates[2], back_s, back_m)
        inbound = goal.cost * drone.cost_per_m * back_m + goal.energy * back_wh
    if not is_wanted(work, index, outbound + inbound, 0.0):
        return
    least_bias = work.desk.drone_bias * served_s
    least_bias += work.desk.carrier_bias * (drone.launch_s + drone.recovery_s)
    after = stop if events[stop].kind == START else events[first_of_stop(work, stop)].previous
    while True:
        left = events[after]
        right = events[left.next]
        if slots & ~left.busy_slots and _is_a_place_for(work, LAUNCH, stop, stop, left):
            ready_s = left.start_s + left.duration_s + (right.lead_s if left.stop != stop else 0.0)
            airborne_s = max(ready_s + drone.launch_s, place.opens_s - out_s)
            estimate = outbound + goal.wait * place.wait_weight * (airborne_s + out_s)
            estimate += goal.energy * carrying_wh(work, index, place, after)
            onward_s = airborne_s + (right.lead_s if right.stop != stop else 0.0)
            at_least = estimate + delay_score(work, index, right, onward_s, airborne_s + out_s)
            if (
                airborne_s + out_s <= place.closes_s
                and onward_s <= right.latest_s
                and drone.launch_s <= left.spare_s
                and is_wanted(work, index, at_least + inbound, least_bias)
            ):
                take_off = _TakeOff(
                    job,
                    crew,
                    slots,
                    after,
                    stop,
                    airborne_s,
                    served_s,
                    spare_wh,
                    estimate,
                    back_rates,
                )
                _offer_recoveries(work, take_off, at_least)
        if right.stop != stop:
            return
        after = left.next


@kernel
def _is_a_place_for(work: Work, kind: int, launch_stop: int, stop: int, left: Event) -> bool:
    """Whether a new launch or recovery may, and should, be tried at a stop after `left`."""
    setup, right = work.setup, work.draft.events[left.next]
    is_instant = right.kind == PARK or (right.kind == SERVE and not setup.fixed_order)
    if is_instant and right.stop == stop and right.duration_s == 0 and right.opens_s == 0:
        return False  # Doing it just after that anchor is as good.
    if not (setup.fixed_order or setup.one_flight_per_stop):
        return True
    recover_rank = NONE if stop == launch_stop else setup.recover_rank
    rank = setup.launch_rank if kind == LAUNCH else recover_rank
    return fits_stop(work, kind, rank, stop, left.next)


@kernel
def _offer_recoveries(work: Work, take_off: _TakeOff, at_least: float) -> None:
    """Follow the carrier on from a launch, and offer a recovery at each place on the way."""
    events, setup = work.draft.events, work.setup
    drone = work.drones[work.crews[take_off.crew].drone]
    after, stop, clock_s = take_off.after, take_off.stop, take_off.airborne_s
    index, slots = events[stop].route, take_off.slots
    effort_s, pushed_wait, patience = 0.0, 0.0, work.habits.patience
    free_used = slots & work.draft.routes[index].used_slots
    needs_drone = not free_used & ~events[after].busy_slots
    while True:
        left = events[after]
        right = events[left.next]
        if may_fly_between(work, take_off.stop, stop) and _is_a_place_for(
            work, RECOVER, take_off.stop, stop, left
        ):
            extra = pushed_wait + (work.goal.cost * drone.fixed_cost if needs_drone else 0.0)
            waits = _offer_recovery(work, take_off, after, stop, clock_s, effort_s, extra, at_least)
            if right.stop != stop and not waits:
                patience -= 1
        if right.stop != stop:
            clock_s, effort_s, stop = clock_s + right.lead_s, effort_s + right.lead_s, right.stop
            out_of_time = setup.hover and effort_s > drone.flight_limit_s
            if patience <= 0 or out_of_time or not setup.later_stop:
                break
        elif right.kind == END or clock_s > right.closes_s or not slots & ~right.busy_slots:
            return
        else:
            pushed_wait += work.goal.wait * right.wait_weight * max(0.0, clock_s - right.start_s)
            needs_drone = needs_drone or not free_used & ~right.busy_slots
            clock_s = max(clock_s, right.start_s) + right.duration_s
            effort_s, after = effort_s + right.duration_s, left.next
    if setup.lands_alone and setup.later_stop:
        _offer_landing_alone(work, take_off, after, at_least)


@kernel
def _offer_landing_alone(work: Work, take_off: _TakeOff, after: int, at_least: float) -> None:
    """A drone that is not needed again may fly home, however long its carrier is still out."""
    events = work.draft.events
    end = work.draft.routes[events[after].route].end
    drone = work.drones[work.crews[take_off.crew].drone]
    if take_off.served_s + leg_s(drone, take_off.job, events[end].node) > drone.flight_limit_s:
        return
    while events[after].next != end:
        after = events[after].next
        if not take_off.slots & ~events[after].busy_slots:
            return
    if may_fly_between(work, take_off.stop, end) and _is_a_place_for(
        work, RECOVER, take_off.stop, end, events[after]
    ):
        _offer_recovery(work, take_off, after, end, events[end].start_s, 0.0, 0.0, at_least)


@kernel
def _offer_recovery(
    work: Work,
    take_off: _TakeOff,
    after: int,
    stop: int,
    clock_s: float,
    effort_s: float,
    extra: float,
    at_least: float,
) -> bool:
    """Offer one sortie. Returns whether the carrier would have to wait for the drone there."""
    events, goal, job = work.draft.events, work.goal, take_off.job
    drone, index = work.drones[work.crews[take_off.crew].drone], events[stop].route
    left, end = events[after], events[stop].node
    right = events[left.next]
    back_s = leg_s(drone, job, end)
    flight_s = take_off.served_s + back_s
    lands_s = take_off.airborne_s + flight_s
    waits = lands_s > clock_s
    back_m = back_wh = hover_wh_per_s = 0.0
    if goal.cost > 0 or drone.first_rate != NONE:
        back_m = leg_m(drone, job, end)
        per_leg, per_s, per_m, hover_wh_per_s = take_off.back_rates
        back_wh = leg_wh(per_leg, per_s, per_m, back_s, back_m)
    if not (flight_s <= drone.flight_limit_s and back_wh <= take_off.spare_wh):
        return False
    done_s = lands_s - back_s - drone.service_s - work.places[job].service_s
    if work.setup.lands_alone and events[stop].kind == END:
        ready_s, away_s = clock_s, flight_s
        if lands_s + drone.recovery_s > work.carriers[index].back_by_s:
            return waits
        if not work.setup.span_ends_at_last_delivery:
            done_s = lands_s + drone.recovery_s
    else:
        away_s = max(lands_s, clock_s) - take_off.airborne_s
        ready_s = take_off.airborne_s + away_s + drone.recovery_s
        ready_s += right.lead_s if right.stop != stop else 0.0
        longest_s = endurance_s(work, drone, flight_s, take_off.spare_wh - back_wh, hover_wh_per_s)
        if effort_s > longest_s or ready_s > right.latest_s or drone.recovery_s > left.spare_s:
            return waits
        back_wh += (away_s - flight_s) * hover_wh_per_s if work.setup.hover else 0.0
    estimate = take_off.estimate + extra + delay_score(work, index, right, ready_s, done_s)
    estimate = max(estimate, at_least)
    estimate += goal.cost * drone.cost_per_m * back_m + goal.energy * back_wh + goal.flight * back_s
    bias = work.desk.drone_bias * away_s
    bias += work.desk.carrier_bias * (drone.launch_s + drone.recovery_s)
    if is_wanted(work, index, estimate, bias):
        offer = add_offer(work, NEW_SORTIE, index, take_off.after, estimate, bias)
        offer.stop, offer.crew = take_off.stop, take_off.crew - work.carriers[index].first_crew
        offer.recover_after, offer.recover_stop = after, stop
    return waits


@kernel
def offer_joins(work: Work, job: int, leader: int) -> None:
    """Offer a job each place in a planned sortie."""
    draft, goal, place = work.draft, work.goal, work.places[job]
    sortie, trial = draft.sorties[leader], work.trial
    launch, recovery = (
        draft.events[launch_of(work, leader)],
        draft.events[recovery_of(work, leader)],
    )
    index = launch.route
    crew = crew_of(work, index, sortie)
    if (
        sortie.parcels + place.parcels > work.setup.max_sortie_parcels
        or sortie.delivery_kg + place.delivery_kg > work.drones[crew.drone].capacity_kg
    ):
        return
    carrying = goal.energy * carrying_wh(work, index, place, launch.previous)
    spare_wh = crew.usable_wh - draft.crew_wh[work.carriers[index].first_crew + sortie.crew]
    after = NONE
    while True:
        if price_path(work, trial, crew, write_path(work, leader, job, after)):
            added_wh = trial.energy_wh - sortie.energy_wh
            estimate = carrying + goal.cost * (trial.cost - sortie.cost) + goal.energy * added_wh
            estimate += _join_delay_score(work, leader, launch, recovery)
            estimate += goal.flight * (trial.flight_s - sortie.flight_s)
            bias = work.desk.drone_bias * (trial.flight_s - sortie.flight_s)
            if added_wh <= spare_wh and is_wanted(work, index, estimate, bias):
                add_offer(work, JOIN_SORTIE, index, after, estimate, bias).stop = leader
        after = leader if after == NONE else draft.visits[after].next
        if after == NONE:
            return


@kernel
def _join_delay_score(work: Work, leader: int, launch: Event, recovery: Event) -> float:
    """What flying `work.trial` in place of a sortie adds in time; infinite if it is too late."""
    sortie, trial = work.draft.sorties[leader], work.trial
    start_s = max(launch.start_s, trial.opens_s)
    lands_s = start_s + launch.duration_s + trial.flight_s
    ready_s, done_s = lands_s, start_s + trial.last_offset_s
    if sortie.lands_alone:
        ready_s = recovery.start_s
        if not work.setup.span_ends_at_last_delivery:
            done_s = lands_s + trial.recovery_s
    elif sortie.effort_s > trial.endurance_s:
        return math.inf
    if start_s > min(trial.closes_s, launch.latest_s) or lands_s > recovery.latest_s:
        return math.inf
    wait_s = trial.wait_weight * start_s + trial.wait_offset_s
    wait_s -= sortie.wait_weight * launch.start_s + sortie.wait_offset_s
    return work.goal.wait * wait_s + delay_score(work, launch.route, recovery, ready_s, done_s)
