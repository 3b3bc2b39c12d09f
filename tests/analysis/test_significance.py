"""Paired tests between methods. A warning from SciPy would mean a p that cannot be trusted."""

import math

import pytest

from droneroute.analysis.methods.significance import (
    finding_text,
    level_for,
    paired_test,
    pairs_needed,
)
from tests.support.trials import trial, trials

pytestmark = pytest.mark.filterwarnings("error")


def compare(first, second):
    test = paired_test(trials("A", first), trials("B", second))
    return test, finding_text(test, "A", "B")


def test_students_sleep_data_gives_the_published_p():
    # Student (1908), with 10 added to all: t = 4.06 on 9 degrees of freedom.
    first = [10.7, 8.4, 9.8, 8.8, 9.9, 13.4, 13.7, 10.8, 10.0, 12.0]
    second = [11.9, 10.8, 11.1, 10.1, 9.9, 14.4, 15.5, 11.6, 14.6, 13.4]
    test, words = compare(first, second)

    assert (test.wins, test.ties, test.losses) == (9, 1, 0)
    assert test.t_p == pytest.approx(0.002833, abs=1e-6)
    assert test.wilcoxon_p == pytest.approx(2 / 2**9)
    # The means are 10.75 and 12.33.
    assert words == "A is 12.8% better on average. That is very unlikely to be luck."
    assert compare(second, first)[1].startswith("B is 12.8% better")


def test_three_runs_are_too_few():
    test, words = compare([10, 10, 10], [11, 12, 13])

    # t² = 12, and on 2 degrees of freedom p = 1 - t / sqrt(t² + 2).
    assert test.t_p == pytest.approx(1 - math.sqrt(12 / 14))
    assert test.wilcoxon_p == 0.25
    assert "Too few runs to rule out luck: Wilcoxon's test needs 6 runs" in words


def test_one_run_proves_nothing():
    test, words = compare([10], [20])
    assert (test.t_p, test.wilcoxon_p) == (None, 1)
    assert words == "A is 50.0% better on average. One run cannot tell that from luck."


@pytest.mark.parametrize("value", [0.0, 0.3, 3e7])
def test_results_that_differ_only_by_rounding_are_identical(value):
    test, words = compare([value] * 10, [value * (1 + 1e-14)] * 10)
    assert (test.ties, test.t_p, test.wilcoxon_p) == (10, None, None)
    assert words == "No difference: the same result in every run."


def test_a_difference_that_never_varies_has_no_t_test():
    first = [0.1 * n for n in range(1, 7)]
    test, words = compare(first, [value + 0.1 for value in first])
    assert (test.t_p, test.wilcoxon_p) == (None, pytest.approx(2 / 2**6))
    assert "very unlikely to be luck" in words


def test_mixed_results_could_be_luck():
    assert compare([10] * 6, [11, 8, 13, 6, 15, 16])[1].endswith("That could be luck.")
    assert compare([10, 10], [9, 11])[1].startswith("Neither is ahead")


def test_one_bad_run_does_not_lend_its_rival_the_rank_tests_verdict():
    test, words = compare([10] * 19 + [500], [11] * 20)
    assert test.wilcoxon_p < 0.05
    assert words.startswith("B is ")
    assert words.endswith("but A wins more runs. Neither is clearly better.")


def test_serving_less_loses_however_low_the_value():
    test = paired_test(trials("A", [1] * 6, unserved=1), trials("B", [1e12] * 6))
    assert (test.losses, test.t_p, test.saving) == (6, None, None)
    assert finding_text(test, "A", "B").startswith("B is ahead, counting first how much is served.")


def test_runs_are_paired_by_seed_and_not_by_order():
    first = [trial("A", 10, seed=1), trial("A", 20, seed=2), trial("A", 99, seed=3)]
    test = paired_test(first, [trial("B", 21, seed=2), trial("B", 11, seed=1)])
    assert (test.wins, test.pairs) == (2, 2)
    assert "no run with the same seed" in finding_text(paired_test(first, []), "A", "B")


def test_more_comparisons_ask_for_more_evidence():
    # 2 / 2**6 = 0.031 is under 0.05, but it takes 2 / 2**8 to get under 0.01.
    assert [pairs_needed(level_for(count)) for count in (1, 5)] == [6, 8]
    test, _ = compare([10] * 6, [11] * 6)
    assert "needs 8 runs" in finding_text(test, "A", "B", level_for(5))
