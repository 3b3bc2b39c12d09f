"""Kernels that cost a sortie, a carrier's trip and a whole hub plan, and check their limits."""

import numpy as np

from droneroute.solvers.compiling import kernel
from droneroute.solvers.load_vectors import (
    KG,
    UNITS,
    LoadVector,
    add_load,
    clear_load,
    copy_load,
    raise_peak,
    sum_fits,
)
from droneroute.solvers.published.hub.routes import FIRST_ROW, HubPlan
from droneroute.solvers.published.hub.tables import NONE, PAYLOAD_STEPS, HubTables
from droneroute.solvers.published.hub.timing import time_trip
from droneroute.solvers.records import Integers, Record, Records

HubScore = tuple[float, float, float]
"""The priority left out, the objective's value and the distance. Compared in that order."""

_IMPOSSIBLE = 1e3
"""The excess charged for a violation that a shorter loop would not fix."""


@kernel
def leg_wh(rates: Records, vehicle: int, step: float, leg: Record) -> float:
    """The energy of a leg, at a payload given in steps of the table of rates."""
    if leg.travel_s == 0 and leg.distance_m == 0:
        return 0.0
    # Clamped before int(), since a draft can be overloaded by any amount, or below 0 by rounding.
    lower = int(min(max(step, 0.0), PAYLOAD_STEPS - 1.0))
    low, high = rates[vehicle, lower], rates[vehicle, lower + 1]
    low_wh = low.wh_per_m * leg.distance_m + low.wh_per_s * leg.travel_s + low.wh_per_leg
    high_wh = high.wh_per_m * leg.distance_m + high.wh_per_s * leg.travel_s + high.wh_per_leg
    energy_wh: float = low_wh + (high_wh - low_wh) * (step - lower)
    return energy_wh


@kernel
def _relative_excess(amount: float, limit: float) -> float:
    """The relative amount by which a limit is exceeded, or 0."""
    return (amount - limit) / (1 + abs(limit)) if amount > limit else 0.0


@kernel
def _sum_loads(places: Records, sortie: Record, visits: Integers) -> int:
    """Sum a sortie's loads and note its assigned carrier. Returns its parcel count."""
    clear_load(sortie.delivery)
    clear_load(sortie.pickup)
    sortie.excess, sortie.assigned_to, parcels = 0.0, NONE, 0
    for position in range(sortie.count):
        place = places[visits[position]]
        add_load(sortie.delivery, place.delivery)
        add_load(sortie.pickup, place.pickup)
        parcels += place.parcels
        if place.assigned_to != NONE:
            if sortie.assigned_to != NONE and sortie.assigned_to != place.assigned_to:
                sortie.excess += _IMPOSSIBLE
            sortie.assigned_to = place.assigned_to
    return parcels


@kernel
def _exchange_load(aboard: LoadVector, stop: Record) -> None:
    for unit in range(UNITS):
        aboard[unit] += stop.pickup[unit] - stop.delivery[unit]


@kernel
def evaluate_sortie(tables: HubTables, sortie: Record, visits: Integers) -> None:
    """Compute the loads, times, energy and excess from a sortie's hub, kind and visits."""
    parcels = _sum_loads(tables.places, sortie, visits)
    sortie.flight_s = sortie.distance_m = sortie.energy_wh = sortie.earliest_s = 0.0
    sortie.latest_s = np.inf
    if sortie.count == 0:
        return
    drone, home = tables.vehicles[sortie.kind], tables.hubs[sortie.hub]
    copy_load(sortie.aboard, sortie.delivery)
    copy_load(sortie.peak, sortie.delivery)
    here = home
    for position in range(sortie.count + 1):
        node = visits[position] if position < sortie.count else home
        leg, place = tables.legs[drone.network, here, node], tables.places[node]
        sortie.distance_m += leg.distance_m
        if leg.travel_s == np.inf:
            sortie.excess += _IMPOSSIBLE
        else:
            sortie.flight_s += leg.travel_s
            step = sortie.aboard[KG] * drone.steps_per_kg
            sortie.energy_wh += leg_wh(tables.rates, sortie.kind, step, leg)
        if position < sortie.count:
            sortie.earliest_s = max(sortie.earliest_s, place.opens_s - sortie.flight_s)
            sortie.latest_s = min(sortie.latest_s, place.closes_s - sortie.flight_s)
            sortie.flight_s += drone.service_s + place.service_s
            _exchange_load(sortie.aboard, place)
            raise_peak(sortie.peak, sortie.aboard)
        here = node
    stay_s = drone.launch_s + sortie.flight_s + drone.recovery_s
    overload = 0.0
    for unit in range(UNITS):
        overload += _relative_excess(sortie.peak[unit], drone.capacity[unit])
    sortie.excess += (
        overload
        + _relative_excess(float(parcels), tables.rules[0].sortie_parcels)
        + _relative_excess(sortie.flight_s, drone.flight_limit_s)
        + _relative_excess(stay_s, tables.places[home].longest_stay_s)
        + _relative_excess(sortie.energy_wh, drone.usable_wh)
        + _relative_excess(sortie.earliest_s, sortie.latest_s)
    )


@kernel
def evaluate_trip(tables: HubTables, routes: HubPlan, carrier: int) -> None:
    """Bring a carrier's trip, stops and drones up to date with its sorties."""
    trip, truck, rules = routes.trips[carrier], tables.vehicles[carrier], tables.rules[0]
    _clear_trip(routes.stops[carrier], routes.drones[carrier], trip)
    for row in range(FIRST_ROW, len(routes.sorties)):
        sortie = routes.sorties[row]
        if sortie.count and sortie.carrier == carrier:
            stop, drone = routes.stops[carrier, sortie.hub], routes.drones[carrier, sortie.slot]
            _add_sortie(trip, stop, drone, sortie, tables.vehicles[sortie.kind], rules)
    if trip.sorties == 0:
        return
    _add_drive(tables, routes, carrier)
    paid_by_the_hour = rules.minimise_cost and truck.cost_per_s > 0
    time_matters = paid_by_the_hour or rules.has_windows or trip.serial_s > truck.back_by_s
    if time_matters and trip.value < np.inf:
        back_s = time_trip(tables, routes, carrier)
        if back_s == np.inf or back_s > truck.back_by_s:
            trip.value = np.inf
        elif paid_by_the_hour:
            trip.value += truck.cost_per_s * back_s


@kernel
def _clear_trip(stops: Records, drones: Records, trip: Record) -> None:
    clear_load(trip.delivery)
    trip.value = trip.distance_m = trip.serial_s = 0.0
    trip.sorties = trip.hubs = 0
    for stop in stops:
        clear_load(stop.delivery)
        clear_load(stop.pickup)
        clear_load(stop.surplus)
        stop.sorties = 0
    for drone in drones:
        drone.energy_wh, drone.sorties = 0.0, 0


@kernel
def _add_sortie(
    trip: Record, stop: Record, drone: Record, sortie: Record, model: Record, rules: Record
) -> None:
    stop.sorties += 1
    add_load(stop.delivery, sortie.delivery)
    add_load(stop.pickup, sortie.pickup)
    for unit in range(UNITS):
        stop.surplus[unit] += max(0.0, sortie.pickup[unit] - sortie.delivery[unit])
    drone.sorties += 1
    drone.energy_wh += sortie.energy_wh
    trip.sorties += 1
    add_load(trip.delivery, sortie.delivery)
    trip.distance_m += sortie.distance_m
    trip.serial_s += model.launch_s + sortie.flight_s + model.recovery_s
    if rules.minimise_cost:
        trip.value += model.cost_per_m * sortie.distance_m + model.fixed_cost * (drone.sorties == 1)
    else:
        trip.value += sortie.energy_wh
    if (
        drone.sorties > rules.sorties_per_drone
        or (drone.energy_wh > model.usable_wh and not rules.swap_batteries)
        or (sortie.assigned_to != NONE and sortie.assigned_to != sortie.carrier)
    ):
        trip.value = np.inf


@kernel
def _add_drive(tables: HubTables, routes: HubPlan, carrier: int) -> None:
    trip, truck, rules = routes.trips[carrier], tables.vehicles[carrier], tables.rules[0]
    copy_load(trip.aboard, trip.delivery)
    here = truck.depot
    energy_wh = distance_m = haul_wh_per_kg = 0.0
    for hub in routes.hub_order[carrier]:
        stop = routes.stops[carrier, hub]
        if stop.sorties == 0:
            continue
        leg = tables.legs[truck.network, here, tables.hubs[hub]]
        step = trip.aboard[KG] * truck.steps_per_kg
        loaded_wh = leg_wh(tables.rates, carrier, step, leg)
        energy_wh += loaded_wh
        distance_m += leg.distance_m
        haul_wh_per_kg += leg_wh(tables.rates, carrier, step + truck.steps_per_kg, leg) - loaded_wh
        stop.haul_wh_per_kg = haul_wh_per_kg
        trip.serial_s += leg.travel_s
        trip.hubs += 1
        if not sum_fits(trip.aboard, stop.surplus, truck.capacity):
            trip.value = np.inf
        _exchange_load(trip.aboard, stop)
        here = tables.hubs[hub]
    leg = tables.legs[truck.network, here, truck.depot]
    energy_wh += leg_wh(tables.rates, carrier, trip.aboard[KG] * truck.steps_per_kg, leg)
    distance_m += leg.distance_m
    trip.serial_s += leg.travel_s
    trip.distance_m += distance_m
    cost = truck.fixed_cost + truck.cost_per_m * distance_m
    trip.value += cost if rules.minimise_cost else energy_wh
    if (
        trip.serial_s == np.inf
        or energy_wh > truck.usable_wh
        or distance_m > truck.range_m
        or trip.hubs > rules.hubs_per_carrier
    ):
        trip.value = np.inf


@kernel
def _is_open(stops: Records, hub: int) -> bool:
    sorties = 0
    for carrier in range(len(stops)):
        sorties += stops[carrier, hub].sorties
    return sorties > 0


@kernel
def fleet_allows(tables: HubTables, routes: HubPlan, kind: int) -> bool:
    """Whether the plan keeps to the number of open hubs, and to the pool of this kind of drone."""
    open_hubs = flying = 0
    for hub in range(len(tables.hubs)):
        open_hubs += _is_open(routes.stops, hub)
    for carrier in range(len(routes.trips)):
        for slot in range(tables.vehicles[carrier].slots):
            if tables.slot_kinds[carrier, slot] == kind and routes.drones[carrier, slot].sorties:
                flying += 1
    return bool(open_hubs <= tables.rules[0].open_hubs and flying <= tables.vehicles[kind].pool)


@kernel
def rounded(amount: float) -> float:
    """Rounded, so that equal sums are equal whatever the order of their terms."""
    result: float = np.rint(amount * 1e9) / 1e9
    return result


@kernel
def score(tables: HubTables, routes: HubPlan) -> HubScore:
    unserved = value = distance_m = 0.0
    for customer in tables.customers:
        if routes.row_of[customer] == NONE:
            unserved += tables.places[customer].priority
    for trip in routes.trips:
        value += trip.value
        distance_m += trip.distance_m
    for hub in range(len(tables.hubs)):
        if tables.rules[0].minimise_cost and _is_open(routes.stops, hub):
            value += tables.places[tables.hubs[hub]].fixed_cost
    return rounded(unserved), rounded(value), distance_m


@kernel
def clear(routes: HubPlan) -> None:
    """Take every sortie out of a plan."""
    for sortie in routes.sorties:
        sortie.count = 0
    for node in range(len(routes.row_of)):
        routes.row_of[node] = NONE
    for carrier in range(len(routes.trips)):
        _clear_trip(routes.stops[carrier], routes.drones[carrier], routes.trips[carrier])
