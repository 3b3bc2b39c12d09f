"""A sortie's visits, its two ends, and what it takes to fly."""

import math

from droneroute.solvers.compiling import kernel
from droneroute.solvers.engine.basics import leg_m, leg_s, leg_wh, rates_at
from droneroute.solvers.engine.links import count_job, link, unlink
from droneroute.solvers.engine.records import END, NONE, Crew, Drone, Sortie
from droneroute.solvers.engine.workspace import Work


@kernel
def launch_of(work: Work, leader: int) -> int:
    return work.setup.node_count + leader


@kernel
def recovery_of(work: Work, leader: int) -> int:
    return 2 * work.setup.node_count + leader


@kernel
def crew_of(work: Work, route: int, sortie: Sortie) -> Crew:
    return work.crews[work.carriers[route].first_crew + sortie.crew]


@kernel
def endurance_s(
    work: Work, drone: Drone, flight_s: float, spare_wh: float, hover_wh_per_s: float
) -> float:
    """The longest time from take-off to the start of recovery."""
    if not work.setup.hover:
        return math.inf
    if hover_wh_per_s == 0:
        return drone.flight_limit_s
    return min(drone.flight_limit_s, flight_s + spare_wh / hover_wh_per_s)


@kernel
def price_path(work: Work, sortie: Sortie, crew: Crew, length: int) -> bool:
    """Fill in a sortie for `work.path[:length]`, both ends included. False if it cannot be flown.

    The launch is timed so that the drone never has to wait for a customer's window.
    """
    drone, path = work.drones[crew.drone], work.path
    _add_up_parcels(work, sortie, length)
    load_kg, load_parcels = sortie.delivery_kg, sortie.delivery_parcels
    clock_s, distance_m, energy_wh, hover_wh_per_s = drone.launch_s, 0.0, 0.0, 0.0
    sortie.opens_s, sortie.closes_s, sortie.wait_offset_s = 0.0, math.inf, 0.0
    for k in range(1, length):
        if load_kg > drone.capacity_kg or load_parcels > drone.capacity_parcels:
            return False
        travel_s, travel_m = leg_s(drone, path[k - 1], path[k]), leg_m(drone, path[k - 1], path[k])
        per_leg, per_s, per_m, hover_wh_per_s = rates_at(work, drone, load_kg)
        clock_s += travel_s
        distance_m += travel_m
        energy_wh += leg_wh(per_leg, per_s, per_m, travel_s, travel_m)
        if k < length - 1:
            place = work.places[path[k]]
            sortie.opens_s = max(sortie.opens_s, place.opens_s - clock_s)
            sortie.closes_s = min(sortie.closes_s, place.closes_s - clock_s)
            sortie.wait_offset_s += place.wait_weight * clock_s
            sortie.last_offset_s = clock_s
            clock_s += drone.service_s + place.service_s
            load_kg += place.pickup_kg - place.delivery_kg
            load_parcels += place.pickup_parcels - place.delivery_parcels
    sortie.slots, sortie.recovery_s = crew.slots, drone.recovery_s
    sortie.flight_s = clock_s - drone.launch_s
    sortie.cost, sortie.energy_wh = drone.cost_per_m * distance_m, energy_wh
    sortie.hover_wh_per_s = hover_wh_per_s if work.setup.hover else 0.0
    sortie.endurance_s = endurance_s(
        work, drone, sortie.flight_s, crew.usable_wh - energy_wh, hover_wh_per_s
    )
    return (
        sortie.flight_s <= drone.flight_limit_s
        and energy_wh <= crew.usable_wh
        and sortie.opens_s <= sortie.closes_s
        and sortie.parcels <= work.setup.max_sortie_parcels
    )


@kernel
def _add_up_parcels(work: Work, sortie: Sortie, length: int) -> None:
    sortie.delivery_kg = sortie.pickup_kg = sortie.wait_weight = 0.0
    sortie.delivery_parcels = sortie.pickup_parcels = sortie.parcels = 0
    for k in range(1, length - 1):
        place = work.places[work.path[k]]
        sortie.delivery_kg += place.delivery_kg
        sortie.pickup_kg += place.pickup_kg
        sortie.wait_weight += place.wait_weight
        sortie.delivery_parcels += place.delivery_parcels
        sortie.pickup_parcels += place.pickup_parcels
        sortie.parcels += place.parcels


@kernel
def write_path(work: Work, leader: int, extra: int, after: int) -> int:
    """Write a sortie's nodes to `work.path` and return their number.

    Unless it is NONE, `extra` goes in after the visit `after`, or first if that is NONE.
    """
    events, path = work.draft.events, work.path
    path[0] = events[launch_of(work, leader)].node
    length, previous, job = 1, NONE, leader
    while True:
        if extra != NONE and previous == after:
            path[length] = extra
            length += 1
        if job == NONE:
            break
        path[length] = job
        length += 1
        previous, job = job, work.draft.visits[job].next
    path[length] = events[recovery_of(work, leader)].node
    return length + 1


@kernel
def reprice(work: Work, leader: int) -> bool:
    """Bring a sortie and its two events up to date. False if it cannot be flown."""
    events, sortie = work.draft.events, work.draft.sorties[leader]
    launch, recovery = events[launch_of(work, leader)], events[recovery_of(work, leader)]
    crew = crew_of(work, launch.route, sortie)
    flyable = price_path(work, sortie, crew, write_path(work, leader, NONE, NONE))
    sortie.lands_alone = work.setup.lands_alone and events[recovery.stop].kind == END
    launch.duration_s, launch.wait_weight = work.drones[crew.drone].launch_s, sortie.wait_weight
    launch.opens_s, launch.closes_s = sortie.opens_s, sortie.closes_s
    recovery.duration_s = 0.0 if sortie.lands_alone else sortie.recovery_s
    return flyable


@kernel
def link_task(work: Work, task: int, after: int, stop: int) -> None:
    events = work.draft.events
    events[task].stop, events[task].node = stop, events[stop].node
    link(work, task, after)


@kernel
def add_visit(work: Work, job: int, leader: int, after: int) -> int:
    """Add a job to a sortie, after the visit `after` or first. Returns the new first visit."""
    visits = work.draft.visits
    count_job(work, job, visits[leader].route, 1)
    if after == NONE:
        visits[job].next = leader
        hand_over(work, leader, job)
        return job
    visits[job].leader, visits[job].next = leader, visits[after].next
    visits[after].next = job
    return leader


@kernel
def drop_visit(work: Work, job: int) -> int:
    """Take a job off its sortie. Returns the new first visit, or NONE if the sortie is gone."""
    visits = work.draft.visits
    leader, following = visits[job].leader, visits[job].next
    count_job(work, job, visits[job].route, -1)
    if job != leader:
        before = leader
        while visits[before].next != job:
            before = visits[before].next
        visits[before].next = following
        return leader
    if following == NONE:
        unlink(work, launch_of(work, job))
        unlink(work, recovery_of(work, job))
    else:
        hand_over(work, job, following)
    return following


@kernel
def hand_over(work: Work, old_leader: int, leader: int) -> None:
    """Move a sortie and its events to the rows of its new first visit."""
    draft, events = work.draft, work.draft.events
    if leader != old_leader:
        draft.sorties[leader] = draft.sorties[old_leader]
        for k in range(1, 3):
            old, new = k * work.setup.node_count + old_leader, k * work.setup.node_count + leader
            events[new], draft.loads[new] = events[old], draft.loads[old]
            events[new].job, events[old].route = leader, NONE
            events[events[new].previous].next = events[events[new].next].previous = new
    job = leader
    while job != NONE:
        draft.visits[job].leader = leader
        job = draft.visits[job].next
