"""Checks capacity, range and batteries along a route, and the number of drones in use."""

from droneroute.model.load import Load
from droneroute.solvers.compiling import kernel
from droneroute.solvers.engine.primitives import count_bits, leg_wh, rates_at
from droneroute.solvers.engine.routes.sorties import first_job, next_job
from droneroute.solvers.engine.tables.load_vector import fits, maximum, no_load
from droneroute.solvers.engine.tables.records import LAUNCH, NONE, RECOVER, RELOAD, SERVE
from droneroute.solvers.engine.tables.work_area import WorkArea


@kernel
def check_loads(work: WorkArea, index: int) -> bool:
    """Check load, battery and range on each trip, and add the carrier's energy to the route's."""
    carrier, route = work.carriers[index], work.plan.routes[index]
    if not work.setup.tracks_loads:
        return bool(fits(route.load, carrier.capacity))
    trip, route.reload_stops = route.start, -1
    while trip != NONE:
        route.reload_stops += 1
        head = work.plan.loads[trip]
        is_first = trip == route.start
        head.trip_wh, head.trip_m = 0.0, 0.0
        load = carrier.start_load if is_first else no_load()
        if is_first and carrier.starts_away:
            if _delivers_from_depot(work, trip):
                return False
        else:
            load += _deliveries(work, index, trip)
        trip, load_fits = _follow_trip(work, index, trip, load)
        route.energy_wh += head.trip_wh
        if is_first:
            head.trip_wh += carrier.start_wh
            head.trip_m += carrier.start_m
        if not (load_fits and head.trip_wh <= carrier.usable_wh and head.trip_m <= carrier.range_m):
            return False
    return True


@kernel
def _deliveries(work: WorkArea, index: int, trip: int) -> Load:
    """What is loaded for a trip."""
    events, route = work.plan.events, work.plan.routes[index]
    if not work.setup.reloads:
        return route.load
    at = events[trip].next
    load: Load = no_load()
    while at != NONE and events[at].kind != RELOAD:
        event = events[at]
        if event.kind == SERVE and work.places[at].partner == NONE:
            load += work.places[at].delivery
        elif event.kind == LAUNCH:
            load += work.plan.sorties[event.job].from_depot
        at = event.next
    return load


@kernel
def _delivers_from_depot(work: WorkArea, trip: int) -> bool:
    events, at = work.plan.events, trip
    while at != NONE and events[at].kind != RELOAD:
        job = first_job(events[at])
        while job != NONE:
            if work.places[job].must_load:
                return True
            job = next_job(work, events[at], job)
        at = events[at].next
    return False


@kernel
def _follow_trip(work: WorkArea, index: int, trip: int, load: Load) -> tuple[int, bool]:
    """Returns the next trip's first event, and whether the load always fits."""
    events, loads, carrier = work.plan.events, work.plan.loads, work.carriers[index]
    at, peak = trip, load
    energy_wh = distance_m = wh_per_extra_kg = 0.0
    while True:
        event, state = events[at], loads[at]
        if event.kind == SERVE:
            place = work.places[at]
            # A collection takes no room until its delivery has been placed too.
            if not (place.is_collection and work.plan.visits[place.partner].route == NONE):
                load += place.pickup - place.delivery
        elif event.kind == LAUNCH:
            load -= work.plan.sorties[event.job].delivery
        elif event.kind == RECOVER and not work.plan.sorties[event.job].lands_alone:
            load += work.plan.sorties[event.job].pickup
        peak = maximum(peak, load)
        state.load, state.peak = load, peak
        state.trip, state.wh_per_extra_kg = trip, wh_per_extra_kg
        at = event.next
        if at == NONE:
            break
        following = events[at]
        if following.stop != event.stop:
            travel_s, travel_m = following.travel_s, following.travel_m
            per_leg, per_s, per_m, _ = rates_at(work, carrier, load.kg)
            state.wh_per_leg, state.wh_per_s, state.wh_per_m = per_leg, per_s, per_m
            distance_m += travel_m
            energy_wh += leg_wh(per_leg, per_s, per_m, travel_s, travel_m)
            wh_per_extra_kg += extra_kg_wh(work, index, travel_s, travel_m)
        if following.kind == RELOAD:
            break
    head = loads[trip]
    head.trip_wh, head.trip_m = energy_wh, distance_m
    head.trip_end_kg, head.trip_wh_per_extra_kg = load.kg, wh_per_extra_kg
    return at, fits(peak, carrier.capacity)


@kernel
def extra_kg_wh(work: WorkArea, index: int, travel_s: float, distance_m: float) -> float:
    """The least that one more kilogram adds to a carrier's leg."""
    carrier = work.carriers[index]
    return leg_wh(
        carrier.extra_kg_wh_per_leg,
        carrier.extra_kg_wh_per_s,
        carrier.extra_kg_wh_per_m,
        travel_s,
        distance_m,
    )


@kernel
def batteries_suffice(work: WorkArea, index: int) -> bool:
    """Where batteries are not swapped: whether each drone's charge covers all its sorties."""
    plan, carrier = work.plan, work.carriers[index]
    for group in range(carrier.first_group, carrier.group_end):
        plan.group_wh[group] = 0.0
    at = plan.routes[index].start
    while at != NONE:
        event = plan.events[at]
        if event.kind == RECOVER:
            sortie = plan.sorties[event.job]
            group = carrier.first_group + sortie.group
            plan.group_wh[group] += sortie.energy_wh
            if not sortie.lands_alone:
                hover_s = event.start_s - sortie.airborne_s - sortie.flight_s
                plan.group_wh[group] += hover_s * sortie.hover_wh_per_s
            if plan.group_wh[group] > work.groups[group].usable_wh:
                return False
        at = event.next
    return True


@kernel
def count_drones(work: WorkArea, index: int, used_before: int) -> bool:
    """Charge a route for the drones that it uses, and draw them from their pools."""
    plan, carrier, route = work.plan, work.carriers[index], work.plan.routes[index]
    within_pools = True
    for k in range(carrier.first_group, carrier.group_end):
        group = work.groups[k]
        used = count_bits(route.used_slots & group.slots)
        route.cost += used * work.drones[group.drone].fixed_cost
        plan.drones_out[group.drone] += used - count_bits(used_before & group.slots)
    for k in range(carrier.first_group, carrier.group_end):
        kind = work.groups[k].drone
        within_pools = within_pools and plan.drones_out[kind] <= work.drones[kind].pool
    return within_pools
