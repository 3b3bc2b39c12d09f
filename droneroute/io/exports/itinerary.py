"""A carrier's itinerary for its crew: what to load, where to stop and what to do there."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field
from itertools import count

from droneroute import units
from droneroute.io.exports.day import Day, Trip
from droneroute.model.problem import NodeKind
from droneroute.model.report import Activity, ActivityKind, Lane, is_leg
from droneroute.scenario.sites import Shipment, ShipmentKind

# A shorter wait is not worth a line of the sheet.
_SHORTEST_WAIT_S = 30.0


@dataclass(frozen=True)
class LoadingItem:
    """A shipment on a loading list."""

    shipment: Shipment
    customer: str
    delivered_by: str


@dataclass(frozen=True)
class LoadingList:
    """What is taken aboard at one time, in the order it is needed."""

    start_s: float
    is_reload: bool
    parcels: list[LoadingItem] = field(default_factory=list)


@dataclass(frozen=True)
class StopTask:
    kind: ActivityKind
    start_s: float
    summary: str
    details: tuple[str, ...] = ()


@dataclass
class ItineraryStop:
    """One stop of the carrier."""

    node: int
    name: str
    """A customer's starts with its number on the map."""
    arrive_s: float
    depart_s: float
    leg: Activity | None = None
    tasks: list[StopTask] = field(default_factory=list)
    loads: list[LoadingList] = field(default_factory=list)
    """Several, where a carrier stays at its depot and reloads between its drones' flights."""


def itinerary(day: Day, lane: Lane) -> list[ItineraryStop]:
    flights = {
        flight.activities[0].sortie: flight
        for flight in day.flights
        if flight.lane.carrier == lane.carrier and flight.lane.slot is not None
    }
    first = lane.activities[0]
    stops = [
        ItineraryStop(first.origin, day.nodes[first.origin].label, first.start_s, first.start_s)
    ]
    numbers = count(1)
    load = LoadingList(first.start_s, is_reload=False)
    stops[0].loads.append(load)
    for each in lane.activities:
        if is_leg(each):
            name = day.nodes[each.node].label
            if day.nodes[each.node].kind is NodeKind.CUSTOMER:
                name = f"{next(numbers)}. {name}"
            stops.append(ItineraryStop(each.node, name, each.end_s, each.end_s, each))
            continue
        stops[-1].depart_s = each.end_s
        flight = flights.get(each.sortie)
        if task := _task(day, each, flight):
            stops[-1].tasks.append(task)
        if each.kind is ActivityKind.RELOAD:
            load = LoadingList(each.start_s, is_reload=True)
            stops[-1].loads.append(load)
        elif each.kind is ActivityKind.DELIVER:
            load.parcels.extend(_parcels(day, [each.node], lane.name))
        elif each.kind is ActivityKind.LAUNCH and flight:
            load.parcels.extend(_parcels(day, flight.served, flight_name(flight)))
    return stops


def flight_name(flight: Trip) -> str:
    """Short, for its carrier's own sheet."""
    slot = flight.lane.slot
    return (
        f"flight {flight.number}" if slot is None else f"drone {slot + 1}, flight {flight.number}"
    )


def amount(shipments: Iterable[Shipment]) -> str:
    listed = list(shipments)
    parcels, weight_kg = sum(s.parcels for s in listed), sum(s.weight_kg for s in listed)
    return f"{units.count(parcels, 'parcel')}, {round(weight_kg, 3):,.10g} kg"


def _task(day: Day, activity: Activity, flight: Trip | None) -> StopTask | None:
    kind, start_s, node = activity.kind, activity.start_s, activity.node
    if kind is ActivityKind.WAIT:
        wait_s = activity.end_s - start_s
        long_enough = wait_s >= _SHORTEST_WAIT_S
        return StopTask(kind, start_s, f"Wait {units.duration(wait_s)}") if long_enough else None
    if kind is ActivityKind.RELOAD:
        swap = "" if activity.battery_pct is None else ", and swap the battery"
        return StopTask(kind, start_s, f"Reload{swap}")
    if flight is None and kind in (ActivityKind.LAUNCH, ActivityKind.RECOVER):
        return StopTask(kind, start_s, f"{kind.value.capitalize()} a drone", ("It flies nowhere",))
    if flight is None:
        delivers = kind is ActivityKind.DELIVER
        shipments = _shipments(
            day, node, ShipmentKind.DELIVERY if delivers else ShipmentKind.PICKUP
        )
        summary = f"{'Deliver' if delivers else 'Pick up'} {_listed(shipments)}"
        return StopTask(kind, start_s, summary, _window(day, node))
    if kind is ActivityKind.LAUNCH:
        return StopTask(kind, start_s, f"Launch {flight_name(flight)}", _launch_notes(day, flight))
    return StopTask(kind, start_s, f"Recover {flight_name(flight)}", _recovery_notes(day, flight))


def _launch_notes(day: Day, flight: Trip) -> tuple[str, ...]:
    orders = []
    for node in flight.served:
        at = day.clock(day.report.services[node].start_s)
        for kind, word in ((ShipmentKind.DELIVERY, "To"), (ShipmentKind.PICKUP, "From")):
            if shipments := _shipments(day, node, kind):
                orders.append(f"{word} {day.nodes[node].label} at {at}: {_listed(shipments)}")
    return (*orders, _return_note(day, flight))


def _return_note(day: Day, flight: Trip) -> str:
    """Tell the crew when a drone will be overhead, which may be before it is recovered."""
    if not flight.comes_back:
        return "Does not come back"
    *_, before, recovery = flight.activities
    same_place = recovery.node == flight.activities[0].node
    place = "here" if same_place else f"to {day.nodes[recovery.node].label}"
    if before.kind is ActivityKind.HOVER and before.end_s - before.start_s >= _SHORTEST_WAIT_S:
        arrival, end = day.clock(before.start_s), day.clock(before.end_s)
        if arrival != end:
            return f"Comes back {place} at {arrival}, and hovers until {end}"
    return f"Comes back {place} at {day.clock(recovery.start_s)}"


def _recovery_notes(day: Day, flight: Trip) -> tuple[str, ...]:
    notes = []
    if pickups := [s for n in flight.served for s in _shipments(day, n, ShipmentKind.PICKUP)]:
        notes.append(f"Brings {_listed(pickups)}")
    battery_pct = flight.activities[-1].battery_pct
    if battery_pct is not None:
        flies_again = flight.activities[-1] is not flight.lane.activities[-1]
        swap = ": swap it" if flies_again and day.problem.rules.swap_batteries else ""
        notes.append(f"Battery should be at {battery_pct:.0f}%{swap}")
    return tuple(notes)


def _window(day: Day, index: int) -> tuple[str, ...]:
    node = day.nodes[index]
    opens = day.clock(node.opens_s) if node.opens_s > 0 else None
    if math.isinf(node.closes_s):
        return (f"Not before {opens}",) if opens else ()
    closes = day.clock(node.closes_s)
    return (f"Due between {opens} and {closes}" if opens else f"Due by {closes}",)


def _parcels(day: Day, nodes: Iterable[int], delivered_by: str) -> list[LoadingItem]:
    return [
        LoadingItem(shipment, day.nodes[node].label, delivered_by)
        for node in nodes
        for shipment in _shipments(day, node, ShipmentKind.DELIVERY)
    ]


def _shipments(day: Day, node: int, kind: ShipmentKind) -> list[Shipment]:
    return [shipment for shipment in day.shipments(node) if shipment.kind is kind]


def _listed(shipments: list[Shipment]) -> str:
    return f"{', '.join(shipment.id for shipment in shipments)} ({amount(shipments)})"
