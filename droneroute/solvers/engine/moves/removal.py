"""Removes jobs from the plan, and puts them in the pool to be inserted again."""

from droneroute.solvers.compiling import kernel
from droneroute.solvers.engine.routes.links import drop_stop, mark_changed
from droneroute.solvers.engine.routes.sorties import drop_visit, update_sortie
from droneroute.solvers.engine.routes.transfers import misplaced_job
from droneroute.solvers.engine.tables.load_vector import fits
from droneroute.solvers.engine.tables.records import (
    END,
    LAUNCH,
    NONE,
    PARK,
    RELOAD,
    SERVE,
    START,
    Event,
)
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
def remove_route(work: WorkArea, index: int) -> None:
    events, route = work.plan.events, work.plan.routes[index]
    while events[route.start].next != route.end:
        event = events[events[route.start].next]
        if event.kind == LAUNCH:
            remove_sortie(work, event.job)
        else:
            remove_stop(work, event.stop)


@kernel
def remove_broken_transfers(work: WorkArea) -> None:
    """Remove both ends of each transfer that a move has split or put out of order.

    In the pool, the delivery then stands for both.
    """
    state, pool, checked = work.state, work.pool, 0
    while True:
        while checked < state.pool_count:
            partner = work.places[pool[checked].job].partner
            checked += 1
            if partner != NONE:
                remove_job(work, partner)
        for k in range(state.changed_count):
            job = misplaced_job(work, work.changed[k])
            if job != NONE:
                remove_job(work, job)
        if checked == state.pool_count:
            break
    state.pool_count = 0
    for k in range(checked):
        if not work.places[pool[k].job].is_collection:
            pool[state.pool_count] = pool[k]
            state.pool_count += 1


@kernel
def _is_needless_reload(work: WorkArea, reload: Event) -> bool:
    left, right = work.plan.events[reload.previous], work.plan.events[reload.next]
    carrier = work.carriers[reload.route]
    # Drones may leave before the carrier loads the goods that did not fit, or were not ready.
    is_full = not fits(work.plan.routes[reload.route].load, carrier.capacity)
    follows_flight = left.kind != START and left.kind != RELOAD
    awaits_goods = follows_flight and (is_full or work.setup.has_ready_times)
    if right.node == reload.node or (
        left.node == reload.node and carrier.starts_fresh and not awaits_goods
    ):
        return True
    has_no_job = work.plan.routes[reload.route].job_count == 0 and not carrier.needs_route
    is_only_charging = right.kind == END or right.kind == RELOAD
    return (is_only_charging and not carrier.has_range) or (has_no_job and right.kind == END)


@kernel
def prune_idle_stops(work: WorkArea, index: int, only_count: bool) -> int:
    """Remove hub stops with no flights, and reloads with no trip. Returns how many there were."""
    events = work.plan.events
    at, count = events[work.plan.routes[index].start].next, 0
    while events[at].kind != END:
        event, following = events[at], events[at].next
        if event.kind == PARK or event.kind == RELOAD:
            left, right = events[event.previous], events[following]
            is_idle = left.stop != at and right.stop != at
            if event.kind == RELOAD:
                is_idle = is_idle and _is_needless_reload(work, event)
            count += is_idle
            if is_idle and not only_count:
                drop_stop(work, at)
                # The stop before may have been a reload that is now needless.
                following = event.previous if left.kind == RELOAD else following
        at = following
    return count
