"""Runs extreme random problems through every method that accepts them, under the checked build.

    DRONEROUTE_CHECKED=1 python -m tests.fuzz.solvers FIRST_SEED COUNT [METHOD ...]

It prints each failure with its seed, and exits with 1 if there was any. To see the traceback of
one, run that seed alone.
"""

import faulthandler
import sys
import traceback
from collections import Counter
from random import Random

import pytest

from droneroute.model.evaluate import evaluate
from droneroute.solvers.compiling import CHECKED
from droneroute.solvers.protocol import Search
from droneroute.solvers.registry import METHODS, get_solver
from tests.support.extreme_problems import extreme_problem, with_start_and_locks

_ITERATIONS = {"engine": 200, "exact": 50}
_PROOF_LIMIT_S = 0.1
_HANG_S = 300


def check_seed(seed, methods=METHODS):
    """Checks each method that accepts this seed's problem, and yields its name beforehand."""
    rng = Random(seed)
    problem, start = with_start_and_locks(rng, extreme_problem(rng, day=seed % 2 == 1))
    reports = []
    for method in sorted(methods, key=lambda name: name == "exact"):
        solver = get_solver(method)
        if solver.why_unsupported(problem):
            continue
        yield method
        search = Search(
            iterations=_ITERATIONS.get(method, 5),
            time_limit_s=_PROOF_LIMIT_S if method == "exact" else None,
            seed=seed,
            threads=1 + (seed % 10 == 0),
            start=start,
        )
        solution = solver.solve(problem, search)
        report = evaluate(problem, solution.plan)
        assert report.violations == (), report.violations[0].message
        for other in reports if solution.proven else ():
            assert not _is_clearly_better(other, report), "another plan beats the proven one"
        reports.append(report)


def _is_clearly_better(report, other):
    """A proof does not break ties by energy."""
    for mine, theirs in zip(
        report.score.without_tie_breaks, other.score.without_tie_breaks, strict=True
    ):
        if mine != pytest.approx(theirs, rel=1e-5, abs=1e-6):
            return mine < theirs
    return False


def main(first_seed, count, *methods):
    if not CHECKED:
        sys.exit("Set DRONEROUTE_CHECKED=1, or a wrong index may go unnoticed.")
    runs, failures = Counter(), 0
    for seed in range(int(first_seed), int(first_seed) + int(count)):
        faulthandler.dump_traceback_later(_HANG_S, exit=True)
        method = "engine"
        try:
            for method in check_seed(seed, methods or METHODS):
                runs[method] += 1
        except Exception as error:
            failures += 1
            print(f"seed {seed}, {method}: {error!r}", flush=True)
            if int(count) == 1:
                traceback.print_exc()
    print(f"{count} problems, {failures} failures. Runs: {dict(runs)}")
    return bool(failures)


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
