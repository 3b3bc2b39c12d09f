"""The input of a solver: places, vehicles, matrices and rules, with no geography."""

import math
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field
from enum import StrEnum
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from droneroute.errors import InputError
from droneroute.limits import MAX_DRONES_PER_CARRIER
from droneroute.model.energy import EnergyModel, Rates
from droneroute.model.load import EMPTY, UNLIMITED, Load, capacity_of
from droneroute.model.plan import Route
from droneroute.scenario.rules import Objective, Rules

Matrix = NDArray[np.float64]


class NodeKind(StrEnum):
    DEPOT = "depot"
    CUSTOMER = "customer"
    HUB = "hub"
    WAYPOINT = "waypoint"
    """Where a carrier is when the day is re-planned. Drones may fly from there."""


@dataclass(frozen=True, slots=True)
class Node:
    """A place. A customer node is shipments that travel together; a site may have several."""

    id: str
    """Unique among nodes. It is the site's id, unless the site's shipments were split."""
    kind: NodeKind
    name: str = ""
    site_id: str = ""
    shipment_ids: tuple[str, ...] = ()
    delivery: Load = EMPTY
    pickup: Load = EMPTY
    priority: float = 1.0
    service_s: float = 0.0
    """Added to the service time of whichever vehicle serves it."""
    opens_s: float = 0.0
    closes_s: float = math.inf
    """Service starts within opens_s..closes_s."""
    by_ground: bool = True
    by_air: bool = True
    """May be served by a small drone or a cargo drone."""
    carrier: int | None = None
    """Assigned: only this carrier or its drones may serve it."""
    aboard: bool = False
    """Already loaded on the assigned carrier, which started away from its depot."""
    fixed_cost: float = 0.0
    """Of a hub, paid once if any carrier parks there."""

    @property
    def label(self) -> str:
        return self.name or self.id

    @property
    def parcels(self) -> int:
        return max(1, int(self.delivery.parcels + self.pickup.parcels))

    @property
    def has_pickup(self) -> bool:
        return bool(self.pickup)

    @property
    def has_delivery(self) -> bool:
        return bool(self.delivery) or not self.pickup


@dataclass(frozen=True, slots=True, eq=False)
class Network:
    """Times and distances between all nodes for one way of moving.

    A leg that cannot be made has an infinite time. Vehicles may share a network, and networks
    may share a matrix, which saves memory.
    """

    travel_s: Matrix
    distance_m: Matrix


@dataclass(frozen=True, slots=True, kw_only=True)
class Vehicle:
    """What carriers and small drones have in common."""

    name: str
    network: Network
    capacity: Load = UNLIMITED
    service_s: float = 0.0
    energy: EnergyModel | None = None
    battery_wh: float = math.inf
    reserve: float = 0.0
    """The share of the battery that a plan must leave unused."""
    fixed_cost: float = 0.0
    cost_per_km: float = 0.0

    @property
    def usable_wh(self) -> float:
        return self.battery_wh * (1 - self.reserve)

    def rates(self, load_kg: float) -> Rates:
        """All zero without an energy model. A load may fall just below 0 by rounding."""
        return self.energy.rates(max(0.0, load_kg)) if self.energy else Rates()


@dataclass(frozen=True, slots=True, kw_only=True)
class DroneType(Vehicle):
    launch_s: float = 0.0
    recovery_s: float = 0.0
    max_flight_s: float = math.inf
    """From the end of launch to the start of recovery, under Rules.limit_flight_time."""
    pool: int | None = None
    """How many of this type may fly in all. None: one for every slot."""


@dataclass(frozen=True, slots=True)
class Start:
    """A carrier's state when it does not begin fresh at its depot at time 0.

    Away from its depot, it can deliver only nodes marked `aboard` until it has reloaded.
    """

    node: int
    time_s: float = 0.0
    used_wh: float = 0.0
    used_range_m: float = 0.0
    collected: Load = EMPTY
    """Load that rides along until the next depot: pickups, or parcels that were cancelled."""
    drone_used_wh: tuple[float, ...] = ()
    """For each slot; counts only where batteries are not swapped."""


@dataclass(frozen=True, slots=True, kw_only=True)
class Carrier(Vehicle):
    """One truck, EV or cargo drone. Its name is unique."""

    depot: int = 0
    flies: bool = False
    drones: tuple[int, ...] = ()
    """The drone type of each slot, as an index into Problem.drone_types."""
    range_m: float = math.inf
    """Between two visits to its depot, like the battery."""
    shift_s: float = math.inf
    """From its start until it and its drones are back."""
    reload_s: float = 0.0
    cost_per_hour: float = 0.0
    start: Start | None = None

    @property
    def origin(self) -> Start:
        return self.start or Start(self.depot)

    @property
    def starts_away(self) -> bool:
        return self.origin.node != self.depot

    def drone_name(self, slot: int) -> str:
        return f"{self.name} drone {slot + 1}"


@dataclass(frozen=True, eq=False)
class Problem:
    """Nodes are identified by their index, here and in every plan."""

    nodes: tuple[Node, ...]
    carriers: tuple[Carrier, ...]
    drone_types: tuple[DroneType, ...] = ()
    rules: Rules = field(default_factory=Rules)
    objective: Objective = Objective.MAKESPAN
    locked: tuple[Route, ...] = ()
    """Routes that every plan must contain unchanged."""

    def __post_init__(self) -> None:
        _require_unique("node id", [node.id for node in self.nodes])
        _require_unique("vehicle name", [carrier.name for carrier in self.carriers])
        shape = (len(self.nodes), len(self.nodes))
        for vehicle in (*self.carriers, *self.drone_types):
            if not vehicle.network.travel_s.shape == vehicle.network.distance_m.shape == shape:
                raise InputError(f"{vehicle.name}: its matrices must be {shape[0]} x {shape[0]}.")
        for carrier in self.carriers:
            if carrier.depot not in self.depots:
                raise InputError(f"{carrier.name}: node {carrier.depot} is not a depot.")
            if not all(0 <= kind < len(self.drone_types) for kind in carrier.drones):
                raise InputError(f"{carrier.name} carries a drone type that is not defined.")
            if len(carrier.drones) > MAX_DRONES_PER_CARRIER:
                raise InputError(
                    f"{carrier.name} has {len(carrier.drones)} drones. "
                    f"The most for one vehicle is {MAX_DRONES_PER_CARRIER}."
                )

    @cached_property
    def depots(self) -> tuple[int, ...]:
        return self._of_kind(NodeKind.DEPOT)

    @cached_property
    def customers(self) -> tuple[int, ...]:
        return self._of_kind(NodeKind.CUSTOMER)

    @cached_property
    def hubs(self) -> tuple[int, ...]:
        return self._of_kind(NodeKind.HUB)

    def count_shipments(self, nodes: Iterable[int]) -> int:
        return sum(len(self.nodes[node].shipment_ids) for node in nodes)

    def drone_in(self, carrier: int, slot: int) -> DroneType:
        return self.drone_types[self.carriers[carrier].drones[slot]]

    def vehicle(self, carrier: int, slot: int | None) -> Vehicle:
        """The drone type in a slot or, with no slot, the carrier itself."""
        return self.carriers[carrier] if slot is None else self.drone_in(carrier, slot)

    def aboard(self, carrier: int) -> list[Node]:
        """The customers whose parcels a carrier already holds when it starts away."""
        return [node for node in self.nodes if node.aboard and node.carrier == carrier]

    def sortie_capacity(self, drone: DroneType) -> Load:
        return drone.capacity.minimum(capacity_of(kg=self.rules.max_sortie_kg))

    def flight_limit_s(self, drone: DroneType) -> float:
        return drone.max_flight_s if self.rules.limit_flight_time else math.inf

    def back_by_s(self, carrier: Carrier) -> float:
        return min(carrier.origin.time_s + carrier.shift_s, self.rules.deadline_s or math.inf)

    def _of_kind(self, kind: NodeKind) -> tuple[int, ...]:
        return tuple(index for index, node in enumerate(self.nodes) if node.kind is kind)


def _require_unique(what: str, names: list[str]) -> None:
    for name, count in Counter(names).items():
        if count > 1:
            raise InputError(f"The {what} {name!r} is used {count} times. Give each its own.")
