"""What every solver is asked, and what it answers."""

import math
import os
import threading
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Protocol

from droneroute.errors import InputError
from droneroute.limits import MAX_THREADS
from droneroute.model.plan import Plan
from droneroute.model.problem import Problem

DEFAULT_TIME_LIMIT_S = 2.0


@dataclass(frozen=True, slots=True)
class Progress:
    """The value of the best plan so far."""

    seconds: float
    fraction: float
    """The share of the allowed time or iterations that is used."""
    value: float
    unserved_priority: float = 0.0


@dataclass(frozen=True, slots=True, kw_only=True)
class Search:
    """How long and how to search. With both limits set, the first one reached ends it."""

    time_limit_s: float | None = None
    iterations: int | None = None
    """For each thread. With no time limit, the same seed and threads give the same plan."""
    seed: int = 0
    threads: int | None = None
    """None: all cores."""
    start: Plan | None = None
    """A plan to start from. Parts of it that break a rule are dropped."""
    stop: threading.Event = field(default_factory=threading.Event)
    on_progress: Callable[[Progress], None] | None = None
    parameters: Mapping[str, float] = field(default_factory=dict)
    """Changes to a published method's parameters, by name."""

    def __post_init__(self) -> None:
        if self.time_limit_s is not None and not 0 < self.time_limit_s < math.inf:
            raise InputError(f"The time limit is {self.time_limit_s} s. Give a number above 0.")
        for name, number, low, high in (
            ("iteration count", self.iterations, 0, 10**12),
            ("thread count", self.threads, 1, MAX_THREADS),
            ("seed", self.seed, 0, 2**32 - 1),
        ):
            if number is not None and not low <= number <= high:
                raise InputError(f"The {name} is {number}. Give one from {low} to {high:,}.")

    @property
    def seconds_allowed(self) -> float:
        if self.time_limit_s is not None:
            return self.time_limit_s
        return DEFAULT_TIME_LIMIT_S if self.iterations is None else math.inf

    @property
    def thread_count(self) -> int:
        if self.threads is not None:
            return self.threads
        if hasattr(os, "sched_getaffinity"):
            return len(os.sched_getaffinity(0))
        return os.cpu_count() or 1


@dataclass(frozen=True, slots=True)
class Solution:
    plan: Plan
    iterations: int = 0
    """Summed over threads."""
    trace: tuple[Progress, ...] = ()
    """Each improvement, for convergence curves."""
    proven: bool = False
    """No plan serves more priority, and none that serves as much has a lower objective."""
    bound: float | None = None
    """A lower bound on the objective of plans that serve as much."""
    notice: str | None = None
    """For the planner, such as why a search that ran to its end proves nothing."""


class Solver(Protocol):
    @property
    def summary(self) -> str:
        """One line for a planner, with the paper if there is one."""

    def why_unsupported(self, problem: Problem) -> str | None:
        """Why this solver cannot take the problem, or None if it can. See `support.py`."""

    def is_prepared(self) -> bool:
        """Whether `prepare` will be quick, because nothing is left to compile."""

    def prepare(self) -> None:
        """Compile or load the kernels. Safe to call again, and from any thread."""

    def solve(self, problem: Problem, search: Search) -> Solution:
        """Prepares if need be; the time limit starts after that."""
