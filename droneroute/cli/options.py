"""The arguments and options that several commands share."""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from droneroute.errors import InputError
from droneroute.library.arguments import search_options
from droneroute.solvers.protocol import DEFAULT_TIME_LIMIT_S, Search
from droneroute.solvers.registry import METHODS, get_solver

if TYPE_CHECKING:
    from droneroute.scenario import Scenario

_HOW_TO_CORRECT = (
    "An option in brackets is for `droneroute stops FILE --out corrected.csv`; "
    "then give --stops corrected.csv."
)


def option(name: str, metavar: str | None, text: str) -> Any:
    return typer.Option(name, metavar=metavar, help=text)


ScenarioArgument = Annotated[
    str, typer.Argument(metavar="SCENARIO", help="A built-in scenario's name, or a scenario file.")
]
Stops = Annotated[
    Path | None,
    option("--stops", "FILE", "Replace the customers, and any depots and hubs it lists."),
]
Roads = Annotated[Path | None, option("--roads", "FILE", "A road map: .osm.pbf, .osm or .graphml.")]
Set = Annotated[
    list[str] | None,
    option("--set", "KEY=VALUE", "Change a setting, such as drones=3. May be repeated."),
]
Json = Annotated[bool, option("--json", None, "Print JSON.")]

Method = Annotated[str, option("--method", "NAME", ", ".join(METHODS))]
Parameters = Annotated[
    list[str] | None,
    option(
        "--parameter",
        "NAME=VALUE",
        "Change one of the method's parameters, such as ants=16. May be repeated.",
    ),
]
TimeLimit = Annotated[
    float | None,
    option(
        "--time-limit",
        "SECONDS",
        f"How long to search: {DEFAULT_TIME_LIMIT_S:g} s, unless --iterations is given.",
    ),
]
Iterations = Annotated[
    int | None,
    option(
        "--iterations",
        "N",
        "For each thread. With the same seed and threads, it gives the same plan.",
    ),
]
Seed = Annotated[int, option("--seed", "N", "Of the random choices.")]
Threads = Annotated[int | None, option("--threads", "N", "All cores by default.")]


def search_from(
    method: str,
    parameters: list[str] | None,
    time_limit: float | None,
    iterations: int | None,
    seed: int,
    threads: int | None,
) -> Search:
    changes = dict(map(_parameter, parameters or ()))
    return search_options(method, changes, time_limit, iterations, seed, threads)


def _parameter(text: str) -> tuple[str, float]:
    name, _, value = text.partition("=")
    try:
        return name.strip(), float(value)
    except ValueError:
        raise InputError(f"--parameter {text}: write NAME=NUMBER, such as ants=16.") from None


def notify(message: str) -> None:
    """Progress and notices go to standard error, so that results can be piped."""
    typer.echo(printable(message), err=True)


def printable(text: str) -> str:
    """Replace control characters, so that a name from a file cannot control the terminal."""
    return "".join(" " if c != "\n" and (c < " " or "\x7f" <= c <= "\x9f") else c for c in text)


def prepare(method: str) -> None:
    """Compile or load a method's kernels, saying so if that will take long."""
    solver = get_solver(method)
    if not solver.is_prepared():
        notify(f"Compiling the method {method}. This happens once, and can take a minute.")
    solver.prepare()


@contextmanager
def stop_on_interrupt(search: Search) -> Iterator[None]:
    """Ctrl+C ends the search and keeps its best plan. A second one ends the command."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    previous = signal.getsignal(signal.SIGINT)

    def stop(*_: object) -> None:
        search.stop.set()
        signal.signal(signal.SIGINT, previous)

    signal.signal(signal.SIGINT, stop)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, previous)


def split_pair(option: str, text: str) -> tuple[str, str]:
    key, equals, value = text.partition("=")
    if not equals:
        raise InputError(f"{option} {text}: there is no '='. Write KEY=VALUE, such as drones=3.")
    return key.strip(), value.strip()


def scenario_from(source: str, stops: Path | None, settings: list[str] | None) -> "Scenario":
    """The scenario that SCENARIO, --stops and --set describe together, ready to solve."""
    from droneroute.scenario.files import load_scenario
    from droneroute.scenario.settings import apply_settings

    notices: list[str] = []
    scenario = load_scenario(source, on_notice=notices.append)
    if stops is not None:
        scenario = _with_stops(scenario, stops, notices)
    scenario = apply_settings(scenario, [split_pair("--set", text) for text in settings or ()])
    scenario.require_complete()
    for notice in notices:
        notify(notice)
    return scenario


def _with_stops(scenario: "Scenario", file: Path, notices: list[str]) -> "Scenario":
    """The reader's messages name options that only `droneroute stops` has, so it is named too."""
    from droneroute.io.stops import ReadOptions, apply_stops, read_stops_file

    try:
        stop_list = read_stops_file(file, ReadOptions(near=scenario.location))
        scenario = apply_stops(scenario, stop_list)
    except InputError as error:
        if "(--" in str(error):
            raise InputError(f"{error} {_HOW_TO_CORRECT}") from None
        raise
    notices += stop_list.messages
    if any("(--" in message for message in stop_list.messages):
        notices.append(_HOW_TO_CORRECT)
    return scenario
