"""Chooses and applies one move, which leaves some jobs in the pool."""

from droneroute.solvers.compiling import kernel
from droneroute.solvers.engine.moves.hubs import (
    close_hub,
    hub_stop_of,
    near_hub,
    open_hub,
    relocate_hub_stop,
)
from droneroute.solvers.engine.moves.removal import (
    remove_job,
    remove_route,
    remove_sortie,
    remove_stop,
)
from droneroute.solvers.engine.moves.reorder import (
    exchange_stop,
    relocate_near,
    reverse_near,
    shift_task,
    stop_of,
    swap_tails,
)
from droneroute.solvers.engine.moves.replace_stop import remove_reload, remove_stop_keeping_flights
from droneroute.solvers.engine.moves.vehicles import change_vehicle
from droneroute.solvers.engine.primitives import neighbour, random_index, uniform
from droneroute.solvers.engine.routes.links import (
    add_extra_stop,
    last_of_stop,
    mark_changed,
    next_stop,
)
from droneroute.solvers.engine.routes.rules import reload_depot_for
from droneroute.solvers.engine.routes.sorties import launch_of
from droneroute.solvers.engine.tables.records import LAUNCH, NONE, PARK, RELOAD, SERVE
from droneroute.solvers.engine.tables.work_area import WorkArea

RADIAL, STRINGS, REVERSE, RELOCATE, SWAP_TAILS, SHIFT, EXCHANGE, HUBS, NEW_TRIP, VEHICLE = range(10)
MOVE_KINDS = 10


@kernel
def ruin(work: WorkArea, seed: int, move: int) -> bool:
    """Make one kind of move around a job. False if the result breaks a rule."""
    count = 1 + random_index(work, int(2 * work.settings.mean_removed))
    visit = work.plan.visits[seed]
    if move == HUBS:
        return _change_hubs(work, seed, count)
    if move == NEW_TRIP and visit.route != NONE and _remove_trips(work, seed):
        return True
    if move == NEW_TRIP:
        _add_reload(work, seed, count)
        return True
    if move == STRINGS:
        _remove_strings(work, seed, count)
        return True
    if move == SHIFT and visit.route != NONE and visit.head != NONE:
        return shift_task(work, visit.head)
    if move in (REVERSE, RELOCATE, SWAP_TAILS, EXCHANGE, VEHICLE) and visit.route != NONE:
        if move == REVERSE:
            reverse_near(work, seed)
        elif move == RELOCATE:
            relocate_near(work, seed)
        elif move == EXCHANGE:
            exchange_stop(work, seed)
        elif move == VEHICLE:
            change_vehicle(work, seed)
        else:
            swap_tails(work, seed)
        count = random_index(work, count) // 2
    _remove_nearest(work, seed, count)
    return True


@kernel
def _remove_nearest(work: WorkArea, node: int, count: int) -> None:
    """Remove the jobs nearest to a node, itself first, passing over some."""
    visits, neighbour_count = work.plan.visits, work.setup.neighbour_count
    skip_share = uniform(work) * 0.6 if uniform(work) < 0.5 else 0.0
    whole_sorties = uniform(work) < 0.3
    keeps_flights = work.setup.group_count > 0 and uniform(work) < work.settings.keep_flights_share
    target = work.state.pool_count + count
    for k in range(-1, neighbour_count):
        if work.state.pool_count >= target:
            return
        job = node if k < 0 else neighbour(work, node, k)
        if visits[job].route == NONE or (k >= 0 and uniform(work) < skip_share):
            continue
        if whole_sorties and visits[job].head != NONE:
            remove_sortie(work, visits[job].head)
        elif keeps_flights and visits[job].head == NONE:
            if k < 0 or uniform(work) < 0.5:
                remove_stop_keeping_flights(work, job)
        else:
            remove_job(work, job)


@kernel
def _remove_strings(work: WorkArea, seed: int, count: int) -> None:
    """Remove strings of consecutive jobs near a seed (Christiaens and Vanden Berghe, 2020)."""
    visits, neighbour_count = work.plan.visits, work.setup.neighbour_count
    one_for_each_route = uniform(work) < 0.8 and work.setup.carrier_count > 1
    for k in range(-1, neighbour_count):
        if work.state.pool_count >= count:
            return
        job = seed if k < 0 else neighbour(work, seed, k)
        index = visits[job].route
        if index != NONE and not (one_for_each_route and work.route_flags[index].changed):
            longest = min(work.settings.max_string, count, work.plan.routes[index].job_count)
            _remove_string(work, job, 1 + random_index(work, int(longest)))


@kernel
def _remove_string(work: WorkArea, job: int, length: int) -> None:
    """Half the time, a run in the middle of the string is left in place."""
    events, head = work.plan.events, work.plan.visits[job].head
    spared = 1 + int(uniform(work) ** 3 * 10) if length > 1 and uniform(work) < 0.5 else 0
    first_spared = 1 + random_index(work, length - 1)
    at = job if head == NONE else launch_of(work, head)
    back = random_index(work, length + spared)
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
        elif event.route != NONE and event.kind == RELOAD:
            remove_reload(work, work.stops[k])
        elif event.route != NONE:
            remove_stop(work, work.stops[k])


@kernel
def _change_hubs(work: WorkArea, seed: int, count: int) -> bool:
    """Open a hub near a job; or close, swap or move one on the job's route."""
    plan, index = work.plan, work.plan.visits[seed].route
    hub, draw = near_hub(work, seed), uniform(work)
    if index != NONE and plan.routes[index].hub_stops and draw < 0.7:
        stop = stop_of(work, seed)
        stop = stop if plan.events[stop].kind == PARK else hub_stop_of(work, index)
        if draw < 0.25:
            allowed = relocate_hub_stop(work, stop, hub)
            _remove_nearest(work, hub, random_index(work, count))
            return allowed
        if uniform(work) < 0.5:
            close_hub(work, plan.events[stop].node)
        else:
            remove_stop(work, stop)
        if draw < 0.4:
            return True
    _remove_nearest(work, hub if uniform(work) < 0.5 else seed, count)
    stop = open_hub(work, hub, seed)
    work.state.new_stop = stop if uniform(work) < 0.5 else NONE
    if uniform(work) < 0.2:
        open_hub(work, near_hub(work, seed), seed)
    return True


@kernel
def _remove_trips(work: WorkArea, seed: int) -> bool:
    """Remove a job's trip, or its whole route, since a trip is saved only once all its jobs move.

    False if it does not, which is the more likely the more jobs that would be.
    """
    events, index = work.plan.events, work.plan.visits[seed].route
    route = work.plan.routes[index]
    size = uniform(work) * route.job_count / work.settings.repacked_jobs
    if route.reload_stops == 0 or size > 1 + route.reload_stops:
        return False
    if size < 0.5:
        remove_route(work, index)
        return True
    first = work.plan.loads[stop_of(work, seed)].trip
    while (
        events[next_stop(work, first)].kind == SERVE or events[next_stop(work, first)].kind == PARK
    ):
        remove_stop(work, next_stop(work, first))
    remove_reload(work, next_stop(work, first) if first == route.start else first)
    return True


@kernel
def _add_reload(work: WorkArea, seed: int, count: int) -> None:
    """Add a reload just after a job's stop, or at the start of a random route."""
    events, index = work.plan.events, work.plan.visits[seed].route
    if index == NONE or uniform(work) < 0.3:
        stop = work.plan.routes[random_index(work, work.setup.carrier_count)].start
    else:
        stop = stop_of(work, seed)
    index = events[stop].route
    depot = reload_depot_for(work, index, work.places[seed].stock_depot)
    if depot != NONE and not work.carriers[index].locked:
        mark_changed(work, index)
        reload = add_extra_stop(work, depot, last_of_stop(work, stop))
        work.state.new_stop = reload if uniform(work) < 0.5 else NONE
    _remove_nearest(work, seed, count)
