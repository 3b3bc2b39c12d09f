"""Repeated runs of real methods, and the advice for those that do not fit."""

import threading
from dataclasses import replace

import pytest

from droneroute.analysis.executor import LocalExecutor
from droneroute.analysis.methods.suitability import made_for_other_rules, unsupported_methods
from droneroute.analysis.methods.trials import Experiment, run_proof, run_trials
from droneroute.analysis.searching import checked_search
from droneroute.errors import DroneRouteError
from droneroute.scenario.presets import PRESETS
from droneroute.solvers.protocol import Search
from tests.support.builders import hub, make_problem

SIDEKICKS = PRESETS["flying-sidekicks"].rules
POINTS = [(0, 0), *((137 * n % 900, 311 * n**2 % 700) for n in range(1, 13))]
EXPERIMENT = Experiment(
    methods=("engine", "tdra"), time_limit_s=600, runs=2, first_seed=5, iterations=20
)


def run(problem, experiment, stop_after=None):
    stop, done = threading.Event(), []
    with LocalExecutor(1) as executor:
        for each in run_trials(problem, experiment, executor, stop):
            done.append(each)
            if len(done) == stop_after:
                stop.set()
    return done


def test_each_run_is_what_its_seed_and_parameters_give_on_one_thread():
    problem, changes = make_problem(POINTS, rules=SIDEKICKS), {"start_moves": 0}
    done = run(problem, replace(EXPERIMENT, parameters={"tdra": changes}))

    for each in done:
        parameters = changes if each.method == "tdra" else {}
        search = Search(iterations=20, seed=each.seed, threads=1, parameters=parameters)
        _, alone = checked_search(problem, search, each.method)
        assert (each.solution.plan, each.solution.iterations) == (alone.plan, alone.iterations)
    assert done[1].score != done[3].score


def test_runs_go_seed_by_seed_so_that_a_stop_leaves_pairs():
    done = run(make_problem(POINTS, rules=SIDEKICKS), EXPERIMENT, stop_after=2)
    assert [(each.method, each.seed) for each in done] == [("engine", 5), ("tdra", 5)]


def test_the_proof_finds_the_optimum():
    # The drone needs 100 s for 1 km out and back, and the truck 80 s for its 400 m.
    problem = make_problem([0, 1000, -400], rules=SIDEKICKS)
    (best,) = run(problem, replace(EXPERIMENT, methods=("engine",), runs=1, iterations=0))
    with LocalExecutor(1) as executor:
        proof = run_proof(problem, best, 600, executor, threading.Event())
    assert (proof.solution.proven, proof.solution.bound) == (True, pytest.approx(100))


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"methods": ()}, "Choose at least one"),
        ({"runs": 101}, "from 1 to 100"),
        ({"runs": 7}, "8,400 s of search"),
        ({"methods": ("engine", "dga")}, "dga does not fit"),
        ({"parameters": {"tdra": {"cooling": 2}}}, "cooling is 2"),
        ({"parameters": {"engine": {"cooling": 1}}}, "has no parameter"),
        ({"first_seed": 2**32 - 1}, "The seed is"),
    ],
)
def test_a_faulty_experiment_is_refused_before_any_run(changes, message):
    problem = make_problem(POINTS, rules=SIDEKICKS)
    with LocalExecutor(1) as executor, pytest.raises(DroneRouteError, match=message):
        next(run_trials(problem, replace(EXPERIMENT, **changes), executor, threading.Event()))


def test_many_stops_allow_fewer_runs():
    with pytest.raises(DroneRouteError, match="100 plans can be kept"):
        replace(EXPERIMENT, runs=51, time_limit_s=1).check_size(stops=5000)


def test_a_method_that_does_not_fit_names_the_way_of_working_that_would():
    found = unsupported_methods(make_problem(POINTS[:4], {3: hub()}, rules=SIDEKICKS))

    assert {name: (each.preset.key, each.remaining) for name, each in found.items()} == {
        "dga": ("mobile-hubs", None),
        **dict.fromkeys(["acs", "mmas", "hacs", "hmmas"], ("ev-motherships", None)),
    }


def test_a_method_on_its_papers_own_rules_needs_no_caveat():
    methods = ("engine", "greedy")
    assert not made_for_other_rules(make_problem(POINTS, rules=SIDEKICKS), methods)
    assert list(made_for_other_rules(make_problem(POINTS), methods)) == ["greedy"]


def test_it_says_what_another_way_of_working_would_not_fix():
    found = unsupported_methods(make_problem(POINTS[:11], trucks=2))

    assert "Add a hub" in found["dga"].remaining
    assert "one truck" in found["tdra"].remaining
    assert found["exact"].preset.key == "flying-sidekicks"
