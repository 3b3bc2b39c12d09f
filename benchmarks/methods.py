"""Runs each published method, and the engine, on its paper's set and at its time limit.

    python benchmarks/methods.py DATA_DIR [--set NAME]... [--every N] [--jobs N] [--plans DIR]

Every run has one thread. "Engine matches in" is when the engine's run first had a plan as good as
the method's last: the median and the longest, over the cases in which it did.
"""

import argparse
import json
import statistics
import time
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path
from typing import NamedTuple

from droneroute.analysis.executor import RunResult
from droneroute.analysis.methods.significance import is_tie
from droneroute.analysis.methods.trials import Trial
from droneroute.analysis.searching import checked_search
from droneroute.io.benchmarks import load_cases, plan_line
from droneroute.solvers.protocol import Search
from droneroute.solvers.registry import get_solver


class Group(NamedTuple):
    set_name: str
    name: str
    limit_s: float
    reference: str
    """What the set's reference values are."""
    methods: tuple[str, ...]


GROUPS = [
    Group("waiting-time", "n10", 10, "TDRA's best of 10", ("tdra",)),
    Group("waiting-time", "n20", 10, "TDRA's best of 10", ("tdra",)),
    Group("ev-energy", "table4", 5, "the colonies' best", ("acs", "mmas", "hacs", "hmmas")),
    Group("hub-questions", "paper", 2, "optimum", ("dga",)),
    Group(
        "mfstsp", "n8", 2, "optimum", ("hga-feasible", "hga-infeasible", "local-search", "greedy")
    ),
]
COLUMNS = (
    "Method",
    "Set",
    "Cases",
    "Limit",
    "Mean reference",
    "Method's gap",
    "Engine's gap",
    "Method's time",
    "Engine matches in",
    "Cases matched",
)


def run_case(case, methods, limit_s, seed):
    """Each method's trial, and its plan as a JSON line."""
    problem, outcomes = case.problem(), {}
    for method in methods:
        get_solver(method).prepare()
        began = time.perf_counter()
        search = Search(time_limit_s=limit_s, seed=seed, threads=1)
        report, solution = checked_search(problem, search, method)
        seconds = time.perf_counter() - began
        trial = Trial.of(method, seed, RunResult(report, solution, seconds))
        outcomes[method] = trial, json.dumps(plan_line(case, report, seconds=seconds))
    return outcomes


def seconds_to_match(trial, target):
    """When a run first had a plan as good as `target`. None if it never had."""
    unserved = target.shortfall[0]
    for step in trial.solution.trace:
        if is_tie(step.unserved_priority, unserved):
            if step.value < target.value or is_tie(step.value, target.value):
                return step.seconds
        elif step.unserved_priority < unserved:
            return step.seconds
    return None


def gap_text(cases, trials):
    gap = sum(each.score.value for each in trials) / sum(case.reference for case in cases) - 1
    short = sum(
        trial.unserved > int(case.row.cells.get("unserved") or 0)
        for case, trial in zip(cases, trials, strict=True)
    )
    return f"{gap:+z.2%}" + (f" (serves fewer in {short})" if short else "")


def cells(group, method, cases, outcomes):
    own, engine = ([each[name][0] for each in outcomes] for name in (method, "engine"))
    times_s = map(seconds_to_match, engine, (trial.score for trial in own))
    matched_s = [seconds for seconds in times_s if seconds is not None]
    return (
        f"`{method}`",
        f"{group.set_name} {group.name}",
        len(cases),
        f"{group.limit_s} s",
        f"{statistics.fmean(case.reference for case in cases):,.1f} ({group.reference})",
        gap_text(cases, own),
        gap_text(cases, engine),
        f"{statistics.fmean(trial.seconds for trial in own):.2f} s",
        f"{statistics.median(matched_s):.3f} s, at most {max(matched_s):.3f} s"
        if matched_s
        else "never",
        len(matched_s),
    )


def print_row(row):
    print("| " + " | ".join(map(str, row)) + " |", flush=True)


def above_zero(text):
    if int(text) < 1:
        raise argparse.ArgumentTypeError("give a whole number above 0")
    return int(text)


def main():
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    sets = sorted({name for g in GROUPS for name in (g.set_name, f"{g.set_name}/{g.name}")})
    parser.add_argument("data", type=Path)
    parser.add_argument("--set", action="append", dest="sets", choices=sets, metavar="SET[/GROUP]")
    parser.add_argument("--every", type=above_zero, default=1, help="run only every Nth case")
    parser.add_argument("--jobs", type=above_zero, default=1, help="processes, each with a case")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--plans", type=Path, help="write the plans here, as JSON lines")
    options = parser.parse_args()
    wanted = set(options.sets or sets)
    groups = [g for g in GROUPS if {g.set_name, f"{g.set_name}/{g.name}"} & wanted]
    # Here, so that the processes do not all compile the same kernels.
    for method in {"engine", *(method for group in groups for method in group.methods)}:
        get_solver(method).prepare()
    print_row(COLUMNS)
    print_row(["---"] * len(COLUMNS))
    with ProcessPoolExecutor(options.jobs) as processes:
        for group in groups:
            cases = load_cases(group.set_name, options.data, groups=[group.name])[:: options.every]
            methods = ("engine", *group.methods)
            run = partial(run_case, methods=methods, limit_s=group.limit_s, seed=options.seed)
            outcomes = list(processes.map(run, cases))
            for method in group.methods:
                print_row(cells(group, method, cases, outcomes))
            if options.plans:
                options.plans.mkdir(parents=True, exist_ok=True)
                for method in methods:
                    path = options.plans / f"{group.set_name}.{group.name}.{method}.jsonl"
                    path.write_text("".join(each[method][1] + "\n" for each in outcomes))


if __name__ == "__main__":
    main()
