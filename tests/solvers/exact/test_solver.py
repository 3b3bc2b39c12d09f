"""The `exact` method as a user meets it."""

import threading
from dataclasses import replace
from random import Random

import pytest

from droneroute.errors import InputError, UnsupportedError
from droneroute.io.benchmarks import load_cases
from droneroute.model.evaluate import evaluate
from droneroute.model.problem import Start
from droneroute.scenario.presets import PRESETS
from droneroute.solvers.exact import EXACT
from droneroute.solvers.protocol import Search
from tests.support.builders import customer, hub, make_problem, tour
from tests.support.random_problems import preset_problem

NO_HEAD_START = {"iterations": 0, "threads": 1}
# The truck serves 1 and is back after 600 s; the drone needs 500 s for 2.
TRIANGLE = make_problem(
    [(0, 0), (3000, 0), (3000, 4000)],
    {1: customer(by_air=False)},
    rules=PRESETS["flying-sidekicks"].rules,
)


@pytest.mark.parametrize("milp", [0, 1])
def test_a_proof_has_no_gap(milp):
    solution = EXACT.solve(TRIANGLE, Search(**NO_HEAD_START, parameters={"milp": milp}))
    assert solution.proven
    assert solution.bound == evaluate(TRIANGLE, solution.plan).value == pytest.approx(600)


def test_a_day_with_no_vehicles_is_trivially_proven():
    assert EXACT.solve(replace(TRIANGLE, carriers=()), Search(**NO_HEAD_START)).proven


@pytest.mark.parametrize("preset", ["flying-sidekicks", "ev-motherships"])
def test_a_stopped_proof_claims_nothing_and_keeps_the_plan_it_was_given(preset):
    problem = preset_problem(Random(3), preset, 6)
    best = EXACT.solve(problem, Search(**NO_HEAD_START))
    stop = threading.Event()
    stop.set()
    stopped = EXACT.solve(problem, Search(**NO_HEAD_START, start=best.plan, stop=stop))
    assert not stopped.proven
    assert evaluate(problem, stopped.plan).value == pytest.approx(best.bound)
    assert stopped.bound < best.bound


def test_a_proof_stopped_midway_gives_a_true_bound():
    problem = preset_problem(Random(1), "shortest-wait", 6)
    optimum = EXACT.solve(problem, Search(**NO_HEAD_START)).bound
    stop, reports = threading.Event(), []

    def stop_at_the_second_plan(progress):
        reports.append(progress)
        if len({report.value for report in reports if report.value}) > 1:
            stop.set()

    stopped = EXACT.solve(
        problem, Search(**NO_HEAD_START, stop=stop, on_progress=stop_at_the_second_plan)
    )
    assert not stopped.proven
    assert 0 < stopped.bound <= optimum <= evaluate(problem, stopped.plan).value


@pytest.mark.parametrize(
    ("preset", "size"),
    [
        ("flying-sidekicks", "12"),
        ("best-mix", "9"),
        ("mobile-hubs", "14"),
        ("ev-motherships", "60"),
    ],
)
def test_a_large_problem_is_refused_with_the_size_that_fits(preset, size):
    problem = make_problem(range(302), {301: hub()}, rules=PRESETS[preset].rules)
    assert f"up to {size} customers, and there are 300" in EXACT.why_unsupported(problem)
    with pytest.raises(UnsupportedError, match="use the engine"):
        EXACT.solve(problem, Search())


def test_hubs_with_too_many_routes_to_count_are_refused():
    hubs = dict.fromkeys(range(2, 1602), hub())
    problem = make_problem(range(1602), hubs, rules=PRESETS["ev-motherships"].rules)
    assert "1,600 hubs give this fleet more" in EXACT.why_unsupported(problem)


def test_what_is_not_modelled_is_refused():
    assert "locked" in EXACT.why_unsupported(replace(TRIANGLE, locked=(tour(1),)))
    assert "under way" in EXACT.why_unsupported(
        make_problem([0, 1], truck={"start": Start(0, time_s=60)})
    )
    with pytest.raises(UnsupportedError, match="No MILP"):
        EXACT.solve(make_problem([0, 1]), Search(parameters={"milp": 1}))
    with pytest.raises(InputError, match="no setting ants=3"):
        EXACT.solve(TRIANGLE, Search(parameters={"ants": 3}))


@pytest.mark.shared_data
@pytest.mark.parametrize(
    ("set_name", "name"),
    [
        ("relief", "A1-trucks"),
        ("relief", "A1-hybrid"),
        ("relief", "B2-mixed"),
        ("waiting-time", "TRP-S10-R1"),
        ("hub-questions", "E16"),
        ("hub-questions", "T4"),
        ("hub-questions", "T8"),
        ("hub-questions", "U3"),
        ("ev-energy", "E-n22-k4-s10-14"),
        ("mfstsp", "20170608T121426910678-102-2"),
        ("tspd", "uniform-1-n12"),
        ("vrpd", "6.5.1"),
    ],
)
def test_a_known_optimum_is_proven(shared, set_name, name):
    (case,) = load_cases(set_name, shared / "benchmarks", names=[name])
    solution = EXACT.solve(case.problem(), Search(iterations=500, threads=1))
    assert solution.proven
    assert solution.bound == pytest.approx(case.reference, rel=2e-5)


@pytest.mark.shared_data
@pytest.mark.parametrize("name", ["T3", "T8", "H9"])
def test_with_free_trucks_a_deadline_is_the_same_as_a_flight_limit(shared, name):
    (case,) = load_cases("hub-questions", shared / "benchmarks", names=[name])
    problem = case.problem()
    rules = problem.rules.changed(limit_flight_time=False, deadline_s=case.row.number("time_limit"))
    solution = EXACT.solve(replace(problem, rules=rules), Search(**NO_HEAD_START))
    assert (solution.proven, solution.bound) == (True, pytest.approx(case.reference))
