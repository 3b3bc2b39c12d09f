"""The nodes where one carrier could stop to launch or recover a drone."""

import math
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from droneroute.model.plan import TaskKind
from droneroute.model.problem import NodeKind
from droneroute.model.report import Violation
from droneroute.model.route_rules import allows_flight_task
from droneroute.model.single_stop.bounds import BestCase, Vector
from droneroute.model.single_stop.round_trips import RoundTrips

_LATE_RETURN = ("deadline", "shift", "duty")
"""These depend on the flight too, so they are judged with it and rule out no site."""


class LaunchSites:
    """A site is checked only when it is the best for some flight, as there may be thousands."""

    def __init__(self, trips: RoundTrips) -> None:
        carrier = trips.carrier
        self._trips = trips
        self.depots = list({carrier.depot, carrier.end, *trips.reload_depots})
        self._usable = {carrier.origin.node, *self.depots}

    def best(self, task: TaskKind, costs: Vector, count: int = 1) -> list[int]:
        """Up to `count` sites for a launch or a recovery: those with the least finite cost."""
        costs, found = costs + self._penalties[task], list[int]()
        while len(found) < count and math.isfinite(costs[site := int(costs.argmin())]):
            costs[site] = math.inf
            if self._can_stop_at(site):
                found.append(site)
            else:
                costs += self._penalties[task]
        return found

    def least(self, task: TaskKind, costs: Vector) -> float:
        return min((float(costs[site]) for site in self.best(task, costs)), default=math.inf)

    def violations(self, site: int) -> list[Violation]:
        """What keeps the carrier from a hub, or from a customer with nothing to deliver."""
        return self._trips.violations([site], BestCase())

    def _can_stop_at(self, site: int) -> bool:
        if site in self._usable:
            return True
        if all(
            each.rule in _LATE_RETURN or (each.rule == "opening-hours" and each.node != site)
            for each in self.violations(site)
        ):
            self._usable.add(site)
            return True
        for penalties in self._penalties.values():
            penalties[self._alike == self._alike[site]] = math.inf
        return False

    @cached_property
    def _alike(self) -> NDArray[np.int64]:
        """The same number for nodes that are the same as sites, such as the parts of a shipment."""
        problem, numbers = self._trips.problem, dict[object, int]()
        keys = (
            (place, node.by_ground, node.by_air) if node.kind is NodeKind.CUSTOMER else node.id
            for place, node in zip(problem.places, problem.nodes, strict=False)
        )
        return np.array([numbers.setdefault(key, len(numbers)) for key in keys])

    @cached_property
    def _penalties(self) -> dict[TaskKind, Vector]:
        """For each node: infinite once it is ruled out as a site for the task, and otherwise 0."""
        problem, carrier = self._trips.problem, self._trips.carrier
        kinds = [node.kind for node in problem.nodes[: len(self._trips.homebound_s)]]
        penalties = {}
        for task in (TaskKind.LAUNCH, TaskKind.RECOVER):
            allowed = {kind for kind in NodeKind if allows_flight_task(problem.rules, task, kind)}
            on_the_way = allowed & {NodeKind.CUSTOMER, NodeKind.HUB}
            is_site = np.array([kind in on_the_way for kind in kinds])
            is_site[carrier.origin.node] = True
            is_site[self.depots] = NodeKind.DEPOT in allowed
            penalties[task] = np.where(is_site, 0.0, math.inf)
        return penalties
