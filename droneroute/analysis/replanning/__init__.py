"""Plans the rest of a day again, after something happens at a given time."""

from droneroute.analysis.replanning.changes import Change, ChangeKind
from droneroute.analysis.replanning.events import (
    DroneLost,
    Event,
    OrderAdded,
    OrderCancelled,
    RoadClosed,
    VehicleLost,
)
from droneroute.analysis.replanning.on_map import Replanned, replan

__all__ = [
    "Change",
    "ChangeKind",
    "DroneLost",
    "Event",
    "OrderAdded",
    "OrderCancelled",
    "Replanned",
    "RoadClosed",
    "VehicleLost",
    "replan",
]
