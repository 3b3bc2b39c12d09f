"""What a planner edits."""

from droneroute.scenario.base import Position
from droneroute.scenario.fleet import (
    Break,
    ByPhaseEnergy,
    CarrierKind,
    CarrierSpec,
    DroneSlots,
    DroneSpec,
    Fleet,
    PerKgKmEnergy,
    QuadcopterEnergy,
    VehicleSpec,
)
from droneroute.scenario.rules import Objective, Rules, TaskOrder
from droneroute.scenario.scenario import Scenario
from droneroute.scenario.sites import Access, Shipment, ShipmentKind, Site, SiteKind, Window
from droneroute.scenario.travel import Legs, Matrices, RoadSettings, Wind
from droneroute.scenario.zones import Zone, ZoneKind

__all__ = [
    "Access",
    "Break",
    "ByPhaseEnergy",
    "CarrierKind",
    "CarrierSpec",
    "DroneSlots",
    "DroneSpec",
    "Fleet",
    "Legs",
    "Matrices",
    "Objective",
    "PerKgKmEnergy",
    "Position",
    "QuadcopterEnergy",
    "RoadSettings",
    "Rules",
    "Scenario",
    "Shipment",
    "ShipmentKind",
    "Site",
    "SiteKind",
    "TaskOrder",
    "VehicleSpec",
    "Wind",
    "Window",
    "Zone",
    "ZoneKind",
]
