"""What can happen during a day: as a planner tells it, and as the model sees it."""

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
    """A new customer or, with the id of one that is there, more shipments for it."""


@dataclass(frozen=True)
class OrderCancelled:
    node_id: str
    """Shipments that travel together are cancelled together."""


Event = VehicleLost | DroneLost | RoadClosed | OrderAdded | OrderCancelled


@dataclass(frozen=True, slots=True)
class Exit:
    """The way out of a closure, to the nearest place that is still open."""

    node: int
    travel_s: float
    distance_m: float


@dataclass(frozen=True, kw_only=True)
class Upset:
    """An event, by index."""

    time_s: float
    world: Problem
    """As things now are. It has the plan's carriers and nodes, and may have more nodes after."""
    lost_carrier: int | None = None
    lost_drone: Slot | None = None
    cancelled: int | None = None
    resend: bool = False
    waypoints: Mapping[int, int] = field(default_factory=dict)
    """By carrier, the node where it is in mid-leg. One that has none finishes its leg."""
    exits: Mapping[int, Exit] = field(default_factory=dict)
    """By carrier."""
