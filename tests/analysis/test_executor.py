"""The local executor, and the choice between it and a cluster."""

import sys
import threading
from types import SimpleNamespace

import pytest

from droneroute.analysis import searching as searching_module
from droneroute.analysis.executor import ClusterError, LocalExecutor, Run, open_executor
from droneroute.analysis.searching import InfeasiblePlanError, checked_search
from droneroute.geo.builder.build import build_problem
from droneroute.model.plan import Plan
from droneroute.solvers.protocol import Search, Solution
from tests.support.builders import make_problem, plan, tour
from tests.support.sample_day import sample_scenario

PATIENCE_S = 60


def test_runs_give_the_plans_that_one_thread_gives_alone():
    problem = build_problem(sample_scenario(on_roads=False)).problem
    runs = [Run(problem, Search(iterations=30, seed=seed)) for seed in range(4)]
    with LocalExecutor(3) as executor:
        found = dict(executor.searches(runs, threading.Event()))
    for seed in range(4):
        alone, _ = checked_search(problem, Search(iterations=30, seed=seed, threads=1))
        assert found[seed].report.plan == alone.plan
        assert found[seed].solution.iterations == 30


@pytest.fixture
def searching(monkeypatch):
    """Makes each search call `act(seed, halt)`, and give the plan that it returns, or none."""

    def patch(act):
        def solve(problem, search):
            return Solution(act(search.seed, search.stop) or Plan())

        solver = SimpleNamespace(prepare=lambda: None, solve=solve, why_unsupported=lambda _: None)
        monkeypatch.setattr(searching_module, "get_solver", lambda method: solver)

    return patch


def runs_of(seeds):
    return (Run(make_problem([0, 100], deadline_s=1), Search(seed=seed)) for seed in seeds)


def test_searches_overlap_and_runs_are_read_only_as_slots_come_free(searching):
    both_running, read = threading.Barrier(2), []

    def meet(seed, halt):
        both_running.wait(PATIENCE_S)

    def seeds():
        for seed in range(6):
            read.append(seed)
            yield seed

    searching(meet)
    with LocalExecutor(2) as executor:
        stream = executor.searches(runs_of(seeds()), threading.Event())
        first = next(stream)
        assert read == [0, 1]
        assert sorted(dict([first, *stream])) == list(range(6))


def test_a_stop_keeps_what_is_done_and_nothing_that_was_cut_short(searching):
    def quick_then_endless(seed, halt):
        if seed:
            halt.wait(PATIENCE_S)

    searching(quick_then_endless)
    stop, done = threading.Event(), []
    with LocalExecutor(2) as executor:
        for index, _ in executor.searches(runs_of(range(9)), stop):
            done.append(index)
            stop.set()
    assert done == [0]


def test_leaving_in_mid_stream_halts_the_running_searches(searching):
    halted, begun = [], threading.Event()

    def act(seed, halt):
        if seed == 0:
            begun.wait(PATIENCE_S)
        else:
            begun.set()
            halted.append(halt.wait(PATIENCE_S))

    searching(act)
    with LocalExecutor(2) as executor:
        stream = executor.searches(runs_of(range(2)), threading.Event())
        next(stream)
    assert halted == [True]


def test_a_fault_in_a_search_reaches_the_caller(searching):
    searching(lambda seed, halt: 1 / seed)
    with LocalExecutor(1) as executor, pytest.raises(ZeroDivisionError):
        list(executor.searches(runs_of([0]), threading.Event()))


def test_a_plan_that_comes_back_and_breaks_a_rule_is_refused(searching):
    searching(lambda seed, halt: plan(tour(1)))
    with (
        LocalExecutor(1) as executor,
        pytest.raises(InfeasiblePlanError, match="after its deadline"),
    ):
        list(executor.searches(runs_of([0]), threading.Event()))


def test_without_dask_a_cluster_names_the_extra_and_local_cores_still_work(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with open_executor(cores=3) as executor:
        assert (executor.is_local, executor.slots) == (True, 3)
    monkeypatch.setenv("DRONEROUTE_CLUSTER", "not used without Dask")
    with pytest.raises(ClusterError, match=r"droneroute\[cluster\]"):
        open_executor()
