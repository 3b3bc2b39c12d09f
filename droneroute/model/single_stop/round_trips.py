"""A carrier's best case: the quickest and shortest that any route through some nodes could be."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import cached_property
from itertools import pairwise

import numpy as np

from droneroute.model.problem import Node, Problem
from droneroute.model.report import Violation
from droneroute.model.single_stop.bounds import BestCase, LegBound, Legs, ShortestPaths, Vector
from droneroute.model.single_stop.routes import round_trip_violations

_NOT_LOADED = ("depot-stock", "not-aboard")


class RoundTrips:
    def __init__(self, problem: Problem, index: int, paths: ShortestPaths) -> None:
        self.problem, self.index, self.carrier = problem, index, problem.carriers[index]
        self._paths = paths
        self.reload_depots = self.carrier.reloads_at if problem.rules.reloads else ()

    def loadings(self, node: Node) -> list[int | None]:
        """Where the trip that serves a node could begin: at the start (None), or with a reload."""
        carrier = self.carrier
        others = (
            each for each in self.reload_depots if carrier.starts_away or each != carrier.depot
        )
        return [None, *(depot for depot in others if node.depot in (None, depot))]

    def outbound_s(self, reload_at: int | None = None) -> Vector:
        """To each node, from the start or from a depot."""
        origin = self.carrier.origin.node if reload_at is None else reload_at
        return self._paths.starting(self.carrier.network, origin).travel_s

    @cached_property
    def homebound_s(self) -> Vector:
        if not self.carrier.returns:
            return np.zeros_like(self.outbound_s())
        return self._paths.ending(self.carrier.network, self.carrier.end).travel_s

    def violations(self, nodes: Sequence[int], best_case: BestCase) -> list[Violation]:
        """Of serving the nodes on one trip, in this order. Any plan that does so has such ones."""
        problem, carrier = self.problem, self.carrier
        # Searching for detours from each of thousands of customers is slow, and seldom needed.
        direct: Legs = {
            (None, *leg): LegBound(
                problem.travel_s(carrier, *leg), problem.distance_m(carrier, *leg)
            )
            for leg in pairwise(nodes)
        }
        violations = self._violations(nodes, best_case, direct)
        if not (violations and direct):
            return violations
        shortest = {leg: self._paths.starting(carrier.network, leg[1]).at(leg[2]) for leg in direct}
        return self._violations(nodes, best_case, shortest)

    def _violations(
        self, nodes: Sequence[int], best_case: BestCase, between: Legs
    ) -> list[Violation]:
        return fewest(
            round_trip_violations(
                self.problem,
                self.index,
                nodes,
                replace(best_case, legs=between | self._depot_legs(nodes, depot)),
                reload_at=depot,
            )
            for depot in self.loadings(self.problem.nodes[nodes[0]])
        )

    def _depot_legs(self, nodes: Sequence[int], reload_at: int | None) -> Legs:
        carrier, start, first, last = self.carrier, self.carrier.origin.node, nodes[0], nodes[-1]
        origin = start if reload_at is None else reload_at
        legs: Legs = {
            (None, origin, first): self._paths.starting(carrier.network, origin).at(first)
        }
        if reload_at is not None:  # It could reload on the way there too.
            legs[None, start, reload_at] = LegBound(float(self.outbound_s()[reload_at]))
        if carrier.returns:  # Its range and battery need only last to the nearest depot.
            depots = (carrier.end, *self.reload_depots)
            ways = [self._paths.ending(carrier.network, depot).at(last) for depot in depots]
            legs[None, last, carrier.end] = LegBound(
                ways[0].travel_s,
                min(way.distance_m or 0.0 for way in ways),
                min(way.travel_s for way in ways),
            )
        return legs


def fewest(alternatives: Iterable[list[Violation]]) -> list[Violation]:
    """None if one alternative has none, and otherwise those of the one that comes closest."""
    tried = []
    for violations in alternatives:
        if not violations:
            return []
        tried.append(violations)
    return min(
        tried,
        key=lambda broken: (
            any(each.rule in _NOT_LOADED for each in broken),
            len(broken),
            [each.amount - each.limit for each in broken],
        ),
    )
