"""On tiny problems the engine finds the very best plan, under each way of working."""

from random import Random

import pytest

from droneroute.model.evaluate import evaluate
from droneroute.solvers.exact.branching.fleet import prove_by_branching
from droneroute.solvers.exact.proof import Proof
from droneroute.solvers.protocol import Search
from droneroute.solvers.registry import get_solver
from tests.support.brute_force import QUICK_SIZES, assert_same_score, brute_force
from tests.support.random_problems import preset_problem


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("preset", QUICK_SIZES)
def test_the_engine_equals_the_brute_force(preset, seed):
    problem = preset_problem(Random(seed), preset, QUICK_SIZES[preset], extras=seed == 2)
    solution = get_solver("engine").solve(problem, Search(iterations=3000, threads=1))
    assert_same_score(evaluate(problem, solution.plan), brute_force(problem))


# The brute force takes minutes on most problems of this size. These take it under a second.
@pytest.mark.parametrize(
    ("preset", "seed", "max_drones"),
    [
        ("flying-sidekicks", 5, 1),
        ("shortest-wait", 0, 1),
        ("relief-fleet", 7, 1),
        ("mobile-hubs", 13, 2),
        ("ev-motherships", 6, 1),
    ],
)
def test_the_engine_equals_the_brute_force_on_six_customers(preset, seed, max_drones):
    problem = preset_problem(Random(seed), preset, 6, max_drones=max_drones)
    solution = get_solver("engine").solve(problem, Search(iterations=3000, threads=1))
    assert_same_score(evaluate(problem, solution.plan), brute_force(problem))


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("preset", QUICK_SIZES)
def test_the_engine_equals_a_proof_on_six_customers(preset, seed):
    # The search starts with no plan, and is itself held to the brute force on smaller problems.
    problem = preset_problem(Random(seed), preset, 6)
    proof = Proof(problem, Search(iterations=0))
    prove_by_branching(proof)
    solution = get_solver("engine").solve(problem, Search(iterations=30_000, threads=1))
    assert_same_score(evaluate(problem, solution.plan), proof.best)
