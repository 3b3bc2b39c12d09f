"""The first half of an iteration: shake part of the plan, and leave some jobs in the pool."""

from droneroute.solvers.compiling import kernel
from droneroute.solvers.engine.basics import below, uniform
from droneroute.solvers.engine.hubs import (
    close_hub,
    hub_stop_of,
    near_hub,
    open_hub,
    relocate_hub_stop,
)
from droneroute.solvers.engine.links import add_anchor, last_of_stop, touch
from droneroute.solvers.engine.rearranging import (
    move_near,
    reverse_near,
    shift_task,
    stop_of,
    swap_tails,
    trade_places,
)
from droneroute.solvers.engine.records import LAUNCH, NONE, PARK, RELOAD, SERVE
from droneroute.solvers.engine.removal import remove_job, remove_sortie, remove_stop
from droneroute.solvers.engine.restopping import slide_off
from droneroute.solvers.engine.workspace import Work

RADIAL, STRINGS, REVERSE, MOVE, SWAP, SHIFT, TRADE, HUBS, NEW_TRIP = range(9)
MOVE_KINDS = 9


@kernel
def ruin(work: Work, seed: int, move: int) -> bool:
    """Make one kind of move around a job. False if the result breaks a rule."""
    count = 1 + below(work, int(2 * work.habits.mean_removed))
    visit = work.draft.visits[seed]
    if move == HUBS:
        return _change_hubs(work, seed, count)
    if move == NEW_TRIP:
        _add_reload(work, seed, count)
        return True
    if move == STRINGS:
        _remove_strings(work, seed, count)
        return True
    if move == SHIFT and visit.route != NONE and visit.leader != NONE:
        return shift_task(work, visit.leader)
    if move in (REVERSE, MOVE, SWAP, TRADE) and visit.route != NONE:
        if move == REVERSE:
            reverse_near(work, seed)
        elif move == MOVE:
            move_near(work, seed)
        elif move == TRADE:
            trade_places(work, seed)
        else:
            swap_tails(work, seed)
        count = below(work, count) // 2
    _remove_nearest(work, seed, count)
    return True


@kernel
def _remove_nearest(work: Work, node: int, count: int) -> None:
    """Remove the jobs nearest to a node, itself first, passing over some."""
    visits, neighbour_count = work.draft.visits, work.setup.neighbour_count
    skip_share = uniform(work) * 0.6 if uniform(work) < 0.5 else 0.0
    whole_sorties = uniform(work) < 0.3
    keeps_flights = work.setup.crew_count > 0 and uniform(work) < work.habits.slide_share
    target = work.desk.pool_count + count
    for k in range(-1, neighbour_count):
        if work.desk.pool_count >= target:
            return
        job = node if k < 0 else work.neighbours[node * neighbour_count + k]
        if visits[job].route == NONE or (k >= 0 and uniform(work) < skip_share):
            continue
        if whole_sorties and visits[job].leader != NONE:
            remove_sortie(work, visits[job].leader)
        elif keeps_flights and visits[job].leader == NONE:
            if k < 0 or uniform(work) < 0.5:
                slide_off(work, job)
        else:
            remove_job(work, job)


@kernel
def _remove_strings(work: Work, seed: int, count: int) -> None:
    """Remove runs of work that pass near a job, after Christiaens and Vanden Berghe (2020)."""
    visits, neighbour_count = work.draft.visits, work.setup.neighbour_count
    one_for_each_route = uniform(work) < 0.8 and work.setup.carrier_count > 1
    for k in range(-1, neighbour_count):
        if work.desk.pool_count >= count:
            return
        job = seed if k < 0 else work.neighbours[seed * neighbour_count + k]
        index = visits[job].route
        if index != NONE and not (one_for_each_route and work.marks[index].touched):
            longest = min(work.habits.max_string, count, work.draft.routes[index].job_count)
            _remove_string(work, job, 1 + below(work, int(longest)))


@kernel
def _remove_string(work: Work, job: int, length: int) -> None:
    """Half the time, a run in the middle of the string is left in place."""
    events, leader = work.draft.events, work.draft.visits[job].leader
    spared = 1 + int(uniform(work) ** 3 * 10) if length > 1 and uniform(work) < 0.5 else 0
    first_spared = 1 + below(work, length - 1)
    at = job if leader == NONE else work.setup.node_count + leader
    back = below(work, length + spared)
    while back and events[at].previous != NONE:
        at = events[at].previous
        back -= events[at].kind == SERVE or events[at].kind == LAUNCH
    position = count = 0
    while at != NONE and position < length + spared:
        event = events[at]
        if event.kind == SERVE or event.kind == LAUNCH:
            if not first_spared <= position < first_spared + spared:
                work.stops[count] = at
                count += 1
            position += 1
        elif event.kind == RELOAD and uniform(work) < 0.2:
            work.stops[count] = at
            count += 1
        at = event.next
    for k in range(count):
        event = events[work.stops[k]]
        if event.route != NONE and event.kind == LAUNCH:
            remove_sortie(work, event.job)
        elif event.route != NONE:
            remove_stop(work, work.stops[k])


@kernel
def _change_hubs(work: Work, seed: int, count: int) -> bool:
    """Open a hub near a job; or close, swap or move one on the job's route."""
    draft, index = work.draft, work.draft.visits[seed].route
    hub, draw = near_hub(work, seed), uniform(work)
    if index != NONE and draft.routes[index].hub_stops and draw < 0.7:
        stop = stop_of(work, seed)
        stop = stop if draft.events[stop].kind == PARK else hub_stop_of(work, index)
        if draw < 0.25:
            allowed = relocate_hub_stop(work, stop, hub)
            _remove_nearest(work, hub, below(work, count))
            return allowed
        if uniform(work) < 0.5:
            close_hub(work, draft.events[stop].node)
        else:
            remove_stop(work, stop)
        if draw < 0.4:
            return True
    _remove_nearest(work, hub if uniform(work) < 0.5 else seed, count)
    stop = open_hub(work, hub, seed)
    work.desk.new_stop = stop if uniform(work) < 0.5 else NONE
    if uniform(work) < 0.2:
        open_hub(work, near_hub(work, seed), seed)
    return True


@kernel
def _add_reload(work: Work, seed: int, count: int) -> None:
    """Call at the depot just after a job's stop, or at the start of some route."""
    events, index = work.draft.events, work.draft.visits[seed].route
    if index == NONE or uniform(work) < 0.3:
        stop = work.draft.routes[below(work, work.setup.carrier_count)].start
    else:
        stop = stop_of(work, seed)
    index = events[stop].route
    if not work.carriers[index].locked:
        touch(work, index)
        reload = add_anchor(work, work.carriers[index].depot, last_of_stop(work, stop))
        work.desk.new_stop = reload if uniform(work) < 0.5 else NONE
    _remove_nearest(work, seed, count)
