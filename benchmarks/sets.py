"""Runs the engine on every group of the public sets, each at its time limit.

python benchmarks/sets.py DATA_DIR [--set NAME]... [--plans DIR]
"""

import argparse
import json
import time
from pathlib import Path

from droneroute.analysis.searching import checked_search
from droneroute.io.benchmarks import load_cases, plan_line
from droneroute.solvers.protocol import Search
from droneroute.solvers.registry import get_solver

# Set, group (None: the whole set) and time limit in seconds.
GROUPS = [
    ("waiting-time", "n10", 1),
    ("waiting-time", "n20", 2),
    ("waiting-time", "n50", 10),
    ("waiting-time", "n100", 1),
    ("waiting-time", "n100", 10),
    ("tspd", "small", 1),
    ("tspd", "n50", 2),
    ("tspd", "n100", 5),
    ("tspd", "n250", 10),
    ("tspd", "n500", 30),
    ("mfstsp", "n8", 1),
    ("mfstsp", "n25", 2),
    ("mfstsp", "n50", 5),
    ("mfstsp", "n100", 10),
    ("vrpd", "small", 1),
    ("vrpd", "n50", 5),
    ("vrpd", "n100", 10),
    ("vrpd", "n200", 30),
    ("ev-energy", "printed", 2),
    ("ev-energy", "table4", 2),
    ("relief", None, 0.5),
    ("hub-questions", None, 0.5),
    ("cvrp", "augerat", 2),
    ("cvrp", "x", 10),
    ("cvrp", "x1000", 60),
    ("solomon", "n100", 5),
    ("pdptw", "n100", 5),
    ("pdptw", "n400", 5),
    ("multi-trip", "n100", 5),
    ("multi-trip", "n200", 5),
    ("site-dependent", "small", 5),
    ("site-dependent", "large", 5),
    ("mdvrptw", "medium", 5),
    ("mdvrptw", "large", 5),
    ("hfvrp", "small", 5),
    ("hfvrp", "large", 5),
    ("open", "all", 5),
    ("split", "small", 5),
    ("split", "medium", 5),
    ("split", "large", 5),
    ("vrptw1000", "n1000", 5),
]


def run_group(cases, limit_s):
    """Yields each case's plan as a JSON object, and how many shipments it leaves out."""
    for case in cases:
        problem, began = case.problem(), time.perf_counter()
        report, _ = checked_search(problem, Search(time_limit_s=limit_s, threads=2))
        line = plan_line(case, report, seconds=time.perf_counter() - began, proven=False)
        yield line, problem.count_shipments(report.unserved)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("--set", action="append", dest="sets", help="SET or SET/GROUP")
    parser.add_argument("--plans", type=Path, help="write the plans here, as JSON lines")
    options = parser.parse_args()
    get_solver("engine").prepare()
    print("| Set | Group | Cases | Limit | Gap | Longest run |\n" + "| --- " * 6 + "|")
    for name, group, limit_s in GROUPS:
        if options.sets and not {name, f"{name}/{group}"} & set(options.sets):
            continue
        cases = load_cases(name, options.data, groups=[group] if group else [])
        plans, unserved = zip(*run_group(cases, limit_s), strict=True)
        gap = sum(plan["objective"] for plan in plans) / sum(c.reference for c in cases) - 1
        longest_s = max(plan["seconds"] for plan in plans)
        remark = ""
        if fewest := sum(case.reference_trucks or 0 for case in cases):
            remark = f", {sum(len(plan['routes']) for plan in plans)} trucks (reference {fewest})"
        if name != "hub-questions" and any(unserved):
            remark += f", {sum(unserved)} not served"
        print(
            f"| {name} | {group or 'all'} | {len(cases)} | {limit_s} s "
            f"| {gap:+z.2%}{remark} | {longest_s:.2f} s |",
            flush=True,
        )
        if options.plans:
            options.plans.mkdir(parents=True, exist_ok=True)
            lines = "".join(json.dumps(plan) + "\n" for plan in plans)
            (options.plans / f"{name}.{group or 'all'}.{limit_s}.jsonl").write_text(lines)


if __name__ == "__main__":
    main()
