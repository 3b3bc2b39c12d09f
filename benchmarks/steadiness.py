"""How much the objective varies between seeds on the three main scenarios.

python benchmarks/steadiness.py [--chania-roads FILE]
"""

import argparse
import statistics
from pathlib import Path

from droneroute.analysis.searching import checked_search
from droneroute.geo.builder.build import build_problem
from droneroute.scenario.files import load_builtin
from droneroute.solvers.protocol import Search

SEARCH_S = 2


def main_scenarios(description):
    """Yields each main scenario's name, the scenario, and its road file if it needs one."""
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("--chania-roads", type=Path, help="without it, travel is estimated")
    chania_roads = parser.parse_args().chania_roads
    for name in ("last-mile", "disaster-relief", "chania"):
        yield name, load_builtin(name), chania_roads if name == "chania" else None


def main():
    print("| Scenario | Objective | Best | Mean | Standard deviation |\n" + "| --- " * 5 + "|")
    for name, scenario, roads in main_scenarios(__doc__):
        problem = build_problem(scenario, roads=roads).problem
        searches = [Search(time_limit_s=SEARCH_S, seed=seed, threads=2) for seed in range(10)]
        reports = [checked_search(problem, search)[0] for search in searches]
        if any(report.unserved for report in reports):
            raise SystemExit(f"{name}: a run left customers out, so the values do not compare.")
        values = [report.value for report in reports]
        mean = statistics.mean(values)
        print(
            f"| {name} | {scenario.objective} | {min(values):,.0f} | {mean:,.0f} "
            f"| {statistics.stdev(values) / mean:.2%} |",
            flush=True,
        )


if __name__ == "__main__":
    main()
