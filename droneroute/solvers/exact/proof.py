"""What all provers share: the best plan so far, the bound and the clock."""

import time

from droneroute.model.evaluate import evaluate
from droneroute.model.plan import Plan
from droneroute.model.problem import Problem
from droneroute.model.report import Report
from droneroute.model.tolerance import TOLERANCE
from droneroute.solvers.exact.doubts import TINY_PRIORITY, priority_is_lost
from droneroute.solvers.protocol import Progress, Search, Solution

_REPORT_EVERY_S = 0.25


class IncompleteProofError(Exception):
    """The proof cannot be completed: time ran out, it was stopped, or rounding left a doubt."""


def just_below(value: float) -> float:
    """The cutoff below which a plan counts as better. Proofs hold to one part in a million."""
    return value * (1 - TOLERANCE) - 1e-9


class Proof:
    """Only plans that pass the evaluator are kept, whatever a model says of them."""

    def __init__(self, problem: Problem, search: Search) -> None:
        self.problem = problem
        self.best = evaluate(problem, Plan())
        self.bound = 0.0
        """A lower bound on the objective of plans that serve as much as `best`."""
        self.doubt: str | None = None
        """Why neither a proof nor the bound may be claimed."""
        self.steps = 0
        self._search = search
        self._began = time.perf_counter()
        self._reported_s = 0.0
        self._trace: list[Progress] = []

    @property
    def seconds_left(self) -> float:
        return self._search.seconds_allowed - (time.perf_counter() - self._began)

    def submit(self, plan: Plan) -> Report:
        report = evaluate(self.problem, plan)
        if report.feasible and report.score.beats(self.best.score):
            self.best = report
            self._trace.append(self._report_progress())
        return report

    def should_stop(self) -> bool:
        """Called often, so it also reports progress."""
        if time.perf_counter() - self._began > self._reported_s + _REPORT_EVERY_S:
            self._report_progress()
        return self._search.stop.is_set() or self.seconds_left <= 0

    def raise_if_stopped(self) -> None:
        if self.should_stop():
            raise IncompleteProofError

    def check_priorities(self, resolution: float) -> None:
        if priority_is_lost(self.best, resolution):
            self.doubt = self.doubt or TINY_PRIORITY

    def solution(self, *, proven: bool) -> Solution:
        if self.doubt:
            notice = f"Not proven best. {self.doubt}"
            return Solution(self.best.plan, self.steps, tuple(self._trace), notice=notice)
        bound = self.best.value if proven else min(self.bound, self.best.value)
        return Solution(self.best.plan, self.steps, tuple(self._trace), proven, bound)

    def _report_progress(self) -> Progress:
        seconds = self._reported_s = time.perf_counter() - self._began
        fraction = min(1.0, seconds / self._search.seconds_allowed)
        progress = Progress(seconds, fraction, self.best.value, self.best.unserved_priority)
        if self._search.on_progress:
            self._search.on_progress(progress)
        return progress
