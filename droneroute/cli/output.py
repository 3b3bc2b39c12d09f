"""What `solve` and `ask` print and export."""

import tempfile
from collections.abc import Iterator
from pathlib import Path

import typer

from droneroute import units
from droneroute.analysis.result import Result
from droneroute.cli.options import notify, printable
from droneroute.errors import InputError
from droneroute.figures.headline import lateness_text, saving_text
from droneroute.figures.objectives import objective_value
from droneroute.figures.visits import can_be_late, visits_on
from droneroute.scenario.settings import OBJECTIVE_LABELS


def require_writable(folder: Path) -> None:
    """Make the folder and try it, so that a bad one is refused before the search."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError as error:
        cause = "it is a file" if folder.is_file() else error.strerror
        raise InputError(
            f"--out {folder} cannot be written to: {cause}. Choose another folder."
        ) from None


def show(result: Result, text: str, out: Path | None, *, semicolons: bool = False) -> None:
    """Print the result's notices and then `text`, and export the plan if `out` is given."""
    for notice in result.notices:
        notify(notice)
    typer.echo(printable(text))
    if out is not None:
        from droneroute.library.results import export

        written = export(result, out, semicolons=semicolons)
        notify(f"Wrote {len(written)} files to {out}.")


def summary_text(result: Result) -> str:
    sections = [_figures(result), _vehicles(result), _trucks_alone(result), _unserved(result)]
    return "\n\n".join(filter(None, ("\n".join(lines) for lines in sections)))


def _figures(result: Result) -> Iterator[str]:
    scenario, report = result.scenario, result.report
    roads = {
        "osm": f"{result.mapped.roads_name} (© OpenStreetMap contributors)",
        "matrix": "given as matrices",
        "estimate": "none; driving is an estimate from straight lines",
    }
    value = objective_value(result.objective, result.value, scenario.currency)
    finish = units.clock(scenario.start_at + result.makespan_s)
    yield scenario.name
    for label, text in {
        "Objective": f"{OBJECTIVE_LABELS[result.objective]}: {value}"
        + (", proven best" if result.solution.proven else ""),
        "Served": f"{result.served} of {units.count(len(scenario.shipments), 'shipment')}, "
        f"with {units.count(len(report.flights), 'small-drone flight')}",
        "Finish": f"{finish}, after {units.duration(result.makespan_s)}",
        **({"Late": lateness_text(report)} if can_be_late(report) else {}),
        "Energy": units.energy(result.energy_wh),
        "Cost": units.money(report.cost, scenario.currency),
        "Roads": roads[result.roads],
        "Search": f"{result.method}, {result.seconds:.1f} s",
    }.items():
        yield f"  {label:<10} {text}"


def _vehicles(result: Result) -> Iterator[str]:
    lanes = result.report.lanes
    width = max((len(lane.name) for lane in lanes), default=0)
    for lane in lanes:
        stops = units.count(len(visits_on(result.report, lane)), "stop")
        leaves, ends = (
            units.clock(result.scenario.start_at + time_s)
            for time_s in (lane.start_s, lane.finish_s)
        )
        leaving = f"leaves at {leaves}, " if lane.slot is None and lane.start_s > 0 else ""
        returns = lane.slot is not None or result.report.problem.carriers[lane.carrier].returns
        yield (
            f"  {lane.name:<{width}}  {stops:>9}  "
            f"{units.distance(lane.distance_m):>9}  {units.energy(lane.energy_wh):>9}  "
            f"{leaving}{'back' if returns else 'finished'} at {ends}"
        )


def _trucks_alone(result: Result) -> Iterator[str]:
    baseline, objective = result.findings.baseline, result.objective
    if baseline is None:
        return
    yield baseline.summary
    comparison = baseline.comparison
    if comparison is not None and (saving := comparison.saving(objective)) is not None:
        trucks, fleet = (
            objective_value(objective, report.value, result.scenario.currency)
            for report in (comparison.trucks, comparison.fleet)
        )
        yield (
            f"{OBJECTIVE_LABELS[objective]}: {trucks} by trucks alone, "
            f"{fleet} by this fleet ({saving_text(saving)})."
        )


def _unserved(result: Result) -> Iterator[str]:
    if result.unserved:
        yield "Not served:"
    for each in result.unserved:
        yield f"  {each.id}: {each.reason}"
