"""Background jobs, and the queue that all visitors share."""

import logging
import threading
from collections import deque
from collections.abc import Callable
from enum import StrEnum
from typing import Any, Generic, TypeVar

from droneroute.errors import DroneRouteError

Outcome = TypeVar("Outcome")

_log = logging.getLogger(__name__)


class Track(StrEnum):
    """Jobs on one track run one at a time, in order, since each search uses every core."""

    PLAN = "plan"
    STUDY = "study"
    """Sweeps, proofs and comparisons, which take minutes and must not hold up a slider."""
    ROADS = "roads"
    """Reading and downloading, which must not wait for the engine to compile."""


class Job(Generic[Outcome]):
    """`work` is given the job, to watch `stop` and to call `report`."""

    def __init__(
        self, work: Callable[["Job[Any]"], Outcome], *, track: Track, subject: object = None
    ) -> None:
        self.track = track
        self.subject = subject
        """The job's inputs, to tell later whether its outcome is out of date."""
        self.stop = threading.Event()
        self.finished = threading.Event()
        self.fraction = 0.0
        self.message = "Starting"
        self.is_compiling = False
        self.outcome: Outcome | None = None
        self.error: str | None = None
        self._work: Callable[[Job[Any]], Outcome] | None = work

    @property
    def active(self) -> bool:
        return not self.finished.is_set()

    def report(self, fraction: float, message: str) -> None:
        self.fraction, self.message = min(1.0, max(0.0, fraction)), message

    def run(self) -> None:
        try:
            if self._work and not self.stop.is_set():
                self.outcome = self._work(self)
        except DroneRouteError as error:
            self.error = str(error)
        except Exception as error:
            _log.exception("A background job failed")
            self.error = (
                f"droneroute had an internal error ({type(error).__name__}). "
                "Your work is safe, and the server's log has the details."
            )
        finally:
            # The closure holds the previous result, which would keep every earlier one alive.
            self._work = None
            self.finished.set()


class JobQueue:
    def __init__(self) -> None:
        self._lock = threading.Lock()
        # The first job of each queue is the one that is running.
        self._queues: dict[Track, deque[Job[Any]]] = {track: deque() for track in Track}

    def submit(self, job: Job[Outcome]) -> Job[Outcome]:
        with self._lock:
            queue = self._queues[job.track]
            queue.append(job)
            if len(queue) == 1:
                name = f"droneroute-{job.track}"
                threading.Thread(target=self._serve, args=(queue,), name=name, daemon=True).start()
        return job

    def ahead_of(self, job: Job[Any]) -> list[Job[Any]]:
        """The jobs that must finish before this one starts, the running one first."""
        with self._lock:
            queue = self._queues[job.track]
            return list(queue)[: queue.index(job)] if job in queue else []

    def stop(self, job: Job[Any]) -> None:
        """A running job ends with the best it has; a waiting one leaves the queue at once."""
        job.stop.set()
        with self._lock:
            queue = self._queues[job.track]
            if job in queue and queue[0] is not job:
                queue.remove(job)
                job.run()

    def _serve(self, queue: deque[Job[Any]]) -> None:
        while True:
            queue[0].run()
            with self._lock:
                queue.popleft()
                if not queue:
                    return


QUEUE = JobQueue()
