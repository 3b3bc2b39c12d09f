"""`droneroute ask`."""

import json
from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

from droneroute.cli import options
from droneroute.errors import InputError

_QUESTIONS = (
    "feasible, cheapest, earliest-finish, fewest-hubs, fewest-drones, fewest-vehicles, "
    "without-drone, without-hub or without-vehicle."
)
_Name = Annotated[str | None, typer.Option(metavar="NAME", help="Another way to give NAME.")]


def run(
    source: options.ScenarioArgument,
    question: Annotated[str, typer.Argument(metavar="QUESTION", help=_QUESTIONS)],
    name: Annotated[
        str | None,
        typer.Argument(
            metavar="NAME", help="What to do without: its name, id, type or number from 1."
        ),
    ] = None,
    drone: _Name = None,
    hub: _Name = None,
    vehicle: _Name = None,
    deadline_min: Annotated[
        float | None,
        typer.Option(metavar="MINUTES", help="Every vehicle and drone is back within this time."),
    ] = None,
    stops: options.Stops = None,
    roads: options.Roads = None,
    settings: options.Set = None,
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Export the answer's plan here.")
    ] = None,
    as_json: options.Json = False,
    method: options.Method = "engine",
    parameters: options.Parameters = None,
    time_limit: options.TimeLimit = None,
    iterations: options.Iterations = None,
    seed: options.Seed = 0,
    threads: options.Threads = None,
) -> None:
    """Answer a question, and say whether the answer is proven."""
    search = options.search_from(method, parameters, time_limit, iterations, seed, threads)

    from droneroute.cli.output import require_writable, show, summary_text
    from droneroute.geo.builder.build import build_problem
    from droneroute.library.planning import answer_query, query_of

    query = query_of(question, name, deadline_min)
    by_option = {"drone": drone, "hub": hub, "vehicle": vehicle}
    query = replace(query, subject=_subject(query.question, name, by_option))
    mapped = build_problem(options.scenario_from(source, stops, settings), roads=roads)
    if out is not None:
        require_writable(out)
    options.prepare(method)
    with options.stop_on_interrupt(search):
        answer = answer_query(mapped, query, method, search, options.prepare)
    text = f"{answer.sentence}\n{answer.proof_sentence}\n\n{summary_text(answer.result)}"
    show(answer.result, json.dumps(answer.to_dict()) if as_json else text, out)


def _subject(question: str, name: str | None, by_option: dict[str, str | None]) -> str | None:
    for kind, given in by_option.items():
        if given is None:
            continue
        if question != f"without-{kind}":
            raise InputError(f"--{kind} is for the question without-{kind}, not for {question}.")
        if name is not None:
            raise InputError(f"Both {name!r} and --{kind} {given!r} name the {kind}. Give one.")
        name = given
    return name
