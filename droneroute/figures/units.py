"""The former home of these names."""

from droneroute.figures.objectives import OBJECTIVE_NAMES, objective_value
from droneroute.units import clock, count, distance, duration, energy, money

__all__ = [
    "OBJECTIVE_NAMES",
    "clock",
    "count",
    "distance",
    "duration",
    "energy",
    "money",
    "objective_value",
]
