"""Ranks, gaps and curves from runs whose figures are given by hand."""

import math
import runpy
from pathlib import Path

import numpy as np
import pytest

from droneroute.analysis.methods.rankings import Ranking, gap
from droneroute.analysis.methods.trials import TrialScore
from tests.support.trials import trial, trials


def test_gaps_are_to_the_best_run_and_to_the_highest_bound():
    exact = [trial("exact", 104, bound=50), trial("exact", 104, seed=1, bound=80)]
    ranking = Ranking([*trials("A", [120, 100, 110]), *exact])
    own = ranking.by_method["A"]

    assert [each.method for each in ranking.ranked] == ["exact", "A"]
    assert (own.values, own.mean) == ([100, 110, 120], 110)
    assert ranking.gaps(own.mean, is_full=True) == pytest.approx((0.1, 0.375))
    assert not ranking.is_proven


def test_a_method_that_serves_less_ranks_lower_and_has_no_gap():
    sometimes = [trial("sometimes", 90), trial("sometimes", 5, seed=1, unserved=1)]
    ranking = Ranking(
        [*trials("never", [1, 1], unserved=1), *sometimes, *trials("always", [100, 100])]
    )

    assert [each.method for each in ranking.ranked] == ["always", "sometimes", "never"]
    assert ranking.best.score.value == 90
    assert ranking.by_method["sometimes"].mean == 90
    assert not ranking.by_method["never"].full
    assert ranking.gaps(1, is_full=False) == (None, None)


def test_a_bound_holds_only_for_plans_that_serve_as_much():
    less = trial("exact", 10, unserved=1, bound=9)
    assert Ranking([trial("A", 100), less]).bound is None
    more = trial("exact", 200, bound=200, proven=True)
    ranking = Ranking([trial("A", 100, unserved=1)], more)
    assert (ranking.bound, ranking.is_proven) == (None, False)


def test_a_proof_of_a_better_plan_does_not_prove_the_best_run():
    def proven(optimum):
        return Ranking([trial("A", 100)], trial("exact", optimum, bound=optimum, proven=True))

    assert proven(100).is_proven
    assert (proven(90).is_proven, proven(90).bound) == (False, 90)


def test_there_is_no_share_of_nothing():
    assert (gap(0, 0), gap(1, 0), gap(1, None)) == (0, None, None)


def test_a_curve_begins_when_its_run_serves_everyone():
    run = trial("A", 70, steps=[(0.1, 5, 2), (0.3, 90, 0), (0.6, 70, 0)])
    curve = Ranking([run]).convergence("A", np.array([0.2, 0.4, 0.6, 2]))
    assert curve.tolist() == [[math.inf, 90, 70, 70]]


@pytest.mark.parametrize(
    ("unserved", "value", "seconds"), [(0, 95, 0.3), (0, 70, 0.6), (0, 69, None), (1, 1, 0.3)]
)
def test_matching_a_plan_means_serving_as_much(unserved, value, seconds):
    run = trial("A", 70, steps=[(0.1, 5, 2), (0.3, 90, 0), (0.6, 70, 0)])
    script = runpy.run_path(Path(__file__).parents[2] / "benchmarks" / "methods.py")
    assert script["seconds_to_match"](run, TrialScore((unserved, 0), value)) == seconds
