"""Estimates the insertions in which a job joins an existing sortie."""

import math

from droneroute.solvers.compiling import kernel
from droneroute.solvers.engine.insertion.estimates import (
    add_insertion,
    carrying_wh,
    delay_score,
    is_late,
    is_promising,
)
from droneroute.solvers.engine.routes.clock import own_late_cost
from droneroute.solvers.engine.routes.sorties import (
    evaluate_path,
    group_of,
    launch_of,
    recovery_of,
    write_path,
)
from droneroute.solvers.engine.tables.load_vector import fits
from droneroute.solvers.engine.tables.records import (
    NONE,
    Event,
)
from droneroute.solvers.engine.tables.work_area import JOIN_SORTIE, WorkArea


@kernel
def consider_joins(work: WorkArea, job: int, head: int) -> None:
    """Consider each position for a job in an existing sortie."""
    plan, weights, place = work.plan, work.weights, work.places[job]
    sortie, trial = plan.sorties[head], work.trial
    launch, recovery = plan.events[launch_of(work, head)], plan.events[recovery_of(work, head)]
    index = launch.route
    group = group_of(work, index, sortie)
    if sortie.parcels + place.parcels > work.setup.max_sortie_parcels:
        return
    carrying = 0.0
    if place.partner == NONE or place.is_collection or plan.visits[place.partner].head != head:
        if not fits(sortie.delivery + place.delivery, work.drones[group.drone].capacity):
            return
        carrying = weights.energy * carrying_wh(work, index, place, launch.previous)
    spare_wh = group.usable_wh - plan.group_wh[work.carriers[index].first_group + sortie.group]
    after = NONE
    while True:
        if evaluate_path(work, trial, group, write_path(work, head, job, after)):
            added_wh = trial.energy_wh - sortie.energy_wh
            estimate = (
                carrying + weights.cost * (trial.cost - sortie.cost) + weights.energy * added_wh
            )
            estimate += weights.distance * (trial.distance_m - sortie.distance_m)
            estimate += weights.lateness * own_late_cost(
                place, launch.start_s + trial.last_offset_s
            )
            estimate += _join_delay_score(work, head, launch, recovery)
            estimate += weights.flight * (trial.flight_s - sortie.flight_s)
            bias = work.state.drone_bias * (trial.flight_s - sortie.flight_s)
            if added_wh <= spare_wh and is_promising(work, index, estimate, bias):
                add_insertion(work, JOIN_SORTIE, index, after, estimate, bias).stop = head
        after = head if after == NONE else plan.visits[after].next
        if after == NONE:
            return


@kernel
def _join_delay_score(work: WorkArea, head: int, launch: Event, recovery: Event) -> float:
    """The score of the delay if `work.trial` replaces a sortie; infinite if it is too late."""
    sortie, trial = work.plan.sorties[head], work.trial
    start_s = max(launch.start_s, trial.opens_s)
    lands_s = start_s + launch.duration_s + trial.flight_s
    ready_s, ends_s = lands_s, start_s + trial.last_offset_s
    if sortie.lands_alone:
        ready_s = recovery.start_s
        if not work.setup.span_ends_at_last_delivery:
            ends_s = lands_s + trial.recovery_s
    elif sortie.busy_s > trial.endurance_s:
        return math.inf
    if is_late(work, start_s, min(trial.closes_s, launch.latest_s)):
        return math.inf
    if is_late(work, lands_s, recovery.latest_s):
        return math.inf
    wait_s = trial.wait_weight * start_s + trial.wait_offset_s
    wait_s -= sortie.wait_weight * launch.start_s + sortie.wait_offset_s
    return work.weights.wait * wait_s + delay_score(work, launch.route, recovery, ready_s, ends_s)
