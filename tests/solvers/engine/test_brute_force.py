"""On tiny problems the engine finds the very best plan, under each way of working."""

from random import Random

import pytest

from droneroute.model.evaluate import evaluate
from droneroute.solvers.protocol import Search
from droneroute.solvers.registry import get_solver
from tests.support.brute_force import QUICK_SIZES, assert_same_merit, brute_force
from tests.support.random_problems import preset_problem


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("preset", QUICK_SIZES)
def test_the_engine_equals_the_brute_force(preset, seed):
    problem = preset_problem(Random(seed), preset, QUICK_SIZES[preset], extras=seed >= 4)
    solution = get_solver("engine").solve(problem, Search(iterations=3000, threads=1))
    assert_same_merit(evaluate(problem, solution.plan), brute_force(problem))
