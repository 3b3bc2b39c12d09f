"""Waiting for a solver, with stand-ins for the solver and its compilation."""

from types import SimpleNamespace

import pytest

from droneroute.ui.session import compiling
from droneroute.ui.session.jobs import Job, Track


@pytest.fixture
def job():
    return Job(print, track=Track.PLAN)


@pytest.fixture
def prepared(monkeypatch):
    """Gains an entry when the solver is prepared in this process."""
    calls = []
    solver = SimpleNamespace(is_prepared=lambda: False, prepare=lambda: calls.append("prepare"))
    monkeypatch.setattr(compiling, "get_solver", lambda method: solver)
    return calls


def test_a_stop_ends_the_wait_without_compiling_in_the_server(monkeypatch, job, prepared):
    class Compilation:
        done = False

        @property
        def fraction(self):
            job.stop.set()
            return 0.4

    monkeypatch.setattr(compiling.precompile, "start", lambda method: Compilation())
    assert not compiling.prepare("engine", job)
    assert (job.fraction, job.is_compiling, prepared) == (0.4, False, [])
    assert "40%" in job.message


def test_with_no_cache_the_server_compiles_and_says_so(monkeypatch, job, prepared):
    monkeypatch.setattr(compiling.precompile, "start", lambda method: SimpleNamespace(done=True))
    assert compiling.prepare("engine", job)
    assert prepared == ["prepare"]
    assert "no cache" in job.message
