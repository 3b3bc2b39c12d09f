"""A carrier's itinerary for its crew: what to load, where to stop and what to do there."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import count, groupby
from typing import assert_never

from droneroute import units
from droneroute.figures.periods import windows_text
from droneroute.figures.visits import Part, amount_text, names_text
from droneroute.io.exports.day import Day, Trip
from droneroute.model.problem import NodeKind
from droneroute.model.report import Activity, ActivityKind, Lane, is_leg

# A shorter wait is not worth a line of the sheet.
_SHORTEST_WAIT_S = 30.0


@dataclass(frozen=True)
class LoadingItem:
    part: Part
    delivered_by: str


@dataclass(frozen=True)
class LoadingList:
    """What is taken aboard at one time, in the order it is needed."""

    start_s: float
    is_reload: bool
    items: list[LoadingItem] = field(default_factory=list)

    @property
    def parts(self) -> list[Part]:
        return [item.part for item in self.items]

    def add(self, parts: Sequence[Part], delivered_by: str) -> None:
        loaded = (p for p in parts if not p.is_pickup and p.node.collected_at is None)
        self.items.extend(LoadingItem(part, delivered_by) for part in loaded)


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
            load.add(day.parts(each.served), lane.name)
        elif each.kind is ActivityKind.LAUNCH and flight:
            load.add(day.parts(flight.served), flight_name(flight))
    return stops


def flight_name(flight: Trip) -> str:
    """Short, for its carrier's own sheet."""
    slot = flight.lane.slot
    return (
        f"flight {flight.number}" if slot is None else f"drone {slot + 1}, flight {flight.number}"
    )


def _task(day: Day, activity: Activity, flight: Trip | None) -> StopTask | None:
    kind, start_s = activity.kind, activity.start_s
    duration_s = activity.end_s - start_s
    details: Sequence[str] = ()
    match kind:
        case ActivityKind.WAIT | ActivityKind.HOVER | ActivityKind.DRIVE | ActivityKind.FLY:
            if duration_s < _SHORTEST_WAIT_S:
                return None
            summary = f"Wait {units.duration(duration_s)}"
        case ActivityKind.BREAK:
            summary = f"Break of {units.duration(duration_s)}, until {day.clock(activity.end_s)}"
        case ActivityKind.RELOAD:
            summary = "Reload" + ("" if activity.battery_pct is None else ", and swap the battery")
        case ActivityKind.DELIVER | ActivityKind.PICKUP:
            picks_up = kind is ActivityKind.PICKUP
            parts = [part for part in day.parts(activity.served) if part.is_pickup == picks_up]
            summary = f"{'Pick up' if picks_up else 'Deliver'} {_listed(parts)}"
            details = list(
                _service_notes(day, parts, day.report.services[activity.served[0]].start_s)
            )
        case ActivityKind.LAUNCH | ActivityKind.RECOVER:
            summary = f"{kind.capitalize()} {flight_name(flight) if flight else 'a drone'}"
            notes = _launch_notes if kind is ActivityKind.LAUNCH else _recovery_notes
            details = list(notes(day, flight)) if flight else ["It flies nowhere"]
        case _:
            assert_never(kind)
    return StopTask(kind, start_s, summary, tuple(details))


def _service_notes(day: Day, parts: Sequence[Part], start_s: float) -> Iterator[str]:
    """What holds for only some of the shipments starts with their ids."""
    ids_by_note: dict[str, list[str]] = {}
    for part in parts:
        for note in _notes_on(day, part, start_s):
            ids_by_note.setdefault(note, []).append(part.shipment.id)
    for note, ids in ids_by_note.items():
        yield note[0].upper() + note[1:] if len(ids) == len(parts) else f"{', '.join(ids)}: {note}"


def _notes_on(day: Day, part: Part, start_s: float) -> Iterator[str]:
    node = part.node
    if windows := windows_text(node, day.scenario.start_at):
        opens_only = windows.startswith("from ")
        yield f"not before {day.clock(node.opens_s)}" if opens_only else f"due {windows}"
    if (late_s := start_s - node.closes_s) >= 1:
        yield f"planned {units.duration(late_s)} late"
    if node.delivered_at is not None:
        yield f"goes to {day.nodes[node.delivered_at].label}"
    if node.collected_at is not None:
        yield f"collected at {day.nodes[node.collected_at].label}"
    if node.needs:
        yield f"needs {', '.join(sorted(node.needs))}"


def _launch_notes(day: Day, flight: Trip) -> Iterator[str]:
    if (pack := day.pack(flight)) is not None:
        yield f"On battery pack {pack + 1}, at {flight.activities[0].battery_pct:.0f}%"
    services = day.report.services
    for (label, start_s), nodes in groupby(
        flight.served, lambda node: (day.nodes[node].label, services[node].start_s)
    ):
        parts = day.parts(nodes)
        for picks_up, word in ((False, "To"), (True, "From")):
            if some := [part for part in parts if part.is_pickup == picks_up]:
                order = f"{word} {label} at {day.clock(start_s)}: {_listed(some)}"
                yield ". ".join([order, *_service_notes(day, some, start_s)])
    yield _return_note(day, flight)


def _return_note(day: Day, flight: Trip) -> str:
    """Tell the crew when a drone will be overhead, which may be before it is recovered."""
    if not flight.comes_back:
        return "Does not come back"
    *_, before, recovery = flight.activities
    same_place = day.site_id(recovery.node) == day.site_id(flight.activities[0].node)
    place = "here" if same_place else f"to {day.nodes[recovery.node].label}"
    if before.kind is ActivityKind.HOVER and before.end_s - before.start_s >= _SHORTEST_WAIT_S:
        arrival, end = day.clock(before.start_s), day.clock(before.end_s)
        if arrival != end:
            return f"Comes back {place} at {arrival}, and hovers until {end}"
    return f"Comes back {place} at {day.clock(recovery.start_s)}"


def _recovery_notes(day: Day, flight: Trip) -> Iterator[str]:
    served = flight.served
    kept = day.parts(node for node in served if day.nodes[node].delivered_at not in served)
    if pickups := [part for part in kept if part.is_pickup]:
        yield f"Brings {_listed(pickups)}"
    battery_pct, pack = flight.activities[-1].battery_pct, day.pack(flight)
    if battery_pct is None:
        return
    flies_again = flight.activities[-1] is not flight.lane.activities[-1]
    if pack is None:
        swap = ": swap it" if flies_again and day.problem.rules.swap_batteries else ""
        yield f"Battery should be at {battery_pct:.0f}%{swap}"
    else:
        charges = (
            day.problem.drone_in(flight.lane.carrier, flight.lane.slot or 0).charge_s < math.inf
        )
        charge = ": put it on charge" if flies_again and charges else ""
        yield f"Battery pack {pack + 1} should be at {battery_pct:.0f}%{charge}"


def _listed(parts: Sequence[Part]) -> str:
    names = parts[0].shipment.id if len(parts) == 1 else names_text(parts)
    return f"{names} ({amount_text(parts)})"
