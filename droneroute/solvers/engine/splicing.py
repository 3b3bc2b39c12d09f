"""Reversing and moving stretches of a route, with the sorties inside them.

A stretch is everything between two stops, which themselves stay where they are.
"""

from droneroute.solvers.compiling import kernel
from droneroute.solvers.engine.legality import ends_are_legal, may_stop
from droneroute.solvers.engine.links import (
    count_hub,
    count_job,
    first_of_stop,
    join,
    last_of_stop,
    link,
    touch,
    unlink,
)
from droneroute.solvers.engine.records import LAUNCH, NONE, PARK, RECOVER, RELOAD, SERVE
from droneroute.solvers.engine.removal import remove_sortie, remove_stop
from droneroute.solvers.engine.sorties import hand_over, launch_of, recovery_of, reprice
from droneroute.solvers.engine.workspace import Work


@kernel
def ground_flights_over(work: Work, stop: int) -> None:
    """Remove the sorties that are in the air as the carrier leaves a stop.

    It reads each event's order and busy drones, so it goes before any stretch is moved.
    """
    events = work.draft.events
    at = last_of_stop(work, stop)
    touch(work, events[stop].route)
    while at != NONE and events[at].busy_slots:
        event = events[at]
        at = event.previous
        if event.kind == LAUNCH:
            recovery = events[recovery_of(work, event.job)]
            if events[recovery.stop].order > events[stop].order:
                remove_sortie(work, event.job)


@kernel
def reverse_stretch(work: Work, before: int, after: int) -> None:
    """No sortie may cross either end of the stretch."""
    events, reversed_events = work.draft.events, work.stops
    left, right = last_of_stop(work, before), first_of_stop(work, after)
    at, count = events[right].previous, 0
    while at != left:
        event = events[at]
        if event.kind == RECOVER:
            launch = events[launch_of(work, event.job)]
            launch.stop, event.stop = event.stop, launch.stop
            launch.node, event.node = event.node, launch.node
            at = launch_of(work, event.job)
        elif event.kind == LAUNCH:
            at = recovery_of(work, event.job)
        reversed_events[count] = at
        at, count = event.previous, count + 1
    for k in range(count):
        join(work, left, reversed_events[k])
        left = reversed_events[k]
    join(work, left, right)
    for k in range(count):
        event = events[reversed_events[k]]
        if event.kind == LAUNCH:
            _reverse_sortie(work, event.job)
        elif event.kind == SERVE or event.kind == PARK:
            _reseat_anchor(work, reversed_events[k])


@kernel
def _reverse_sortie(work: Work, old_leader: int) -> None:
    visits, job, leader = work.draft.visits, old_leader, NONE
    while job != NONE:
        following = visits[job].next
        visits[job].next = leader
        leader, job = job, following
    hand_over(work, old_leader, leader)
    if not (ends_are_legal(work, leader) and reprice(work, leader)):
        remove_sortie(work, leader)


@kernel
def _reseat_anchor(work: Work, stop: int) -> None:
    """Put a stop's service first or last again, where the rules or good sense have it there."""
    setup, events = work.setup, work.draft.events
    goes_first = setup.serve_rank == 0 if setup.fixed_order else events[stop].duration_s == 0
    if goes_first and events[events[stop].previous].stop == stop:
        after = events[first_of_stop(work, stop)].previous
    elif setup.serve_rank == 2 and events[events[stop].next].stop == stop:
        after = last_of_stop(work, stop)
    else:
        return
    unlink(work, stop)
    link(work, stop, after)


@kernel
def move_stretch(work: Work, before: int, after: int, target: int) -> None:
    """Move a stretch to follow the stop `target`. No sortie may cross any of the three legs."""
    events = work.draft.events
    index, source = events[target].route, events[before].route
    touch(work, index)
    if index != source:
        _shed_for(work, before, after, index)
    left, right = last_of_stop(work, before), first_of_stop(work, after)
    first, last = events[left].next, events[right].previous
    if first == right:
        return
    join(work, left, right)
    joined = last_of_stop(work, target)
    following, at = events[joined].next, first
    while joined != last:
        onward = events[at].next
        if index != source:
            _rehome(work, at, source, index)
        join(work, joined, at)
        joined, at = at, onward
    join(work, joined, following)


@kernel
def _shed_for(work: Work, before: int, after: int, index: int) -> None:
    """Remove from a stretch whatever another carrier cannot take over."""
    events, visits = work.draft.events, work.draft.visits
    is_twin = work.carriers[index].first_twin == work.carriers[events[before].route].first_twin
    kept = last_of_stop(work, before)
    while events[events[kept].next].stop != after:
        at = events[kept].next
        event = events[at]
        job = event.job if event.kind == LAUNCH else NONE
        while job != NONE and work.places[job].pin == NONE:
            job = visits[job].next
        if event.kind == LAUNCH and (job != NONE or not is_twin):
            remove_sortie(work, event.job)
        elif event.kind == SERVE and not (
            may_stop(work, at, index) and work.places[at].pin == NONE
        ):
            remove_stop(work, at)
            kept = last_of_stop(work, before)
        else:
            kept = at


@kernel
def _rehome(work: Work, at: int, source: int, index: int) -> None:
    event, carrier = work.draft.events[at], work.carriers[index]
    event.route = index
    if event.kind == SERVE:
        event.duration_s = carrier.service_s + work.places[at].service_s
    elif event.kind == RELOAD:
        event.node, event.duration_s = carrier.depot, carrier.reload_s
    elif event.kind == PARK:
        count_hub(work, event.node, source, -1)
        count_hub(work, event.node, index, 1)
    job = event.job if event.kind == SERVE or event.kind == LAUNCH else NONE
    while job != NONE:
        count_job(work, job, source, -1)
        count_job(work, job, index, 1)
        job = work.draft.visits[job].next if event.kind == LAUNCH else NONE
