"""`droneroute sweep`."""

import sys
from collections.abc import Iterable, Sequence
from contextlib import closing
from typing import TYPE_CHECKING, Annotated

import typer

from droneroute.cli import options
from droneroute.cli.options import option
from droneroute.errors import InputError

if TYPE_CHECKING:
    from droneroute.analysis.studies.study import Point
    from droneroute.analysis.studies.sweep import Sweep


def run(
    source: options.ScenarioArgument,
    vary: Annotated[
        list[str] | None,
        option("--vary", "KEY=A,B,C", "A setting and its values. Give one or two."),
    ] = None,
    cluster: Annotated[
        str | None,
        option(
            "--cluster",
            "ADDRESS",
            "A Dask scheduler. By default DRONEROUTE_CLUSTER, or else this machine's cores.",
        ),
    ] = None,
    stops: options.Stops = None,
    roads: options.Roads = None,
    settings: options.Set = None,
    method: options.Method = "engine",
    parameters: options.Parameters = None,
    time_limit: Annotated[
        float | None,
        option(
            "--time-limit",
            "SECONDS",
            "For each point: 0.8 s up to 50 customers and more beyond, unless --iterations "
            "is given.",
        ),
    ] = None,
    iterations: Annotated[
        int | None,
        option(
            "--iterations",
            "N",
            "For each point. With the same seed, it gives the same rows on any cores.",
        ),
    ] = None,
    seed: options.Seed = 0,
    threads: Annotated[
        int | None,
        option("--threads", "N", "Points at once. All cores by default."),
    ] = None,
) -> None:
    """Solve for each value of one or two settings, as CSV."""
    from droneroute.library.planning import checked_sweep, solve_sweep

    search = options.search_from(method, parameters, time_limit, iterations, seed, threads)
    if not vary:
        raise InputError("There is nothing to vary. Add, for example, --vary drones=0,1,2,3.")
    pairs = [options.split_pair("--vary", text) for text in vary]
    axes = [(key, [v for v in values.split(",") if v.strip()]) for key, values in pairs]
    scenario = options.scenario_from(source, stops, settings)
    sweep = checked_sweep(scenario, axes, roads, method)

    solved = solve_sweep(sweep, roads, method, search, cluster, options.prepare)
    with options.stop_on_interrupt(search), closing(solved):
        points = _print_rows(sweep, solved)

    from droneroute.analysis.studies.summary import borrowed_notes, sweep_sentences
    from droneroute.figures.study_charts import measure_of

    if len(points) < len(sweep.cases):
        options.notify(f"Stopped, with {len(points)} of {len(sweep.cases)} points done.")
    summary = sweep_sentences(sweep, points, scenario, lambda goal: measure_of(scenario, goal))
    for line in (*borrowed_notes(points), *summary):
        options.notify(line)


def _print_rows(sweep: "Sweep", solved: Iterable[tuple[int, "Point"]]) -> dict[int, "Point"]:
    """Print rows in the grid's order, each as soon as those before it are out."""
    points: dict[int, Point] = {}
    notified: set[str] = set()
    printed = 0
    try:
        for index, point in solved:
            if not points:
                _print(sweep.header)
            points[index] = point
            for notice in point.notices:
                if notice not in notified:
                    notified.add(notice)
                    options.notify(notice)
            while printed in points:
                _print(sweep.row(printed, points[printed]))
                printed += 1
            if sys.stderr.isatty() and not sys.stdout.isatty():
                options.notify(f"{len(points)} of {len(sweep.cases)} points done")
    finally:
        # After a stop or a failure, the rows that were waiting for earlier ones.
        for index in sorted(points)[printed:]:
            _print(sweep.row(index, points[index]))
    return points


def _print(cells: Sequence[float | str]) -> None:
    """No cell needs quoting: each is a number, or a key or a choice of ours."""
    typer.echo(",".join(cell if isinstance(cell, str) else f"{cell:.12g}" for cell in cells))
