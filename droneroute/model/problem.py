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
    """A depot, a hub, or one service at a customer. Several nodes may share a place.

    A customer node is a shipment, a part of a divisible one, the collection of one, or a group
    of shipments that must travel together.
    """

    id: str
    """Unique among nodes. It is the site's id, unless the site has several nodes."""
    kind: NodeKind
    name: str = ""
    site_id: str = ""
    shipment_ids: tuple[str, ...] = ()
    delivery: Load = EMPTY
    pickup: Load = EMPTY
    priority: float = 1.0
    service_s: float = 0.0
    """The site's. Like the vehicle's own service time, it is paid once a visit."""
    opens_s: float = 0.0
    closes_s: float = math.inf
    """Service starts within opens_s..closes_s. For a depot or a hub, its opening hours."""
    by_ground: bool = True
    by_air: bool = True
    """May be served by a small drone or a cargo drone."""
    carrier: int | None = None
    """Assigned: only this carrier or its drones may serve it."""
    aboard: bool = False
    """Already loaded on the assigned carrier, which started away from its depot."""
    fixed_cost: float = 0.0
    """Of a hub, paid once if any carrier parks there."""
    place: int | None = None
    """Its row in the matrices. None: its own index. Read it from `Problem.places`."""
    handling_s: float = 0.0
    """The shipment's own service time, or this part's share of it."""
    wait_share: float = 1.0
    """How much of one customer it counts for in the total wait."""
    gaps: tuple[tuple[float, float], ...] = ()
    """The periods between its windows, in order. Service may start at either end of one."""
    late_cost_per_hour: float | None = None
    """Makes `closes_s` soft."""
    ready_s: float = 0.0
    """The trip that loads it at a depot leaves no earlier."""
    needs: frozenset[str] = frozenset()
    vehicle_type: str | None = None
    """Assigned: only carriers with this `type_name`, or their drones, may serve it."""
    depot: int | None = None
    """The only depot at which it can be loaded."""
    collected_at: int | None = None
    """The node whose `pickup` is this node's `delivery`, earlier on the same trip."""
    delivered_at: int | None = None
    """The reverse of `collected_at`. A collection has no priority and no wait share."""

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

    @property
    def loads_at_depot(self) -> bool:
        return self.collected_at is None and self.has_delivery

    @property
    def latest_s(self) -> float:
        """The latest start of service that breaks no rule."""
        return self.closes_s if self.late_cost_per_hour is None else math.inf

    def starts_with(self, before: "Node") -> bool:
        """Whether it is open whenever `before` can start, so that a visit starts both at once."""
        return self.opens_s <= before.opens_s and self.gaps in ((), before.gaps)


@dataclass(frozen=True, slots=True, eq=False)
class Network:
    """Times and distances between all places for one way of moving.

    A leg that cannot be made has an infinite time. Vehicles may share a network, and networks
    may share a matrix, which saves memory.
    """

    travel_s: Matrix
    distance_m: Matrix


@dataclass(frozen=True, slots=True)
class Traffic:
    """Factors on the driving time of ground vehicles, which repeat every day."""

    by_hour: tuple[float, ...]
    """24 of them, starting with the hour from midnight."""
    start_clock_s: float = 0.0
    """The time of day at time 0."""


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
    skills: frozenset[str] = frozenset()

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
    spare_batteries: int | None = None
    """For each drone. None: a full pack for every flight. See `Problem.pack_count`."""
    charge_s: float = math.inf
    """To fill an empty pack on the carrier."""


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
    pack_used_wh: tuple[tuple[float, ...], ...] = ()
    """For each slot, what each of its packs lacks; counts only where packs are limited."""
    on_duty: bool = False
    """It has left already. That is implied if it starts away from its depot."""


@dataclass(frozen=True, slots=True)
class Break:
    """It starts within opens_s..closes_s, unless the carrier is off duty at `closes_s`."""

    duration_s: float
    opens_s: float
    closes_s: float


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
    type_name: str = ""
    available_from_s: float = 0.0
    available_until_s: float = math.inf
    max_duty_s: float = math.inf
    """From its own departure until it and its drones are finished."""
    breaks: tuple[Break, ...] = ()
    """In order of `closes_s`."""
    returns: bool = True
    end_depot: int | None = None
    """None: its own depot. Read it from `end`."""
    reload_depots: tuple[int, ...] | None = None
    """None: its own depot. Read them from `reloads_at`."""
    max_stops: int | None = None
    """Visits at which it delivers or collects itself."""
    max_airborne: int | None = None

    @property
    def end(self) -> int:
        """Where its day ends, if it returns."""
        return self.depot if self.end_depot is None else self.end_depot

    @property
    def reloads_at(self) -> tuple[int, ...]:
        return (self.depot,) if self.reload_depots is None else self.reload_depots

    @property
    def on_duty(self) -> bool:
        """It has left already, so it is paid from its start and cannot leave later."""
        return self.starts_away or self.origin.on_duty

    @property
    def needs_route(self) -> bool:
        """Even with nobody to serve, it has a route to finish."""
        return self.starts_away or (self.on_duty and self.returns and self.end != self.depot)

    @property
    def origin(self) -> Start:
        return self.start or Start(self.depot)

    @property
    def starts_away(self) -> bool:
        return self.origin.node != self.depot

    def last_node(self, before: int) -> int:
        """The node of a route's last stop, given that of the stop before it."""
        return self.end if self.returns else before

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
    traffic: Traffic | None = None
    restricted: bool = False
    """Some parcels were put into one node that the planner allows to travel apart. A best plan for
    this problem is then not proven best for the planner's."""

    def __post_init__(self) -> None:
        _require_unique("node id", [node.id for node in self.nodes])
        _require_unique("vehicle name", [carrier.name for carrier in self.carriers])
        size = max(self.places, default=-1) + 1
        for vehicle in (*self.carriers, *self.drone_types):
            travel_s, distance_m = vehicle.network.travel_s, vehicle.network.distance_m
            if not travel_s.shape == distance_m.shape == (max(size, len(travel_s)),) * 2:
                raise InputError(f"{vehicle.name}: its matrices must be {size} x {size}.")
        for carrier in self.carriers:
            for depot in (carrier.depot, carrier.end, *carrier.reloads_at):
                if depot not in self.depots:
                    raise InputError(f"{carrier.name}: node {depot} is not a depot.")
            if not all(0 <= kind < len(self.drone_types) for kind in carrier.drones):
                raise InputError(f"{carrier.name} carries a drone type that is not defined.")
            if len(carrier.drones) > MAX_DRONES_PER_CARRIER:
                raise InputError(
                    f"{carrier.name} has {len(carrier.drones)} drones. "
                    f"The most for one vehicle is {MAX_DRONES_PER_CARRIER}."
                )

    @cached_property
    def places(self) -> tuple[int, ...]:
        """Each node's row in the matrices."""
        return tuple(k if node.place is None else node.place for k, node in enumerate(self.nodes))

    @cached_property
    def shares_places(self) -> bool:
        return len(set(self.places)) < len(self.places)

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
        """How many shipments have a node among these."""
        return len({each for node in nodes for each in self.nodes[node].shipment_ids})

    def same_place(self, one: int, other: int) -> bool:
        return one == other or (self.shares_places and self.places[one] == self.places[other])

    def travel_s(self, vehicle: Vehicle, origin: int, end: int) -> float:
        """Between two nodes, with no traffic."""
        places = self.places
        return float(vehicle.network.travel_s.item(places[origin], places[end]))

    def distance_m(self, vehicle: Vehicle, origin: int, end: int) -> float:
        places = self.places
        return float(vehicle.network.distance_m.item(places[origin], places[end]))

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
        shift_ends_s = min(carrier.origin.time_s + carrier.shift_s, carrier.available_until_s)
        return min(shift_ends_s, self.rules.deadline_s or math.inf)

    def pack_count(self, drone: DroneType) -> int | None:
        """How many battery packs each such drone has. None if they are not counted."""
        is_limited = self.rules.swap_batteries and drone.battery_wh < math.inf
        spares = drone.spare_batteries if is_limited else None
        return None if spares is None else 1 + spares

    def _of_kind(self, kind: NodeKind) -> tuple[int, ...]:
        return tuple(index for index, node in enumerate(self.nodes) if node.kind is kind)


def _require_unique(what: str, names: list[str]) -> None:
    for name, count in Counter(names).items():
        if count > 1:
            raise InputError(f"The {what} {name!r} is used {count} times. Give each its own.")
