"""Moves that change where the carrier stops, and keep its launches and recoveries in order.

Where the drones are always busy, removing a stop with all its sorties destroys more than one
iteration can rebuild.
"""

from droneroute.solvers.compiling import kernel
from droneroute.solvers.engine.moves.removal import add_to_pool, remove_sortie, remove_stop
from droneroute.solvers.engine.primitives import uniform
from droneroute.solvers.engine.routes.links import (
    add_customer_stop,
    drop_stop,
    first_of_stop,
    join,
    link,
    mark_changed,
    next_stop,
    previous_stop,
    unlink,
)
from droneroute.solvers.engine.routes.rules import ends_are_legal
from droneroute.solvers.engine.routes.sorties import update_sortie
from droneroute.solvers.engine.tables.records import END, LAUNCH, NONE, RECOVER, SERVE
from droneroute.solvers.engine.tables.work_area import WorkArea


@kernel
def remove_stop_keeping_flights(work: WorkArea, stop: int) -> None:
    """Remove a customer's stop, and leave its flights to the stop before or after."""
    new_stop = next_stop(work, stop)
    if work.plan.events[new_stop].kind == END or uniform(work) < 0.5:
        new_stop = previous_stop(work, stop)
    _transfer_flights(work, stop, new_stop)


@kernel
def remove_reload(work: WorkArea, stop: int) -> None:
    """If the carrier was at that depot already, the reload's flights stay with the stop before."""
    before = previous_stop(work, stop)
    if work.plan.events[before].node == work.plan.events[stop].node:
        _transfer_flights(work, stop, before)
    else:
        remove_stop(work, stop)


@kernel
def replace_stop(work: WorkArea, stop: int, job: int) -> None:
    """Replace a customer's stop with one at an unplaced job, which takes over its flights."""
    add_customer_stop(work, job, stop)
    _rename_stop(work, work.plan.events[job].next, stop, job, NONE)
    _transfer_flights(work, stop, job)


@kernel
def _transfer_flights(work: WorkArea, stop: int, new_stop: int) -> None:
    events = work.plan.events
    mark_changed(work, events[stop].route)
    _rename_stop(work, first_of_stop(work, stop), stop, new_stop, NONE)
    if events[stop].kind == SERVE:
        add_to_pool(work, stop, False)
    drop_stop(work, stop)
    update_stop(work, new_stop)


@kernel
def swap_stops(work: WorkArea, first: int, second: int) -> None:
    """Swap two customers' stops on one route. `first` is the earlier."""
    events = work.plan.events
    mark_changed(work, events[first].route)
    second_begins = first_of_stop(work, second)
    _rename_stop(work, first_of_stop(work, first), first, second, second_begins)
    _rename_stop(work, second_begins, second, first, first)
    before_first, before_second = events[first].previous, events[second].previous
    unlink(work, second)
    link(work, second, before_first)
    if before_second != first:
        unlink(work, first)
        link(work, first, before_second)
    for stop in (first, second):
        _rejoin(work, stop)
    for stop in (first, second):
        update_stop(work, stop)


@kernel
def _rename_stop(work: WorkArea, at: int, stop: int, new_stop: int, until: int) -> None:
    events = work.plan.events
    while at != until and events[at].stop == stop:
        if at != stop:
            events[at].stop = new_stop
        at = events[at].next


@kernel
def _rejoin(work: WorkArea, stop: int) -> None:
    """Move a stop's tasks to its node, and update the legs around them."""
    events = work.plan.events
    at = first_of_stop(work, stop)
    if events[at].previous == NONE:
        at = events[at].next
    while at != NONE:
        is_inside = events[at].stop == stop
        if is_inside:
            events[at].node = events[stop].node
        join(work, events[at].previous, at)
        at = events[at].next if is_inside else NONE


@kernel
def update_stop(work: WorkArea, stop: int) -> None:
    """Bring a changed stop up to date, and remove the sorties that can no longer be flown."""
    events = work.plan.events
    _rejoin(work, stop)
    at = first_of_stop(work, stop)
    while events[at].stop == stop:
        event = events[at]
        at = event.next
        is_flight = event.kind == LAUNCH or event.kind == RECOVER
        if is_flight and not (ends_are_legal(work, event.job) and update_sortie(work, event.job)):
            remove_sortie(work, event.job)
            at = first_of_stop(work, stop)
