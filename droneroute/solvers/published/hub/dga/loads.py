"""The constraint handling procedure (section 4.2.4), as kernels: no drone is overloaded."""

from droneroute.solvers.compiling import kernel
from droneroute.solvers.load_vectors import UNITS, clear_load, load_fits
from droneroute.solvers.published.hub.dga.state import GaState
from droneroute.solvers.published.hub.tables import HubTables
from droneroute.solvers.published.rng import RngState, random_index, shuffle
from droneroute.solvers.records import Integers, Record


@kernel
def repair_loads(tables: HubTables, state: GaState, genes: Integers, rng_state: RngState) -> None:
    """Give each package to the drone that its gene names or, if that is full, to another.

    A package that no drone has room for is halved, until its parts fit or cannot be divided.
    """
    for drone in state.drones:
        clear_load(drone.delivery)
        clear_load(drone.pickup)
        drone.parcels = drone.priority = 0.0
        drone.count = 0
    shuffle(rng_state, state.package_order, len(genes))
    starts = state.package_starts
    for package in state.package_order:
        customers = tables.customers[starts[package] : starts[package + 1]]
        drone = genes[package]
        state.is_loaded[package] = _load(tables, state.drones[drone], state.cargo[drone], customers)
    for package in state.package_order:
        start, end = starts[package], starts[package + 1]
        size = end - start
        while start < end and not state.is_loaded[package]:
            first, loaded = random_index(rng_state, len(state.drones)), False
            part = tables.customers[start : min(end, start + size)]
            for turn in range(len(state.drones)):
                drone = (first + turn) % len(state.drones)
                loaded = loaded or _load(tables, state.drones[drone], state.cargo[drone], part)
            if loaded or size == 1:
                start += size
            else:
                size = (size + 1) // 2


@kernel
def _load(tables: HubTables, drone: Record, cargo: Integers, customers: Integers) -> bool:
    """Put customers' shipments on a drone, if it has room for them all.

    Deliveries and pickups are checked separately, since one makes room for the other.
    """
    model = tables.vehicles[drone.kind]
    for customer in customers:
        _add(drone, tables.places[customer], 1.0)
    fits: bool = (
        load_fits(drone.delivery, model.capacity)
        and load_fits(drone.pickup, model.capacity)
        and drone.parcels <= tables.rules[0].sortie_parcels
    )
    for customer in customers:
        if fits:
            cargo[drone.count] = customer
            drone.count += 1
        else:
            _add(drone, tables.places[customer], -1.0)
    return fits


@kernel
def _add(drone: Record, place: Record, sign: float) -> None:
    for unit in range(UNITS):
        drone.delivery[unit] += sign * place.delivery[unit]
        drone.pickup[unit] += sign * place.pickup[unit]
    drone.parcels += sign * place.parcels
    drone.priority += sign * place.priority
