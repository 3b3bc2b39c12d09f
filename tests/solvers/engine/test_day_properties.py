"""The engine on random problems that mix every feature of a working day."""

from random import Random

import pytest

from droneroute.model.evaluate import evaluate
from droneroute.solvers.engine import ENGINE
from droneroute.solvers.protocol import Search
from tests.fuzz.optima import UNEXPLAINED, tiny_day, why_missed
from tests.support.brute_force import brute_force
from tests.support.random_problems import day_problem

# The brute force takes a tenth of a second or more on these.
SLOW_SEEDS = {0, 4, 8, 11, 14, 16, 20, 28, 36, 47, 57, 59, 61, 64, 65, 73, 76, 78, 82, 83, 97}


@pytest.mark.parametrize("nodes", [2, 7, 25])
def test_every_plan_passes_the_evaluator_which_finds_no_worse_a_value(nodes):
    for seed in range(50):
        problem = day_problem(Random(seed), nodes)
        solution = ENGINE.solve(problem, Search(iterations=200, threads=1))
        report, last = evaluate(problem, solution.plan), solution.trace[-1]
        assert report.violations == (), seed
        assert last.unserved_priority == pytest.approx(report.unserved_priority), seed
        # Leaving later, which comes after the search, can shorten a hover.
        assert report.value <= last.value + 1e-6 * (1 + last.value), seed


def test_the_engine_finds_the_optimum_unless_that_needs_what_it_does_not_search():
    days = {seed: tiny_day(seed) for seed in range(100) if seed not in SLOW_SEEDS}
    reasons = {seed: why_missed(day, brute_force(day)) for seed, day in days.items()}
    missed = {seed: reason for seed, reason in reasons.items() if reason}
    assert UNEXPLAINED not in missed.values(), missed
    assert len(missed) <= 0.05 * len(days), missed
