"""The seven modification heuristics of Moshref-Javadi et al. (2020), section 4.3."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from droneroute.solvers.published.truck.method import TruckRun
from droneroute.solvers.published.truck.moves import span_buffer
from droneroute.solvers.published.truck.schedule import (
    NO_CUSTOMER,
    STOP,
    Schedule,
    flights_of,
    remove_customer,
    stops_of,
)
from droneroute.solvers.published.truck.tdra.insertion import insert_best, plan_drones
from droneroute.solvers.published.truck.timing import STRICT, score


class ScoredSchedule(NamedTuple):
    """A solution. Its schedule is never changed once it is scored."""

    score: float
    schedule: Schedule


Heuristic = Callable[[ScoredSchedule], ScoredSchedule]


def to_parts(schedule: Schedule) -> list[int]:
    """Parts 1 and 2 of the paper's representation. NO_CUSTOMER starts each drone's list."""
    stops = stops_of(schedule)
    parts = stops[1:-1]
    for launched in schedule[: len(stops), STOP + 1 :: 2].T.tolist():
        parts += [NO_CUSTOMER, *filter(None, launched)]
    return parts


def rendezvous_of(schedule: Schedule) -> list[int]:
    """The customers at which a drone is launched or recovered."""
    stops = stops_of(schedule)
    ends = {end for _, _, *span in flights_of(schedule) for end in span}
    return [stops[at] for at in range(1, len(stops) - 1) if at in ends]


def _better(given: ScoredSchedule, found: ScoredSchedule) -> ScoredSchedule:
    return found if found.score < given.score else given


def _if_feasible(given: ScoredSchedule, found: ScoredSchedule) -> ScoredSchedule:
    return found if found.score < math.inf else given


class Heuristics:
    """Each heuristic returns a feasible solution: the one it was given, if it finds no other."""

    def __init__(self, run: TruckRun) -> None:
        self._run = run
        self._spans = span_buffer(run.instance)
        self.all: tuple[Heuristic, ...] = (
            self.two_opt,
            self.three_opt,
            self.greedy_assignment,
            self.origin_destination_relocation,
            self.general_assignment,
            self.drone_planner,
            self.wild_change,
        )

    def two_opt(self, given: ScoredSchedule) -> ScoredSchedule:
        return _if_feasible(given, self._exchange(given, 2))

    def three_opt(self, given: ScoredSchedule) -> ScoredSchedule:
        return _better(given, self._exchange(given, 3))

    def greedy_assignment(self, given: ScoredSchedule) -> ScoredSchedule:
        """Algorithm 4."""
        return _better(given, self.reassign(given, self._draw(self._free(given), 1)))

    def origin_destination_relocation(self, given: ScoredSchedule) -> ScoredSchedule:
        """Algorithm 5."""
        best, parts = given, to_parts(given.schedule)
        for customer in self._draw(rendezvous_of(given.schedule), 1):
            parts.remove(customer)
            for place in range(parts.index(NO_CUSTOMER) + 1):
                if self._run.should_stop():
                    break
                best = _better(best, self._plan(given, [*parts[:place], customer, *parts[place:]]))
        return best

    def general_assignment(self, given: ScoredSchedule) -> ScoredSchedule:
        """Algorithm 6."""
        customers = self._draw(self._free(given), self._how_many())
        return _if_feasible(given, self.reassign(given, customers))

    def drone_planner(self, given: ScoredSchedule) -> ScoredSchedule:
        """Algorithm 7."""
        return _better(given, self._plan(given, to_parts(given.schedule)))

    def wild_change(self, given: ScoredSchedule) -> ScoredSchedule:
        """Algorithm 8."""
        moved = self._draw(self._run.customers, self._how_many())
        parts = [entry for entry in to_parts(given.schedule) if entry not in moved]
        for customer in moved:
            parts.insert(int(self._run.random.random() * (len(parts) + 1)), customer)
        return _if_feasible(given, self._plan(given, parts))

    def reassign(self, given: ScoredSchedule, customers: list[int]) -> ScoredSchedule:
        """Take these customers out, then put each in turn at its best place."""
        schedule, placed = given.schedule.copy(), given.score
        for customer in customers:
            remove_customer(schedule, customer)
        for customer in customers:
            placed = insert_best(self._run.instance, schedule, customer, self._spans)
        return ScoredSchedule(placed, schedule)

    def _exchange(self, given: ScoredSchedule, count: int) -> ScoredSchedule:
        """Customers take each other's places. The flights are planned anew only if they must be."""
        customers = self._draw(self._run.customers, count)
        renamed = np.arange(len(given.schedule))
        renamed[customers] = customers[1:] + customers[:1]
        schedule = renamed[given.schedule]
        exchanged = ScoredSchedule(score(self._run.instance, schedule, STRICT), schedule)
        return exchanged if exchanged.score < math.inf else self._plan(given, to_parts(schedule))

    def _plan(self, given: ScoredSchedule, parts: list[int]) -> ScoredSchedule:
        run, schedule = self._run, given.schedule.copy()
        tries, listed = int(run.settings["planner_tries"]), np.array(parts, np.int64)
        return ScoredSchedule(
            plan_drones(run.instance, listed, schedule, tries, self._spans, run.rng_state), schedule
        )

    def _free(self, given: ScoredSchedule) -> list[int]:
        rendezvous = set(rendezvous_of(given.schedule))
        return [customer for customer in self._run.customers if customer not in rendezvous]

    def _draw(self, customers: list[int], count: int) -> list[int]:
        return [customers[index] for index in self._run.random.permutation(len(customers))[:count]]

    def _how_many(self) -> int:
        return 2 + int(self._run.random.random() * (self._run.settings["most_moved"] - 1))
