"""Sweeps on a real Dask cluster, whose processes listen on 127.0.0.1 alone."""

import json
import os
import signal
import socket
import subprocess
import sys
import threading
import time

import pytest
from distributed import Client

from droneroute.analysis.executor import ClusterError, LocalExecutor, Run, open_executor
from droneroute.analysis.executor import cluster as cluster_module
from droneroute.analysis.methods.trials import Experiment
from droneroute.analysis.studies.study import solve_cases
from droneroute.analysis.studies.sweep import Axis, Sweep
from droneroute.cli.main import main
from droneroute.geo.builder.build import build_problem
from droneroute.scenario.files import load_builtin
from droneroute.solvers.protocol import Search
from droneroute.solvers.registry import get_solver
from droneroute.ui.methods.work import MethodComparison
from droneroute.ui.session.jobs import Job, Track

PATIENCE_S = 120
LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


def wait_until(condition):
    deadline = time.monotonic() + PATIENCE_S
    while not (outcome := condition()):
        assert time.monotonic() < deadline, "it never came true"
        time.sleep(0.05)
    return outcome


class Cluster:
    def __init__(self, folder):
        self.folder, self.processes, self.client = folder, {}, None

    def start(self, name, *arguments):
        found_by = ["--scheduler-file", self.folder / "scheduler.json"]
        command = [sys.executable, "-m", "dask", *arguments, *LOOPBACK, *found_by]
        self.processes[name] = subprocess.Popen(command, stderr=subprocess.DEVNULL)

    def open(self):
        self.start("scheduler", "scheduler", "--port", "0")
        for name in ("first", "second"):
            options = ["--nthreads", "1", "--no-nanny", "--local-directory", self.folder]
            self.start(name, "worker", "--name", name, *options)
        file = self.folder / "scheduler.json"
        wait_until(lambda: file.exists() and file.read_text().endswith("}"))
        self.address = json.loads(file.read_text())["address"]
        self.client = Client(self.address, set_as_default=False)
        self.client.wait_for_workers(2, PATIENCE_S)

    def searching(self):
        """How many threads are at work, whatever the scheduler believes."""
        counts = self.client.run(lambda dask_worker: len(dask_worker.active_keys))
        return sum(counts.values())

    def tasks_done(self):
        return self.client.run_on_scheduler(lambda dask_scheduler: dask_scheduler.n_tasks)

    def close(self):
        if self.client:
            self.client.close()
        for process in self.processes.values():
            process.kill()
            process.wait()


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    get_solver("engine").prepare()
    running = Cluster(tmp_path_factory.mktemp("cluster"))
    try:
        running.open()
        yield running
    finally:
        running.close()


def sweep_on(executor):
    axes = [Axis.of("drones", [1, 2, 3]), Axis.of("battery_wh", [20, 40])]
    cases = Sweep.of(load_builtin("last-mile"), axes).cases
    for index, point in solve_cases(cases, executor, Search(iterations=300, seed=5)):
        yield index, point.report.plan


@pytest.fixture(scope="module")
def local_plans():
    with LocalExecutor(1) as executor:
        return dict(sweep_on(executor))


def test_with_fixed_iterations_the_cluster_gives_the_local_plans(cluster, local_plans, monkeypatch):
    monkeypatch.setenv("DRONEROUTE_CLUSTER", cluster.address)
    with open_executor() as executor:
        assert (executor.is_local, executor.slots) == (False, 2)
        assert dict(sweep_on(executor)) == local_plans
    assert len(set(local_plans.values())) > 3, "equal plans would prove little"


def test_the_command_prints_the_same_rows_on_the_cluster(cluster, capsys):
    def output(*options):
        with pytest.raises(SystemExit, match="0"):
            main(
                ["sweep", "mobile-hubs", "--vary", "open_hubs=1,2", "--iterations", "50", *options]
            )
        return capsys.readouterr().out

    before = cluster.tasks_done()
    assert output("--cluster", cluster.address) == output()
    assert cluster.tasks_done() == before + 3


def test_the_methods_page_runs_its_comparison_and_its_proof_on_the_cluster(cluster, monkeypatch):
    def compared():
        comparison = MethodComparison.of(mapped, experiment)
        job = Job(comparison.run, track=Track.STUDY)
        job.run()
        assert job.error is None
        plans = {trial.seed: trial.solution.plan for trial in comparison.results.values()}
        return plans, comparison.proof.solution.proven, comparison.proof.score

    mapped = build_problem(load_builtin("mobile-hubs"))
    experiment = Experiment(methods=("engine",), time_limit_s=60, iterations=50, runs=2, proof_s=60)
    local, before = compared(), cluster.tasks_done()
    monkeypatch.setenv("DRONEROUTE_CLUSTER", cluster.address)
    assert compared() == local
    assert cluster.tasks_done() == before + 3


def test_a_stop_frees_the_workers(cluster):
    problem, stop = build_problem(load_builtin("mobile-hubs")).problem, threading.Event()
    stopper = threading.Thread(target=lambda: (wait_until(cluster.searching), stop.set()))
    stopper.start()
    with open_executor(cluster.address) as executor:
        assert not list(executor.searches([Run(problem, Search(time_limit_s=3600))], stop))
    stopper.join()
    assert wait_until(lambda: cluster.searching() == 0)


def test_another_version_on_the_cluster_is_refused(cluster, monkeypatch):
    here = os.getpid()
    monkeypatch.setattr(cluster_module, "_code_digest", lambda: str(os.getpid() == here))
    with pytest.raises(ClusterError, match="Another version of droneroute runs on tcp://127"):
        open_executor(cluster.address)


def test_killing_a_worker_in_mid_sweep_loses_no_point(cluster, local_plans):
    workers = cluster.client.scheduler_info()["workers"]
    address = next(address for address, each in workers.items() if each["name"] == "second")
    victim, plans = cluster.processes["second"], {}

    def kill_while_it_holds_a_search():
        wait_until(lambda: cluster.client.processing()[address])
        victim.kill()

    with open_executor(cluster.address) as executor:
        for index, plan in sweep_on(executor):
            if not plans:
                # Frozen first, so that it cannot finish the search that it dies with.
                victim.send_signal(signal.SIGSTOP)
                threading.Thread(target=kill_while_it_holds_a_search).start()
            plans[index] = plan
    assert victim.wait(PATIENCE_S) == -signal.SIGKILL
    assert plans == local_plans


def test_losing_every_worker_and_then_the_scheduler_is_reported(cluster, monkeypatch):
    monkeypatch.setattr(cluster_module, "WITHOUT_WORKERS_S", 0.0)
    monkeypatch.setattr(cluster_module, "CONNECT_S", 2.0)
    for name in ("first", "second"):
        cluster.processes[name].kill()
    wait_until(lambda: not cluster.client.nthreads())
    cluster.client.close()
    with open_executor(cluster.address) as executor:
        with pytest.raises(ClusterError, match="has no workers"):
            list(sweep_on(executor))
        monkeypatch.setattr(cluster_module, "WITHOUT_WORKERS_S", PATIENCE_S)
        cluster.processes["scheduler"].kill()
        with pytest.raises(ClusterError, match="was lost"):
            list(sweep_on(executor))


def test_a_cluster_that_does_not_answer_is_reported(monkeypatch):
    monkeypatch.setattr(cluster_module, "CONNECT_S", 0.3)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        with pytest.raises(ClusterError, match="does not answer"):
            open_executor(f"127.0.0.1:{deaf.getsockname()[1]}")


def test_offline_a_cluster_on_another_machine_is_refused_before_any_connection(monkeypatch):
    hosts = []
    monkeypatch.setattr(cluster_module, "is_loopback", hosts.append)
    monkeypatch.setattr(cluster_module, "Client", lambda *_, **__: pytest.fail("it connected"))
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        with pytest.raises(ClusterError, match="DRONEROUTE_OFFLINE"):
            open_executor(f"tcp://127.0.0.1:{deaf.getsockname()[1]}")
    assert hosts == ["127.0.0.1"]


@pytest.mark.parametrize("address", ["", "127.0.0.1", "tcp://127.0.0.1:port", "tcp://[", ":0"])
def test_a_malformed_address_is_refused(address):
    with pytest.raises(ClusterError, match="not a cluster's address"):
        open_executor(address)
