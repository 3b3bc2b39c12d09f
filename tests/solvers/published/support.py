"""What the tests of several published methods share."""

import json
import subprocess
import sys

import pytest

from droneroute.io.benchmarks import plan_line
from droneroute.model.evaluate import evaluate
from droneroute.solvers.published.truck.schedule import launch_column, recovery_column

METHODS_BY_FAMILY = {
    "truck": ("local-search", "greedy", "hga-feasible", "hga-infeasible", "tdra"),
    "dga": ("dga",),
    "ants": ("acs", "mmas", "hacs", "hmmas"),
}
# Small enough for a few iterations to reach restarts, shakes, repairs and survivor selection.
QUICK_PARAMETERS = {
    "local-search": {"tour_moves": 2000},
    "greedy": {},
    "hga-feasible": {"population": 4, "generations": 10},
    "hga-infeasible": {"population": 4, "generations": 10, "max_infeasible": 2, "max_feasible": 3},
    "tdra": {"start_cooling": 0.7, "run_iterations": 12, "patience": 1, "shake_steps": 2},
}


def checked_report(problem, solution, **tolerance):
    """The methods cost plans with code of their own, so the evaluator is an independent check."""
    report = evaluate(problem, solution.plan)
    assert report.violations == ()
    assert solution.trace[-1].value == pytest.approx(report.value, **tolerance)
    assert solution.trace[-1].unserved_priority == pytest.approx(report.unserved_priority)
    return report


def assert_referee_accepts(shared, set_name, cases_and_reports, max_gap_pct):
    lines = [json.dumps(plan_line(case, report, seconds=0)) for case, report in cases_and_reports]
    command = [sys.executable, shared / "tools/referee.py", set_name, f"--max-gap={max_gap_pct}"]
    verdict = subprocess.run(command, input="\n".join(lines), capture_output=True, text=True)
    assert verdict.returncode == 0, verdict.stdout + verdict.stderr
    assert f"{len(lines)} valid plans" in verdict.stdout


def add_flight(schedule, customer, *, launch, recovery, drone=0):
    """Between two positions of a one-truck schedule. Python may not call the kernel for this."""
    schedule[launch, launch_column.py_func(drone)] = customer
    schedule[recovery, recovery_column.py_func(drone)] = customer
