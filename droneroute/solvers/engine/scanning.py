"""Choosing where to look for a job's place, and collecting the offers there."""

import math

from droneroute.solvers.compiling import kernel
from droneroute.solvers.engine.basics import below
from droneroute.solvers.engine.flight_offers import offer_joins, offer_sorties
from droneroute.solvers.engine.legality import may_stop
from droneroute.solvers.engine.links import first_of_stop, last_of_stop
from droneroute.solvers.engine.records import END, LAUNCH, NONE, PARK, RELOAD, START
from droneroute.solvers.engine.sorties import launch_of, recovery_of
from droneroute.solvers.engine.stop_offers import offer_stop, offer_trip
from droneroute.solvers.engine.workspace import Work

_SMALL_FLEET = 6


@kernel
def begin_list(work: Work) -> None:
    work.desk.stamp += 1
    work.desk.stop_count = work.desk.join_count = 0


@kernel
def list_stop(work: Work, stop: int) -> None:
    desk = work.desk
    if work.stamps[stop] != desk.stamp:
        work.stamps[stop] = desk.stamp
        work.stops[desk.stop_count] = stop
        desk.stop_count += 1


@kernel
def _list_sortie(work: Work, leader: int) -> None:
    desk, launch = work.desk, launch_of(work, leader)
    if work.setup.max_sortie_parcels > 1 and work.stamps[launch] != desk.stamp:
        work.stamps[launch] = desk.stamp
        work.joins[desk.join_count] = leader
        desk.join_count += 1


@kernel
def has_room(work: Work, job: int, index: int) -> bool:
    carrier, place, route = work.carriers[index], work.places[job], work.draft.routes[index]
    load_kg, load_parcels = place.delivery_kg, place.delivery_parcels
    if work.setup.loads_once:
        load_kg, load_parcels = load_kg + route.load_kg, load_parcels + route.load_parcels
    return (
        load_kg <= carrier.capacity_kg
        and load_parcels <= carrier.capacity_parcels
        and (place.pin == NONE or place.pin == index)
        and not carrier.locked
    )


@kernel
def _list_route(work: Work, job: int, index: int) -> bool:
    """List a route's ends, hubs and reloads, once. Returns whether it may take the job."""
    mark, route, events = work.marks[index], work.draft.routes[index], work.draft.events
    if mark.stamp != work.desk.stamp:
        mark.stamp, mark.admits = work.desk.stamp, has_room(work, job, index)
        if mark.admits:
            list_stop(work, route.start)
            list_stop(work, route.end)
            at, left = route.start, route.hub_stops + route.reload_stops
            while left and work.carriers[index].slot_count:
                at = events[at].next
                if events[at].kind == PARK or events[at].kind == RELOAD:
                    left -= 1
                    list_stop(work, at)
    return mark.admits


@kernel
def list_nearby(work: Work, job: int) -> None:
    """List the stops and sorties of a job's nearest neighbours, and some vehicles besides."""
    draft, setup, wanted = work.draft, work.setup, work.habits.near_stops
    begin_list(work)
    for k in range(job * setup.neighbour_count, (job + 1) * setup.neighbour_count):
        visit = draft.visits[work.neighbours[k]]
        if visit.route == NONE or not _list_route(work, job, visit.route):
            continue
        if visit.leader == NONE:
            list_stop(work, work.neighbours[k])
        else:
            _list_sortie(work, visit.leader)
            list_stop(work, draft.events[launch_of(work, visit.leader)].stop)
            list_stop(work, draft.events[recovery_of(work, visit.leader)].stop)
        wanted -= 1
        if wanted == 0:
            break
    _list_other_routes(work, job)


@kernel
def _list_other_routes(work: Work, job: int) -> None:
    """The routes just changed, one idle carrier of each class, and a small fleet's every route."""
    draft, setup = work.draft, work.setup
    for k in range(work.desk.touched_count):
        _list_route(work, job, work.touched[k])
    for k in range(setup.class_count):
        twin = work.classes[k]
        if draft.idle_twins[twin]:
            while draft.routes[twin].job_count:
                twin = work.carriers[twin].next_twin
            _list_route(work, job, twin)
    pin = work.places[job].pin
    _list_route(work, job, below(work, setup.carrier_count) if pin == NONE else pin)
    if setup.carrier_count <= _SMALL_FLEET:
        for index in range(setup.carrier_count):
            if draft.routes[index].job_count:
                _list_route(work, job, index)


@kernel
def list_everything(work: Work, job: int) -> None:
    events = work.draft.events
    begin_list(work)
    for index in range(work.setup.carrier_count):
        at = work.draft.routes[index].start if has_room(work, job, index) else NONE
        while at != NONE:
            list_stop(work, events[at].stop)
            if events[at].kind == LAUNCH:
                _list_sortie(work, events[at].job)
            at = events[at].next


@kernel
def collect_offers(work: Work, job: int, by_carrier: bool, by_drone: bool) -> None:
    """Fill the short list from the listed stops and sorties."""
    desk, events = work.desk, work.draft.events
    desk.offer_count, desk.cutoff = 0, math.inf
    for k in range(desk.stop_count if by_carrier else 0):
        stop = work.stops[k]
        if not may_stop(work, job, events[stop].route):
            continue
        for is_leaving in (False, True):
            if events[stop].kind == (END if is_leaving else START):
                continue
            after = (
                last_of_stop(work, stop)
                if is_leaving
                else events[first_of_stop(work, stop)].previous
            )
            # A leg between two listed stops is tried once, from the first.
            if is_leaving or work.stamps[events[after].stop] != desk.stamp:
                offer_stop(work, job, after)
                if work.setup.reloads:
                    offer_trip(work, job, after)
    if by_drone and work.places[job].by_small_drone:
        for k in range(desk.join_count):
            offer_joins(work, job, work.joins[k])
        for k in range(desk.stop_count):
            anchor = events[work.stops[k]]
            if anchor.kind != END and work.places[anchor.node].allows_launch:
                offer_sorties(work, job, work.stops[k])
