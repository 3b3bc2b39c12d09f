"""The executor interface, and its implementation on local threads."""

import threading
import time
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from dataclasses import dataclass, fields
from typing import Any, NamedTuple, Self, TypeVar

from droneroute.analysis.searching import checked, solved, supporting_solver
from droneroute.errors import DroneRouteError
from droneroute.model.problem import Problem
from droneroute.model.report import Report
from droneroute.solvers.protocol import Search, Solution

Key = TypeVar("Key")
TimedSolution = tuple[Solution, float]

_POLL_S = 0.1


class ClusterError(DroneRouteError):
    """A cluster that cannot be reached, or cannot do the work."""


@dataclass(frozen=True, eq=False)
class Run:
    """One search, on one thread by default. The executor ignores `stop` and `on_progress`."""

    problem: Problem
    search: Search
    method: str = "engine"


class RunResult(NamedTuple):
    report: Report
    solution: Solution
    seconds: float
    """Search time, excluding compilation and queueing."""


class Request(NamedTuple):
    """A run in a form that can be pickled and sent to a worker."""

    problem: Problem
    options: dict[str, Any]
    method: str

    @classmethod
    def of(cls, run: Run) -> Self:
        options = {each.name: getattr(run.search, each.name) for each in fields(Search)}
        del options["stop"], options["on_progress"]
        # "All cores" would make the plan depend on the machine that happened to get the run.
        return cls(run.problem, options | {"threads": run.search.threads or 1}, run.method)

    def execute(self, halt: threading.Event) -> TimedSolution:
        supporting_solver(self.problem, self.method).prepare()
        began = time.perf_counter()
        solution = solved(self.problem, Search(**self.options, stop=halt), self.method)
        return solution, time.perf_counter() - began


class Executor(ABC):
    """A context manager. It yields results as they finish, and drops interrupted searches."""

    is_local: bool

    @property
    @abstractmethod
    def slots(self) -> int:
        """How many searches run at once."""

    @abstractmethod
    def close(self) -> None: ...

    @abstractmethod
    def _submit(self, request: Request, halt: threading.Event) -> Future[TimedSolution]: ...

    def _outcome(self, future: Future[TimedSolution]) -> TimedSolution:
        return future.result()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def searches(
        self, runs: Iterable[Run], stop: threading.Event
    ) -> Iterator[tuple[int, RunResult]]:
        """Each run's index and result. `runs` is read only as slots come free."""
        numbered = enumerate(runs)
        return self.dependent_searches(lambda: next(numbered, None), stop)

    def dependent_searches(
        self, next_run: Callable[[], tuple[Key, Run] | None], stop: threading.Event
    ) -> Iterator[tuple[Key, RunResult]]:
        """For runs that need earlier results: `next_run` gives None while none is ready."""
        running: dict[Future[TimedSolution], tuple[Key, Run]] = {}
        halt = threading.Event()
        try:
            while not stop.is_set():
                while len(running) < self.slots and (ready := next_run()):
                    running[self._submit(Request.of(ready[1]), halt)] = ready
                if not running:
                    return
                for future in wait(running, _POLL_S, FIRST_COMPLETED).done:
                    key, run = running.pop(future)
                    solution, seconds = self._outcome(future)
                    report = checked(run.problem, solution, run.method)
                    yield key, RunResult(report, solution, seconds)
        finally:
            halt.set()
            for future in running:
                future.cancel()


class LocalExecutor(Executor):
    """Threads are enough, as the kernels release the GIL."""

    is_local = True

    def __init__(self, cores: int | None = None) -> None:
        self._cores = Search(threads=cores).thread_count
        self._threads = ThreadPoolExecutor(self._cores, "droneroute-executor")
        self._halts: set[threading.Event] = set()

    @property
    def slots(self) -> int:
        return self._cores

    def close(self) -> None:
        # An error in the caller's loop leaves its stream open, and its searches running.
        for halt in self._halts:
            halt.set()
        self._threads.shutdown(cancel_futures=True)

    def _submit(self, request: Request, halt: threading.Event) -> Future[TimedSolution]:
        self._halts.add(halt)
        return self._threads.submit(request.execute, halt)
