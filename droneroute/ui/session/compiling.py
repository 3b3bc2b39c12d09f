"""Makes a job wait for its solver to compile, and shows the progress."""

from typing import Any

from droneroute.solvers import precompile
from droneroute.solvers.registry import get_solver
from droneroute.ui.session.jobs import Job

_POLL_S = 0.2


def prepare(method: str, job: Job[Any]) -> bool:
    """Returns False if the job is stopped first. The compilation then goes on, for the next job."""
    solver = get_solver(method)
    if not solver.is_prepared() and not _wait_for(precompile.start(method), job):
        return False
    if not solver.is_prepared():
        job.report(0.0, "Compiling the solver with no cache, so no progress can be shown")
    solver.prepare()
    return not job.stop.is_set()


def _wait_for(compilation: precompile.Compilation, job: Job[Any]) -> bool:
    job.is_compiling = True
    while not compilation.done and not job.stop.is_set():
        fraction = compilation.fraction
        message = f"Compiling the solver, once only: {fraction:.0%}. You can edit meanwhile."
        job.report(fraction, message)
        job.stop.wait(_POLL_S)
    job.is_compiling = False
    return not job.stop.is_set()
