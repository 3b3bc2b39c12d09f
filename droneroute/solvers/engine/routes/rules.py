"""The rules on who may do what and where."""

from droneroute.solvers.compiling import kernel
from droneroute.solvers.engine.primitives import is_suitable, random_index, same_customer
from droneroute.solvers.engine.routes.links import first_of_stop
from droneroute.solvers.engine.routes.sorties import launch_of, recovery_of
from droneroute.solvers.engine.tables.records import LAUNCH, NONE, PARK, RECOVER, RELOAD, SERVE
from droneroute.solvers.engine.tables.work_area import WorkArea


@kernel
def may_stop(work: WorkArea, job: int, route: int) -> bool:
    place = work.places[job]
    return place.by_cargo_drone if work.carriers[route].flies else place.by_ground


@kernel
def may_carry(work: WorkArea, job: int, index: int) -> bool:
    """Whether a job may be on a carrier's route, served by it or by one of its drones."""
    assigned_to = work.places[job].assigned_to
    return (assigned_to == NONE or assigned_to == index) and is_suitable(
        work, job, work.carriers[index]
    )


@kernel
def reload_depot_for(work: WorkArea, index: int, wanted: int) -> int:
    """`wanted` if the carrier may reload there, or else any depot where it may, or NONE."""
    carrier = work.carriers[index]
    count = carrier.reload_end - carrier.first_reload
    for k in range(carrier.first_reload, carrier.reload_end):
        if work.reload_depots[k] == wanted or count == 1:
            return work.reload_depots[k]
    return work.reload_depots[carrier.first_reload + random_index(work, count)] if count else NONE


@kernel
def may_fly_between(work: WorkArea, launch_stop: int, recovery_stop: int) -> bool:
    setup, events = work.setup, work.plan.events
    launch_node, recovery_node = events[launch_stop].node, events[recovery_stop].node
    origin, end = work.places[launch_node], work.places[recovery_node]
    is_one_visit = setup.splits_shipments and same_customer(work, launch_node, recovery_node)
    return (
        origin.allows_launch
        and end.allows_recovery
        and (setup.same_stop if launch_stop == recovery_stop else setup.later_stop)
        and (setup.same_stop or not is_one_visit)
        and (setup.depot_to_depot or not (origin.is_depot and end.is_depot))
    )


@kernel
def ends_are_legal(work: WorkArea, head: int) -> bool:
    events = work.plan.events
    launch, recovery = events[launch_of(work, head)], events[recovery_of(work, head)]
    return may_fly_between(work, launch.stop, recovery.stop)


@kernel
def task_rank(work: WorkArea, at: int) -> int:
    """A task's place in the fixed order, or NONE if the order does not bind it."""
    events = work.plan.events
    event = events[at]
    if event.kind == SERVE:
        return work.setup.serve_rank
    if event.kind == LAUNCH:
        return work.setup.launch_rank
    if event.kind == RECOVER and events[launch_of(work, event.job)].stop != event.stop:
        return work.setup.recover_rank
    return NONE


@kernel
def task_fits_stop(work: WorkArea, kind: int, rank: int, stop: int, following: int) -> bool:
    """Whether a new task may be done at a stop, just before the event `following`."""
    events = work.plan.events
    at, comes_before = first_of_stop(work, stop), True
    while at != NONE and events[at].stop == stop:
        if work.setup.one_flight_per_stop and events[at].kind == kind:
            return False
        comes_before = comes_before and at != following
        other = task_rank(work, at)
        if rank != NONE and other != NONE and (other > rank if comes_before else other < rank):
            return False
        at = events[at].next
    return True


@kernel
def route_is_legal(work: WorkArea, index: int) -> bool:
    """The rules that moving whole segments of a route, or single tasks, can break."""
    setup, events, route = work.setup, work.plan.events, work.plan.routes[index]
    if route.hub_stops > setup.max_hubs_per_carrier:
        return False
    if route.hub_stops < 2 and not (setup.fixed_order or setup.one_flight_per_stop):
        return True
    work.state.stamp += 1
    at, stop, rank, kinds_seen = route.start, NONE, 0, 0
    while at != NONE:
        event = events[at]
        if event.stop != stop:
            stop, rank, kinds_seen = event.stop, 0, 0
        if setup.one_flight_per_stop and kinds_seen >> event.kind & 1:
            return False
        kinds_seen |= 1 << event.kind
        this_rank = task_rank(work, at)
        if NONE < this_rank < rank:
            return False
        rank = max(rank, this_rank)
        if event.kind == RELOAD:
            work.state.stamp += 1
        elif event.kind == PARK:
            if work.stamps[event.node] == work.state.stamp:
                return False
            work.stamps[event.node] = work.state.stamp
        at = event.next
    return True
