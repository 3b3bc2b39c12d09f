"""`solve`, `sweep` and `ask`, and the steps of each that the command line shares."""

import os
import warnings
from collections.abc import Callable, Generator, Iterable, Mapping
from numbers import Real
from pathlib import Path
from typing import TYPE_CHECKING, TypeAlias

from droneroute.analysis import pipeline
from droneroute.analysis.executor import open_executor
from droneroute.analysis.questions import AskOptions, MappedAnswer, Query, Question, ask_mapped
from droneroute.analysis.questions.answering import PROOF_LIMIT_S
from droneroute.analysis.searching import supporting_solver
from droneroute.analysis.studies.study import Point, solve_cases
from droneroute.analysis.studies.sweep import Axis, Sweep
from droneroute.errors import InputError, require_type
from droneroute.geo.builder.build import build_problem
from droneroute.geo.mapped import MappedProblem
from droneroute.geo.roads.roadmap import RoadMap
from droneroute.geo.roads.street_graph import read_networkx
from droneroute.library.arguments import ScenarioSource, load_scenario, search_options
from droneroute.library.results import Answer, Result
from droneroute.scenario import Scenario
from droneroute.scenario.settings import apply_settings
from droneroute.solvers.protocol import Search

if TYPE_CHECKING:
    import networkx as nx
    import pandas as pd

Roads: TypeAlias = "str | os.PathLike[str] | nx.Graph | None"
Settings: TypeAlias = Mapping[str, float | str]
Prepare: TypeAlias = Callable[[str], object]
"""Called with a method's name before it runs, so that the caller can report compiling."""


def solve(
    scenario: ScenarioSource,
    *,
    settings: Settings | None = None,
    roads: Roads = None,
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
    file or an OSMnx graph; `parameters` are the method's own, such as {"ants": 16}; `start` is an
    earlier result to search from. With no limit given, it searches for 2 s.
    Raises DroneRouteError, with a message for the user, if the input cannot be used.
    """
    search = search_options(method, parameters, time_limit_s, iterations, seed, threads)
    require_type("start", start, pipeline.Result | None, "an earlier result")
    mapped = build_problem(_scenario(scenario, settings), roads=_roads(roads))
    return Result.of(pipeline.solve_mapped(mapped, method=method, search=search, start=start))


def sweep(
    scenario: ScenarioSource,
    vary: Mapping[str, Iterable[float | str]],
    *,
    settings: Settings | None = None,
    roads: Roads = None,
    method: str = "engine",
    parameters: Mapping[str, float] | None = None,
    time_limit_s: float | None = None,
    iterations: int | None = None,
    seed: int = 0,
    threads: int | None = None,
    cluster: str | None = None,
) -> "pd.DataFrame":
    """Plan for each value of one or two settings, such as {"drones": range(4)}.

    Returns the rows of `droneroute sweep`, with the plans' notices in `attrs["notices"]`.
    The limits are for each point, and `threads` is how many points are solved at once.
    """
    import pandas as pd

    search = search_options(method, parameters, time_limit_s, iterations, seed, threads)
    require_type("vary", vary, Mapping, "a dict, such as {'drones': [0, 1, 2]}")
    base, road_map = _scenario(scenario, settings), _roads(roads)
    grid = checked_sweep(base, vary.items(), road_map, method)
    points = dict(sorted(solve_sweep(grid, road_map, method, search, cluster)))
    if base.matrices is None and not all(point.roads_name for point in points.values()):
        warnings.warn("No road map covers the sites, so driving is estimated.", stacklevel=2)
    table = pd.DataFrame([grid.row(*each) for each in points.items()], columns=grid.header)
    table.attrs["notices"] = list(dict.fromkeys(n for p in points.values() for n in p.notices))
    return table


def ask(
    scenario: ScenarioSource,
    question: str,
    name: str | int | None = None,
    *,
    deadline_min: float | None = None,
    settings: Settings | None = None,
    roads: Roads = None,
    method: str = "engine",
    parameters: Mapping[str, float] | None = None,
    time_limit_s: float | None = None,
    iterations: int | None = None,
    seed: int = 0,
    threads: int | None = None,
) -> Answer:
    """Answer a question of `droneroute ask`, such as "fewest-drones", and try to prove the answer.

    `name` is the drone, hub or vehicle that a "without-" question takes away.
    """
    search = search_options(method, parameters, time_limit_s, iterations, seed, threads)
    query = query_of(question, name, deadline_min)
    mapped = build_problem(_scenario(scenario, settings), roads=_roads(roads))
    found = answer_query(mapped, query, method, search)
    answer, result = found.answer, Result.of(found.result)
    return Answer(
        answer.value, answer.proven, answer.proof, found.sentence, result, found.to_dict()
    )


def checked_sweep(
    scenario: Scenario,
    vary: Iterable[tuple[str, Iterable[float | str]]],
    roads: Path | RoadMap | None,
    method: str,
) -> Sweep:
    """The grid of points. Bad values, roads or a method that does not fit are refused here."""
    grid = Sweep.of(scenario, [_axis(key, values) for key, values in vary])
    # The engine fits every problem, so for it one case is enough to try the roads on.
    for case in grid.cases[: 1 if method == "engine" else None]:
        supporting_solver(build_problem(case.scenario, roads=roads).problem, method)
    return grid


def solve_sweep(
    grid: Sweep,
    roads: Path | RoadMap | None,
    method: str,
    search: Search,
    cluster: str | None,
    prepare: Prepare = lambda method: None,
) -> Generator[tuple[int, Point], None, None]:
    """Each point with its index in the grid, in the order that they finish."""
    with open_executor(cluster, cores=search.threads) as executor:
        if executor.is_local:
            prepare(method)
        yield from solve_cases(grid.cases, executor, search, method=method, roads=roads)


def query_of(question: str, name: str | int | None, deadline_min: float | None) -> Query:
    require_type("deadline_min", deadline_min, Real | None, "a number of minutes")
    deadline_s = None if deadline_min is None else 60 * deadline_min
    return Query(Question.named(question), None if name is None else str(name), deadline_s)


def answer_query(
    mapped: MappedProblem,
    query: Query,
    method: str,
    search: Search,
    prepare: Prepare = lambda method: None,
) -> MappedAnswer:
    effort = AskOptions(
        search=search,
        method=method,
        proof_limit_s=search.time_limit_s or PROOF_LIMIT_S,
        before_proof=lambda: prepare("exact"),
    )
    return ask_mapped(mapped, query, effort)


def _scenario(source: ScenarioSource, settings: Settings | None) -> Scenario:
    require_type("scenario", source, Scenario | str | os.PathLike, "a Scenario, a name or a path")
    require_type("settings", settings, Mapping | None, "a dict, such as {'drones': 3}")
    scenario = source if isinstance(source, Scenario) else load_scenario(source)
    scenario = apply_settings(scenario, (settings or {}).items())
    scenario.require_complete()
    return scenario


def _roads(roads: Roads) -> Path | RoadMap | None:
    if roads is None:
        return None
    if isinstance(roads, str | os.PathLike):
        return Path(roads)
    if not hasattr(roads, "is_directed"):
        raise TypeError(f"roads must be a path or an OSMnx graph, not {type(roads).__name__}.")
    return read_networkx(roads)


def _axis(key: str, values: Iterable[float | str]) -> Axis:
    if isinstance(values, str) or not isinstance(values, Iterable):
        raise InputError(f"The values of {key} are {values!r}. Give a list, such as [0, 1, 2].")
    return Axis.of(key, values)
