"""The engine on a real city at 100, 1,000 and 5,000 customers, with a fleet that grows with them.

python benchmarks/scale.py ROAD_FILE [--long-run SECONDS]

For each 100 customers there are two hybrid trucks, a truck and a cargo drone, under Best mix.
"""

import argparse
import time
from pathlib import Path

from road_matrix import peak_memory_mb, scenario_on

from droneroute.analysis.searching import checked_search
from droneroute.geo.builder.build import build_problem
from droneroute.geo.roads import store
from droneroute.scenario import Objective, Rules
from droneroute.solvers.protocol import Search
from droneroute.solvers.registry import get_solver

RATE_S = 6


def scenario_of(road_map, customers):
    scenario = scenario_on(road_map, customers + 1)
    carriers = [
        spec.changed(count=customers // (50 if spec.drones else 100))
        for spec in scenario.fleet.carriers
    ]
    return scenario.changed(
        fleet=scenario.fleet.changed(carriers=carriers), rules=Rules(), objective=Objective.MAKESPAN
    )


def problem_on(road_map, customers):
    return build_problem(scenario_of(road_map, customers), roads=road_map).problem


def rate_and_first_plan(problem, threads):
    """Iterations a second, once the first plan is there; and the seconds to that plan."""
    began = time.perf_counter()
    solution = get_solver("engine").solve(problem, Search(time_limit_s=RATE_S, threads=threads))
    seconds, first = time.perf_counter() - began, solution.trace[0]
    if first.unserved_priority:
        raise SystemExit("The first plan is not complete.")
    return solution.iterations / (seconds - first.seconds), first.seconds


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("road_file", type=Path)
    parser.add_argument("--long-run", type=float, default=300, help="0 leaves that test out")
    options = parser.parse_args()
    get_solver("engine").prepare()
    road_map = store.open_road_file(options.road_file)
    print("| Customers | First plan | Iterations/s, one thread | Two threads | Peak memory |")
    print("| --- " * 5 + "|")
    for customers in (100, 1000, 5000):
        problem = problem_on(road_map, customers)
        (one, _), (two, first_s) = (rate_and_first_plan(problem, threads) for threads in (1, 2))
        print(
            f"| {customers:,} | {first_s:.2f} s | {one:,.0f} | {two:,.0f} ({two / one:.2f} times) "
            f"| {peak_memory_mb():,.0f} MB |",
            flush=True,
        )
    if options.long_run:
        problem = problem_on(road_map, 1000)
        short, long = (
            checked_search(problem, Search(time_limit_s=limit_s, threads=2))[0].value
            for limit_s in (30, options.long_run)
        )
        print(
            f"1,000 customers: a makespan of {short:,.0f} s after 30 s, and {long:,.0f} s "
            f"after {options.long_run:g} s ({short / long - 1:+.2%})"
        )


if __name__ == "__main__":
    main()
