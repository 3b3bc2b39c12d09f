"""A carrier's day in a crew's words: what to load, where to call and what to do there."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field
from itertools import count

from droneroute import units
from droneroute.io.exports.day import Day, Outing
from droneroute.model.problem import NodeKind
from droneroute.model.report import Activity, ActivityKind, Lane, is_leg
from droneroute.scenario.sites import Shipment, ShipmentKind

# A shorter wait is not worth a line of the sheet.
_SHORTEST_WAIT_S = 30.0


@dataclass(frozen=True)
class Parcel:
    """A shipment on a loading list."""

    shipment: Shipment
    customer: str
    goes_by: str


@dataclass(frozen=True)
class Load:
    """What is taken aboard at one time, in the order it is needed."""

    start_s: float
    is_reload: bool
    parcels: list[Parcel] = field(default_factory=list)


@dataclass(frozen=True)
class Job:
    kind: ActivityKind
    start_s: float
    summary: str
    details: tuple[str, ...] = ()


@dataclass
class Call:
    """One stop of the carrier."""

    node: int
    name: str
    """A customer's starts with its number on the map."""
    arrive_s: float
    depart_s: float
    leg: Activity | None = None
    jobs: list[Job] = field(default_factory=list)
    loads: list[Load] = field(default_factory=list)
    """Several, where a carrier stays at its depot and reloads between its drones' flights."""


def itinerary(day: Day, lane: Lane) -> list[Call]:
    flights = {
        flight.activities[0].sortie: flight
        for flight in day.flights
        if flight.lane.carrier == lane.carrier and flight.lane.slot is not None
    }
    first = lane.activities[0]
    calls = [Call(first.origin, day.nodes[first.origin].label, first.start_s, first.start_s)]
    numbers = count(1)
    load = Load(first.start_s, is_reload=False)
    calls[0].loads.append(load)
    for each in lane.activities:
        if is_leg(each):
            name = day.nodes[each.node].label
            if day.nodes[each.node].kind is NodeKind.CUSTOMER:
                name = f"{next(numbers)}. {name}"
            calls.append(Call(each.node, name, each.end_s, each.end_s, each))
            continue
        calls[-1].depart_s = each.end_s
        flight = flights.get(each.sortie)
        if job := _job(day, each, flight):
            calls[-1].jobs.append(job)
        if each.kind is ActivityKind.RELOAD:
            load = Load(each.start_s, is_reload=True)
            calls[-1].loads.append(load)
        elif each.kind is ActivityKind.DELIVER:
            load.parcels.extend(_parcels(day, [each.node], lane.name))
        elif each.kind is ActivityKind.LAUNCH and flight:
            load.parcels.extend(_parcels(day, flight.served, flight_name(flight)))
    return calls


def flight_name(flight: Outing) -> str:
    """Short, for its carrier's own sheet."""
    slot = flight.lane.slot
    return (
        f"flight {flight.number}" if slot is None else f"drone {slot + 1}, flight {flight.number}"
    )


def amount(shipments: Iterable[Shipment]) -> str:
    listed = list(shipments)
    parcels, weight_kg = sum(s.parcels for s in listed), sum(s.weight_kg for s in listed)
    return f"{units.count(parcels, 'parcel')}, {round(weight_kg, 3):,.10g} kg"


def _job(day: Day, activity: Activity, flight: Outing | None) -> Job | None:
    kind, start_s, node = activity.kind, activity.start_s, activity.node
    if kind is ActivityKind.WAIT:
        wait_s = activity.end_s - start_s
        long_enough = wait_s >= _SHORTEST_WAIT_S
        return Job(kind, start_s, f"Wait {units.duration(wait_s)}") if long_enough else None
    if kind is ActivityKind.RELOAD:
        swap = "" if activity.battery_pct is None else ", and swap the battery"
        return Job(kind, start_s, f"Reload{swap}")
    if flight is None and kind in (ActivityKind.LAUNCH, ActivityKind.RECOVER):
        return Job(kind, start_s, f"{kind.value.capitalize()} a drone", ("It flies nowhere",))
    if flight is None:
        delivers = kind is ActivityKind.DELIVER
        shipments = _shipments(
            day, node, ShipmentKind.DELIVERY if delivers else ShipmentKind.PICKUP
        )
        summary = f"{'Deliver' if delivers else 'Pick up'} {_listed(shipments)}"
        return Job(kind, start_s, summary, _window(day, node))
    if kind is ActivityKind.LAUNCH:
        return Job(kind, start_s, f"Launch {flight_name(flight)}", _flight_orders(day, flight))
    return Job(kind, start_s, f"Recover {flight_name(flight)}", _after_flight(day, flight))


def _flight_orders(day: Day, flight: Outing) -> tuple[str, ...]:
    orders = []
    for node in flight.served:
        at = day.clock(day.report.services[node].start_s)
        for kind, word in ((ShipmentKind.DELIVERY, "To"), (ShipmentKind.PICKUP, "From")):
            if shipments := _shipments(day, node, kind):
                orders.append(f"{word} {day.nodes[node].label} at {at}: {_listed(shipments)}")
    return (*orders, _homecoming(day, flight))


def _homecoming(day: Day, flight: Outing) -> str:
    """The crew must know when a drone will be overhead, and not only when it is recovered."""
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


def _after_flight(day: Day, flight: Outing) -> tuple[str, ...]:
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


def _parcels(day: Day, nodes: Iterable[int], goes_by: str) -> list[Parcel]:
    return [
        Parcel(shipment, day.nodes[node].label, goes_by)
        for node in nodes
        for shipment in _shipments(day, node, ShipmentKind.DELIVERY)
    ]


def _shipments(day: Day, node: int, kind: ShipmentKind) -> list[Shipment]:
    return [shipment for shipment in day.shipments(node) if shipment.kind is kind]


def _listed(shipments: list[Shipment]) -> str:
    return f"{', '.join(shipment.id for shipment in shipments)} ({amount(shipments)})"
