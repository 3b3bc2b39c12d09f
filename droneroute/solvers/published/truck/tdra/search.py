"""The Truck and Drone Routing Algorithm of Moshref-Javadi et al. (2020), Algorithms 1 to 3.

An iteration is one heuristic, with the shake if one is due.
"""

import math
from collections.abc import Generator

import numpy as np

from droneroute.solvers.published.parameters import Parameter
from droneroute.solvers.published.truck.method import ITERATION, PAUSE, Steps, TruckRun
from droneroute.solvers.published.truck.moves import anneal_tour
from droneroute.solvers.published.truck.schedule import stops_of, truck_only_schedule
from droneroute.solvers.published.truck.tdra.ellipse import distances_from_ellipse, positions
from droneroute.solvers.published.truck.tdra.heuristics import (
    Heuristics,
    ScoredSchedule,
    rendezvous_of,
)

_COLDEST = 1e-9
PARAMETERS = (
    Parameter("run_iterations", 6000, 1, 10**9, "Iterations of one run (R max).", whole=True),
    Parameter("runs", 10, 1, 10**9, "The most runs, each from a new start.", whole=True),
    Parameter("temperature", 5000, _COLDEST, 1e12, "Initial temperature of both phases (T0)."),
    Parameter("cooling", 0.99, 0.01, 1, "Cooling factor of the main search (beta TDRA)."),
    Parameter("start_cooling", 0.99, 0.01, 0.9999, "Cooling factor of the first tour (beta SA)."),
    Parameter("start_final_temperature", 0.01, _COLDEST, 1e12, "Where the first tour ends (Tf)."),
    Parameter("start_moves", 100, 0, 10**4, "Tour moves per temperature (I max).", whole=True),
    Parameter("segment", 50, 1, 10**9, "Iterations between weight updates (kappa).", whole=True),
    Parameter("reaction", 0.2, 0, 1, "How fast the heuristics' weights adapt (gamma)."),
    Parameter("patience", 20, 0, 10**6, "Stalled iterations per customer before a shake (xi)."),
    Parameter("shake_steps", 50, 0, 10**6, "Heuristics in one shake (eta).", whole=True),
    Parameter("planner_tries", 10, 1, 1000, "Tries of the drone planner (nu).", whole=True),
    Parameter("most_moved", 5, 2, 50, "Customers that one heuristic may move (N).", whole=True),
)


class Roulette:
    """Picks heuristics by weights that follow their success (section 4.4)."""

    def __init__(self, count: int, segment: int, reaction: float) -> None:
        self.weights = np.ones(count)
        self._segment, self._reaction = segment, reaction
        self._points, self._uses = [0] * count, [0] * count
        self._edges = self.weights.cumsum()

    def pick(self, draw: float) -> int:
        """`draw` is uniform between 0 and 1."""
        return int(self._edges.searchsorted(draw * self._edges[-1]))

    def reward(self, heuristic: int, points: int) -> None:
        self._points[heuristic] += points
        self._uses[heuristic] += 1
        if sum(self._uses) == self._segment:
            self._end_segment()

    def _end_segment(self) -> None:
        """Equation 31. A weight stays above 0, so that the wheel can always be spun."""
        for index, (points, uses) in enumerate(zip(self._points, self._uses, strict=True)):
            if uses:
                kept = self.weights[index] * (1 - self._reaction)
                self.weights[index] = max(1e-9, kept + self._reaction * points / uses)
        self._points, self._uses = [0] * len(self.weights), [0] * len(self.weights)
        self._edges = self.weights.cumsum()


def tdra(run: TruckRun) -> Steps:
    heuristics = Heuristics(run)
    places = [run.problem.places[node] for node in run.nodes[:-1]]
    points = positions(run.problem.drone_in(0, 0).network, places)
    distances = distances_from_ellipse(points)
    farthest_first = sorted(run.customers, key=lambda customer: -distances[customer])
    for _ in range(int(run.settings["runs"])):
        tour = yield from annealed_tour(run)
        start = yield from elliptical_assignment(run, heuristics, tour, farthest_first)
        yield from improve(run, heuristics, start)


def annealed_tour(run: TruckRun) -> Generator[bool, None, ScoredSchedule]:
    """Algorithm 2."""
    tour = truck_only_schedule(run.instance, run.random.permutation(run.customers))
    best, temperature = tour.copy(), run.settings["temperature"]
    moves = int(run.settings["start_moves"])
    while temperature > run.settings["start_final_temperature"]:
        anneal_tour(run.instance, tour, best, temperature, moves, False, run.rng_state)
        temperature *= run.settings["start_cooling"]
        run.submit(best)
        yield PAUSE
    return ScoredSchedule(run.submit(best), best)


def elliptical_assignment(
    run: TruckRun, heuristics: Heuristics, current: ScoredSchedule, waiting: list[int]
) -> Generator[bool, None, ScoredSchedule]:
    """Algorithm 3: move each waiting customer to its best place, until none can do better."""
    before = math.inf
    while current.score < before:
        before = current.score
        for customer in waiting:
            if customer not in rendezvous_of(current.schedule):
                moved = heuristics.reassign(current, [customer])
                if moved.score < current.score:
                    current = moved
                    run.submit(current.schedule)
                yield PAUSE
        stops = set(stops_of(current.schedule))
        waiting = [customer for customer in waiting if customer in stops]
    return current


def improve(run: TruckRun, heuristics: Heuristics, current: ScoredSchedule) -> Steps:
    """Algorithm 1, from its first solution on."""
    settings, random = run.settings, run.random
    roulette = Roulette(len(heuristics.all), int(settings["segment"]), settings["reaction"])
    best_score, temperature, idle = current.score, settings["temperature"], 0
    for _ in range(int(settings["run_iterations"])):
        chosen = roulette.pick(random.random())
        found = heuristics.all[chosen](current)
        roulette.reward(chosen, (found.score < current.score) + (found.score < best_score))
        idle += 1
        if found.score < best_score:
            best_score, idle = run.submit(found.schedule), 0
        if random.random() < math.exp(min(0.0, current.score - found.score) / temperature):
            current = found
        if idle >= settings["patience"] * len(run.customers):
            current, idle = (yield from shake(run, heuristics, current)), 0
        temperature = max(_COLDEST, temperature * settings["cooling"])
        yield ITERATION


def shake(
    run: TruckRun, heuristics: Heuristics, current: ScoredSchedule
) -> Generator[bool, None, ScoredSchedule]:
    """Section 4.5: accept whatever the two most disruptive heuristics find, for a while."""
    for _ in range(int(run.settings["shake_steps"])):
        wild = run.random.random() < 0.5
        current = (heuristics.wild_change if wild else heuristics.general_assignment)(current)
        run.submit(current.schedule)
        yield PAUSE
    return current
