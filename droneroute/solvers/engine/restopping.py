"""Changing where the carrier stops, while its launches and recoveries stay in their order.

Where drones are always busy, removing a stop with all its sorties undoes too much to be mended.
"""

from droneroute.solvers.compiling import kernel
from droneroute.solvers.engine.basics import uniform
from droneroute.solvers.engine.legality import ends_are_legal
from droneroute.solvers.engine.links import (
    add_customer_stop,
    drop_anchor,
    first_of_stop,
    join,
    link,
    next_stop,
    previous_stop,
    touch,
    unlink,
)
from droneroute.solvers.engine.records import END, LAUNCH, NONE, RECOVER
from droneroute.solvers.engine.removal import add_to_pool, remove_sortie
from droneroute.solvers.engine.sorties import reprice
from droneroute.solvers.engine.workspace import Work


@kernel
def slide_off(work: Work, stop: int) -> None:
    """Remove a customer's stop, and leave its flights to the stop before or after."""
    heir = next_stop(work, stop)
    if work.draft.events[heir].kind == END or uniform(work) < 0.5:
        heir = previous_stop(work, stop)
    _hand_to(work, stop, heir)


@kernel
def stop_instead(work: Work, stop: int, job: int) -> None:
    """Serve a job that has no place in place of a customer's stop, and take over its flights."""
    add_customer_stop(work, job, stop)
    _rename_stop(work, work.draft.events[job].next, stop, job, NONE)
    _hand_to(work, stop, job)


@kernel
def _hand_to(work: Work, stop: int, heir: int) -> None:
    events = work.draft.events
    touch(work, events[stop].route)
    _rename_stop(work, first_of_stop(work, stop), stop, heir, NONE)
    add_to_pool(work, stop, False)
    drop_anchor(work, stop)
    settle_stop(work, heir)


@kernel
def trade_stops(work: Work, first: int, second: int) -> None:
    """Let two customers' stops on one route change places; `first` is the earlier."""
    events = work.draft.events
    touch(work, events[first].route)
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
        settle_stop(work, stop)


@kernel
def _rename_stop(work: Work, at: int, stop: int, new_stop: int, until: int) -> None:
    events = work.draft.events
    while at != until and events[at].stop == stop:
        if at != stop:
            events[at].stop = new_stop
        at = events[at].next


@kernel
def _rejoin(work: Work, stop: int) -> None:
    """Put a stop's tasks at its anchor's node, and measure the legs around them again."""
    events = work.draft.events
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
def settle_stop(work: Work, stop: int) -> None:
    """Bring a changed stop up to date, and remove the sorties that can no longer be flown."""
    events = work.draft.events
    _rejoin(work, stop)
    at = first_of_stop(work, stop)
    while events[at].stop == stop:
        event = events[at]
        at = event.next
        is_flight = event.kind == LAUNCH or event.kind == RECOVER
        if is_flight and not (ends_are_legal(work, event.job) and reprice(work, event.job)):
            remove_sortie(work, event.job)
            at = first_of_stop(work, stop)
