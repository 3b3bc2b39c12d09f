"""Moves that reorder routes so that neighbours become adjacent: 2-opt, Or-opt, 2-opt* and swaps."""

from droneroute.solvers.compiling import kernel
from droneroute.solvers.engine.moves.removal import remove_job, take_from_pool
from droneroute.solvers.engine.moves.replace_stop import replace_stop, swap_stops
from droneroute.solvers.engine.moves.segments import (
    exchange_tails,
    move_segment,
    remove_flights_over,
    reverse_segment,
)
from droneroute.solvers.engine.primitives import neighbour, random_index, uniform
from droneroute.solvers.engine.routes.links import mark_changed, next_stop, previous_stop, unlink
from droneroute.solvers.engine.routes.rules import ends_are_legal, may_carry, may_stop
from droneroute.solvers.engine.routes.sorties import (
    launch_of,
    link_task,
    recovery_of,
    update_sortie,
)
from droneroute.solvers.engine.tables.records import END, NONE, SERVE, START
from droneroute.solvers.engine.tables.work_area import WorkArea

_NEAREST = 16


@kernel
def stop_of(work: WorkArea, job: int) -> int:
    """The stop at which a placed job is served, or its sortie launched."""
    head = work.plan.visits[job].head
    return job if head == NONE else work.plan.events[launch_of(work, head)].stop


@kernel
def _stop_near(work: WorkArea, node: int, index: int, on_that_route: bool) -> int:
    """The stop of a near customer that is, or is not, on a route. NONE if none turns up."""
    count = work.setup.neighbour_count
    first = int(uniform(work) ** 2 * min(count, _NEAREST))
    for k in range(first, count):
        job = neighbour(work, node, k)
        route = work.plan.visits[job].route
        if route != NONE and (route == index) == on_that_route:
            return stop_of(work, job)
    return NONE


@kernel
def _remove_crossing_flights(work: WorkArea, before: int, after: int) -> None:
    remove_flights_over(work, before)
    remove_flights_over(work, previous_stop(work, after))


@kernel
def reverse_near(work: WorkArea, seed: int) -> None:
    """Reverse the segment between a job and a neighbour, or an end of the route."""
    events, index = work.plan.events, work.plan.visits[seed].route
    route = work.plan.routes[index]
    before, after = stop_of(work, seed), _stop_near(work, seed, index, True)
    after = before if after == NONE else after
    if events[before].order > events[after].order:
        before, after = after, before
    if uniform(work) < 0.5:
        after = next_stop(work, after)
    elif before != route.start:
        before = previous_stop(work, before)
    end_share = min(0.3, 5 / route.job_count)
    before = route.start if uniform(work) < end_share else before
    after = route.end if uniform(work) < end_share else after
    if before != after:
        _remove_crossing_flights(work, before, after)
        reverse_segment(work, before, after)


@kernel
def relocate_near(work: WorkArea, seed: int) -> None:
    """Move a segment that begins or ends with a job next to a neighbour, either way round."""
    events, index = work.plan.events, work.plan.visits[seed].route
    stop = stop_of(work, seed)
    on_own_route = work.setup.carrier_count == 1 or uniform(work) < 0.5
    target = _stop_near(work, seed, index, on_own_route)
    if target == NONE or events[stop].kind == START:
        return
    begins_with_seed, is_reversed = uniform(work) < 0.5, uniform(work) < 0.5
    near_end = previous_stop(work, stop) if begins_with_seed else next_stop(work, stop)
    far_end = _far_end(work, stop, near_end, begins_with_seed)
    before, after = (near_end, far_end) if begins_with_seed else (far_end, near_end)
    if begins_with_seed == is_reversed and events[target].kind != START:
        target = previous_stop(work, target)
    if on_own_route and events[before].order < events[target].order < events[after].order:
        return
    _remove_crossing_flights(work, before, after)
    remove_flights_over(work, target)
    if is_reversed:
        reverse_segment(work, before, after)
    move_segment(work, before, after, target)


@kernel
def _far_end(work: WorkArea, stop: int, near_end: int, forwards: bool) -> int:
    """The stop just past a segment; if possible one near `near_end`, so that the gap is short."""
    events = work.plan.events
    end = _stop_near(work, events[near_end].node, events[stop].route, True)
    if end != NONE and end != stop and (events[end].order > events[stop].order) == forwards:
        return end
    end = stop
    for _ in range(1 + int(uniform(work) ** 2 * 12)):
        end = next_stop(work, end) if forwards else previous_stop(work, end)
        if events[end].kind == START or events[end].kind == END:
            break
    return end


@kernel
def swap_tails(work: WorkArea, seed: int) -> None:
    """2-opt*: exchange the tails of two routes, or the whole routes."""
    plan, index = work.plan, work.plan.visits[seed].route
    cut, partner = stop_of(work, seed), _stop_near(work, seed, index, False)
    if partner == NONE or uniform(work) < 0.15:
        other_cut = plan.routes[random_index(work, work.setup.carrier_count)].start
        cut = plan.routes[index].start if uniform(work) < 0.5 else cut
    else:
        is_start = plan.events[partner].kind == START
        other_cut = partner if is_start else previous_stop(work, partner)
    other = plan.events[other_cut].route
    if other != index and not work.carriers[other].locked:
        exchange_tails(work, cut, other_cut)


@kernel
def exchange_stop(work: WorkArea, seed: int) -> None:
    """Exchange the stop at which a job is served or launched for a nearby customer."""
    plan, count = work.plan, work.setup.neighbour_count
    stop = stop_of(work, seed)
    if plan.events[stop].kind != SERVE or count == 0:
        return
    other = neighbour(work, stop, int(uniform(work) ** 2 * min(count, 2 * _NEAREST)))
    index, visit = plan.events[stop].route, plan.visits[other]
    if visit.route == index and visit.head == NONE:
        is_earlier = plan.events[stop].order < plan.events[other].order
        swap_stops(work, stop if is_earlier else other, other if is_earlier else stop)
    elif (
        visit.route != NONE
        and may_stop(work, other, index)
        and may_carry(work, other, index)
        and work.places[other].partner == NONE
    ):
        remove_job(work, other)
        take_from_pool(work, other)
        replace_stop(work, stop, other)


@kernel
def shift_task(work: WorkArea, head: int) -> bool:
    """Do a launch or a recovery a little earlier or later. False if it may not be done there."""
    events = work.plan.events
    launch, recovery = launch_of(work, head), recovery_of(work, head)
    task = launch if uniform(work) < 0.5 else recovery
    after, stop, forwards = events[task].previous, events[task].stop, uniform(work) < 0.5
    mark_changed(work, events[task].route)
    unlink(work, task)
    for _ in range(1 + int(uniform(work) ** 2 * 6)):
        passed = events[after].next if forwards else after
        if events[passed].stop != stop:
            stop = events[passed].stop
        elif passed in (launch, recovery) or events[passed].kind in (START, END):
            break
        else:
            after = passed if forwards else events[after].previous
    link_task(work, task, after, stop)
    is_too_late = task == launch and events[stop].kind == END
    return not is_too_late and ends_are_legal(work, head) and update_sortie(work, head)
