"""One vehicle's running state in a timeline: its clock, place, load, battery and activities."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from itertools import takewhile
from typing import NamedTuple

from droneroute.model.energy import SECONDS_PER_HOUR, Phase
from droneroute.model.load import EMPTY, Load
from droneroute.model.problem import DroneType, Node, Problem, Vehicle
from droneroute.model.report import Activity, ActivityKind, Violation
from droneroute.model.tolerance import exceeds

_SHORTEST_WAIT_S = 1e-7
"""A shorter wait is a rounding error, and would be drawn as an empty bar."""


class Leg(NamedTuple):
    travel_s: float
    distance_m: float
    energy_by_phase: Mapping[Phase, float]


class Conditions:
    """Supplies a timeline with its legs and service times. This base class reads the problem.

    Subclass it to time a route on another day, or on lower bounds, without copying a matrix.
    """

    def leg(self, log: "VehicleLog", destination: int) -> Leg:
        """From where the vehicle is now. The time is infinite if there is no way."""
        travel_s = self.travel_s(log, destination)
        distance_m = float(log.vehicle.network.distance_m[log.node, destination])
        rates = log.vehicle.rates(log.load.kg)
        return Leg(travel_s, distance_m, rates.leg_wh(travel_s, distance_m, flies=log.flies))

    def travel_s(self, log: "VehicleLog", destination: int) -> float:
        return float(log.vehicle.network.travel_s[log.node, destination])

    def service_s(self, log: "VehicleLog") -> float:
        """At the customer where the vehicle is now."""
        return log.vehicle.service_s + log.problem.nodes[log.node].service_s


AS_PLANNED = Conditions()


@dataclass
class VehicleLog:
    problem: Problem
    vehicle: Vehicle
    name: str
    flies: bool
    capacity: Load
    violations: list[Violation]
    """Shared by a carrier and its drones."""
    node: int
    clock_s: float = 0.0
    load: Load = EMPTY
    used_wh: float = 0.0
    used_range_m: float = 0.0
    activities: list[Activity] = field(default_factory=list)
    slot: int | None = None
    """Of a small drone."""
    conditions: Conditions = AS_PLANNED
    battery_pct_by_trip: tuple[float | None, ...] = ()
    """What was left at the end of each finished trip or sortie."""

    @property
    def battery_pct(self) -> float | None:
        if math.isinf(self.vehicle.battery_wh):
            return None
        return 100 * (1 - self.used_wh / self.vehicle.battery_wh) if self.used_wh else 100.0

    @property
    def place(self) -> str:
        return self.problem.nodes[self.node].label

    def add_violation(
        self, rule: str, message: str, amount: float = 0.0, limit: float = 0.0, unit: str = ""
    ) -> None:
        """`message` follows the vehicle's name."""
        trip, message = len(self.battery_pct_by_trip), f"{self.name} {message}."
        self.violations.append(
            Violation(rule, message, amount, limit, unit, self.node, self.slot, trip)
        )

    def log(
        self,
        kind: ActivityKind,
        duration_s: float,
        *,
        sortie: int | None = None,
        origin: int | None = None,
        distance_m: float = 0.0,
        energy: Mapping[Phase, float] | None = None,
    ) -> None:
        start_s, self.clock_s = self.clock_s, self.clock_s + duration_s
        if energy:
            self.used_wh += sum(energy.values())
        self.used_range_m += distance_m
        self.activities.append(
            Activity(
                kind=kind,
                origin=self.node if origin is None else origin,
                node=self.node,
                start_s=start_s,
                end_s=self.clock_s,
                distance_m=distance_m,
                load_kg=max(0.0, self.load.kg),
                energy_by_phase=energy or {},
                battery_pct=self.battery_pct,
                sortie=sortie,
                served=(self.node,) if kind in (ActivityKind.DELIVER, ActivityKind.PICKUP) else (),
            )
        )

    def move_to(self, node: int, sortie: int | None = None) -> None:
        origin = self.node
        if origin == node:
            return
        travel_s, distance_m, energy = self.conditions.leg(self, node)
        self.node = node
        if not math.isfinite(travel_s + distance_m):
            message = f"has no way from {self.problem.nodes[origin].label} to {self.place}"
            self.add_violation("no-way", message)
            travel_s, distance_m, energy = 0.0, 0.0, {}
        kind = ActivityKind.FLY if self.flies else ActivityKind.DRIVE
        self.log(kind, travel_s, sortie=sortie, origin=origin, distance_m=distance_m, energy=energy)

    def wait_until(self, time_s: float, *, hover: bool = False, sortie: int | None = None) -> None:
        duration_s = time_s - self.clock_s
        if duration_s > _SHORTEST_WAIT_S and hover:
            hover_wh = self.vehicle.rates(self.load.kg).hover_w * duration_s / SECONDS_PER_HOUR
            self.log(ActivityKind.HOVER, duration_s, sortie=sortie, energy={Phase.HOVER: hover_wh})
        elif duration_s > _SHORTEST_WAIT_S:
            self.log(ActivityKind.WAIT, duration_s, sortie=sortie)
        self.clock_s = max(self.clock_s, time_s)

    def serve(self, *, hover: bool = False, sortie: int | None = None) -> float:
        """Deliver and pick up at the current node. Returns the time at which service starts."""
        node = self.problem.nodes[self.node]
        self.wait_until(node.opens_s, hover=hover, sortie=sortie)
        start_s, duration_s = self.clock_s, self.conditions.service_s(self)
        if exceeds(start_s, node.closes_s):
            message = f"is {start_s - node.closes_s:.0f} s late at {node.label}"
            self.add_violation("time-window", message, start_s, node.closes_s, "s")
        if node.has_delivery:
            self.unload_deliveries([node])
            self.log(ActivityKind.DELIVER, duration_s, sortie=sortie)
            duration_s = 0.0
        if node.has_pickup:
            self.load_pickups([node])
            self.log(ActivityKind.PICKUP, duration_s, sortie=sortie)
        return start_s

    def empty(self) -> None:
        self.load = EMPTY

    def load_deliveries(self, nodes: Iterable[Node]) -> None:
        for node in nodes:
            self.load += node.delivery
        self._check_load()

    def unload_deliveries(self, nodes: Iterable[Node]) -> None:
        for node in nodes:
            self.load -= node.delivery

    def load_pickups(self, nodes: Iterable[Node]) -> None:
        before = self.load
        for node in nodes:
            self.load += node.pickup
        if before != self.load:
            self._check_load()

    def check_battery(self) -> None:
        used_wh, usable_wh = self.used_wh, self.vehicle.usable_wh
        if exceeds(used_wh, usable_wh):
            message = f"needs {used_wh:.1f} Wh to reach {self.place}, over its {usable_wh:.1f} Wh"
            self.add_violation("battery", message, used_wh, usable_wh, "Wh")

    def end_trip(self) -> None:
        """Check the battery and unload, at the end of a carrier's trip or a drone's sortie."""
        self.check_battery()
        self.battery_pct_by_trip += (self.battery_pct,)
        self.empty()

    def reload(self, deliveries: Iterable[Node], duration_s: float) -> None:
        """Start a carrier's next trip, with a new load and a full battery."""
        self.empty()
        self.used_wh = self.used_range_m = 0.0
        self.load_deliveries(deliveries)
        self.log(ActivityKind.RELOAD, duration_s)

    def since_launch(self) -> list[Activity]:
        """What a drone has done since it was last launched."""
        aloft = takewhile(
            lambda each: each.kind is not ActivityKind.LAUNCH, reversed(self.activities)
        )
        return list(aloft)[::-1]

    def end_flight(self) -> float:
        """Check the limits of a drone's sortie and unload. Returns the time that it has flown."""
        assert isinstance(self.vehicle, DroneType)
        flown = (each for each in self.since_launch() if each.kind is not ActivityKind.WAIT)
        flight_s = sum(each.end_s - each.start_s for each in flown)
        if exceeds(flight_s, limit_s := self.problem.flight_limit_s(self.vehicle)):
            message = f"flies {flight_s:.0f} s to {self.place}, over {limit_s:.0f} s"
            self.add_violation("flight-time", message, flight_s, limit_s, "s")
        self.end_trip()
        return flight_s

    def _check_load(self) -> None:
        for unit, amount, limit in self.load.excesses(self.capacity):
            message = f"holds {amount:g} {unit} at {self.place}, over {limit:g}"
            self.add_violation("capacity", message, amount, limit, unit)
