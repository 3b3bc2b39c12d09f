"""One run of the genetic algorithm (Figure 2). An iteration is one individual evaluated."""

import numpy as np

from droneroute.model.plan import Plan
from droneroute.model.problem import Problem
from droneroute.solvers.published.hub.costs import HubScore
from droneroute.solvers.published.hub.dga.evaluation import evaluate_individuals
from droneroute.solvers.published.hub.dga.operators import cross, mutate, tournament_winners
from droneroute.solvers.published.hub.dga.state import new_state
from droneroute.solvers.published.hub.plans import plan_of
from droneroute.solvers.published.hub.routes import new_hub_plan
from droneroute.solvers.published.hub.tables import build_tables, unflyable_priority
from droneroute.solvers.published.parameters import Settings
from droneroute.solvers.published.rng import new_rng_state


class Evolution:
    def __init__(self, problem: Problem, settings: Settings, seed: int) -> None:
        self._tables = tables = build_tables(problem)
        self._state = new_state(problem, tables)
        self._unflyable_priority = unflyable_priority(problem)
        self._settings = settings
        self._rng, self._rng_state = np.random.default_rng(seed), new_rng_state(seed)
        self._drones, packages = len(self._state.drones), len(self._state.package_order)
        self._routes, self._best = (new_hub_plan(tables, self._drones) for _ in range(2))
        all_priority = round(float(tables.places["priority"][tables.customers].sum()), 9)
        self._best_score: HubScore = (all_priority, 0.0, 0.0)

        size = max(int(settings["population"]), packages)
        self._most_generations = max(int(settings["generations"]), 2 * packages)
        self._populations_left = 1 + int(settings["restarts"]) if packages and self._drones else 0
        self._genes = np.zeros((size, packages), np.int64)
        self._scores = np.zeros((size, len(self._best_score)))
        self._unscored = np.zeros(0, np.int64)
        self._generations_left = self._stalled = 0
        self._population_best = [np.inf]

    def advance(self, iterations: int) -> int:
        done = 0
        while done < iterations:
            if len(self._unscored):
                done += self._evaluate(iterations - done)
            elif self._is_evolving():
                self._breed()
            elif self._populations_left:
                self._populate()
            else:
                break
        return done

    def best(self) -> tuple[float, float]:
        return self._unflyable_priority + self._best_score[0], self._best_score[1]

    def plan(self) -> Plan:
        return plan_of(self._tables, self._best)

    def _evaluate(self, most: int) -> int:
        done = evaluate_individuals(
            self._tables,
            self._state,
            self._routes,
            self._genes,
            self._scores,
            self._unscored[:most],
            self._best_score,
            self._rng_state,
        )
        latest: HubScore = tuple(self._scores[self._unscored[done - 1]].tolist())
        if latest < self._best_score:
            self._best, self._routes, self._best_score = self._routes, self._best, latest
        self._unscored = self._unscored[done:]
        if not len(self._unscored):
            self._end_generation()
        return done

    def _end_generation(self) -> None:
        fittest = min(self._scores.tolist())
        self._stalled = 0 if fittest < self._population_best else self._stalled + 1
        self._population_best = min(fittest, self._population_best)

    def _is_evolving(self) -> bool:
        return self._generations_left > 0 and self._stalled < self._settings["stall_generations"]

    def _populate(self) -> None:
        self._populations_left -= 1
        self._generations_left, self._population_best = self._most_generations, [np.inf]
        self._genes = self._rng.integers(self._drones, size=self._genes.shape)
        self._unscored = np.arange(len(self._genes))

    def _breed(self) -> None:
        settings = self._settings
        self._generations_left -= 1
        pool = tournament_winners(self._scores, int(settings["tournament_size"]), self._rng)
        parents, self._scores = self._genes[pool], self._scores[pool]
        self._genes = cross(parents, settings["crossover_chance"], self._rng)
        mutate(self._genes, self._drones, settings["mutation_chance"], self._rng)
        changed = (self._genes != parents).any(axis=1)
        # Unchanged children keep their scores. One is scored anyway, so that iterations advance.
        changed[0] |= not changed.any()
        self._unscored = np.flatnonzero(changed)
