"""Runs several methods repeatedly on one problem, on equal terms.

Every run has one thread and the same limits, and has no warm start. Runs go seed by seed, so
that those done before a stop are still paired.
"""

import threading
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple, Self

from droneroute.analysis.executor import Executor, Run, RunResult
from droneroute.analysis.searching import supporting_solver
from droneroute.errors import InputError
from droneroute.limits import MAX_TRIAL_RUNS, MAX_TRIAL_SEARCH_S, MAX_TRIAL_STOPS
from droneroute.model.problem import Problem
from droneroute.solvers.protocol import Search, Solution
from droneroute.solvers.registry import require_parameters

EXACT = "exact"


def rounded_priority(priority: float) -> float:
    """Equal sums may differ in their last digits. However small a priority is, it counts."""
    return float(f"{priority:.14g}")


class TrialScore(NamedTuple):
    """Less is better. Values are comparable only between plans of equal shortfall."""

    shortfall: tuple[float, ...]
    """The priority left unserved, the vehicles left idle against the rules, and lateness cost."""
    value: float


@dataclass(frozen=True, eq=False)
class Trial:
    """One finished run."""

    method: str
    seed: int
    score: TrialScore
    unserved: int
    """A count of shipments."""
    seconds: float
    solution: Solution

    @classmethod
    def of(cls, method: str, seed: int, searched: RunResult) -> Self:
        report = searched.report
        priority, idle, late_cost, *_ = report.score
        shortfall = rounded_priority(priority), idle, round(late_cost, 6)
        unserved = report.problem.count_shipments(report.unserved)
        score = TrialScore(shortfall, report.value)
        return cls(method, seed, score, unserved, searched.seconds, searched.solution)

    @property
    def found_after_s(self) -> float:
        """The time of its last improvement."""
        return self.solution.trace[-1].seconds if self.solution.trace else self.seconds


@dataclass(frozen=True, kw_only=True)
class Experiment:
    """The methods, seeds and limits of a comparison."""

    methods: tuple[str, ...]
    time_limit_s: float
    runs: int
    first_seed: int = 0
    parameters: Mapping[str, Mapping[str, float]] = field(default_factory=dict)
    """Changes from the defaults, by method."""
    proof_s: float = 0.0
    """For one more run of `exact`, from the best plan found, which gives the bound."""
    iterations: int | None = None

    @property
    def size(self) -> int:
        return len(self.methods) * self.runs

    @property
    def seeds(self) -> range:
        return range(self.first_seed, self.first_seed + self.runs)

    def search(self, method: str, seed: int) -> Search:
        return Search(
            time_limit_s=self.time_limit_s,
            iterations=self.iterations,
            seed=seed,
            threads=1,
            parameters=self.parameters.get(method, {}),
        )

    def check_size(self, stops: int) -> None:
        if not self.methods:
            raise InputError("No method is chosen. Choose at least one.")
        if not 1 <= self.runs <= MAX_TRIAL_RUNS:
            raise InputError(f"There are {self.runs} runs. Give from 1 to {MAX_TRIAL_RUNS}.")
        search_s = self.size * self.time_limit_s + self.proof_s
        if search_s > MAX_TRIAL_SEARCH_S:
            raise InputError(
                f"These runs add up to {search_s:,.0f} s of search, and the most is "
                f"{MAX_TRIAL_SEARCH_S:,} s. Choose fewer methods or runs, or a shorter time limit."
            )
        if self.size * stops > MAX_TRIAL_STOPS:
            raise InputError(
                f"With {stops:,} stops, {MAX_TRIAL_STOPS // stops:,} plans can be kept, and these "
                f"runs make {self.size:,}. Choose fewer methods or runs."
            )


def run_trials(
    problem: Problem, experiment: Experiment, executor: Executor, stop: threading.Event
) -> Iterator[Trial]:
    """Yields each run as it finishes. An invalid experiment raises before any run starts."""
    experiment.check_size(len(problem.nodes))
    for method in experiment.methods:
        supporting_solver(problem, method)
        require_parameters(method, experiment.parameters.get(method, {}))
    runs = [
        Run(problem, experiment.search(method, seed), method)
        for seed in experiment.seeds
        for method in experiment.methods
    ]
    for index, searched in executor.searches(runs, stop):
        yield Trial.of(runs[index].method, runs[index].search.seed, searched)


def run_proof(
    problem: Problem, best: Trial, limit_s: float, executor: Executor, stop: threading.Event
) -> Trial | None:
    """Runs `exact` from this plan, to prove, improve or bound it. None if it is stopped."""
    run = Run(problem, Search(time_limit_s=limit_s, start=best.solution.plan), EXACT)
    ended = [Trial.of(EXACT, 0, searched) for _, searched in executor.searches([run], stop)]
    return ended[0] if ended else None
