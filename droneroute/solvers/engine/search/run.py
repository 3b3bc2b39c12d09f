"""Runs one search on each thread, on a common cooling schedule, and shares their plans."""

import math
import threading
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import ExitStack
from functools import reduce
from itertools import pairwise

import numpy as np

from droneroute.model.evaluate import evaluate
from droneroute.model.problem import Problem
from droneroute.model.report import PlanScore
from droneroute.solvers.engine.search.thread import SearchThread
from droneroute.solvers.engine.search.tuning import Tuning
from droneroute.solvers.engine.tables.encoding import encode
from droneroute.solvers.engine.tables.plans import read_plan
from droneroute.solvers.protocol import Progress, Search, Solution

_BATCH_S = 0.02
_BATCH_ITERATIONS = 400
_REPORT_EVERY_S = 0.1
_TRIAL_SHARE = 0.02
_ROUNDS = 10
_MAX_CYCLES = 40


class SearchRun:
    """One solve. Progress runs from 0 to 1, by the clock or by the count of iterations."""

    def __init__(self, problem: Problem, search: Search, tuning: Tuning) -> None:
        self._began = time.perf_counter()
        self._encoded = encode(problem)
        if self._encoded.setup.has_windows_only and self._encoded.objective.cost:
            tuning = tuning.for_windows()
        self._problem, self._search, self._tuning = problem, search, tuning
        self._given = evaluate(problem, search.start) if search.start else None
        self._threads = [
            SearchThread(problem, self._encoded, tuning, [search.seed, thread])
            for thread in range(search.thread_count)
        ]
        self._trace: list[Progress] = []
        self._traced: PlanScore | None = None
        self._tracing = threading.Lock()
        self._halted = False
        self._reported_s = 0.0
        self._search_from_s = self._search_for_s = 0.0
        self._rates = dict.fromkeys(self._threads, 0.0)

    def solve(self) -> Solution:
        with ThreadPoolExecutor(len(self._threads)) as self._executor:
            try:
                self._on_each(self._begin)
                self._search_from_s = self._seconds()
                # Reading out the plan takes about a third as long as building the first one.
                ending_s = 0.3 * self._search_from_s
                self._search_for_s = self._search.seconds_allowed - self._search_from_s - ending_s
                self._cool()
            finally:
                self._halted = True
        best = self._best_thread("best")
        if best.work.best.totals.unserved_count:
            best.resume_from(best.work.best)
            best.repair()
            self._record(best)
        plan, given = read_plan(best.work.best, self._problem), self._given
        # A given plan may hold what the engine never plans, such as a hover at a customer.
        if given and given.feasible and given.score.beats(evaluate(self._problem, plan).score):
            plan = given.plan
        return Solution(plan, sum(each.iterations for each in self._threads), tuple(self._trace))

    def _begin(self, thread: SearchThread) -> None:
        thread.begin(self._search.start)
        self._record(thread)

    def _cool(self) -> None:
        """Where there is time, cool several plans quickly and refine the best. Else cool one."""
        tuning = self._tuning
        self._advance(0.0, _TRIAL_SHARE, 0.0, 0.0)
        uses_energy = self._threads[0].work.best.totals.energy_wh > 0
        end = 1 - (tuning.tie_break_share if uses_energy else tuning.distance_tie_break_share)
        expected = self._threads[0].iterations / _TRIAL_SHARE
        needed = tuning.cycle_iterations * float(self._encoded.setup.job_count) ** 2 + 1000
        starts = int(min(_MAX_CYCLES, tuning.explore_share * expected / needed))
        if starts < _MAX_CYCLES and self._best_thread("best").vehicles_dominate_cost():
            self._reduce_fleet(_TRIAL_SHARE, tuning.reduce_fleet_share)
            self._cool_together(tuning.reduce_fleet_share, end, 0.0)
        elif starts:
            explored = tuning.explore_share
            for first, last in _parts(_TRIAL_SHARE, explored, starts):
                self._advance(first, last, 0.0, 1.0)
                if last < explored and not self._is_stopped():
                    self._on_each(SearchThread.restart)
            rounds = 1 + int(starts**0.5)
            for first, last in _parts(explored, end, rounds):
                self._share("best")
                self._advance(first, last, tuning.reheat, 1.0)
        elif self._given:
            # There is too little time to start hot and get back to a plan as good as the given.
            self._share("best")
            self._cool_together(_TRIAL_SHARE, end, tuning.reheat)
        else:
            self._cool_together(_TRIAL_SHARE, end, 0.0)
        self._share("best")
        self._advance(end, 1.0, 1.0, 1.0)

    def _reduce_fleet(self, first: float, last: float) -> None:
        self._share("best")
        with ExitStack() as stack:
            for thread in self._threads:
                stack.enter_context(thread.reducing_fleet())
            self._advance(first, last, 0.0, 0.0)
        self._share("best")

    def _cool_together(self, first: float, last: float, cooled: float) -> None:
        rounds = zip(_parts(first, last, _ROUNDS), _parts(cooled, 1, _ROUNDS), strict=True)
        for times, stages in rounds:
            if stages[0] >= self._tuning.sharing_from:
                self._share("accepted")
            self._advance(*times, *stages)

    def _share(self, which: str) -> None:
        """Let every thread continue from the best of their "accepted" or "best" plans."""
        tables = getattr(self._best_thread(which).work, which)
        for thread in self._threads:
            thread.resume_from(tables)

    def _best_thread(self, which: str) -> SearchThread:
        def better(first: SearchThread, second: SearchThread) -> SearchThread:
            scores = [each.score(getattr(each.work, which)) for each in (first, second)]
            return second if scores[1].beats(scores[0]) else first

        return reduce(better, self._threads)

    def _advance(self, first: float, last: float, begun: float, ended: float) -> None:
        """Search from one point of progress to another, over that part of a cooling cycle."""

        def cooled(progress: float) -> float:
            return begun + (ended - begun) * min(1.0, max(0.0, (progress - first) / (last - first)))

        def search(thread: SearchThread) -> None:
            while (progress := self._progress(thread)) < last and not self._is_stopped():
                iterations, share = self._batch(thread, last - progress)
                started = time.perf_counter()
                thread.run(iterations, cooled(progress), cooled(progress + share))
                self._rates[thread] = iterations / (time.perf_counter() - started)
                self._record(thread)

        self._on_each(search)

    def _batch(self, thread: SearchThread, remaining: float) -> tuple[int, float]:
        """How many iterations to run next, and the progress that they will make."""
        limit, rate = self._search.iterations, self._rates[thread]
        iterations, per_iteration = math.inf, 0.0
        if limit:
            per_iteration = 1 / limit
            iterations = min(
                _BATCH_ITERATIONS, math.ceil(remaining * limit), limit - thread.iterations
            )
        if math.isfinite(self._search_for_s):
            iterations = min(iterations, rate * min(_BATCH_S, remaining * self._search_for_s) + 10)
            per_iteration = max(per_iteration, 1 / (rate * self._search_for_s) if rate else 0.0)
        return int(iterations), int(iterations) * per_iteration

    def _progress(self, thread: SearchThread) -> float:
        limit = self._search.iterations
        if limit == 0 or self._search_for_s <= 0:
            return 1.0
        by_clock = (self._seconds() - self._search_from_s) / self._search_for_s
        return min(1.0, max(by_clock, thread.iterations / limit if limit else 0.0))

    def _on_each(self, task: Callable[[SearchThread], None]) -> None:
        """Run a task on every thread, reporting progress from the caller's meanwhile."""
        futures = [self._executor.submit(task, thread) for thread in self._threads]
        while wait(futures, timeout=_REPORT_EVERY_S).not_done:
            self._report()
        for future in futures:
            future.result()
        self._report()

    def _report(self) -> None:
        seconds, listener = self._seconds(), self._search.on_progress
        is_due = not self._reported_s or seconds - self._reported_s >= _REPORT_EVERY_S
        if listener and self._trace and is_due:
            self._reported_s, best = seconds, self._trace[-1]
            fraction = self._progress(self._threads[0]) if self._search_from_s else 0.0
            listener(Progress(seconds, fraction, best.value, best.unserved_priority))

    def _record(self, thread: SearchThread) -> None:
        score = thread.score(thread.work.best)
        with self._tracing:
            if self._traced is None or score.without_tie_breaks < self._traced.without_tie_breaks:
                self._traced = score
                fraction = self._progress(thread) if self._search_from_s else 0.0
                self._trace.append(
                    Progress(self._seconds(), fraction, score.value, score.unserved_priority)
                )

    def _seconds(self) -> float:
        return time.perf_counter() - self._began

    def _is_stopped(self) -> bool:
        return self._halted or self._search.stop.is_set()


def _parts(first: float, last: float, count: int) -> list[tuple[float, float]]:
    return list(pairwise(np.linspace(first, last, count + 1).tolist()))
