"""Scenario files, and the public names of the vehicle classes."""

import os
import warnings
from typing import TypeAlias

from droneroute.scenario import CarrierSpec, DroneSpec, Scenario, files
from droneroute.scenario.files import save_scenario

__all__ = ["Carrier", "Drone", "ScenarioSource", "load_scenario", "save_scenario"]

Carrier: TypeAlias = CarrierSpec
Drone: TypeAlias = DroneSpec
ScenarioSource: TypeAlias = Scenario | str | os.PathLike[str]


def load_scenario(source: str | os.PathLike[str]) -> Scenario:
    """A built-in scenario by its name, such as "last-mile", or a scenario file by its path."""
    return files.load_scenario(source, on_notice=warnings.warn)
