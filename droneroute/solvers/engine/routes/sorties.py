"""Edits a sortie's visits, and works out its time, energy and load."""

import math

from droneroute.solvers.compiling import kernel
from droneroute.solvers.engine.primitives import (
    is_suitable,
    leg_m,
    leg_s,
    leg_wh,
    rates_at,
    same_customer,
    starts_with,
)
from droneroute.solvers.engine.routes.links import count_job, link, unlink
from droneroute.solvers.engine.tables.load_vector import fits, no_load
from droneroute.solvers.engine.tables.records import (
    END,
    LAUNCH,
    NONE,
    SERVE,
    Drone,
    DroneGroup,
    Event,
    Sortie,
)
from droneroute.solvers.engine.tables.work_area import WorkArea


@kernel
def launch_of(work: WorkArea, head: int) -> int:
    return work.setup.node_count + head


@kernel
def recovery_of(work: WorkArea, head: int) -> int:
    return 2 * work.setup.node_count + head


@kernel
def first_job(event: Event) -> int:
    """The first of the jobs that an event serves or launches, or NONE."""
    return event.job if event.kind == SERVE or event.kind == LAUNCH else NONE


@kernel
def next_job(work: WorkArea, event: Event, job: int) -> int:
    return work.plan.visits[job].next if event.kind == LAUNCH else NONE


@kernel
def offset_s(work: WorkArea, event: Event, job: int) -> float:
    """From the start of an event to the service of one of its jobs."""
    return work.plan.visits[job].offset_s if event.kind == LAUNCH else 0.0


@kernel
def group_of(work: WorkArea, route: int, sortie: Sortie) -> DroneGroup:
    return work.groups[work.carriers[route].first_group + sortie.group]


@kernel
def endurance_s(
    work: WorkArea, drone: Drone, flight_s: float, spare_wh: float, hover_wh_per_s: float
) -> float:
    """The longest time from take-off to the start of recovery."""
    if not work.setup.hover:
        return math.inf
    if hover_wh_per_s == 0:
        return drone.flight_limit_s
    return min(drone.flight_limit_s, flight_s + spare_wh / hover_wh_per_s)


@kernel
def evaluate_path(work: WorkArea, sortie: Sortie, group: DroneGroup, length: int) -> bool:
    """Fill in a sortie for `work.path[:length]`, both ends included. False if it cannot be flown.

    The launch is timed so that the drone never has to wait for a customer's window.
    """
    drone, path = work.drones[group.drone], work.path
    _add_up_parcels(work, sortie, length)
    load, owed_s, shares_places = sortie.delivery, 0.0, work.setup.shares_places
    clock_s, distance_m, energy_wh, hover_wh_per_s = drone.launch_s, 0.0, 0.0, 0.0
    sortie.opens_s, sortie.closes_s, sortie.wait_offset_s = 0.0, math.inf, 0.0
    for k in range(1, length):
        if not fits(load, drone.capacity):
            return False
        travel_s, travel_m = leg_s(drone, path[k - 1], path[k]), leg_m(drone, path[k - 1], path[k])
        per_leg, per_s, per_m, hover_wh_per_s = rates_at(work, drone, load.kg)
        clock_s += travel_s
        distance_m += travel_m
        energy_wh += leg_wh(per_leg, per_s, per_m, travel_s, travel_m)
        if k < length - 1:
            place = work.places[path[k]]
            if not is_suitable(work, path[k], drone):
                return False
            sortie.opens_s = max(sortie.opens_s, place.opens_s - clock_s)
            sortie.closes_s = min(sortie.closes_s, place.closes_s - clock_s)
            sortie.wait_offset_s += place.wait_weight * clock_s
            sortie.last_offset_s = work.path_offsets_s[k] = clock_s
            owed_s += drone.service_s + place.service_s
            if shares_places and k > 1 and same_customer(work, path[k], path[k - 1]):
                owed_s -= drone.service_s + place.site_service_s
            if not (shares_places and k < length - 2 and starts_with(work, path[k + 1], path[k])):
                clock_s, owed_s = clock_s + owed_s, 0.0
            load += place.pickup - place.delivery
    sortie.slots, sortie.recovery_s = group.slots, drone.recovery_s
    sortie.flight_s, sortie.distance_m = clock_s - drone.launch_s, distance_m
    sortie.cost, sortie.energy_wh = drone.cost_per_m * distance_m, energy_wh
    sortie.hover_wh_per_s = hover_wh_per_s if work.setup.hover else 0.0
    sortie.endurance_s = endurance_s(
        work, drone, sortie.flight_s, group.usable_wh - energy_wh, hover_wh_per_s
    )
    return (
        sortie.flight_s <= drone.flight_limit_s
        and energy_wh <= group.usable_wh
        and sortie.opens_s <= sortie.closes_s
        and sortie.parcels <= work.setup.max_sortie_parcels
    )


@kernel
def _add_up_parcels(work: WorkArea, sortie: Sortie, length: int) -> None:
    sortie.delivery = sortie.pickup = no_load()
    sortie.wait_weight, sortie.parcels = 0.0, 0
    for k in range(1, length - 1):
        place = work.places[work.path[k]]
        sortie.delivery += place.delivery
        sortie.pickup += place.pickup
        sortie.wait_weight += place.wait_weight
        sortie.parcels += place.parcels
    sortie.from_depot = sortie.delivery
    for k in range(1, length - 1 if work.setup.has_transfers else 0):
        place = work.places[work.path[k]]
        if place.partner != NONE:
            sortie.from_depot -= place.delivery
            for earlier in range(1, k):
                if work.path[earlier] == place.partner:  # These goods never touch the carrier.
                    sortie.delivery -= place.delivery
                    sortie.pickup -= place.delivery


@kernel
def write_path(work: WorkArea, head: int, extra: int, after: int) -> int:
    """Write a sortie's nodes to `work.path` and return their number.

    Unless it is NONE, `extra` goes in after the visit `after`, or first if that is NONE.
    """
    events, path = work.plan.events, work.path
    path[0] = events[launch_of(work, head)].node
    length, previous, job = 1, NONE, head
    while True:
        if extra != NONE and previous == after:
            path[length] = extra
            length += 1
        if job == NONE:
            break
        path[length] = job
        length += 1
        previous, job = job, work.plan.visits[job].next
    path[length] = events[recovery_of(work, head)].node
    return length + 1


@kernel
def update_sortie(work: WorkArea, head: int) -> bool:
    """Bring a sortie and its two events up to date. False if it cannot be flown."""
    events, sortie = work.plan.events, work.plan.sorties[head]
    launch, recovery = events[launch_of(work, head)], events[recovery_of(work, head)]
    group = group_of(work, launch.route, sortie)
    length = write_path(work, head, NONE, NONE)
    flyable = evaluate_path(work, sortie, group, length)
    for k in range(1, length - 1 if work.setup.has_clock_rules else 0):
        work.plan.visits[work.path[k]].offset_s = work.path_offsets_s[k]
    sortie.lands_alone = work.setup.lands_alone and events[recovery.stop].kind == END
    launch.duration_s, launch.wait_weight = work.drones[group.drone].launch_s, sortie.wait_weight
    launch.opens_s, launch.closes_s = sortie.opens_s, sortie.closes_s
    recovery.duration_s = 0.0 if sortie.lands_alone else sortie.recovery_s
    return flyable


@kernel
def link_task(work: WorkArea, task: int, after: int, stop: int) -> None:
    events = work.plan.events
    events[task].stop, events[task].node = stop, events[stop].node
    link(work, task, after)


@kernel
def add_visit(work: WorkArea, job: int, head: int, after: int) -> int:
    """Add a job to a sortie, after the visit `after` or first. Returns the new first visit."""
    visits = work.plan.visits
    count_job(work, job, visits[head].route, 1)
    if after == NONE:
        visits[job].next = head
        change_head(work, head, job)
        return job
    visits[job].head, visits[job].next = head, visits[after].next
    visits[after].next = job
    return head


@kernel
def drop_visit(work: WorkArea, job: int) -> int:
    """Take a job off its sortie. Returns the new first visit, or NONE if the sortie is gone."""
    visits = work.plan.visits
    head, following = visits[job].head, visits[job].next
    count_job(work, job, visits[job].route, -1)
    if job != head:
        before = head
        while visits[before].next != job:
            before = visits[before].next
        visits[before].next = following
        return head
    if following == NONE:
        unlink(work, launch_of(work, job))
        unlink(work, recovery_of(work, job))
    else:
        change_head(work, job, following)
    return following


@kernel
def change_head(work: WorkArea, old_head: int, head: int) -> None:
    """Move a sortie and its events to the rows of its new first visit."""
    plan, events = work.plan, work.plan.events
    if head != old_head:
        plan.sorties[head] = plan.sorties[old_head]
        for k in range(1, 3):
            old, new = k * work.setup.node_count + old_head, k * work.setup.node_count + head
            events[new], plan.loads[new] = events[old], plan.loads[old]
            events[new].job, events[old].route = head, NONE
            events[events[new].previous].next = events[events[new].next].previous = new
    job = head
    while job != NONE:
        plan.visits[job].head = head
        job = plan.visits[job].next
