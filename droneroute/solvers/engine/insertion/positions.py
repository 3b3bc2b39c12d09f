"""Lists the stops and sorties at which to try a job, and collects the insertions there."""

from droneroute.solvers.compiling import inlined_kernel, kernel
from droneroute.solvers.engine.insertion.by_carrier import consider_stop, consider_trip
from droneroute.solvers.engine.insertion.by_drone import consider_sorties
from droneroute.solvers.engine.insertion.joins import consider_joins
from droneroute.solvers.engine.primitives import neighbour, random_index, same_customer
from droneroute.solvers.engine.routes.links import first_of_stop, last_of_stop
from droneroute.solvers.engine.routes.rules import may_carry, may_stop
from droneroute.solvers.engine.routes.sorties import launch_of, recovery_of
from droneroute.solvers.engine.tables.load_vector import fits
from droneroute.solvers.engine.tables.records import END, LAUNCH, NONE, PARK, RELOAD, START
from droneroute.solvers.engine.tables.work_area import MAX_INSERTIONS, WorkArea

_SMALL_FLEET = 6


@kernel
def begin_list(work: WorkArea) -> None:
    work.state.stamp += 1
    work.state.stop_count = work.state.join_count = 0


@kernel
def list_stop(work: WorkArea, stop: int) -> None:
    state = work.state
    if work.stamps[stop] != state.stamp:
        work.stamps[stop] = state.stamp
        work.stops[state.stop_count] = stop
        state.stop_count += 1


@kernel
def _list_sortie(work: WorkArea, head: int) -> None:
    state, launch = work.state, launch_of(work, head)
    if work.setup.max_sortie_parcels > 1 and work.stamps[launch] != state.stamp:
        work.stamps[launch] = state.stamp
        work.joins[state.join_count] = head
        state.join_count += 1


@inlined_kernel
def has_room(work: WorkArea, job: int, index: int) -> bool:
    carrier, place, route = work.carriers[index], work.places[job], work.plan.routes[index]
    load = place.delivery + route.load if work.setup.loads_once else place.delivery
    if not fits(load, carrier.capacity) or carrier.locked:
        return False
    partner_route = NONE if place.partner == NONE else work.plan.visits[place.partner].route
    if partner_route != NONE and partner_route != index:
        return False
    if route.job_count == 0 and work.plan.totals.idle_carriers <= work.state.least_idle:
        return False
    return may_carry(work, job, index)


@inlined_kernel
def _list_route(work: WorkArea, job: int, index: int) -> bool:
    """List a route's ends, hubs and reloads, once. Returns whether it may take the job."""
    flags = work.route_flags[index]
    if flags.stamp != work.state.stamp:
        flags.stamp, flags.may_take_job = work.state.stamp, has_room(work, job, index)
        if flags.may_take_job:
            _list_fixed_stops(work, index)
    return flags.may_take_job


@kernel
def _list_fixed_stops(work: WorkArea, index: int) -> None:
    route, events = work.plan.routes[index], work.plan.events
    list_stop(work, route.start)
    list_stop(work, route.end)
    at, left = route.start, route.hub_stops + route.reload_stops
    while left and (work.carriers[index].slot_count or work.setup.has_ready_times):
        at = events[at].next
        if events[at].kind == PARK or events[at].kind == RELOAD:
            left -= 1
            list_stop(work, at)


@kernel
def list_nearby(work: WorkArea, job: int) -> None:
    """List the stops and sorties of a job's nearest neighbours, and some vehicles besides."""
    plan, setup, wanted = work.plan, work.setup, work.settings.near_stops
    begin_list(work)
    last_listed = job
    for rank in range(setup.neighbour_count):
        other = neighbour(work, job, rank)
        visit = plan.visits[other]
        if visit.route == NONE or not _list_route(work, job, visit.route):
            continue
        if visit.head == NONE:
            if setup.has_windows_only and not _is_near_in_time(work, job, other):
                continue
            list_stop(work, other)
        else:
            _list_sortie(work, visit.head)
            list_stop(work, plan.events[launch_of(work, visit.head)].stop)
            list_stop(work, plan.events[recovery_of(work, visit.head)].stop)
        wanted -= not (setup.shares_places and same_customer(work, other, last_listed))
        last_listed = other
        if wanted == 0:
            break
    _list_other_routes(work, job)


@kernel
def _is_near_in_time(work: WorkArea, job: int, stop: int) -> bool:
    """Whether a job's window reaches the time between the stops before and after this one."""
    events, place = work.plan.events, work.places[job]
    before, after = events[events[stop].previous], events[events[stop].next]
    return before.start_s <= place.closes_s and place.opens_s <= after.latest_s


@kernel
def idle_carrier(work: WorkArea, carrier_type: int) -> int:
    """The first carrier of a type that has no job, or NONE."""
    index = work.carrier_types[carrier_type]
    if not work.plan.idle_of_type[index]:
        return NONE
    while work.plan.routes[index].job_count:
        index = work.carriers[index].next_of_type
    return index


@kernel
def _list_other_routes(work: WorkArea, job: int) -> None:
    """List the routes just changed, one idle carrier of each type, and all of a small fleet."""
    plan, setup = work.plan, work.setup
    for k in range(work.state.changed_count):
        if work.state.offered_type == NONE or plan.routes[work.changed[k]].job_count:
            _list_route(work, job, work.changed[k])
    offered = (
        NONE if work.state.offered_type == NONE else idle_carrier(work, work.state.offered_type)
    )
    if offered != NONE and _list_route(work, job, offered):
        return
    for k in range(setup.type_count):
        index = idle_carrier(work, k)
        if index != NONE:
            _list_route(work, job, index)
    assigned_to = work.places[job].assigned_to
    _list_route(
        work, job, random_index(work, setup.carrier_count) if assigned_to == NONE else assigned_to
    )
    if setup.carrier_count <= _SMALL_FLEET:
        for index in range(setup.carrier_count):
            if plan.routes[index].job_count:
                _list_route(work, job, index)


@kernel
def list_everything(work: WorkArea, job: int) -> None:
    events = work.plan.events
    begin_list(work)
    for index in range(work.setup.carrier_count):
        at = work.plan.routes[index].start if has_room(work, job, index) else NONE
        while at != NONE:
            list_stop(work, events[at].stop)
            if events[at].kind == LAUNCH:
                _list_sortie(work, events[at].job)
            at = events[at].next


@kernel
def collect_insertions(work: WorkArea, job: int, by_carrier: bool, by_drone: bool) -> None:
    """Fill the shortlist from the listed stops and sorties."""
    state, events = work.state, work.plan.events
    for k in range(state.stop_count if by_carrier else 0):
        stop = work.stops[k]
        if not may_stop(work, job, events[stop].route):
            continue
        for is_leaving in (False, True):
            if events[stop].kind == (END if is_leaving else START):
                continue
            after = (
                last_of_stop(work, stop)
                if is_leaving
                else events[first_of_stop(work, stop)].previous
            )
            # A leg between two listed stops is tried once, from the first.
            if is_leaving or work.stamps[events[after].stop] != state.stamp:
                consider_stop(work, job, after)
                if work.setup.reloads:
                    consider_trip(work, job, after)
    if by_drone and work.places[job].by_small_drone:
        has_fallback = work.setup.has_rough_estimates and state.insertion_count > 0
        if has_fallback:
            work.insertions[MAX_INSERTIONS + 1] = work.insertions[0]
        for k in range(state.join_count):
            consider_joins(work, job, work.joins[k])
        for k in range(state.stop_count):
            main_event = events[work.stops[k]]
            if main_event.kind != END and work.places[main_event.node].allows_launch:
                consider_sorties(work, job, work.stops[k])
        # Flights can look better than they are, so the best stop keeps its place on the list.
        last = state.insertion_count - 1
        if has_fallback and work.insertions[MAX_INSERTIONS + 1].rank > work.insertions[last].rank:
            work.insertions[last] = work.insertions[MAX_INSERTIONS + 1]
