"""What must hold of the engine's plans on any problem that the model allows."""

from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from droneroute.model.evaluate import evaluate
from droneroute.model.plan import Plan
from droneroute.model.transfer import carry_over
from droneroute.solvers.engine import ENGINE, Engine
from droneroute.solvers.engine.search.tuning import Tuning
from droneroute.solvers.protocol import Search
from tests.support.random_problems import random_rules
from tests.support.strategies import problems, single_rule_problems


def solve(problem, iterations=300, **options):
    solution = ENGINE.solve(problem, Search(iterations=iterations, **{"threads": 1} | options))
    return evaluate(problem, solution.plan), solution


@settings(max_examples=300)
@given(problems(max_customers=25) | single_rule_problems())
def test_every_plan_passes_the_evaluator_which_finds_the_same_objective(problem):
    report, solution = solve(problem)
    assert report.violations == ()
    assert solution.trace[-1].value == pytest.approx(report.value, rel=1e-6)
    assert solution.trace[-1].unserved_priority == pytest.approx(report.unserved_priority)


@settings(max_examples=60)
@given(problems(max_customers=25))
def test_so_does_a_plan_searched_one_neighbourhood_at_a_time_as_in_large_problems(problem):
    solution = Engine(Tuning(large_job_count=0)).solve(problem, Search(iterations=300, threads=1))
    report = evaluate(problem, solution.plan)
    assert report.violations == ()
    assert solution.trace[-1].value == pytest.approx(report.value, rel=1e-6)


@settings(max_examples=20)
@given(problems(min_customers=8, max_customers=20), st.integers(0, 100))
def test_the_same_seed_threads_and_iterations_give_the_same_plan(problem, seed):
    first, second = (solve(problem, 1000, seed=seed, threads=2)[1] for _ in range(2))
    assert first.plan == second.plan
    assert first.iterations == second.iterations == 2000


@settings(max_examples=60)
@given(problems(max_customers=15))
def test_a_search_never_ends_worse_than_the_plan_it_starts_from(problem):
    before, _ = solve(problem)
    after, _ = solve(problem, 20, start=before.plan, seed=1)
    assert after.feasible
    assert not before.score.beats(after.score)


@settings(max_examples=80)
@given(problems(max_customers=15, away_starts=False), st.randoms(use_true_random=True))
def test_a_start_that_breaks_the_rules_of_a_changed_problem_is_repaired(problem, rng):
    weaker = [replace(drone, battery_wh=drone.battery_wh / 2) for drone in problem.drone_types]
    changed = replace(problem, rules=random_rules(rng), drone_types=tuple(weaker))
    start = carry_over(solve(problem)[0].plan, problem, changed)
    assert solve(changed, 20, start=start)[0].violations == ()


@settings(max_examples=60)
@given(problems(min_customers=4, max_customers=15))
def test_a_locked_route_is_kept_and_counted(problem):
    locked = replace(problem, locked=solve(problem, 0)[0].plan.routes[:1])
    report, solution = solve(locked)
    assert report.violations == ()
    assert set(locked.locked) <= set(report.plan.routes)
    assert not evaluate(locked, Plan(locked.locked)).score.beats(report.score)
    for last in solution.trace[-1:]:
        assert last.value == pytest.approx(report.value, rel=1e-6)
