"""What all published methods share: the checks before a search, and the loop that runs it."""

import math
import threading
import time
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from typing import Any, Protocol, runtime_checkable

from droneroute.errors import UnsupportedError
from droneroute.model.plan import Plan
from droneroute.model.problem import Problem
from droneroute.solvers.compiling import is_cached
from droneroute.solvers.protocol import Progress, Search, Solution
from droneroute.solvers.published.parameters import Parameter, Settings, settings_for

_BATCH_S = 0.01
"""Iterations are run in batches of about this long; the clock and stop are read between them."""
_REPORT_EVERY_S = 0.1


class Run(Protocol):
    """One search in progress. It has a valid plan from the start, if only an empty one."""

    def advance(self, iterations: int) -> int:
        """Do this many iterations and return the count; fewer means that the method has ended.

        The outcome may not depend on how the iterations are cut into batches.
        """

    def best(self) -> tuple[float, float]:
        """The unserved priority and the objective's value of the best plan so far."""

    def plan(self) -> Plan:
        """The best plan so far."""


@runtime_checkable
class WatchfulRun(Protocol):
    """A run in which one iteration can be long, so that it must be able to end midway."""

    def watch(self, out_of_time: Callable[[], bool]) -> None:
        """From now on, end as soon as this answers True."""


class PublishedMethod(ABC):
    """A `Solver` for a paper's algorithm.

    As in the papers, it runs on one thread and builds its own start, so `Search.threads` and
    `Search.start` have no effect.
    """

    def __init__(
        self, summary: str, parameters: Sequence[Parameter], kernels: Sequence[Any]
    ) -> None:
        """`kernels` are the entry kernels that `_warm_up` compiles."""
        self.summary = summary
        self.parameters = tuple(parameters)
        self._kernels = tuple(kernels)
        self._preparing = threading.Lock()
        self._prepared = False

    @abstractmethod
    def why_unsupported(self, problem: Problem) -> str | None:
        """Why this method cannot take the problem, or None if it can."""

    @abstractmethod
    def _begin(self, problem: Problem, settings: Settings, seed: int) -> Run:
        """Set up a search on a problem that fits. Long work belongs in `Run.advance`."""

    @abstractmethod
    def _warm_up(self) -> None:
        """Call every entry kernel once, on a tiny problem."""

    def is_prepared(self) -> bool:
        return self._prepared or is_cached(*self._kernels)

    def prepare(self) -> None:
        with self._preparing:
            if not self._prepared:
                self._warm_up()
                self._prepared = True

    def solve(self, problem: Problem, search: Search) -> Solution:
        settings = settings_for(self.parameters, search.parameters)
        reason = self.why_unsupported(problem)
        if reason is not None:
            raise UnsupportedError(reason)
        self.prepare()
        started_s = time.perf_counter()
        return _drive(self._begin(problem, settings, search.seed), search, started_s)


def _drive(run: Run, search: Search, started_s: float) -> Solution:
    """Advance a run until it ends, a limit is reached or it is stopped."""
    allowed = math.inf if search.iterations is None else search.iterations
    if isinstance(run, WatchfulRun):
        ends_s = started_s + search.seconds_allowed
        run.watch(lambda: search.stop.is_set() or time.perf_counter() >= ends_s)
    trace: list[Progress] = []
    done, batch, ended, reported_s = 0, 1, False, -math.inf
    while True:
        seconds = time.perf_counter() - started_s
        fraction = max(seconds / search.seconds_allowed, done / allowed if allowed else 1.0)
        unserved_priority, value = run.best()
        progress = Progress(seconds, 1.0 if ended else min(1.0, fraction), value, unserved_priority)
        if not trace or (unserved_priority, value) < (trace[-1].unserved_priority, trace[-1].value):
            trace.append(progress)
        over = progress.fraction >= 1 or search.stop.is_set()
        if search.on_progress and (over or seconds - reported_s >= _REPORT_EVERY_S):
            search.on_progress(progress)
            reported_s = seconds
        if over:
            return Solution(run.plan(), done, tuple(trace))

        asked = int(min(batch, allowed - done))
        batch_started_s = time.perf_counter()
        advanced = run.advance(asked)
        took_s = max(time.perf_counter() - batch_started_s, 1e-9)
        done, ended = done + advanced, advanced < asked
        batch = max(1, min(2 * asked, int(asked * _BATCH_S / took_s)))
