"""The hybrid genetic algorithms of Rinaldi et al. (2023), Algorithms 7 to 9 and 14 to 18.

An iteration is one generation, which has one child.
"""

from collections.abc import Generator
from dataclasses import dataclass

from droneroute.solvers.published.parameters import Parameter
from droneroute.solvers.published.truck.method import ITERATION, PAUSE, Steps, TruckRun
from droneroute.solvers.published.truck.rinaldi.savings import descend
from droneroute.solvers.published.truck.rinaldi.sorties import lower_truck_limit, with_flights
from droneroute.solvers.published.truck.schedule import (
    Schedule,
    flights_of,
    stops_of,
    truck_only_schedule,
)
from droneroute.solvers.published.truck.timing import STRICT, score

FEASIBLE_PARAMETERS = (
    Parameter("generations", 1000, 1, 10**9, "Children in one run (gamma).", whole=True),
    Parameter("population", 20, 2, 1000, "Individuals at the start (n).", whole=True),
    Parameter("tournament", 2, 1, 1000, "Individuals drawn to pick a parent (k).", whole=True),
    Parameter("runs", 100, 1, 10**9, "The most runs, each with a new population.", whole=True),
)
_LEAST_PENALTY, _MOST_PENALTY = 1e-3, 1e6
INFEASIBLE_PARAMETERS = (
    *FEASIBLE_PARAMETERS,
    Parameter(
        "penalty", 1, _LEAST_PENALTY, _MOST_PENALTY, "First penalty per second of excess (omega)."
    ),
    Parameter("max_infeasible", 15, 1, 1000, "Infeasible individuals kept (eta).", whole=True),
    Parameter("max_feasible", 25, 1, 1000, "Feasible individuals kept (mu).", whole=True),
    Parameter("repair_chance", 0.5, 0, 1, "The chance that an infeasible child is repaired."),
)

_TRUCK_CROSSOVER_CHANCE = 5 / 11
"""Algorithm 9 draws a whole number from 0 to 10 and asks whether it is under 5."""
_PENALTY_GROWTH, _PENALTY_DECAY = 1.2, 0.85


@dataclass(frozen=True, slots=True)
class Individual:
    chromosome: tuple[int, ...]
    """All customers, as one tour."""
    flown: frozenset[int]
    unpenalised: float
    excess_s: float
    """The time by which its flights exceed the endurance."""

    def fitness(self, penalty: float) -> float:
        """Lower is better."""
        return self.unpenalised + (penalty * self.excess_s if self.excess_s else 0.0)


def cross(first: Individual, second: Individual, inherited: set[int]) -> list[int]:
    """The inherited customers where the first parent has them, the rest in the second's order."""
    rest = (customer for customer in second.chromosome if customer not in inherited)
    return [customer if customer in inherited else next(rest) for customer in first.chromosome]


class FeasibleEvolution:
    """Algorithm 7: every individual keeps to the drones' endurance."""

    def __init__(self, run: TruckRun) -> None:
        self.run = run
        self.penalty = STRICT
        self.population: list[Individual] = []
        self._flyable = [c for c in run.customers if run.instance.sites[c]["flyable"]]
        self._off_road = {c for c in self._flyable if not run.instance.sites[c]["on_road"]}
        self.most_flights = min(
            len(self._flyable), len(run.customers) - lower_truck_limit(run.instance)
        )

    @classmethod
    def search(cls, run: TruckRun) -> Steps:
        for _ in range(int(run.settings["runs"])):
            yield from cls(run).evolve()

    def evolve(self) -> Steps:
        run = self.run
        for _ in range(int(run.settings["population"])):
            chromosome = run.random.permutation(run.customers).tolist()
            self.population.append(self.restore(self.split(chromosome)))
            yield PAUSE
        for _ in range(int(run.settings["generations"])):
            schedule = self.split(self.breed(self.tournament(), self.tournament()))
            child = yield from self.educate(schedule, self.penalty)
            yield from self.add_child(child)
            yield ITERATION

    def fitness(self, individual: Individual) -> float:
        return individual.fitness(self.penalty)

    def tournament(self) -> Individual:
        """Algorithm 8."""
        drawn = self.run.random.permutation(len(self.population))
        entrants: list[int] = drawn[: int(self.run.settings["tournament"])].tolist()
        return min((self.population[index] for index in entrants), key=self.fitness)

    def breed(self, first: Individual, second: Individual) -> list[int]:
        """Algorithm 9: inherit a segment of the first parent's stops, or of its flights."""
        random = self.run.random
        stops = [customer for customer in first.chromosome if customer not in first.flown]
        flown = [customer for customer in first.chromosome if customer in first.flown]
        genes = stops if random.random() < _TRUCK_CROSSOVER_CHANCE or not flown else flown
        start, end = sorted(int(random.random() * len(genes)) for _ in range(2))
        return cross(first, second, set(genes[start : end + 1]))

    def flight_count(self) -> int:
        return self.most_flights

    def split(self, chromosome: list[int]) -> Schedule:
        """Algorithms 10 and 17: fly to customers drawn at random; the truck keeps the rest."""
        drawn = self.run.random.permutation(self._flyable).tolist()
        drawn.sort(key=lambda customer: customer not in self._off_road)
        flown = drawn[: self.flight_count()]
        tour = truck_only_schedule(self.run.instance, [c for c in chromosome if c not in flown])
        return with_flights(self.run.instance, tour, flown, strict=self.penalty == STRICT)

    def educate(self, schedule: Schedule, penalty: float) -> Generator[bool, None, Individual]:
        for pause in descend(self.run.instance, schedule, penalty):
            self.run.submit(schedule)
            yield pause
        return self.restore(schedule)

    def restore(self, schedule: Schedule) -> Individual:
        """Algorithm 14: put each flown customer somewhere between its launch and its recovery."""
        run, flights = self.run, flights_of(schedule)
        run.submit(schedule)
        places = {node: float(at) for at, node in enumerate(stops_of(schedule)[1:-1], start=1)}
        for _, customer, launch, recovery in flights:
            places[customer] = launch + run.random.random() * (recovery - launch)
        unpenalised = score(run.instance, schedule, 0.0)
        return Individual(
            chromosome=tuple(sorted(places, key=places.__getitem__)),
            flown=frozenset(customer for _, customer, *_ in flights),
            unpenalised=unpenalised,
            excess_s=float(run.instance.totals["flight_excess_s"]),
        )

    def add_child(self, child: Individual) -> Steps:
        """Algorithm 15."""
        clones = [each for each in self.population if each.chromosome == child.chromosome]
        rival = max(clones or self.population, key=self.fitness)
        if not clones or self.fitness(child) < self.fitness(rival):
            self.population[self.population.index(rival)] = child
        yield PAUSE


class InfeasibleEvolution(FeasibleEvolution):
    """Algorithm 16: individuals may exceed the endurance, at an adaptive penalty."""

    def __init__(self, run: TruckRun) -> None:
        super().__init__(run)
        self.penalty = run.settings["penalty"]
        self._withheld = 0
        """The paper's increment variable."""

    def flight_count(self) -> int:
        infeasible = sum(each.excess_s > 0 for each in self.population)
        if infeasible >= self.run.settings["max_infeasible"]:
            self._withheld += 1
            if self._withheld >= self.most_flights / 2:
                self._withheld = 0
                return 1
        return self.most_flights - self._withheld

    def add_child(self, child: Individual) -> Steps:
        run = self.run
        if child.excess_s == 0:
            self.penalty = max(_LEAST_PENALTY, self.penalty * _PENALTY_DECAY)
        elif run.random.random() < run.settings["repair_chance"]:
            # Algorithm 18: the truck takes everyone, and the local search hands out flights anew.
            child = yield from self.educate(
                truck_only_schedule(run.instance, child.chromosome), STRICT
            )
        else:
            self.penalty = min(_MOST_PENALTY, self.penalty * _PENALTY_GROWTH)
        everyone = sorted([*self.population, child], key=self.fitness)
        feasible = [each for each in everyone if each.excess_s == 0]
        infeasible = [each for each in everyone if each.excess_s > 0]
        self.population = [
            *survivors(feasible, int(run.settings["max_feasible"])),
            *survivors(infeasible, int(run.settings["max_infeasible"])),
        ]


def survivors(fittest_first: list[Individual], limit: int) -> list[Individual]:
    """Cut a group down to its limit, removing clones first and then the least fit."""
    if len(fittest_first) <= limit:
        return fittest_first
    distinct: dict[tuple[int, ...], Individual] = {}
    for each in fittest_first:
        distinct.setdefault(each.chromosome, each)
    return list(distinct.values())[:limit]
