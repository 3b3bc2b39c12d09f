"""What all published methods share: the checks before a search, and the loop that runs it."""

import math
import threading
import time
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any, Protocol

from droneroute.errors import UnsupportedError
from droneroute.model import Rules
from droneroute.model.evaluate import evaluate
from droneroute.model.plan import Plan
from droneroute.model.problem import Problem
from droneroute.solvers.compiling import is_cached
from droneroute.solvers.grouped import servable_grouping, why_unsupported_even_grouped
from droneroute.solvers.problem_data import warm_up_problem
from droneroute.solvers.protocol import Progress, Search, Solution
from droneroute.solvers.published.parameters import Parameter, Settings, settings_for
from droneroute.solvers.registry import get_solver

_BATCH_S = 0.01
"""Iterations are run in batches of about this long; the clock and stop are read between them."""
_REPORT_EVERY_S = 0.1
_WARM_UP_ITERATIONS = 30
_REPAIRED = (
    "This method takes two stops in a row at one customer for separate visits, and its plan broke "
    "a rule there. The engine has repaired it."
)

StopCheck = Callable[[], bool]
"""Whether the search must end now. A run whose iterations can be long asks it in between."""


class MethodRun(Protocol):
    """One search in progress. It has a valid plan from the start, if only an empty one."""

    def advance(self, iterations: int) -> int:
        """Do this many iterations and return the count; fewer means that the method has ended.

        The outcome may not depend on how the iterations are split into batches.
        """

    def best(self) -> tuple[float, float]:
        """The unserved priority and the objective's value of the best plan so far."""

    def plan(self) -> Plan:
        """The best plan so far."""


class PublishedMethod:
    """A `Solver` for a paper's algorithm.

    As in the papers, it runs on one thread and builds its own initial solution, so
    `Search.threads` and `Search.start` have no effect. It plans groups of shipments.
    """

    def __init__(
        self,
        summary: str,
        parameters: Sequence[Parameter],
        begin: Callable[[Problem, Settings, int, StopCheck], MethodRun],
        check_support: Callable[[Problem], str | None],
        kernels: Sequence[Any],
    ) -> None:
        """`begin` sets up a run from a seed. `kernels` are the entry kernels that a run calls."""
        self.summary, self.parameters, self.kernels = summary, tuple(parameters), tuple(kernels)
        self._begin, self._check_support = begin, check_support
        self._preparing = threading.Lock()
        self._prepared = False

    def why_unsupported(self, problem: Problem) -> str | None:
        return why_unsupported_even_grouped(problem, self._check_support)

    def is_prepared(self) -> bool:
        return self._prepared or is_cached(*self.kernels)

    def prepare(self) -> None:
        with self._preparing:
            if not self._prepared:
                # These rules make flights and plans fail, so the repair kernels are compiled too.
                rules = Rules(launch_at_depot=False, recover_at_depot=False, deadline_s=0.5)
                problem = replace(warm_up_problem(), rules=rules)
                run = self._begin(problem, settings_for(self.parameters, {}), 0, lambda: False)
                run.advance(_WARM_UP_ITERATIONS)
                run.plan()
                self._prepared = True

    def solve(self, problem: Problem, search: Search) -> Solution:
        settings = settings_for(self.parameters, search.parameters)
        if reason := self.why_unsupported(problem):
            raise UnsupportedError(reason)
        self.prepare()
        started_s = time.perf_counter()

        def should_stop() -> bool:
            return search.stop.is_set() or time.perf_counter() - started_s >= search.seconds_allowed

        grouping = servable_grouping(problem)
        run = self._begin(grouping.problem, settings, search.seed, should_stop)
        solution = _run_in_batches(run, search, started_s)
        plan = grouping.expand(solution.plan)
        if grouping.problem.shares_places and not evaluate(problem, plan).feasible:
            repair = Search(iterations=0, threads=1, start=plan)
            plan = get_solver("engine").solve(problem, repair).plan
            return replace(solution, plan=plan, notice=_REPAIRED)
        return replace(solution, plan=plan)


def _run_in_batches(run: MethodRun, search: Search, started_s: float) -> Solution:
    """Advance a run until it ends, a limit is reached or it is stopped."""
    allowed = math.inf if search.iterations is None else search.iterations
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
