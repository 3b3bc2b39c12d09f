"""Runs searches on a Dask cluster. Dask schedules them, and reruns those of a failed worker."""

import hashlib
import threading
import time
from collections.abc import Iterator
from concurrent.futures import CancelledError, Future
from contextlib import contextmanager
from functools import cache, partial
from pathlib import Path
from urllib.parse import urlsplit

from distributed import Client, KilledWorker, get_worker

from droneroute.analysis.executor.base import ClusterError, Executor, Request, TimedSolution
from droneroute.paths import is_loopback, is_offline

CONNECT_S = 10.0
WITHOUT_WORKERS_S = 30.0
"""How long to wait for a worker, at the start or after the last one has died."""

_RECOUNT_S = 2.0
_WATCH_S = 0.2


class ClusterExecutor(Executor):
    is_local = False

    def __init__(self, address: str) -> None:
        host = _host_of(address)
        if is_offline() and not is_loopback(host):
            raise ClusterError(
                f"The cluster at {address} is not on this machine's loopback address, and "
                "DRONEROUTE_OFFLINE lets no request leave. Unset it, or work without the cluster."
            )
        self._address = address
        try:
            self._client = Client(address, timeout=CONNECT_S, set_as_default=False)
        except (OSError, TypeError) as error:
            # Dask raises TypeError for a tls:// address when no certificates are configured.
            cause = "does not answer" if isinstance(error, OSError) else "needs TLS certificates"
            raise ClusterError(
                f"The cluster at {address} {cause}. Check the address and Dask's settings, "
                "and that `dask scheduler` is running there."
            ) from None
        self._tasks = self._client.get_executor(pure=False)
        self._threads, self._counted_at, self._had_workers_at = 0, -_RECOUNT_S, time.monotonic()
        try:
            self._require_same_code()
        except ClusterError:
            self.close()
            raise

    @property
    def slots(self) -> int:
        """Refreshed periodically, since workers can join and leave."""
        now = time.monotonic()
        if now - self._counted_at >= _RECOUNT_S:
            with self._connected():
                self._threads, self._counted_at = sum(self._client.nthreads().values()), now
            if self._threads:
                self._had_workers_at = now
            elif now - self._had_workers_at > WITHOUT_WORKERS_S:
                raise ClusterError(
                    f"The cluster at {self._address} has no workers. "
                    f"Start one with: dask worker {self._address}"
                )
        return max(1, self._threads)

    def close(self) -> None:
        """The cluster stays up, and drops whatever it was still doing for us."""
        self._client.close()

    def _submit(self, request: Request, halt: threading.Event) -> Future[TimedSolution]:
        with self._connected():
            # Bound, so that Dask does not search the request for keys and futures of its own.
            future: Future[TimedSolution] = self._tasks.submit(partial(_on_worker, request))
        return future

    def _outcome(self, future: Future[TimedSolution]) -> TimedSolution:
        try:
            with self._connected():
                return future.result()
        except KilledWorker:
            raise ClusterError(
                f"Each worker of {self._address} that took on one of the searches died. "
                "Look in their logs; they may need more memory."
            ) from None

    @contextmanager
    def _connected(self) -> Iterator[None]:
        lost = ClusterError(
            f"The connection to the cluster at {self._address} was lost. "
            "Check that `dask scheduler` is still running, and start again."
        )
        if self._client.status != "running":
            raise lost
        try:
            yield
        except (OSError, CancelledError):
            raise lost from None

    def _require_same_code(self) -> None:
        fix = "Install the same version of droneroute on every machine, and restart Dask there."
        try:
            with self._connected():
                theirs = self._client.run(_code_digest)
                theirs["the scheduler"] = self._client.run_on_scheduler(_code_digest)
        except (ImportError, AttributeError):
            raise ClusterError(f"A machine of {self._address} lacks droneroute. {fix}") from None
        if others := [machine for machine, digest in theirs.items() if digest != _code_digest()]:
            raise ClusterError(f"Another version of droneroute runs on {others[0]}. {fix}")


@cache
def _code_digest() -> str:
    """A hash of the code that a search runs, since checkouts can share a version number."""
    package, digest = Path(__file__).parents[2], hashlib.sha256()
    for folder in ("analysis", "model", "scenario", "solvers"):
        for source in sorted((package / folder).rglob("*.py"), key=Path.as_posix):
            digest.update(source.read_text(encoding="utf-8").encode())
    return digest.hexdigest()


def _host_of(address: str) -> str:
    try:
        parts = urlsplit(address if "://" in address else f"tcp://{address}")
        if parts.scheme in ("tcp", "tls") and parts.hostname and parts.port and not parts.path:
            return parts.hostname
    except ValueError:
        pass
    raise ClusterError(
        f"{address!r} is not a cluster's address. Give the one that `dask scheduler` prints, "
        "such as tcp://127.0.0.1:8786."
    )


def _on_worker(request: Request) -> TimedSolution:
    """Dask only marks a running task as cancelled, so a thread polls for that and stops it."""
    worker, halt = get_worker(), threading.Event()
    task = worker.state.tasks[worker.get_current_task()]

    def watch() -> None:
        while not halt.wait(_WATCH_S):
            if task.state == "cancelled":
                halt.set()

    threading.Thread(target=watch, daemon=True).start()
    try:
        return request.execute(halt)
    finally:
        halt.set()
