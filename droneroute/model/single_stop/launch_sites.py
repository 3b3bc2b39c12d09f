"""The nodes where one carrier could stop to launch or recover a drone."""

import math
from functools import cached_property

import numpy as np

from droneroute.model.plan import TaskKind
from droneroute.model.problem import Carrier, NodeKind, Problem
from droneroute.model.report import Violation
from droneroute.model.route_rules import allows_flight_task
from droneroute.model.single_stop.bounds import (
    BestCase,
    LegBound,
    ShortestLegs,
    ShortestPaths,
    Vector,
)
from droneroute.model.single_stop.routes import round_trip_violations

_LATE_RETURN = ("deadline", "shift")
"""These depend on the flight too, so they are judged with it and rule out no site."""


class LaunchSites:
    """A site is checked only when it is the best for some flight, as there may be thousands.

    `problem` starts the carrier at its depot; `carrier` has its true start.
    """

    def __init__(
        self, problem: Problem, index: int, carrier: Carrier, paths: ShortestPaths
    ) -> None:
        self._problem, self._index, self._carrier, self._paths = problem, index, carrier, paths
        self._usable = {carrier.depot, carrier.origin.node}

    @cached_property
    def outbound(self) -> ShortestLegs:
        carrier = self._carrier
        return self._paths.starting(carrier.network, carrier.origin.node)

    @cached_property
    def homebound(self) -> ShortestLegs:
        return self._paths.ending(self._carrier.network, self._carrier.depot)

    def best_case_violations(self, node: int) -> list[Violation]:
        """Of the carrier's round trip to a customer or hub. Any plan that stops there has them."""
        out = self.outbound.at(node)
        if self._carrier.starts_away:  # It could reload, and so swap its battery, on the way out.
            out = LegBound(out.travel_s)
        legs = {node: out, self._carrier.depot: self.homebound.at(node)}
        best_case = BestCase({(None, end): leg for end, leg in legs.items()})
        return round_trip_violations(self._problem, self._index, node, best_case)

    def best(self, task: TaskKind, costs: Vector, count: int = 1) -> list[int]:
        """Up to `count` sites for a launch or a recovery: those with the least finite cost."""
        costs, found = costs + self._penalties[task], list[int]()
        while len(found) < count and math.isfinite(costs[site := int(costs.argmin())]):
            costs[site] = math.inf
            if self._can_stop_at(site):
                found.append(site)
        return found

    def least(self, task: TaskKind, costs: Vector) -> float:
        return min((float(costs[site]) for site in self.best(task, costs)), default=math.inf)

    def _can_stop_at(self, site: int) -> bool:
        if site in self._usable:
            return True
        if all(each.rule in _LATE_RETURN for each in self.best_case_violations(site)):
            self._usable.add(site)
            return True
        for penalties in self._penalties.values():
            penalties[site] = math.inf
        return False

    @cached_property
    def _penalties(self) -> dict[TaskKind, Vector]:
        """For each node: infinite once it is ruled out as a site for the task, and otherwise 0."""
        problem, carrier = self._problem, self._carrier
        kinds = [node.kind for node in problem.nodes[:-1]]
        penalties = {}
        for task in (TaskKind.LAUNCH, TaskKind.RECOVER):
            allowed = {kind for kind in NodeKind if allows_flight_task(problem.rules, task, kind)}
            on_the_way = allowed & {NodeKind.CUSTOMER, NodeKind.HUB}
            is_site = np.array([kind in on_the_way for kind in kinds])
            is_site[carrier.origin.node] = True
            is_site[carrier.depot] = NodeKind.DEPOT in allowed
            penalties[task] = np.where(is_site, 0.0, math.inf)
        return penalties
