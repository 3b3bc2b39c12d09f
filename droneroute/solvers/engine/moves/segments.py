"""Reversing and moving segments of a route, with the sorties inside them.

A segment is everything between two stops, which themselves stay where they are.
"""

from droneroute.solvers.compiling import kernel
from droneroute.solvers.engine.moves.removal import remove_sortie, remove_stop
from droneroute.solvers.engine.routes.links import (
    count_hub,
    count_job,
    first_of_stop,
    join,
    last_of_stop,
    link,
    mark_changed,
    next_stop,
    previous_stop,
    unlink,
)
from droneroute.solvers.engine.routes.rules import (
    ends_are_legal,
    may_carry,
    may_stop,
    reload_depot_for,
)
from droneroute.solvers.engine.routes.sorties import (
    change_head,
    first_job,
    launch_of,
    next_job,
    recovery_of,
    update_sortie,
)
from droneroute.solvers.engine.tables.records import LAUNCH, NONE, PARK, RECOVER, RELOAD, SERVE
from droneroute.solvers.engine.tables.work_area import WorkArea


@kernel
def remove_flights_over(work: WorkArea, stop: int) -> None:
    """Remove the sorties that are in the air as the carrier leaves a stop.

    It reads each event's order and busy drones, so it goes before any segment is moved.
    """
    events = work.plan.events
    at = last_of_stop(work, stop)
    mark_changed(work, events[stop].route)
    while at != NONE and events[at].busy_slots:
        event = events[at]
        at = event.previous
        if event.kind == LAUNCH:
            recovery = events[recovery_of(work, event.job)]
            if events[recovery.stop].order > events[stop].order:
                remove_sortie(work, event.job)


@kernel
def reverse_segment(work: WorkArea, before: int, after: int) -> None:
    """No sortie may cross either end of the segment."""
    events, reversed_events = work.plan.events, work.stops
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
            _restore_task_order(work, reversed_events[k])


@kernel
def _reverse_sortie(work: WorkArea, old_head: int) -> None:
    visits, job, head = work.plan.visits, old_head, NONE
    while job != NONE:
        following = visits[job].next
        visits[job].next = head
        head, job = job, following
    change_head(work, old_head, head)
    if not (ends_are_legal(work, head) and update_sortie(work, head)):
        remove_sortie(work, head)


@kernel
def _restore_task_order(work: WorkArea, stop: int) -> None:
    """After a reversal, put a stop's service first or last again, as the task order has it."""
    setup, events = work.setup, work.plan.events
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
def move_segment(work: WorkArea, before: int, after: int, target: int) -> None:
    """Move a segment to follow the stop `target`. No sortie may cross any of the three legs."""
    events = work.plan.events
    index, source = events[target].route, events[before].route
    mark_changed(work, index)
    if index != source:
        _remove_incompatible(work, before, after, index)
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
            _move_to_route(work, at, source, index)
        join(work, joined, at)
        joined, at = at, onward
    join(work, joined, following)


@kernel
def exchange_tails(work: WorkArea, cut: int, other_cut: int) -> None:
    """Exchange what follows two stops on different routes."""
    plan = work.plan
    end = plan.routes[plan.events[cut].route].end
    other_end = plan.routes[plan.events[other_cut].route].end
    for stop, last in ((cut, end), (other_cut, other_end)):
        remove_flights_over(work, stop)
        remove_flights_over(work, previous_stop(work, last))
    other_last = previous_stop(work, other_end)
    move_segment(work, cut, end, other_last)
    move_segment(work, other_cut, next_stop(work, other_last), cut)


@kernel
def _remove_incompatible(work: WorkArea, before: int, after: int, index: int) -> None:
    """Remove the jobs of a segment that the carrier `index` may not take over."""
    events, visits = work.plan.events, work.plan.visits
    is_same_type = (
        work.carriers[index].first_of_type == work.carriers[events[before].route].first_of_type
    )
    kept = last_of_stop(work, before)
    while events[events[kept].next].stop != after:
        at = events[kept].next
        event = events[at]
        job = event.job if event.kind == LAUNCH else NONE
        while job != NONE and may_carry(work, job, index):
            job = visits[job].next
        if event.kind == LAUNCH and (job != NONE or not is_same_type):
            remove_sortie(work, event.job)
        elif (
            event.kind == SERVE and not (may_stop(work, at, index) and may_carry(work, at, index))
        ) or (event.kind == RELOAD and reload_depot_for(work, index, event.node) == NONE):
            remove_stop(work, at)
            kept = last_of_stop(work, before)
        else:
            kept = at


@kernel
def _move_to_route(work: WorkArea, at: int, source: int, index: int) -> None:
    event, carrier = work.plan.events[at], work.carriers[index]
    event.route = index
    if event.kind == SERVE:
        event.duration_s = carrier.service_s + work.places[at].service_s
    elif event.kind == RELOAD:
        event.node, event.duration_s = reload_depot_for(work, index, event.node), carrier.reload_s
    elif event.kind == PARK:
        count_hub(work, event.node, source, -1)
        count_hub(work, event.node, index, 1)
    job = first_job(event)
    while job != NONE:
        count_job(work, job, source, -1)
        count_job(work, job, index, 1)
        job = next_job(work, event, job)
