"""Compiles a method's kernels in another process, so that this one stays responsive.

Processes that share a cache folder take turns under a lock. Only the first compiles, and all read
its progress from a file.
"""

import contextlib
import gc
import subprocess
import sys
import threading
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from filelock import FileLock

from droneroute import paths

_lock = threading.Lock()
_compilations: dict[str, "Compilation"] = {}


class Compilation:
    """When it is done, the solver's `prepare` loads the kernels, or compiles them if it failed."""

    def __init__(self, method: str) -> None:
        self._progress_file = _progress_file(method)
        self._fraction = 0.0
        self._process = None
        if self._progress_file:
            # -P, or a folder named droneroute in the working directory would be imported.
            self._process = subprocess.Popen([sys.executable, "-P", "-m", __name__, method])

    @property
    def done(self) -> bool:
        return self._process is None or self._process.poll() is not None

    @property
    def fraction(self) -> float:
        """The share of the kernels that are compiled."""
        if self.done or self._progress_file is None:
            return 1.0
        with contextlib.suppress(OSError, ValueError):
            self._fraction = float(self._progress_file.read_text(encoding="ascii"))
        return self._fraction


def start(method: str) -> Compilation:
    """Returns at once. Later calls for the same method return the same compilation."""
    with _lock:
        if method not in _compilations:
            _compilations[method] = Compilation(method)
        return _compilations[method]


def _progress_file(method: str) -> Path | None:
    folder = paths.writable_kernel_cache_dir()
    return folder and folder / f"{method}.progress"


@contextlib.contextmanager
def _reporting_to(progress_file: Path) -> Iterator[None]:
    from numba.core import event

    from droneroute.solvers.compiling import ENTRY_KERNELS
    from droneroute.solvers.kernel_cache import call_tree

    kernels = {function for entry in ENTRY_KERNELS for function in call_tree(entry)}
    compiled = set()

    class Listener(event.Listener):  # type: ignore[misc]
        def on_start(self, started: Any) -> None:
            pass

        def on_end(self, ended: Any) -> None:
            compiled.add(ended.data["dispatcher"].py_func)
            with contextlib.suppress(OSError):
                progress_file.write_text(str(len(compiled & kernels) / len(kernels)), "ascii")

    try:
        with event.install_listener("numba:compile", Listener()):
            yield
    finally:
        with contextlib.suppress(OSError):
            progress_file.unlink()


def _compile(method: str) -> None:
    from droneroute.solvers.registry import get_solver

    gc.disable()  # The compiler makes many objects, and this process is short-lived.
    solver, progress_file = get_solver(method), _progress_file(method)
    if progress_file and not solver.is_prepared():
        with FileLock(progress_file.with_suffix(".lock")), _reporting_to(progress_file):
            solver.prepare()


if __name__ == "__main__":
    with contextlib.suppress(KeyboardInterrupt):
        _compile(sys.argv[1])
