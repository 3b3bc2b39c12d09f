"""What the one-truck methods share: a run of a search, and the best plan that it has found."""

import math
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Any

import numpy as np

from droneroute.model.plan import Plan, Route, Sortie, Stop, Task, TaskKind
from droneroute.model.problem import Problem
from droneroute.solvers.published.method import PublishedMethod, StopCheck
from droneroute.solvers.published.parameters import Parameter, Settings
from droneroute.solvers.published.rng import new_rng_state
from droneroute.solvers.published.truck.instance import build_instance
from droneroute.solvers.published.truck.schedule import (
    Schedule,
    flights_of,
    remove_customer,
    stops_of,
    truck_only_schedule,
)
from droneroute.solvers.published.truck.support import why_truck_method_unsupported
from droneroute.solvers.published.truck.timing import STRICT, score

Steps = Iterator[bool]
"""A search. It yields ITERATION after each one, and PAUSE at other points where it can stop."""
ITERATION, PAUSE = True, False


class TruckRun:
    """One search on a one-truck problem, with the best plan so far.

    The papers serve everyone. Where a shift, a time window or a closed road forbids that, the
    searches minimise the violation, and the plan drops the customers that still cause one.
    """

    def __init__(
        self,
        search: "Callable[[TruckRun], Steps]",
        problem: Problem,
        settings: Settings,
        seed: int,
        should_stop: StopCheck = lambda: False,
    ) -> None:
        self.instance, self.nodes = build_instance(problem)
        self.settings = settings
        self.customers = list(range(1, len(self.nodes) - 1))
        self.random = np.random.default_rng(seed)
        self.rng_state = new_rng_state(seed)
        self.problem = problem
        self.should_stop = should_stop
        self._steps = search(self) if self.customers else iter(())
        self._best = truck_only_schedule(self.instance, [])
        self._best_rank = (self._unserved_priority(self._best), 0.0)
        self._best_score = math.inf
        self.submit(truck_only_schedule(self.instance, self.customers))

    def submit(self, schedule: Schedule) -> float:
        """Keep a schedule if it is the best so far. Returns its score."""
        new_score = score(self.instance, schedule, STRICT)
        if new_score < self._best_score:
            self._best_score = new_score
            valid = self._without_violations(schedule)
            rank = (self._unserved_priority(valid), float(self.instance.totals["value"]))
            if rank < self._best_rank:
                self._best, self._best_rank = valid, rank
        return new_score

    def advance(self, iterations: int) -> int:
        done = 0
        for step in self._steps:
            done += step
            if done == iterations or self.should_stop():
                break
        return done

    def best(self) -> tuple[float, float]:
        return self._best_rank

    def plan(self) -> Plan:
        stops, flights = stops_of(self._best), flights_of(self._best)
        if not _served(self._best):
            return Plan()
        score(self.instance, self._best, STRICT)
        log = self.instance.log
        turns: list[dict[int, Task]] = [{} for _ in stops]
        for position, node in enumerate(stops[1:-1], start=1):
            turns[position][log[node]["serve_turn"]] = Task(TaskKind.SERVE)
        for sortie, (_, customer, launch, recovery) in enumerate(flights):
            turns[launch][log[customer]["launch_turn"]] = Task(TaskKind.LAUNCH, sortie)
            turns[recovery][log[customer]["recover_turn"]] = Task(TaskKind.RECOVER, sortie)
        route = Route(
            carrier=0,
            stops=tuple(
                Stop(self.nodes[node], tuple(tasks[turn] for turn in sorted(tasks)))
                for node, tasks in zip(stops, turns, strict=True)
            ),
            sorties=tuple(Sortie(drone, (self.nodes[flown],)) for drone, flown, *_ in flights),
        )
        return Plan((route,))

    def _without_violations(self, schedule: Schedule) -> Schedule:
        """A copy, timed, without the customers at which a limit is broken."""
        schedule, totals = schedule.copy(), self.instance.totals
        while math.isinf(score(self.instance, schedule, STRICT)) or totals["violation"] > 0:
            stops, flights = stops_of(schedule), flights_of(schedule)
            first_violator = int(totals["first_violator"]) or flights[-1][1]
            tied = [
                flown for _, flown, *ends in flights if first_violator in (stops[e] for e in ends)
            ]
            remove_customer(schedule, tied[-1] if tied else first_violator)
        return schedule

    def _unserved_priority(self, schedule: Schedule) -> float:
        served = {self.nodes[customer] for customer in _served(schedule)}
        nodes = self.problem.nodes
        return sum((nodes[n].priority for n in self.problem.customers if n not in served), 0.0)


def _served(schedule: Schedule) -> list[int]:
    return stops_of(schedule)[1:-1] + [customer for _, customer, *_ in flights_of(schedule)]


def truck_method(
    summary: str,
    parameters: Sequence[Parameter],
    search: Callable[[TruckRun], Steps],
    kernels: Sequence[Any],
) -> PublishedMethod:
    """A method for one truck whose identical drones each take one parcel to a later stop.

    It uses no hubs, reloads or flights that return to the same stop, even where they are allowed.
    """
    begin, all_kernels = partial(TruckRun, search), (score, remove_customer, *kernels)
    return PublishedMethod(summary, parameters, begin, why_truck_method_unsupported, all_kernels)
