"""One run of a colony: Algorithms 1 to 3."""

from collections.abc import Callable

import numpy as np

from droneroute.model.plan import Plan
from droneroute.model.problem import Matrix, Problem
from droneroute.solvers.published.chance import new_dice
from droneroute.solvers.published.hub.ants.construction import Flags, build_ant, mark_arcs
from droneroute.solvers.published.hub.ants.neighbourhoods import OPERATORS, sweep
from droneroute.solvers.published.hub.ants.pheromone import Trails
from droneroute.solvers.published.hub.plans import plan_of
from droneroute.solvers.published.hub.pricing import Score
from droneroute.solvers.published.hub.routes import Routes, copy_routes, new_routes
from droneroute.solvers.published.hub.tables import (
    NO_WAY_M,
    Tables,
    build_tables,
    grounded_priority,
)
from droneroute.solvers.published.parameters import Settings

_WORST: Score = (np.inf, np.inf, np.inf)
_LEAST_WH = 1e-9
"""Pheromone is laid as 1 / energy, and a plan may use none."""


class Colony:
    def __init__(
        self, problem: Problem, settings: Settings, seed: int, scheme: type[Trails], *, hybrid: bool
    ) -> None:
        self._tables = tables = build_tables(problem)
        self._grounded_priority = grounded_priority(problem)
        self._settings, self._hybrid = settings, hybrid
        self._iterations_left = int(settings["aco_iterations"])
        self._vnd_rounds = int(settings["vnd_iterations"])
        self._out_of_time: Callable[[], bool] = lambda: False
        self._dice = new_dice(seed)
        self._offered = np.zeros(len(problem.nodes), np.bool_)
        self._nearness = nearness(tables, settings["beta"])
        # A row for each customer alone, and one that is always free.
        self._ant, self._parent, self._leader, self._best = (
            new_routes(tables, len(tables.customers) + 1) for _ in range(4)
        )
        self._best_score = self._build(self._best, self._nearness, greed=1.0)
        rows, columns = self._nearness.shape
        self._trails = scheme((rows, columns), max(self._best_score[1], _LEAST_WH), settings)

    def watch(self, out_of_time: Callable[[], bool]) -> None:
        self._out_of_time = out_of_time

    def advance(self, iterations: int) -> int:
        iterations = min(iterations, self._iterations_left)
        self._iterations_left -= iterations
        for _ in range(iterations):
            score = self._descend(self._send_ants())
            if score < self._best_score:
                self._best, self._leader, self._best_score = self._leader, self._best, score
            best_wh = max(self._best_score[1], _LEAST_WH)
            self._trails.after_iteration(self._arcs(self._best), best_wh)
        return iterations

    def best(self) -> tuple[float, float]:
        return self._grounded_priority + self._best_score[0], self._best_score[1]

    def plan(self) -> Plan:
        return plan_of(self._tables, self._best)

    def _send_ants(self) -> Score:
        """Make one iteration's population, and keep its best as the leader."""
        trails, leading = self._trails, _WORST
        if self._hybrid:
            self._build(self._parent, trails.weights() * self._nearness, trails.greed)
        for ant in range(len(OPERATORS) if self._hybrid else int(self._settings["ants"])):
            if self._hybrid:
                copy_routes(self._parent, self._ant)
                score = sweep(self._tables, self._ant, *OPERATORS[ant])
            else:
                score = self._build(self._ant, trails.weights() * self._nearness, trails.greed)
            trails.after_ant(self._arcs(self._ant))
            if score < leading:
                self._leader, self._ant, leading = self._ant, self._leader, score
            if self._out_of_time():
                break
        return leading

    def _descend(self, score: Score) -> Score:
        """Pipe VND on the leader (Algorithm 3): stay with each operator while it improves."""
        exhausted = 0
        for operator in OPERATORS * self._vnd_rounds:
            improved = True
            while improved and not self._out_of_time():
                before, score = score, sweep(self._tables, self._leader, *operator)
                improved = score < before
                exhausted = 0 if improved else exhausted + 1
            if self._out_of_time() or exhausted == len(OPERATORS):
                break
        return score

    def _build(self, routes: Routes, appeal: Matrix, greed: float) -> Score:
        return build_ant(self._tables, routes, appeal, greed, self._dice, self._offered)

    def _arcs(self, routes: Routes) -> Flags:
        arcs = np.zeros(self._nearness.shape, np.bool_)
        mark_arcs(self._tables, routes, arcs)
        return arcs


def nearness(tables: Tables, exponent: float) -> Matrix:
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
