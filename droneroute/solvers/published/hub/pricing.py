"""Kernels that price a sortie, a carrier's trip and a whole hub plan, and check their limits."""

import numpy as np

from droneroute.solvers.compiling import kernel
from droneroute.solvers.published.hub.routes import FIRST_ROW, Routes
from droneroute.solvers.published.hub.tables import NONE, PAYLOAD_STEPS, Tables
from droneroute.solvers.published.hub.timing import time_trip
from droneroute.solvers.records import Integers, Record, Records

Score = tuple[float, float, float]
"""The priority left out, the objective's value and the distance. Less is better, in that order."""

_IMPOSSIBLE = 1e3
"""The excess of something that no shortening of a loop can mend."""


@kernel
def leg_wh(rates: Records, vehicle: int, step: float, leg: Record) -> float:
    """The energy of a leg, at a payload given in steps of the table of rates."""
    if leg.travel_s == 0 and leg.distance_m == 0:
        return 0.0
    below = min(int(step), PAYLOAD_STEPS - 1)
    low, high = rates[vehicle, below], rates[vehicle, below + 1]
    low_wh = low.wh_per_m * leg.distance_m + low.wh_per_s * leg.travel_s + low.wh_per_leg
    high_wh = high.wh_per_m * leg.distance_m + high.wh_per_s * leg.travel_s + high.wh_per_leg
    energy_wh: float = low_wh + (high_wh - low_wh) * (step - below)
    return energy_wh


@kernel
def _over(amount: float, limit: float) -> float:
    """By what share an amount is over its limit."""
    return (amount - limit) / (1 + abs(limit)) if amount > limit else 0.0


@kernel
def _weigh(places: Records, sortie: Record, visits: Integers) -> int:
    """Sum a sortie's loads and note its pin; returns its parcels. Two pins leave an excess."""
    sortie.delivery_kg = sortie.pickup_kg = sortie.delivery_parcels = sortie.pickup_parcels = 0.0
    sortie.excess, sortie.pin, parcels = 0.0, NONE, 0
    for position in range(sortie.count):
        place = places[visits[position]]
        sortie.delivery_kg += place.delivery_kg
        sortie.pickup_kg += place.pickup_kg
        sortie.delivery_parcels += place.delivery_parcels
        sortie.pickup_parcels += place.pickup_parcels
        parcels += place.parcels
        if place.pin != NONE:
            if sortie.pin != NONE and sortie.pin != place.pin:
                sortie.excess += _IMPOSSIBLE
            sortie.pin = place.pin
    return parcels


@kernel
def price_sortie(tables: Tables, sortie: Record, visits: Integers) -> None:
    """Fill in the figures of a sortie whose hub, kind, count and visits are set."""
    parcels = _weigh(tables.places, sortie, visits)
    sortie.flight_s = sortie.distance_m = sortie.energy_wh = sortie.earliest_s = 0.0
    sortie.latest_s = np.inf
    if sortie.count == 0:
        return
    drone, home = tables.vehicles[sortie.kind], tables.hubs[sortie.hub]
    load_kg, load_parcels = sortie.delivery_kg, sortie.delivery_parcels
    peak_kg, peak_parcels, here = load_kg, load_parcels, home
    for position in range(sortie.count + 1):
        node = visits[position] if position < sortie.count else home
        leg, place = tables.legs[drone.network, here, node], tables.places[node]
        sortie.distance_m += leg.distance_m
        if leg.travel_s == np.inf:
            sortie.excess += _IMPOSSIBLE
        else:
            sortie.flight_s += leg.travel_s
            sortie.energy_wh += leg_wh(tables.rates, sortie.kind, load_kg * drone.steps_per_kg, leg)
        if position < sortie.count:
            sortie.earliest_s = max(sortie.earliest_s, place.opens_s - sortie.flight_s)
            sortie.latest_s = min(sortie.latest_s, place.closes_s - sortie.flight_s)
            sortie.flight_s += drone.service_s + place.service_s
            load_kg += place.pickup_kg - place.delivery_kg
            load_parcels += place.pickup_parcels - place.delivery_parcels
            peak_kg, peak_parcels = max(peak_kg, load_kg), max(peak_parcels, load_parcels)
        here = node
    stay_s = drone.launch_s + sortie.flight_s + drone.recovery_s
    sortie.excess += (
        _over(peak_kg, drone.capacity_kg)
        + _over(peak_parcels, drone.capacity_parcels)
        + _over(float(parcels), tables.rules[0].sortie_parcels)
        + _over(sortie.flight_s, drone.flight_limit_s)
        + _over(stay_s, tables.places[home].longest_stay_s)
        + _over(sortie.energy_wh, drone.usable_wh)
        + _over(sortie.earliest_s, sortie.latest_s)
    )


@kernel
def price_trip(tables: Tables, routes: Routes, carrier: int) -> None:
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
    trip.delivery_kg = trip.delivery_parcels = trip.value = trip.distance_m = trip.serial_s = 0.0
    trip.sorties = trip.hubs = 0
    for stop in stops:
        stop.delivery_kg = stop.pickup_kg = stop.delivery_parcels = stop.pickup_parcels = 0.0
        stop.surplus_kg = stop.surplus_parcels = 0.0
        stop.sorties = 0
    for drone in drones:
        drone.energy_wh, drone.sorties = 0.0, 0


@kernel
def _add_sortie(
    trip: Record, stop: Record, drone: Record, sortie: Record, model: Record, rules: Record
) -> None:
    stop.sorties += 1
    stop.delivery_kg += sortie.delivery_kg
    stop.pickup_kg += sortie.pickup_kg
    stop.delivery_parcels += sortie.delivery_parcels
    stop.pickup_parcels += sortie.pickup_parcels
    stop.surplus_kg += max(0.0, sortie.pickup_kg - sortie.delivery_kg)
    stop.surplus_parcels += max(0.0, sortie.pickup_parcels - sortie.delivery_parcels)
    drone.sorties += 1
    drone.energy_wh += sortie.energy_wh
    trip.sorties += 1
    trip.delivery_kg += sortie.delivery_kg
    trip.delivery_parcels += sortie.delivery_parcels
    trip.distance_m += sortie.distance_m
    trip.serial_s += model.launch_s + sortie.flight_s + model.recovery_s
    if rules.minimise_cost:
        trip.value += model.cost_per_m * sortie.distance_m + model.fixed_cost * (drone.sorties == 1)
    else:
        trip.value += sortie.energy_wh
    if (
        drone.sorties > rules.sorties_per_drone
        or (drone.energy_wh > model.usable_wh and not rules.swap_batteries)
        or (sortie.pin != NONE and sortie.pin != sortie.carrier)
    ):
        trip.value = np.inf


@kernel
def _add_drive(tables: Tables, routes: Routes, carrier: int) -> None:
    trip, truck, rules = routes.trips[carrier], tables.vehicles[carrier], tables.rules[0]
    load_kg, load_parcels, here = trip.delivery_kg, trip.delivery_parcels, truck.depot
    energy_wh = distance_m = haul_wh_per_kg = 0.0
    for hub in routes.hub_order[carrier]:
        stop = routes.stops[carrier, hub]
        if stop.sorties == 0:
            continue
        leg, step = tables.legs[truck.network, here, tables.hubs[hub]], load_kg * truck.steps_per_kg
        loaded_wh = leg_wh(tables.rates, carrier, step, leg)
        energy_wh += loaded_wh
        distance_m += leg.distance_m
        haul_wh_per_kg += leg_wh(tables.rates, carrier, step + truck.steps_per_kg, leg) - loaded_wh
        stop.haul_wh_per_kg = haul_wh_per_kg
        trip.serial_s += leg.travel_s
        trip.hubs += 1
        if (
            load_kg + stop.surplus_kg > truck.capacity_kg
            or load_parcels + stop.surplus_parcels > truck.capacity_parcels
        ):
            trip.value = np.inf
        load_kg += stop.pickup_kg - stop.delivery_kg
        load_parcels += stop.pickup_parcels - stop.delivery_parcels
        here = tables.hubs[hub]
    leg = tables.legs[truck.network, here, truck.depot]
    energy_wh += leg_wh(tables.rates, carrier, load_kg * truck.steps_per_kg, leg)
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
def fleet_allows(tables: Tables, routes: Routes, kind: int) -> bool:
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
def tidy(amount: float) -> float:
    """Rounded, so that equal sums are equal whatever the order of their terms."""
    rounded: float = np.rint(amount * 1e9) / 1e9
    return rounded


@kernel
def score(tables: Tables, routes: Routes) -> Score:
    left_out = value = distance_m = 0.0
    for customer in tables.customers:
        if routes.row_of[customer] == NONE:
            left_out += tables.places[customer].priority
    for trip in routes.trips:
        value += trip.value
        distance_m += trip.distance_m
    for hub in range(len(tables.hubs)):
        if tables.rules[0].minimise_cost and _is_open(routes.stops, hub):
            value += tables.places[tables.hubs[hub]].fixed_cost
    return tidy(left_out), tidy(value), distance_m


@kernel
def clear(routes: Routes) -> None:
    """Take every sortie out of a plan."""
    for sortie in routes.sorties:
        sortie.count = 0
    for node in range(len(routes.row_of)):
        routes.row_of[node] = NONE
    for carrier in range(len(routes.trips)):
        _clear_trip(routes.stops[carrier], routes.drones[carrier], routes.trips[carrier])
