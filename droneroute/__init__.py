"""Truck-and-drone route planning. See docs/library.md.

Importing this package is quick: the maps and the solvers load at their first use.
"""

from __future__ import annotations

import os
import warnings
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING

from droneroute.errors import DroneRouteError

if TYPE_CHECKING:
    from droneroute.analysis.result import Result
    from droneroute.scenario import Scenario

__all__ = ["DroneRouteError", "load_scenario", "solve", "write_papers"]


def load_scenario(source: str | os.PathLike[str]) -> Scenario:
    """A built-in scenario by its name, such as "last-mile", or a scenario file by its path."""
    from droneroute.scenario import files

    return files.load_scenario(source, on_notice=warnings.warn)


def solve(
    scenario: Scenario | str | os.PathLike[str],
    *,
    settings: Mapping[str, float | str] | None = None,
    roads: str | os.PathLike[str] | None = None,
    method: str = "engine",
    parameters: Mapping[str, float] | None = None,
    time_limit_s: float | None = None,
    iterations: int | None = None,
    seed: int = 0,
    threads: int | None = None,
    start: Result | None = None,
) -> Result:
    """Plan a scenario, and return the checked plan with its figures.

    `settings` are those of `droneroute solve --set`, such as {"drones": 3}; `roads` is a road
    file; `parameters` are the method's own, such as {"ants": 16}; `start` is an earlier result
    to search from. With no limit given, it searches for 2 s.
    Raises DroneRouteError, with a message for the user, if the input cannot be used.
    """
    from droneroute.analysis import pipeline
    from droneroute.scenario import Scenario
    from droneroute.scenario.settings import apply_settings
    from droneroute.solvers.protocol import Search
    from droneroute.solvers.registry import require_parameters

    require_parameters(method, parameters or {})
    if not isinstance(scenario, Scenario):
        scenario = load_scenario(scenario)
    return pipeline.solve(
        apply_settings(scenario, (settings or {}).items()),
        roads=None if roads is None else Path(roads),
        method=method,
        search=Search(
            time_limit_s=time_limit_s,
            iterations=iterations,
            seed=seed,
            threads=threads,
            parameters=dict(parameters or {}),
        ),
        start=start,
    )


def write_papers(
    result: Result, folder: str | os.PathLike[str], *, semicolons: bool = False
) -> list[Path]:
    """Write plan.csv and the crew's papers, as `droneroute solve --out` does. Gives their paths."""
    from droneroute.io import exports

    papers = exports.export_files(
        result.mapped, result.report, result.findings, semicolons=semicolons
    )
    return exports.write_files(papers, Path(folder))
