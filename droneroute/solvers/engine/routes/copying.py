"""Copies changed routes between the plan being changed, the accepted plan and the best."""

from droneroute.solvers.compiling import kernel
from droneroute.solvers.engine.tables.records import LAUNCH, NONE, SERVE, PlanTables
from droneroute.solvers.engine.tables.work_area import WorkArea


@kernel
def copy_changed(work: WorkArea, source: PlanTables, target: PlanTables) -> None:
    """Make `target` equal to `source`, given that only the changed routes differ."""
    setup = work.setup
    for k in range(work.state.changed_count):
        _clear_route(target, work.changed[k])
    for k in range(work.state.changed_count):
        _copy_route(work, source, target, work.changed[k])
    for k in range(source.totals.unserved_count):
        target.unserved[k] = source.unserved[k]
    for k in range(setup.hub_count):
        target.hub_stops[k] = source.hub_stops[k]
    for k in range(setup.drone_count):
        target.drones_out[k] = source.drones_out[k]
    for k in range(setup.type_count):
        target.idle_of_type[work.carrier_types[k]] = source.idle_of_type[work.carrier_types[k]]
    new, old = source.totals, target.totals
    old.unserved_priority, old.unserved_count = new.unserved_priority, new.unserved_count
    old.value, old.energy_wh, old.idle_carriers = new.value, new.energy_wh, new.idle_carriers
    old.late_cost, old.distance_m = new.late_cost, new.distance_m
    old.hub_cost, old.open_hubs, old.spans_s = new.hub_cost, new.open_hubs, new.spans_s


@kernel
def _clear_route(plan: PlanTables, index: int) -> None:
    at = plan.routes[index].start
    while at != NONE:
        event = plan.events[at]
        event.route = NONE
        job = event.job
        while job != NONE:
            plan.visits[job].route = NONE
            job = plan.visits[job].next if event.kind == LAUNCH else NONE
        at = event.next


@kernel
def _copy_route(work: WorkArea, source: PlanTables, target: PlanTables, index: int) -> None:
    target.routes[index] = source.routes[index]
    at, tracks_loads = source.routes[index].start, work.setup.tracks_loads
    keeps_times = work.setup.keeps_times
    while at != NONE:
        event = source.events[at]
        target.events[at] = event
        if tracks_loads:
            target.loads[at] = source.loads[at]
        if keeps_times:
            target.times[at] = source.times[at]
        if event.kind == SERVE:
            target.visits[at] = source.visits[at]
        elif event.kind == LAUNCH:
            job = event.job
            target.sorties[job] = source.sorties[job]
            while job != NONE:
                target.visits[job] = source.visits[job]
                job = source.visits[job].next
        at = event.next
    if work.setup.one_charge or work.setup.pack_count:
        for group in range(work.carriers[index].first_group, work.carriers[index].group_end):
            target.group_wh[group] = source.group_wh[group]
