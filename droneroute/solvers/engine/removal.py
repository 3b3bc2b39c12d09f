"""Taking jobs out of the plan and into the pool."""

from droneroute.solvers.compiling import kernel
from droneroute.solvers.engine.links import drop_anchor, touch
from droneroute.solvers.engine.records import END, NONE, PARK, RELOAD, SERVE
from droneroute.solvers.engine.sorties import drop_visit, reprice
from droneroute.solvers.engine.workspace import Work


@kernel
def add_to_pool(work: Work, job: int, was_flown: bool) -> None:
    pending = work.pool[work.desk.pool_count]
    pending.job, pending.was_flown, pending.was_unserved = job, was_flown, False
    work.desk.pool_count += 1


@kernel
def take_from_pool(work: Work, job: int) -> None:
    position = 0
    while work.pool[position].job != job:
        position += 1
    work.desk.pool_count -= 1
    work.pool[position] = work.pool[work.desk.pool_count]


@kernel
def remove_sortie(work: Work, leader: int) -> None:
    touch(work, work.draft.visits[leader].route)
    while leader != NONE:
        add_to_pool(work, leader, True)
        leader = drop_visit(work, leader)


@kernel
def remove_stop(work: Work, stop: int) -> None:
    """Remove a stop, with the sorties that start or end there."""
    events, anchor = work.draft.events, work.draft.events[stop]
    touch(work, anchor.route)
    while True:
        task = anchor.previous if events[anchor.previous].stop == stop else anchor.next
        if events[task].stop != stop:
            break
        remove_sortie(work, events[task].job)
    if anchor.kind == SERVE:
        add_to_pool(work, stop, False)
    drop_anchor(work, stop)


@kernel
def remove_job(work: Work, job: int) -> None:
    visit = work.draft.visits[job]
    if visit.route == NONE:
        return
    if visit.leader == NONE:
        remove_stop(work, job)
        return
    touch(work, visit.route)
    add_to_pool(work, job, True)
    leader = drop_visit(work, job)
    # Where matrices break the triangle inequality, fewer visits can take longer.
    if leader != NONE and not reprice(work, leader):
        remove_sortie(work, leader)


@kernel
def prune_idle_stops(work: Work, index: int, only_count: bool) -> int:
    """Remove hub stops with no flights, and reloads with no trip. Returns how many there were."""
    events, carrier = work.draft.events, work.carriers[index]
    at, count = events[work.draft.routes[index].start].next, 0
    while events[at].kind != END:
        event, following = events[at], events[at].next
        if event.kind == PARK or event.kind == RELOAD:
            left, right = events[event.previous], events[following]
            is_idle = left.stop != at and right.stop != at
            if event.kind == RELOAD:
                just_loaded = left.node == event.node and carrier.starts_fresh
                is_idle = is_idle and (just_loaded or right.node == event.node)
            count += is_idle
            if is_idle and not only_count:
                drop_anchor(work, at)
                # The stop before may have been a reload that is now needless.
                following = event.previous if left.kind == RELOAD else following
        at = following
    return count
