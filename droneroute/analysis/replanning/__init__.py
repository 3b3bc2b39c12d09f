"""Re-plans the rest of a day after an event. `pipeline.replan` runs these steps:

1. `event_on_map` applies the event to the scenario and finds where each truck is.
2. `state` works out what each vehicle has done and still holds, and recalls its drones.
3. `remaining` builds the problem that is left.
4. `search` solves it, and `join` appends the new plan to what was already done.
"""

from droneroute.analysis.replanning.changes import Change, ChangeKind
from droneroute.analysis.replanning.events import (
    DroneLost,
    Event,
    OrderAdded,
    OrderCancelled,
    RoadClosed,
    VehicleLost,
)
from droneroute.analysis.replanning.pipeline import Replanned, replan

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
