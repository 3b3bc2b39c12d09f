"""What the one-truck methods share around their searches: the run, and its best plan."""

import math
from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np

from droneroute.model.plan import Plan, Route, Sortie, Stop, Task, TaskKind
from droneroute.model.problem import Problem
from droneroute.solvers.published.chance import new_dice
from droneroute.solvers.published.method import PublishedMethod, Run
from droneroute.solvers.published.parameters import Parameter, Settings
from droneroute.solvers.published.truck.instance import build_instance
from droneroute.solvers.published.truck.schedule import (
    Schedule,
    flights_of,
    remove_customer,
    stops_of,
    truck_alone,
)
from droneroute.solvers.published.truck.support import why_truck_method_unsupported
from droneroute.solvers.published.truck.timing import STRICT, score
from droneroute.solvers.terms import warm_up_problem

Steps = Iterator[bool]
"""A search. It yields ITERATION at the end of each, and PAUSE wherever else it may be ended."""
ITERATION, PAUSE = True, False


class TruckRun:
    """One search on a one-truck problem, with the best plan that it has been offered.

    The papers serve everyone. Where a shift, a time window or a closed road forbids that, the
    searches break such limits as little as they can, and the plan leaves out who still breaks one.
    """

    def __init__(
        self, problem: Problem, settings: Settings, seed: int, search: "Callable[[TruckRun], Steps]"
    ) -> None:
        self.instance, self.nodes = build_instance(problem)
        self.settings = settings
        self.customers = list(range(1, len(self.nodes) - 1))
        self.random = np.random.default_rng(seed)
        self.dice = new_dice(seed)
        self.problem = problem
        self.out_of_time: Callable[[], bool] = lambda: False
        self._steps = search(self) if self.customers else iter(())
        self._best = truck_alone(self.instance, [])
        self._best_merit = (self._unserved_priority(self._best), 0.0)
        self._best_score = math.inf
        self.offer(truck_alone(self.instance, self.customers))

    def offer(self, schedule: Schedule) -> float:
        """Keep a schedule if it is the best so far. Returns its score."""
        offered = score(self.instance, schedule, STRICT)
        if offered < self._best_score:
            self._best_score = offered
            valid = self._trimmed(schedule)
            merit = (self._unserved_priority(valid), float(self.instance.day["value"]))
            if merit < self._best_merit:
                self._best, self._best_merit = valid, merit
        return offered

    def watch(self, out_of_time: Callable[[], bool]) -> None:
        self.out_of_time = out_of_time

    def advance(self, iterations: int) -> int:
        done = 0
        for step in self._steps:
            done += step
            if done == iterations or self.out_of_time():
                break
        return done

    def best(self) -> tuple[float, float]:
        return self._best_merit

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

    def _trimmed(self, schedule: Schedule) -> Schedule:
        """A copy, timed, without the customers at which a limit is broken."""
        schedule, day = schedule.copy(), self.instance.day
        while math.isinf(score(self.instance, schedule, STRICT)) or day["overrun"] > 0:
            stops, flights = stops_of(schedule), flights_of(schedule)
            culprit = int(day["culprit"]) or flights[-1][1]
            tied = [flown for _, flown, *ends in flights if culprit in (stops[e] for e in ends)]
            remove_customer(schedule, tied[-1] if tied else culprit)
        return schedule

    def _unserved_priority(self, schedule: Schedule) -> float:
        served = {self.nodes[customer] for customer in _served(schedule)}
        nodes = self.problem.nodes
        return sum((nodes[n].priority for n in self.problem.customers if n not in served), 0.0)


def _served(schedule: Schedule) -> list[int]:
    return stops_of(schedule)[1:-1] + [customer for _, customer, *_ in flights_of(schedule)]


class TruckMethod(PublishedMethod):
    """A method for one truck whose identical drones each take one parcel to a later stop.

    It does not use hubs, reloads, or flights that return to the same stop, even where the rules
    allow them.
    """

    def __init__(
        self,
        summary: str,
        parameters: Sequence[Parameter],
        search: Callable[[TruckRun], Steps],
        compiled: Sequence[Any],
        warm_up: Callable[[TruckRun], None],
    ) -> None:
        """`warm_up` calls each of the `compiled` functions once."""
        super().__init__(summary, parameters, (score, remove_customer, *compiled))
        self._search, self._warm_up_on = search, warm_up

    def why_unsupported(self, problem: Problem) -> str | None:
        return why_truck_method_unsupported(problem)

    def _begin(self, problem: Problem, settings: Settings, seed: int) -> Run:
        return TruckRun(problem, settings, seed, self._search)

    def _warm_up(self) -> None:
        run = TruckRun(warm_up_problem(), {}, 0, lambda _: iter(()))
        remove_customer(truck_alone(run.instance, run.customers), 1)
        self._warm_up_on(run)
