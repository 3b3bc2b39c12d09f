"""The exact and published methods on problems at the edges of the model.

Under DRONEROUTE_CHECKED=1 these also find any index that is out of bounds.
"""

from itertools import count, islice
from random import Random

import pytest

from droneroute.model.evaluate import evaluate
from droneroute.solvers.protocol import Search
from droneroute.solvers.registry import get_solver
from tests.solvers.published.support import METHODS_BY_FAMILY, QUICK_PARAMETERS, checked_report
from tests.support.extreme_problems import extreme_problem, with_start_and_locks


def supported_problems(solver):
    for rng in map(Random, count()):
        problem = extreme_problem(rng)
        if not solver.why_unsupported(problem):
            yield rng, problem


@pytest.mark.parametrize("family", METHODS_BY_FAMILY)
def test_a_published_method_returns_a_valid_plan_and_its_true_value(family):
    solvers = {name: get_solver(name) for name in METHODS_BY_FAMILY[family]}
    for _, problem in islice(supported_problems(get_solver(min(solvers))), 60):
        for name, solver in solvers.items():
            search = Search(iterations=10, parameters=QUICK_PARAMETERS.get(name, {}))
            checked_report(problem, solver.solve(problem, search), rel=1e-4, abs=1e-6)


def test_the_exact_method_completes_its_proof_from_any_start():
    exact = get_solver("exact")
    small = (each for each in supported_problems(exact) if len(each[1].customers) <= 2)
    for rng, problem in islice(small, 60):
        _, start = with_start_and_locks(rng, problem)
        solution = exact.solve(problem, Search(iterations=0, threads=1, start=start))
        report = evaluate(problem, solution.plan)
        assert report.violations == ()
        assert (solution.proven, solution.bound) == (True, pytest.approx(report.value))
