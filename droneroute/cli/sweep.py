"""`droneroute sweep`."""

import sys
from collections.abc import Sequence
from typing import TYPE_CHECKING, Annotated

import typer

from droneroute.cli import options
from droneroute.errors import InputError

if TYPE_CHECKING:
    from droneroute.analysis.studies.study import Point
    from droneroute.analysis.studies.sweep import Sweep


def run(
    source: options.ScenarioArgument,
    vary: Annotated[
        list[str] | None,
        typer.Option(
            "--vary", metavar="KEY=A,B,C", help="A setting and its values. Give one or two."
        ),
    ] = None,
    cluster: Annotated[
        str | None,
        typer.Option(
            "--cluster",
            metavar="ADDRESS",
            help="A Dask scheduler. By default DRONEROUTE_CLUSTER, or else this machine's cores.",
        ),
    ] = None,
    stops: options.Stops = None,
    roads: options.Roads = None,
    settings: options.Set = None,
    method: options.Method = "engine",
    parameters: options.Parameters = None,
    time_limit: Annotated[
        float | None,
        typer.Option(
            "--time-limit",
            metavar="SECONDS",
            help="For each point: 0.8 s up to 50 customers and more beyond, unless --iterations "
            "is given.",
        ),
    ] = None,
    iterations: Annotated[
        int | None,
        typer.Option(
            "--iterations",
            metavar="N",
            help="For each point. With the same seed, it gives the same rows on any cores.",
        ),
    ] = None,
    seed: options.Seed = 0,
    threads: Annotated[
        int | None,
        typer.Option("--threads", metavar="N", help="Points at once. All cores by default."),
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

    table = _Table(sweep)
    try:
        with options.stop_on_interrupt(search):
            for solved in solve_sweep(sweep, roads, method, search, cluster, options.prepare):
                table.add(*solved)
    finally:
        table.finish()

    from droneroute.ui.what_if.wording import borrowed_notes, sweep_sentences

    if len(table.points) < len(sweep.cases):
        options.notify(f"Stopped, with {len(table.points)} of {len(sweep.cases)} points done.")
    for line in (*borrowed_notes(table.points), *sweep_sentences(sweep, table.points, scenario)):
        options.notify(line)


class _Table:
    """Prints rows in the grid's order, each as soon as those before it are out."""

    def __init__(self, sweep: "Sweep") -> None:
        self.points: dict[int, Point] = {}
        self._sweep = sweep
        self._printed = 0
        self._notified: set[str] = set()

    def add(self, index: int, point: "Point") -> None:
        if not self.points:
            _print(self._sweep.header)
        self.points[index] = point
        for notice in point.notices:
            if notice not in self._notified:
                self._notified.add(notice)
                options.notify(notice)
        while self._printed in self.points:
            _print(self._sweep.row(self._printed, self.points[self._printed]))
            self._printed += 1
        if sys.stderr.isatty() and not sys.stdout.isatty():
            options.notify(f"{len(self.points)} of {len(self._sweep.cases)} points done")

    def finish(self) -> None:
        """After a stop or a failure, the rows that were waiting for earlier ones."""
        for index in sorted(self.points)[self._printed :]:
            _print(self._sweep.row(index, self.points[index]))


def _print(cells: Sequence[float | str]) -> None:
    """No cell needs quoting: each is a number, or a key or a choice of ours."""
    typer.echo(",".join(cell if isinstance(cell, str) else f"{cell:.12g}" for cell in cells))
