"""Problems at the edges of the model. These tests also run under the checked build."""

from dataclasses import replace

import pytest

from droneroute.model.evaluate import evaluate
from droneroute.model.plan import Plan
from droneroute.solvers.compiling import CHECKED
from droneroute.solvers.engine import ENGINE
from droneroute.solvers.engine.search.thread import SearchThread
from droneroute.solvers.engine.search.tuning import Tuning
from droneroute.solvers.engine.tables.encoding import encode
from droneroute.solvers.engine.tables.pointers import as_array
from droneroute.solvers.protocol import Search
from tests.fuzz.solvers import check_seed
from tests.support.builders import RELOAD, SERVE, customer, hub, make_problem, route


def solve(problem, **options):
    solution = ENGINE.solve(problem, Search(iterations=500, threads=1, **options))
    report = evaluate(problem, solution.plan)
    assert report.violations == ()
    return report


@pytest.mark.parametrize("first_seed", range(0, 400, 100))
def test_every_plan_for_an_extreme_problem_passes_the_evaluator(first_seed):
    for seed in range(first_seed, first_seed + 100):
        assert list(check_seed(seed, ["engine"])) == ["engine"]


@pytest.mark.parametrize("trucks", [12, 13, 75])
def test_a_large_fleet_with_a_hub_serves_a_single_customer(trucks):
    # A drone flies 1,000 m and back in 100 s. The hub is of no use, but the search tries it.
    problem = make_problem([0, 1000, 5000], {2: hub()}, trucks=trucks)
    assert solve(problem).value == pytest.approx(100)


def test_a_start_may_hold_more_reloads_than_any_plan_needs():
    problem = make_problem([0, 1000], {1: customer(by_air=False)})
    start = Plan((route(0, *[(0, RELOAD)] * 40, (1, SERVE), 0),))
    assert solve(problem, start=start).value == pytest.approx(200)


@pytest.mark.skipif(not CHECKED, reason="needs DRONEROUTE_CHECKED=1")
@pytest.mark.parametrize("fault", ["row below", "row above", "matrix", "neighbour"])
def test_the_checked_build_reports_a_wrong_index(fault):
    problem = make_problem([0, 1000, 2000, 3000])
    encoded = encode(problem)
    if fault == "matrix":
        as_array(encoded.carriers)["place_count"] = 3
    elif fault == "neighbour":
        encoded = replace(encoded, neighbours=as_array(encoded.neighbours)[:-3])
    else:
        as_array(encoded.jobs)[0] = -1 if fault == "row below" else 5
    thread = SearchThread(problem, encoded, Tuning(), seed=[0])
    with pytest.raises(IndexError, match="out of bounds in the kernel"):  # noqa: PT012
        thread.begin(None)
        thread.run(100, 0.0, 0.5)
