"""Checks and converts the arguments that the library's functions share."""

import os
import warnings
from collections.abc import Mapping
from numbers import Real
from typing import Any, TypeAlias

from droneroute.errors import InputError, require_type
from droneroute.scenario import CarrierSpec, DroneSpec, Scenario, files
from droneroute.solvers.protocol import Search
from droneroute.solvers.registry import require_parameters

Carrier: TypeAlias = CarrierSpec
Drone: TypeAlias = DroneSpec
ScenarioSource: TypeAlias = Scenario | str | os.PathLike[str]


def load_scenario(source: str | os.PathLike[str]) -> Scenario:
    """A built-in scenario by its name, such as "last-mile", or a scenario file by its path."""
    return files.load_scenario(source, on_notice=warnings.warn)


def search_options(
    method: str,
    parameters: Mapping[str, float] | None,
    time_limit_s: float | None,
    iterations: int | None,
    seed: int,
    threads: int | None,
) -> Search:
    """Refuses an unknown method or parameter too, before any long work."""
    require_type("parameters", parameters, Mapping | None, "a dict, such as {'ants': 16}")
    require_type("time_limit_s", time_limit_s, Real | None, "a number of seconds")
    require_parameters(method, parameters or {})
    return Search(
        time_limit_s=time_limit_s,
        iterations=None if iterations is None else _whole("iterations", iterations),
        seed=_whole("seed", seed),
        threads=None if threads is None else _whole("threads", threads),
        parameters=dict(parameters or {}),
    )


def _whole(name: str, number: Any) -> int:
    """1e4 is accepted. A search would never reach a fractional count of iterations."""
    require_type(name, number, Real, "a whole number")
    if number % 1 != 0:
        raise InputError(f"{name} is {number}. Give a whole number.")
    return int(number)
