"""One solve: a search on each thread, cooling in step and sharing their plans."""

import math
import threading
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from functools import reduce
from itertools import pairwise

import numpy as np

from droneroute.model.evaluate import evaluate
from droneroute.model.problem import Problem
from droneroute.model.report import Merit
from droneroute.solvers.engine.drafts import read_plan
from droneroute.solvers.engine.encoding import encode
from droneroute.solvers.engine.searcher import Searcher
from droneroute.solvers.engine.tuning import Tuning
from droneroute.solvers.protocol import Progress, Search, Solution

_BATCH_S = 0.02
_BATCH_ITERATIONS = 400
_REPORT_EVERY_S = 0.1
_TRIAL_SHARE = 0.02
_ROUNDS = 10
_MAX_CYCLES = 40


class Run:
    """One solve. Progress runs from 0 to 1, by the clock or by the count of iterations."""

    def __init__(self, problem: Problem, search: Search, tuning: Tuning) -> None:
        self._began = time.perf_counter()
        self._problem, self._search, self._tuning = problem, search, tuning
        self._given = evaluate(problem, search.start) if search.start else None
        self._encoded = encode(problem)
        self._searchers = [
            Searcher(problem, self._encoded, tuning, [search.seed, thread])
            for thread in range(search.thread_count)
        ]
        self._trace: list[Progress] = []
        self._traced: Merit | None = None
        self._tracing = threading.Lock()
        self._halted = False
        self._reported_s = 0.0
        self._search_from_s = self._search_for_s = 0.0
        self._rates = dict.fromkeys(self._searchers, 0.0)

    def solve(self) -> Solution:
        with ThreadPoolExecutor(len(self._searchers)) as self._threads:
            try:
                self._on_each(self._begin)
                self._search_from_s = self._seconds()
                # Ending takes about as long as a part of beginning did.
                ending_s = 0.3 * self._search_from_s
                self._search_for_s = self._search.seconds_allowed - self._search_from_s - ending_s
                self._cool()
            finally:
                self._halted = True
        leader = self._leader("best")
        if leader.work.best.totals.unserved_count:
            leader.resume_from(leader.work.best)
            leader.complete()
            self._note(leader)
        plan, given = read_plan(leader.work.best, self._problem), self._given
        # A given plan may hold what the engine never plans, such as a hover at a customer.
        if given and given.feasible and given.merit.beats(evaluate(self._problem, plan).merit):
            plan = given.plan
        return Solution(plan, sum(each.iterations for each in self._searchers), tuple(self._trace))

    def _begin(self, searcher: Searcher) -> None:
        searcher.begin(self._search.start)
        self._note(searcher)

    def _cool(self) -> None:
        """Where there is time, cool several plans quickly and refine the best. Else cool one."""
        tuning = self._tuning
        self._advance(0.0, _TRIAL_SHARE, 0.0, 0.0)
        breaks_ties = self._searchers[0].work.best.totals.energy_wh > 0
        end = 1 - tuning.tie_break_share if breaks_ties else 1.0
        expected = self._searchers[0].iterations / _TRIAL_SHARE
        needed = tuning.cycle_iterations * float(self._encoded.setup.job_count) ** 2 + 1000
        starts = int(min(_MAX_CYCLES, tuning.explore_share * expected / needed))
        if starts:
            explored = tuning.explore_share
            for first, last in _parts(_TRIAL_SHARE, explored, starts):
                self._advance(first, last, 0.0, 1.0)
                if last < explored and not self._is_stopped():
                    self._on_each(Searcher.begin_afresh)
            rounds = 1 + int(starts**0.5)
            for first, last in _parts(explored, end, rounds):
                self._share("best")
                self._advance(first, last, tuning.reheat, 1.0)
        elif self._given:
            # There is no time to melt the given plan and find as good a one again.
            self._share("best")
            self._cool_together(_TRIAL_SHARE, end, tuning.reheat)
        else:
            self._cool_together(_TRIAL_SHARE, end, 0.0)
        if breaks_ties:
            self._share("best")
            self._advance(end, 1.0, 1.0, 1.0)

    def _cool_together(self, first: float, last: float, cooled: float) -> None:
        rounds = zip(_parts(first, last, _ROUNDS), _parts(cooled, 1, _ROUNDS), strict=True)
        for times, heats in rounds:
            if heats[0] >= self._tuning.sharing_from:
                self._share("kept")
            self._advance(*times, *heats)

    def _share(self, which: str) -> None:
        """Let every thread go on from the leading plan."""
        draft = getattr(self._leader(which).work, which)
        for searcher in self._searchers:
            searcher.resume_from(draft)

    def _leader(self, which: str) -> Searcher:
        def better(first: Searcher, second: Searcher) -> Searcher:
            merits = [each.merit(getattr(each.work, which)) for each in (first, second)]
            return second if merits[1].beats(merits[0]) else first

        return reduce(better, self._searchers)

    def _advance(self, first: float, last: float, begun: float, ended: float) -> None:
        """Search from one point of progress to another, over that part of a cooling cycle."""

        def cooled(progress: float) -> float:
            return begun + (ended - begun) * min(1.0, max(0.0, (progress - first) / (last - first)))

        def search(searcher: Searcher) -> None:
            while (progress := self._progress(searcher)) < last and not self._is_stopped():
                iterations, share = self._batch(searcher, last - progress)
                started = time.perf_counter()
                searcher.run(iterations, cooled(progress), cooled(progress + share))
                self._rates[searcher] = iterations / (time.perf_counter() - started)
                self._note(searcher)

        self._on_each(search)

    def _batch(self, searcher: Searcher, remaining: float) -> tuple[int, float]:
        """How many iterations to run next, and the progress that they will make."""
        limit, rate = self._search.iterations, self._rates[searcher]
        iterations, per_iteration = math.inf, 0.0
        if limit:
            per_iteration = 1 / limit
            iterations = min(
                _BATCH_ITERATIONS, math.ceil(remaining * limit), limit - searcher.iterations
            )
        if math.isfinite(self._search_for_s):
            iterations = min(iterations, rate * min(_BATCH_S, remaining * self._search_for_s) + 10)
            per_iteration = max(per_iteration, 1 / (rate * self._search_for_s) if rate else 0.0)
        return int(iterations), int(iterations) * per_iteration

    def _progress(self, searcher: Searcher) -> float:
        limit = self._search.iterations
        if limit == 0 or self._search_for_s <= 0:
            return 1.0
        by_clock = (self._seconds() - self._search_from_s) / self._search_for_s
        return min(1.0, max(by_clock, searcher.iterations / limit if limit else 0.0))

    def _on_each(self, task: Callable[[Searcher], None]) -> None:
        """Run a task on every thread, reporting progress from the caller's meanwhile."""
        futures = [self._threads.submit(task, searcher) for searcher in self._searchers]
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
            fraction = self._progress(self._searchers[0]) if self._search_from_s else 0.0
            listener(Progress(seconds, fraction, best.value, best.unserved_priority))

    def _note(self, searcher: Searcher) -> None:
        merit = searcher.merit(searcher.work.best)
        with self._tracing:
            if self._traced is None or merit[:3] < self._traced[:3]:
                self._traced = merit
                fraction = self._progress(searcher) if self._search_from_s else 0.0
                self._trace.append(
                    Progress(self._seconds(), fraction, merit.value, merit.unserved_priority)
                )

    def _seconds(self) -> float:
        return time.perf_counter() - self._began

    def _is_stopped(self) -> bool:
        return self._halted or self._search.stop.is_set()


def _parts(first: float, last: float, count: int) -> list[tuple[float, float]]:
    return list(pairwise(np.linspace(first, last, count + 1).tolist()))
