"""One vehicle's running state in a timeline: its clock, place, load, battery and activities."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from droneroute.model.energy import SECONDS_PER_HOUR, Phase
from droneroute.model.load import EMPTY, Load
from droneroute.model.problem import DroneType, Node, Problem, Vehicle
from droneroute.model.report import Activity, ActivityKind, Violation
from droneroute.model.tolerance import exceeds
from droneroute.model.traffic import driving_s
from droneroute.model.visits import service_start_s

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
        """From where the vehicle is, with no traffic. The time is infinite if there is no way."""
        travel_s = self.travel_s(log, destination)
        distance_m = log.problem.distance_m(log.vehicle, log.node, destination)
        rates = log.vehicle.rates(log.load.kg)
        return Leg(travel_s, distance_m, rates.leg_wh(travel_s, distance_m, flies=log.flies))

    def travel_s(self, log: "VehicleLog", destination: int) -> float:
        return log.problem.travel_s(log.vehicle, log.node, destination)

    def driving_s(self, log: "VehicleLog", free_flow_s: float) -> float:
        """How long a leg on the ground takes in the traffic, if it starts now."""
        traffic = log.problem.traffic
        return driving_s(traffic, log.clock_s, free_flow_s) if traffic else free_flow_s

    def service_s(self, log: "VehicleLog") -> float:
        """For `log.batch`, which the vehicle is about to serve."""
        nodes = log.problem.nodes
        service_s = 0.0 if log.in_visit else log.vehicle.service_s + nodes[log.node].service_s
        for index in log.batch:
            service_s += nodes[index].handling_s
        return service_s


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
    batch: tuple[int, ...] = ()
    """The nodes that it is serving, or served last."""
    in_visit: bool = False
    """It has served someone since it came to this place, so the site's service time is paid."""
    pack_lacked_wh: float = 0.0
    """The part of a drone's `used_wh` that its battery pack lacked at the launch."""

    @property
    def battery_pct(self) -> float | None:
        if math.isinf(self.vehicle.battery_wh):
            return None
        return 100 * (1 - self.used_wh / self.vehicle.battery_wh) if self.used_wh else 100.0

    @property
    def place(self) -> str:
        return self.problem.nodes[self.node].label

    def add_violation(
        self,
        rule: str,
        message: str,
        amount: float = 0.0,
        limit: float = 0.0,
        unit: str = "",
        node: int | None = None,
    ) -> None:
        """`message` follows the vehicle's name. By default `node` is where the vehicle is."""
        node = self.node if node is None else node
        trip, message = len(self.battery_pct_by_trip), f"{self.name} {message}."
        self.violations.append(Violation(rule, message, amount, limit, unit, node, self.slot, trip))

    def log(
        self,
        kind: ActivityKind,
        duration_s: float,
        *,
        sortie: int | None = None,
        origin: int | None = None,
        distance_m: float = 0.0,
        energy: Mapping[Phase, float] | None = None,
        served: tuple[int, ...] = (),
    ) -> None:
        node = served[0] if served else self.node
        start_s, self.clock_s = self.clock_s, self.clock_s + duration_s
        if energy:
            self.used_wh += sum(energy.values())
        self.used_range_m += distance_m
        self.activities.append(
            Activity(
                kind,
                node if origin is None else origin,
                node,
                start_s,
                self.clock_s,
                distance_m,
                max(0.0, self.load.kg),
                energy or {},
                self.battery_pct,
                sortie,
                served,
            )
        )

    def move_to(self, node: int, sortie: int | None = None) -> None:
        origin, problem = self.node, self.problem
        if origin == node:
            return
        stays = problem.shares_places and problem.same_place(origin, node)
        if stays and not problem.travel_s(self.vehicle, origin, node):
            self.node = node
            return
        travel_s, distance_m, energy = self.conditions.leg(self, node)
        if not self.flies and math.isfinite(travel_s):
            travel_s = self.conditions.driving_s(self, travel_s)
        self.node, self.in_visit = node, self.in_visit and stays
        if not math.isfinite(travel_s + distance_m):
            message = f"has no way from {problem.nodes[origin].label} to {self.place}"
            self.add_violation("no-way", message)
            travel_s, distance_m, energy = 0.0, 0.0, {}
        kind = ActivityKind.FLY if self.flies else ActivityKind.DRIVE
        self.log(kind, travel_s, sortie=sortie, origin=origin, distance_m=distance_m, energy=energy)

    def wait_until(self, time_s: float, *, hover: bool = False, sortie: int | None = None) -> None:
        if (duration_s := time_s - self.clock_s) <= 0:
            return
        if duration_s > _SHORTEST_WAIT_S and hover:
            hover_wh = self.vehicle.rates(self.load.kg).hover_w * duration_s / SECONDS_PER_HOUR
            self.log(ActivityKind.HOVER, duration_s, sortie=sortie, energy={Phase.HOVER: hover_wh})
        elif duration_s > _SHORTEST_WAIT_S:
            self.log(ActivityKind.WAIT, duration_s, sortie=sortie)
        self.clock_s = time_s

    def serve(
        self, *, batch: tuple[int, ...] = (), hover: bool = False, sortie: int | None = None
    ) -> float:
        """Deliver, then pick up. Returns the time at which service starts.

        `batch` is the current node and those that start with it. By default there are none.
        """
        nodes, self.batch = self.problem.nodes, batch or (self.node,)
        self.wait_until(service_start_s(nodes[self.node], self.clock_s), hover=hover, sortie=sortie)
        start_s, duration_s = self.clock_s, self.conditions.service_s(self)
        self.in_visit = True
        deliveries, pickups = [], []
        for index in self.batch:
            node = nodes[index]
            if start_s > node.closes_s and exceeds(start_s, node.latest_s):
                message = f"is {start_s - node.closes_s:.0f} s late at {node.label}"
                self.add_violation("time-window", message, start_s, node.closes_s, "s", index)
            if has_pickup := node.has_pickup:
                pickups.append(index)
            if not has_pickup or node.has_delivery:
                deliveries.append(index)
                self.load -= node.delivery
        if deliveries:
            self.log(ActivityKind.DELIVER, duration_s, sortie=sortie, served=tuple(deliveries))
            duration_s = 0.0
        if pickups:
            self.load_pickups(nodes[index] for index in pickups)
            self.log(ActivityKind.PICKUP, duration_s, sortie=sortie, served=tuple(pickups))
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
            if node.has_pickup:
                self.load += node.pickup
        if before is not self.load:
            self._check_load()

    def check_battery(self) -> None:
        used_wh, usable_wh = self.used_wh, self.vehicle.usable_wh
        if exceeds(used_wh, usable_wh):
            needs = f"needs {used_wh - self.pack_lacked_wh:.1f} Wh to reach {self.place}"
            left = f"the {max(0.0, usable_wh - self.pack_lacked_wh):.1f} Wh left in its best pack"
            message = f"{needs}, over {left if self.pack_lacked_wh else f'its {usable_wh:.1f} Wh'}"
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

    def start_flight(self, node: int, time_s: float) -> None:
        self.node, self.clock_s, self.in_visit = node, time_s, False
        if self.problem.rules.swap_batteries:
            self.used_wh = self.pack_lacked_wh = 0.0

    def flew_on_pack(self, lacked_wh: float) -> None:
        """Correct the charge on this flight, as the choice of pack depends on what it needed."""
        self.used_wh, self.pack_lacked_wh = self.used_wh + lacked_wh, lacked_wh
        lacked_pct, first = 100 * lacked_wh / self.vehicle.battery_wh, -1 - len(self.since_launch())
        self.activities[first:] = [
            replace(each, battery_pct=(each.battery_pct or 0.0) - lacked_pct)
            for each in self.activities[first:]
        ]

    def since_launch(self) -> list[Activity]:
        """What a drone has done since it was last launched."""
        first = len(self.activities)
        while first and self.activities[first - 1].kind is not ActivityKind.LAUNCH:
            first -= 1
        return self.activities[first:]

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
