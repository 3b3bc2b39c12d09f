"""One vehicle's clock, place, load and battery, and the activities that it has done."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

from droneroute.model.energy import SECONDS_PER_HOUR, Phase
from droneroute.model.load import EMPTY, Load
from droneroute.model.problem import Node, Problem, Vehicle
from droneroute.model.report import Activity, ActivityKind, Violation
from droneroute.model.tolerance import exceeds

_SHORTEST_WAIT_S = 1e-7
"""A shorter one is rounding, and would show as an empty bar."""


@dataclass
class Logbook:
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

    @property
    def battery_pct(self) -> float | None:
        if math.isinf(self.vehicle.battery_wh):
            return None
        return 100 * (1 - self.used_wh / self.vehicle.battery_wh) if self.used_wh else 100.0

    @property
    def place(self) -> str:
        return self.problem.nodes[self.node].label

    def broke(self, rule: str, message: str) -> None:
        self.violations.append(Violation(rule, f"{self.name} {message}."))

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
        self.used_wh += sum((energy or {}).values())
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
            )
        )

    def move_to(self, node: int, sortie: int | None = None) -> None:
        origin, self.node = self.node, node
        if origin == node:
            return
        travel_s = float(self.vehicle.network.travel_s[origin, node])
        distance_m = float(self.vehicle.network.distance_m[origin, node])
        if not math.isfinite(travel_s + distance_m):
            self.broke(
                "no-way", f"has no way from {self.problem.nodes[origin].label} to {self.place}"
            )
            travel_s = distance_m = 0.0
        self.log(
            ActivityKind.FLY if self.flies else ActivityKind.DRIVE,
            travel_s,
            sortie=sortie,
            origin=origin,
            distance_m=distance_m,
            energy=self.vehicle.rates(self.load.kg).leg_wh(travel_s, distance_m, flies=self.flies),
        )

    def wait_until(self, time_s: float, *, hover: bool = False, sortie: int | None = None) -> None:
        duration_s = time_s - self.clock_s
        if duration_s > _SHORTEST_WAIT_S and hover:
            hover_wh = self.vehicle.rates(self.load.kg).hover_w * duration_s / SECONDS_PER_HOUR
            self.log(ActivityKind.HOVER, duration_s, sortie=sortie, energy={Phase.HOVER: hover_wh})
        elif duration_s > _SHORTEST_WAIT_S:
            self.log(ActivityKind.WAIT, duration_s, sortie=sortie)
        self.clock_s = max(self.clock_s, time_s)

    def serve(self, *, hover: bool = False, sortie: int | None = None) -> float:
        """Hand over and collect at the present node; returns when the service starts."""
        node = self.problem.nodes[self.node]
        self.wait_until(node.opens_s, hover=hover, sortie=sortie)
        start_s, duration_s = self.clock_s, self.vehicle.service_s + node.service_s
        if exceeds(start_s, node.closes_s):
            self.broke("time-window", f"is {start_s - node.closes_s:.0f} s late at {node.label}")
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
        usable_wh = self.vehicle.usable_wh
        if exceeds(self.used_wh, usable_wh):
            self.broke(
                "battery",
                f"needs {self.used_wh:.1f} Wh to reach {self.place}, over its {usable_wh:.1f} Wh",
            )

    def _check_load(self) -> None:
        for unit, amount, limit in self.load.excesses(self.capacity):
            self.broke("capacity", f"holds {amount:g} {unit} at {self.place}, over {limit:g}")
