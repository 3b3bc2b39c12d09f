"""One run of a colony: Algorithms 1 to 3.

In each iteration, ants build whole plans from pheromone and visibility, the descent improves the
best of them, and the best plan so far lays pheromone. A hybrid builds only one plan, and makes its
population by applying each of the descent's eight operators to a copy.
"""

import numpy as np

from droneroute.model.plan import Plan
from droneroute.model.problem import Matrix, Problem
from droneroute.solvers.published.hub.ants.construction import Flags, build_ant, mark_arcs
from droneroute.solvers.published.hub.ants.neighbourhoods import OPERATORS, apply_operator
from droneroute.solvers.published.hub.ants.pheromone import Trails
from droneroute.solvers.published.hub.costs import HubScore
from droneroute.solvers.published.hub.plans import plan_of
from droneroute.solvers.published.hub.routes import HubPlan, copy_hub_plan, new_hub_plan
from droneroute.solvers.published.hub.tables import (
    NO_WAY_M,
    HubTables,
    build_tables,
    unflyable_priority,
)
from droneroute.solvers.published.method import StopCheck
from droneroute.solvers.published.parameters import Settings
from droneroute.solvers.published.rng import new_rng_state

_WORST: HubScore = (np.inf, np.inf, np.inf)
_LEAST_WH = 1e-9
"""Avoids a division by 0: pheromone is laid as 1 / energy."""


class Colony:
    def __init__(
        self,
        scheme: type[Trails],
        hybrid: bool,
        problem: Problem,
        settings: Settings,
        seed: int,
        should_stop: StopCheck,
    ) -> None:
        self._tables = tables = build_tables(problem)
        self._unflyable_priority = unflyable_priority(problem)
        self._settings, self._hybrid = settings, hybrid
        self._iterations_left = int(settings["aco_iterations"])
        self._vnd_rounds = int(settings["vnd_iterations"])
        self._should_stop = should_stop
        self._rng_state = new_rng_state(seed)
        self._candidates = np.zeros(len(problem.nodes), np.bool_)
        self._visibility = visibility(tables, settings["beta"])
        # A row for each customer alone, and one that is always free.
        self._ant, self._parent, self._round_best, self._best = (
            new_hub_plan(tables, len(tables.customers) + 1) for _ in range(4)
        )
        self._best_score = self._build(self._best, self._visibility, greedy_chance=1.0)
        rows, columns = self._visibility.shape
        self._trails = scheme((rows, columns), max(self._best_score[1], _LEAST_WH), settings)

    def advance(self, iterations: int) -> int:
        iterations = min(iterations, self._iterations_left)
        self._iterations_left -= iterations
        for _ in range(iterations):
            score = self._descend(self._send_ants())
            if score < self._best_score:
                self._best, self._round_best, self._best_score = self._round_best, self._best, score
            best_wh = max(self._best_score[1], _LEAST_WH)
            self._trails.after_iteration(self._arcs(self._best), best_wh)
        return iterations

    def best(self) -> tuple[float, float]:
        return self._unflyable_priority + self._best_score[0], self._best_score[1]

    def plan(self) -> Plan:
        return plan_of(self._tables, self._best)

    def _send_ants(self) -> HubScore:
        """Build one iteration's population, and keep its best plan."""
        trails, best_score = self._trails, _WORST
        if self._hybrid:
            self._build(self._parent, trails.weights() * self._visibility, trails.greedy_chance)
        for ant in range(len(OPERATORS) if self._hybrid else int(self._settings["ants"])):
            if self._hybrid:
                copy_hub_plan(self._parent, self._ant)
                score = apply_operator(self._tables, self._ant, *OPERATORS[ant])
            else:
                score = self._build(
                    self._ant, trails.weights() * self._visibility, trails.greedy_chance
                )
            trails.after_ant(self._arcs(self._ant))
            if score < best_score:
                self._round_best, self._ant, best_score = self._ant, self._round_best, score
            if self._should_stop():
                break
        return best_score

    def _descend(self, score: HubScore) -> HubScore:
        """Pipe VND (Algorithm 3): repeat each operator for as long as it improves the plan."""
        exhausted = 0
        for operator in OPERATORS * self._vnd_rounds:
            improved = True
            while improved and not self._should_stop():
                before, score = score, apply_operator(self._tables, self._round_best, *operator)
                improved = score < before
                exhausted = 0 if improved else exhausted + 1
            if self._should_stop() or exhausted == len(OPERATORS):
                break
        return score

    def _build(self, routes: HubPlan, arc_weights: Matrix, greedy_chance: float) -> HubScore:
        return build_ant(
            self._tables, routes, arc_weights, greedy_chance, self._rng_state, self._candidates
        )

    def _arcs(self, routes: HubPlan) -> Flags:
        arcs = np.zeros(self._visibility.shape, np.bool_)
        mark_arcs(self._tables, routes, arcs)
        return arcs


def visibility(tables: HubTables, exponent: float) -> Matrix:
    """Each arc's heuristic factor, from 1 / its length: by air to a customer, else by road."""
    carriers = tables.vehicles[: len(tables.slot_kinds)]
    kinds = np.unique(tables.slot_kinds[tables.slot_kinds >= 0])
    lengths_m = tables.legs["distance_m"]
    road_m = lengths_m[np.unique(carriers["network"][carriers["slots"] > 0])].min(axis=0)
    air_m = lengths_m[np.unique(tables.vehicles["network"][kinds])].min(axis=0)
    is_customer = tables.places["is_customer"]
    first_legs_m = lengths_m[carriers["network"], carriers["depot"]]
    arcs_m = np.vstack([np.where(is_customer, air_m, road_m), first_legs_m])
    # Two places may coincide. They count as being as close as the closest two that do not.
    shortest_m = arcs_m[arcs_m > 0].min(initial=NO_WAY_M)
    near: Matrix = (shortest_m / np.maximum(arcs_m, shortest_m)) ** exponent
    near[np.ix_(np.flatnonzero(is_customer), np.flatnonzero(~is_customer))] = 0.0
    return near
