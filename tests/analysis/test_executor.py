"""The local executor, and the choice between it and a cluster."""

import sys
import threading

import pytest

from droneroute.analysis.executor import ClusterError, LocalExecutor, Run, open_executor
from droneroute.analysis.searching import checked_search
from droneroute.geo.build import build_problem
from droneroute.solvers.protocol import Search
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


def test_tasks_overlap_and_items_are_read_only_as_slots_come_free():
    both_running, read = threading.Barrier(2), []

    def doubled(number, halt):
        both_running.wait(PATIENCE_S)
        return 2 * number

    def numbers():
        for number in range(6):
            read.append(number)
            yield number

    with LocalExecutor(2) as executor:
        stream = executor.map(doubled, numbers(), threading.Event())
        first = next(stream)
        assert read == [0, 1]
        assert sorted([first, *stream]) == [(n, 2 * n) for n in range(6)]


def _quick_then_endless(number, halt):
    return number == 0 or halt.wait(PATIENCE_S)


def test_a_stop_keeps_what_is_done_and_nothing_that_was_cut_short():
    stop, done = threading.Event(), []
    with LocalExecutor(2) as executor:
        for index, _ in executor.map(_quick_then_endless, range(9), stop):
            done.append(index)
            stop.set()
    assert done == [0]


def test_leaving_in_mid_stream_halts_the_running_tasks():
    halted, begun = [], threading.Event()

    def task(number, halt):
        if number == 0:
            return begun.wait(PATIENCE_S)
        begun.set()
        return halted.append(halt.wait(PATIENCE_S))

    with LocalExecutor(2) as executor:
        stream = executor.map(task, range(2), threading.Event())
        next(stream)
    assert halted == [True]


def test_a_fault_in_a_task_reaches_the_caller():
    with LocalExecutor(1) as executor, pytest.raises(ZeroDivisionError):
        list(executor.map(lambda number, _: 1 / number, [0], threading.Event()))


def test_without_dask_a_cluster_names_the_extra_and_local_cores_still_work(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with open_executor(cores=3) as executor:
        assert (executor.is_local, executor.slots) == (True, 3)
    monkeypatch.setenv("DRONEROUTE_CLUSTER", "not used without Dask")
    with pytest.raises(ClusterError, match=r"droneroute\[cluster\]"):
        open_executor()
