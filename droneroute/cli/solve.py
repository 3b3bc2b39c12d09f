"""`droneroute solve`."""

import json
from pathlib import Path
from typing import Annotated

from droneroute.cli import options
from droneroute.cli.options import option


def run(
    source: options.ScenarioArgument,
    stops: options.Stops = None,
    roads: options.Roads = None,
    settings: options.Set = None,
    out: Annotated[
        Path | None,
        option("--out", "DIR", "Write plan.csv and the other exports here."),
    ] = None,
    semicolons: Annotated[
        bool, option("--semicolons", None, "Write CSV with semicolons and decimal commas.")
    ] = False,
    as_json: options.Json = False,
    method: options.Method = "engine",
    parameters: options.Parameters = None,
    time_limit: options.TimeLimit = None,
    iterations: options.Iterations = None,
    seed: options.Seed = 0,
    threads: options.Threads = None,
) -> None:
    """Plan a scenario and print the result."""
    # Check all input before the slow imports and the search.
    search = options.search_from(method, parameters, time_limit, iterations, seed, threads)
    scenario = options.scenario_from(source, stops, settings)

    from droneroute.analysis.pipeline import solve_mapped
    from droneroute.analysis.searching import supporting_solver
    from droneroute.cli.output import require_writable, show, summary_text
    from droneroute.geo.builder.build import build_problem

    mapped = build_problem(scenario, roads=roads)
    supporting_solver(mapped.problem, method)
    if out is not None:
        require_writable(out)
    for needed in dict.fromkeys([method, "engine"]):  # The engine plans for trucks alone.
        options.prepare(needed)
    with options.stop_on_interrupt(search):
        result = solve_mapped(mapped, method=method, search=search)
    text = json.dumps(result.to_dict()) if as_json else summary_text(result)
    show(result, text, out, semicolons=semicolons)
