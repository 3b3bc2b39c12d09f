"""Compiles a solver in a process of its own, since Numba would hold the pages up for a minute."""

import subprocess
import sys
import threading
import time
from typing import Any

from droneroute.solvers.registry import get_solver
from droneroute.ui.session.jobs import Job

_USUAL_S = 60.0
_PROGRAM = (
    "import sys; from droneroute.solvers.registry import get_solver; "
    "get_solver(sys.argv[1]).prepare()"
)

_lock = threading.Lock()
_compilers: dict[str, tuple[subprocess.Popen[bytes], float]] = {}


def prepare(method: str, job: Job[Any]) -> bool:
    """Make a solver ready, with a message meanwhile. False if the job was stopped first.

    The compiler runs on after a stop, for the next job to find.
    """
    solver = get_solver(method)
    if not solver.is_prepared():
        with _lock:
            if method not in _compilers:
                # -P, or a folder named droneroute where the server was started would be imported.
                command = [sys.executable, "-P", "-c", _PROGRAM, method]
                _compilers[method] = subprocess.Popen(command), time.monotonic()
            compiler, began = _compilers[method]
        while compiler.poll() is None:
            job.report(
                min(0.95, (time.monotonic() - began) / _USUAL_S),
                "Compiling the solver, once only: about a minute. You can keep working.",
            )
            if job.stop.wait(0.2):
                return False
    # This loads what was compiled or, if the cache cannot be written, compiles it here.
    solver.prepare()
    return not job.stop.is_set()
