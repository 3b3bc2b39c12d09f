"""Edits to the fleet. Each returns a new scenario, or raises an InputError."""

from itertools import count
from typing import Any

from droneroute.scenario import CarrierSpec, DroneSlots, DroneSpec, Scenario, Shipment, VehicleSpec


def add_vehicle(scenario: Scenario, spec: VehicleSpec) -> Scenario:
    """A new type of drone goes aboard the first truck, or it would have nothing to do."""
    fleet = scenario.fleet
    taken = {each.name for each in (*fleet.carriers, *fleet.drones)}
    names = (spec.name if number == 1 else f"{spec.name} ({number})" for number in count(1))
    spec = spec.changed(name=next(name for name in names if name not in taken))
    if isinstance(spec, CarrierSpec):
        return _with(scenario, carriers=(*fleet.carriers, spec))
    scenario = _with(scenario, drones=(*fleet.drones, spec))
    host = next((each for each in fleet.carriers if not each.flies), None)
    return set_drone_count(scenario, host, spec.name, 1) if host else scenario


def remove_vehicle(scenario: Scenario, spec: VehicleSpec) -> Scenario:
    fleet = scenario.fleet
    if isinstance(spec, CarrierSpec):
        return _with(scenario, carriers=[each for each in fleet.carriers if each.name != spec.name])
    carriers = [
        each.changed(drones=[slots for slots in each.drones if slots.drone != spec.name])
        for each in fleet.carriers
    ]
    drones = [each for each in fleet.drones if each.name != spec.name]
    return _with(scenario, carriers=carriers, drones=drones)


def current(scenario: Scenario, spec: VehicleSpec) -> Any:
    """The latest version of this vehicle type, since two fields may change in one run."""
    specs = scenario.fleet.drones if isinstance(spec, DroneSpec) else scenario.fleet.carriers
    return next((each for each in specs if each.name == spec.name), spec)


def change_vehicle(scenario: Scenario, spec: VehicleSpec, **fields: Any) -> Scenario:
    """A renamed drone stays aboard its carriers, and a renamed carrier keeps its shipments."""
    fleet, new = scenario.fleet, current(scenario, spec).changed(**fields)
    if isinstance(spec, CarrierSpec):
        carriers = [new if each.name == spec.name else each for each in fleet.carriers]
        scenario = _with(scenario, carriers=carriers)
        return scenario if new.name == spec.name else _reassigned(scenario, spec, new)

    def renamed(slots: DroneSlots) -> DroneSlots:
        return slots.changed(drone=new.name) if slots.drone == spec.name else slots

    return _with(
        scenario,
        carriers=[each.changed(drones=list(map(renamed, each.drones))) for each in fleet.carriers],
        drones=[new if each.name == spec.name else each for each in fleet.drones],
    )


def specify(spec: VehicleSpec, scenario: Scenario, fields: dict[str, Any]) -> Scenario:
    """A value that the planner gives is no longer an assumption."""
    assumed = [name for name in current(scenario, spec).assumed if name not in fields]
    return change_vehicle(scenario, spec, assumed=assumed, **fields)


def drone_count(carrier: CarrierSpec, drone: str) -> int:
    return carrier.slots.count(drone)


def set_drone_count(scenario: Scenario, carrier: CarrierSpec, drone: str, number: int) -> Scenario:
    counts = {s.drone: drone_count(carrier, s.drone) for s in current(scenario, carrier).drones}
    slots = [DroneSlots(drone=d, count=n) for d, n in (counts | {drone: number}).items()]
    return change_vehicle(scenario, carrier, drones=slots)


def with_roads(scenario: Scenario, fields: dict[str, Any]) -> Scenario:
    return scenario.changed(roads=scenario.roads.changed(**fields))


def _reassigned(scenario: Scenario, old: CarrierSpec, new: CarrierSpec) -> Scenario:
    names = dict(zip(old.vehicle_names, new.vehicle_names, strict=False))
    if old.name not in scenario.fleet.vehicles:  # A vehicle's name goes before a type's.
        names[old.name] = new.name

    def follow(shipment: Shipment) -> Shipment:
        name = names.get(shipment.vehicle or "")
        return shipment.changed(vehicle=name) if name else shipment

    sites = [site.changed(shipments=list(map(follow, site.shipments))) for site in scenario.sites]
    return scenario.changed(sites=sites)


def _with(scenario: Scenario, **fields: Any) -> Scenario:
    return scenario.changed(fleet=scenario.fleet.changed(**fields))
