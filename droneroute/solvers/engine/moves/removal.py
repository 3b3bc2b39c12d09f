"""Removes jobs from the plan, and puts them in the pool to be inserted again."""

from droneroute.solvers.compiling import kernel
from droneroute.solvers.engine.routes.links import drop_stop, mark_changed
from droneroute.solvers.engine.routes.sorties import drop_visit, update_sortie
from droneroute.solvers.engine.tables.records import END, NONE, PARK, RELOAD, SERVE
from droneroute.solvers.engine.tables.work_area import WorkArea


@kernel
def add_to_pool(work: WorkArea, job: int, was_flown: bool) -> None:
    removed = work.pool[work.state.pool_count]
    removed.job, removed.was_flown, removed.was_unserved = job, was_flown, False
    work.state.pool_count += 1


@kernel
def take_from_pool(work: WorkArea, job: int) -> None:
    position = 0
    while work.pool[position].job != job:
        position += 1
    work.state.pool_count -= 1
    work.pool[position] = work.pool[work.state.pool_count]


@kernel
def remove_sortie(work: WorkArea, head: int) -> None:
    mark_changed(work, work.plan.visits[head].route)
    while head != NONE:
        add_to_pool(work, head, True)
        head = drop_visit(work, head)


@kernel
def remove_stop(work: WorkArea, stop: int) -> None:
    """Remove a stop, with the sorties that start or end there."""
    events, main_event = work.plan.events, work.plan.events[stop]
    mark_changed(work, main_event.route)
    while True:
        task = main_event.previous if events[main_event.previous].stop == stop else main_event.next
        if events[task].stop != stop:
            break
        remove_sortie(work, events[task].job)
    if main_event.kind == SERVE:
        add_to_pool(work, stop, False)
    drop_stop(work, stop)


@kernel
def remove_job(work: WorkArea, job: int) -> None:
    visit = work.plan.visits[job]
    if visit.route == NONE:
        return
    if visit.head == NONE:
        remove_stop(work, job)
        return
    mark_changed(work, visit.route)
    add_to_pool(work, job, True)
    head = drop_visit(work, job)
    # Where matrices break the triangle inequality, fewer visits can take longer.
    if head != NONE and not update_sortie(work, head):
        remove_sortie(work, head)


@kernel
def prune_idle_stops(work: WorkArea, index: int, only_count: bool) -> int:
    """Remove hub stops with no flights, and reloads with no trip. Returns how many there were."""
    events, carrier = work.plan.events, work.carriers[index]
    at, count = events[work.plan.routes[index].start].next, 0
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
                drop_stop(work, at)
                # The stop before may have been a reload that is now needless.
                following = event.previous if left.kind == RELOAD else following
        at = following
    return count
