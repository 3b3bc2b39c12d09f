"""A guard on the engine's quality, with fixed iterations and seeds, judged by the referee."""

import json
import subprocess
import sys

import pytest

from droneroute.analysis.searching import checked_search
from droneroute.io.benchmarks import load_cases, plan_line
from droneroute.solvers.protocol import Search

# Set, group, every nth case, iterations, and the most that the gap to the reference may be in %.
GUARDS = [
    ("waiting-time", "n10", 1, 15_000, 0),
    ("waiting-time", "n50", 2, 30_000, -2.5),
    ("tspd", "small", 5, 20_000, 0.3),
    ("tspd", "n50", 1, 15_000, 0),
    ("mfstsp", "n8", 4, 10_000, 0.3),
    ("mfstsp", "n25", 5, 20_000, -3),
    ("vrpd", "small", 6, 40_000, 0),
    ("vrpd", "n50", 3, 20_000, 2),
    ("ev-energy", "printed", 7, 40_000, 0.2),
    ("relief", "mixed", 1, 5_000, 0),
    ("hub-questions", "paper", 4, 3_000, 0),
    ("cvrp", "augerat", 5, 30_000, 0.7),
    ("solomon", "n100", 5, 30_000, 2),
]


@pytest.mark.shared_data
@pytest.mark.parametrize(("name", "group", "step", "iterations", "max_gap"), GUARDS)
def test_the_referee_accepts_each_plan_and_the_gap_is_small(
    shared, name, group, step, iterations, max_gap
):
    lines = []
    for case in load_cases(name, shared / "benchmarks", groups=[group])[::step]:
        report, _ = checked_search(case.problem(), Search(iterations=iterations, threads=1))
        lines.append(json.dumps(plan_line(case, report, seconds=0, proven=False)))
    referee = subprocess.run(
        [sys.executable, shared / "tools" / "referee.py", name, f"--max-gap={max_gap}"],
        input="\n".join(lines),
        capture_output=True,
        text=True,
        check=False,
    )
    assert referee.returncode == 0, referee.stdout + referee.stderr
