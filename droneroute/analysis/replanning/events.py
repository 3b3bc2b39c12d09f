"""Events during a day, as a planner describes them and as indices into a problem."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from droneroute.analysis.subproblems import Slot
from droneroute.model.problem import Problem
from droneroute.scenario import Site, Zone


@dataclass(frozen=True)
class VehicleLost:
    name: str
    resend: bool = False
    """The depot has replacements for the parcels that it holds."""


@dataclass(frozen=True)
class DroneLost:
    name: str
    """Such as "Van 1 drone 2"."""
    resend: bool = False


@dataclass(frozen=True)
class RoadClosed:
    zone: Zone


@dataclass(frozen=True)
class OrderAdded:
    site: Site
    """A new customer, or more shipments for the existing customer with this id."""


@dataclass(frozen=True)
class OrderCancelled:
    shipment_id: str
    """Parts that are delivered stay so. Shipments that must travel together go together."""


Event = VehicleLost | DroneLost | RoadClosed | OrderAdded | OrderCancelled


@dataclass(frozen=True, slots=True)
class ClosureExit:
    """The way out of a closure, to the nearest place that is still open."""

    node: int
    travel_s: float
    distance_m: float


@dataclass(frozen=True, kw_only=True)
class IndexedEvent:
    """An event whose vehicles and customers are given by their indices in `problem`."""

    time_s: float
    problem: Problem
    """The whole day's problem after the event. New nodes follow those of the old problem."""
    lost_carrier: int | None = None
    lost_drone: Slot | None = None
    cancelled: frozenset[int] = frozenset()
    resend: bool = False
    waypoints: Mapping[int, int] = field(default_factory=dict)
    """By carrier, a node for its position in mid-leg. A carrier without one finishes its leg."""
    exits: Mapping[int, ClosureExit] = field(default_factory=dict)
    """By carrier."""
