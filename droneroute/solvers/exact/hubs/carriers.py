"""The variables of one carrier in the hub MILP, and ways to group its loops."""

import math
from collections import defaultdict
from collections.abc import Iterable

from droneroute.model.problem import Problem
from droneroute.solvers.exact.hubs.loops import Loop, hub_routes
from droneroute.solvers.exact.milp import Linear, Milp, total

LoopColumn = tuple[Loop, Linear]
"""A loop, and whether it is flown."""


class CarrierModel:
    """One carrier's variables."""

    def __init__(self, milp: Milp, problem: Problem, index: int) -> None:
        self.index, self.carrier = index, problem.carriers[index]
        self.routes = {route: milp.binary() for route in hub_routes(problem, index)}
        self.is_used = total(self.routes.values())
        self.parks = {
            hub: total(taken for route, taken in self.routes.items() if hub in route.hubs)
            for hub in problem.hubs
        }
        self.slots: dict[int, dict[int, Linear]] = defaultdict(dict)
        """By drone type and slot: whether that drone flies."""
        for slot, kind in enumerate(self.carrier.drones):
            self.slots[kind][slot] = milp.binary()
        self.loops: list[LoopColumn] = []
        self.energy_wh = total(taken * route.empty_wh for route, taken in self.routes.items())
        self.finish_s = Linear(0.0)
        self.earliest_s = dict.fromkeys(problem.hubs, math.inf)
        self.driving_s = dict.fromkeys(problem.hubs, math.inf)
        """The least, over the routes that park at a hub."""
        for route in self.routes:
            for hub, arrival_s in zip(route.hubs, route.arrivals_s, strict=False):
                self.earliest_s[hub] = min(self.earliest_s[hub], arrival_s)
                self.driving_s[hub] = min(self.driving_s[hub], route.arrivals_s[-1])


def by_customer(flown: Iterable[LoopColumn]) -> dict[int, list[Linear]]:
    serving = defaultdict(list)
    for loop, flies in flown:
        for node in loop.visits:
            serving[node].append(flies)
    return serving


def by_hub_and_customer(flown: Iterable[LoopColumn]) -> dict[tuple[int, int], list[LoopColumn]]:
    serving = defaultdict(list)
    for loop, flies in flown:
        for node in loop.visits:
            serving[loop.hub, node].append((loop, flies))
    return serving
