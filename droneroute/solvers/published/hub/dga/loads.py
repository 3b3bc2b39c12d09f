"""The constraint handling procedure (section 4.2.4), as kernels: no drone is overloaded."""

from droneroute.solvers.compiling import kernel
from droneroute.solvers.published.chance import Dice, below, shuffle
from droneroute.solvers.published.hub.dga.workshop import Workshop
from droneroute.solvers.published.hub.tables import Tables
from droneroute.solvers.records import Integers, Record


@kernel
def repair_loads(tables: Tables, shop: Workshop, genes: Integers, dice: Dice) -> None:
    """Give each package to the drone that its gene names or, if that is full, to another.

    A package that no drone has room for is halved, until its parts fit or cannot be divided.
    """
    for drone in shop.drones:
        drone.delivery_kg = drone.pickup_kg = drone.delivery_parcels = drone.pickup_parcels = 0.0
        drone.parcels = drone.priority = 0.0
        drone.count = 0
    shuffle(dice, shop.package_order, len(genes))
    starts = shop.package_starts
    for package in shop.package_order:
        customers = tables.customers[starts[package] : starts[package + 1]]
        drone = genes[package]
        shop.is_loaded[package] = _load(tables, shop.drones[drone], shop.cargo[drone], customers)
    for package in shop.package_order:
        start, end = starts[package], starts[package + 1]
        size = end - start
        while start < end and not shop.is_loaded[package]:
            first, loaded = below(dice, len(shop.drones)), False
            part = tables.customers[start : min(end, start + size)]
            for turn in range(len(shop.drones)):
                drone = (first + turn) % len(shop.drones)
                loaded = loaded or _load(tables, shop.drones[drone], shop.cargo[drone], part)
            if loaded or size == 1:
                start += size
            else:
                size = (size + 1) // 2


@kernel
def _load(tables: Tables, load: Record, cargo: Integers, customers: Integers) -> bool:
    """Put customers' shipments on a drone, if it has room for them all.

    Deliveries and pickups are each held to the payload alone, as one makes room for the other.
    """
    model = tables.vehicles[load.kind]
    for customer in customers:
        _add(load, tables.places[customer], 1.0)
    fits: bool = (
        max(load.delivery_kg, load.pickup_kg) <= model.capacity_kg
        and max(load.delivery_parcels, load.pickup_parcels) <= model.capacity_parcels
        and load.parcels <= tables.rules[0].sortie_parcels
    )
    for customer in customers:
        if fits:
            cargo[load.count] = customer
            load.count += 1
        else:
            _add(load, tables.places[customer], -1.0)
    return fits


@kernel
def _add(load: Record, place: Record, sign: float) -> None:
    load.delivery_kg += sign * place.delivery_kg
    load.pickup_kg += sign * place.pickup_kg
    load.delivery_parcels += sign * place.delivery_parcels
    load.pickup_parcels += sign * place.pickup_parcels
    load.parcels += sign * place.parcels
    load.priority += sign * place.priority
