"""Moves that change the order of a plan's work, chosen so that near places end up adjacent."""

from droneroute.solvers.compiling import kernel
from droneroute.solvers.engine.basics import below, uniform
from droneroute.solvers.engine.legality import ends_are_legal, may_stop
from droneroute.solvers.engine.links import next_stop, previous_stop, touch, unlink
from droneroute.solvers.engine.records import END, NONE, SERVE, START
from droneroute.solvers.engine.removal import remove_job, take_from_pool
from droneroute.solvers.engine.restopping import stop_instead, trade_stops
from droneroute.solvers.engine.sorties import launch_of, link_task, recovery_of, reprice
from droneroute.solvers.engine.splicing import ground_flights_over, move_stretch, reverse_stretch
from droneroute.solvers.engine.workspace import Work

_PARTNERS = 16


@kernel
def stop_of(work: Work, job: int) -> int:
    """The stop at which a placed job is served, or its sortie launched."""
    leader = work.draft.visits[job].leader
    return job if leader == NONE else work.draft.events[launch_of(work, leader)].stop


@kernel
def _stop_near(work: Work, node: int, index: int, on_that_route: bool) -> int:
    """The stop of a near customer that is, or is not, on a route. NONE if none turns up."""
    count = work.setup.neighbour_count
    first = int(uniform(work) ** 2 * min(count, _PARTNERS))
    for k in range(first, count):
        job = work.neighbours[node * count + k]
        route = work.draft.visits[job].route
        if route != NONE and (route == index) == on_that_route:
            return stop_of(work, job)
    return NONE


@kernel
def _cut_out(work: Work, before: int, after: int) -> None:
    ground_flights_over(work, before)
    ground_flights_over(work, previous_stop(work, after))


@kernel
def reverse_near(work: Work, seed: int) -> None:
    """Reverse the stretch between a job and a neighbour, or an end of the route."""
    events, index = work.draft.events, work.draft.visits[seed].route
    route = work.draft.routes[index]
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
        _cut_out(work, before, after)
        reverse_stretch(work, before, after)


@kernel
def move_near(work: Work, seed: int) -> None:
    """Move a stretch that begins or ends with a job next to a neighbour, either way round."""
    events, index = work.draft.events, work.draft.visits[seed].route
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
    _cut_out(work, before, after)
    ground_flights_over(work, target)
    if is_reversed:
        reverse_stretch(work, before, after)
    move_stretch(work, before, after, target)


@kernel
def _far_end(work: Work, stop: int, near_end: int, forwards: bool) -> int:
    """The stop just past a stretch: one near its other end if possible, so the gap closes well."""
    events = work.draft.events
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
def swap_tails(work: Work, seed: int) -> None:
    """Let two carriers finish each other's routes, or change routes altogether."""
    draft, index = work.draft, work.draft.visits[seed].route
    cut, partner = stop_of(work, seed), _stop_near(work, seed, index, False)
    if partner == NONE or uniform(work) < 0.15:
        other_cut = draft.routes[below(work, work.setup.carrier_count)].start
        cut = draft.routes[index].start if uniform(work) < 0.5 else cut
    else:
        is_start = draft.events[partner].kind == START
        other_cut = partner if is_start else previous_stop(work, partner)
    other = draft.events[other_cut].route
    if other == index or work.carriers[other].locked:
        return
    _cut_out(work, cut, draft.routes[index].end)
    _cut_out(work, other_cut, draft.routes[other].end)
    other_last = previous_stop(work, draft.routes[other].end)
    move_stretch(work, cut, draft.routes[index].end, other_last)
    move_stretch(work, other_cut, next_stop(work, other_last), cut)


@kernel
def trade_places(work: Work, seed: int) -> None:
    """Let a near customer take the place of the stop at which a job is served or launched."""
    draft, count = work.draft, work.setup.neighbour_count
    stop = stop_of(work, seed)
    if draft.events[stop].kind != SERVE or count == 0:
        return
    other = work.neighbours[stop * count + int(uniform(work) ** 2 * min(count, 2 * _PARTNERS))]
    index, visit = draft.events[stop].route, draft.visits[other]
    if visit.route == index and visit.leader == NONE:
        is_earlier = draft.events[stop].order < draft.events[other].order
        trade_stops(work, stop if is_earlier else other, other if is_earlier else stop)
    elif visit.route != NONE and may_stop(work, other, index) and work.places[other].pin == NONE:
        remove_job(work, other)
        take_from_pool(work, other)
        stop_instead(work, stop, other)


@kernel
def shift_task(work: Work, leader: int) -> bool:
    """Do a launch or a recovery a little earlier or later. False if it may not be done there."""
    events = work.draft.events
    launch, recovery = launch_of(work, leader), recovery_of(work, leader)
    task = launch if uniform(work) < 0.5 else recovery
    after, stop, forwards = events[task].previous, events[task].stop, uniform(work) < 0.5
    touch(work, events[task].route)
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
    return not is_too_late and ends_are_legal(work, leader) and reprice(work, leader)
