"""What a carrier holds and uses, leg by leg, and what its drones use between charges."""

from droneroute.solvers.compiling import kernel
from droneroute.solvers.engine.basics import count_bits, leg_wh, rates_at
from droneroute.solvers.engine.records import LAUNCH, NONE, RECOVER, RELOAD, SERVE
from droneroute.solvers.engine.workspace import Work


@kernel
def weigh_route(work: Work, index: int) -> bool:
    """Check load, battery and range on each trip, and add the carrier's energy to the route's."""
    carrier, route = work.carriers[index], work.draft.routes[index]
    if not work.setup.tracks_loads:
        return (
            route.load_kg <= carrier.capacity_kg and route.load_parcels <= carrier.capacity_parcels
        )
    trip, route.reload_stops = route.start, -1
    while trip != NONE:
        route.reload_stops += 1
        head = work.draft.loads[trip]
        is_first = trip == route.start
        head.trip_wh, head.trip_m = 0.0, 0.0
        load_kg, load_parcels = (carrier.start_kg, carrier.start_parcels) if is_first else (0.0, 0)
        if is_first and carrier.starts_away:
            if _delivers_from_depot(work, trip):
                return False
        else:
            delivery_kg, delivery_parcels = _deliveries(work, index, trip)
            load_kg, load_parcels = load_kg + delivery_kg, load_parcels + delivery_parcels
        trip, fits = _weigh_trip(work, index, trip, load_kg, load_parcels)
        route.energy_wh += head.trip_wh
        if is_first:
            head.trip_wh += carrier.start_wh
            head.trip_m += carrier.start_m
        if not (fits and head.trip_wh <= carrier.usable_wh and head.trip_m <= carrier.range_m):
            return False
    return True


@kernel
def _deliveries(work: Work, index: int, trip: int) -> tuple[float, int]:
    """The kilograms and parcels loaded for a trip."""
    events, route = work.draft.events, work.draft.routes[index]
    if not work.setup.reloads:
        return route.load_kg, route.load_parcels
    at, load_kg, load_parcels = events[trip].next, 0.0, 0
    while at != NONE and events[at].kind != RELOAD:
        event = events[at]
        if event.kind == SERVE:
            load_kg += work.places[at].delivery_kg
            load_parcels += work.places[at].delivery_parcels
        elif event.kind == LAUNCH:
            load_kg += work.draft.sorties[event.job].delivery_kg
            load_parcels += work.draft.sorties[event.job].delivery_parcels
        at = event.next
    return load_kg, load_parcels


@kernel
def _delivers_from_depot(work: Work, trip: int) -> bool:
    events, at = work.draft.events, trip
    while at != NONE and events[at].kind != RELOAD:
        kind = events[at].kind
        job = events[at].job if kind == SERVE or kind == LAUNCH else NONE
        while job != NONE:
            if work.places[job].must_load:
                return True
            job = work.draft.visits[job].next if kind == LAUNCH else NONE
        at = events[at].next
    return False


@kernel
def _weigh_trip(
    work: Work, index: int, trip: int, load_kg: float, load_parcels: int
) -> tuple[int, bool]:
    """Returns the next trip's first event, and whether the load always fits."""
    events, loads, carrier = work.draft.events, work.draft.loads, work.carriers[index]
    at, peak_kg, peak_parcels = trip, load_kg, load_parcels
    energy_wh = distance_m = haul_wh_per_kg = 0.0
    while True:
        event, load = events[at], loads[at]
        if event.kind == SERVE:
            place = work.places[at]
            load_kg += place.pickup_kg - place.delivery_kg
            load_parcels += place.pickup_parcels - place.delivery_parcels
        elif event.kind == LAUNCH:
            load_kg -= work.draft.sorties[event.job].delivery_kg
            load_parcels -= work.draft.sorties[event.job].delivery_parcels
        elif event.kind == RECOVER and not work.draft.sorties[event.job].lands_alone:
            load_kg += work.draft.sorties[event.job].pickup_kg
            load_parcels += work.draft.sorties[event.job].pickup_parcels
        peak_kg, peak_parcels = max(peak_kg, load_kg), max(peak_parcels, load_parcels)
        load.trip, load.kg, load.haul_wh_per_kg = trip, load_kg, haul_wh_per_kg
        load.peak_kg, load.peak_parcels = peak_kg, peak_parcels
        at = event.next
        if at == NONE:
            break
        following = events[at]
        if following.stop != event.stop:
            travel_s, travel_m = following.lead_s, following.lead_m
            per_leg, per_s, per_m, _ = rates_at(work, carrier, load_kg)
            load.wh_per_leg, load.wh_per_s, load.wh_per_m = per_leg, per_s, per_m
            distance_m += travel_m
            energy_wh += leg_wh(per_leg, per_s, per_m, travel_s, travel_m)
            haul_wh_per_kg += haul_wh(work, index, travel_s, travel_m)
        if following.kind == RELOAD:
            break
    head = loads[trip]
    head.trip_wh, head.trip_m = energy_wh, distance_m
    head.trip_end_kg, head.trip_haul_wh_per_kg = load_kg, haul_wh_per_kg
    return at, peak_kg <= carrier.capacity_kg and peak_parcels <= carrier.capacity_parcels


@kernel
def haul_wh(work: Work, index: int, travel_s: float, distance_m: float) -> float:
    """The least that one more kilogram adds to a carrier's leg."""
    carrier = work.carriers[index]
    return leg_wh(
        carrier.haul_wh_per_leg, carrier.haul_wh_per_s, carrier.haul_wh_per_m, travel_s, distance_m
    )


@kernel
def charges_last(work: Work, index: int) -> bool:
    """Where batteries are not swapped: whether each drone's charge covers all its sorties."""
    draft, carrier = work.draft, work.carriers[index]
    for crew in range(carrier.first_crew, carrier.crew_end):
        draft.crew_wh[crew] = 0.0
    at = draft.routes[index].start
    while at != NONE:
        event = draft.events[at]
        if event.kind == RECOVER:
            sortie = draft.sorties[event.job]
            crew = carrier.first_crew + sortie.crew
            draft.crew_wh[crew] += sortie.energy_wh
            if not sortie.lands_alone:
                hover_s = event.start_s - sortie.airborne_s - sortie.flight_s
                draft.crew_wh[crew] += hover_s * sortie.hover_wh_per_s
            if draft.crew_wh[crew] > work.crews[crew].usable_wh:
                return False
        at = event.next
    return True


@kernel
def count_drones(work: Work, index: int, used_before: int) -> bool:
    """Charge a route for the drones that it uses, and draw them from their pools."""
    draft, carrier, route = work.draft, work.carriers[index], work.draft.routes[index]
    within_pools = True
    for k in range(carrier.first_crew, carrier.crew_end):
        crew = work.crews[k]
        used = count_bits(route.used_slots & crew.slots)
        route.cost += used * work.drones[crew.drone].fixed_cost
        draft.drones_out[crew.drone] += used - count_bits(used_before & crew.slots)
    for k in range(carrier.first_crew, carrier.crew_end):
        kind = work.crews[k].drone
        within_pools = within_pools and draft.drones_out[kind] <= work.drones[kind].pool
    return within_pools
