"""Which vehicles could serve a customer alone, and what rules out the others."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import product
from typing import NamedTuple, cast

import numpy as np

from droneroute.model.plan import TaskKind
from droneroute.model.problem import Network, Node, NodeKind, Problem, Start
from droneroute.model.report import Violation
from droneroute.model.single_stop.bounds import (
    BestCase,
    LegBound,
    ShortestLegs,
    ShortestPaths,
    Vector,
)
from droneroute.model.single_stop.launch_sites import LaunchSites
from droneroute.model.single_stop.routes import round_trip_violations, sortie_violations
from droneroute.model.vehicle_log import Conditions, VehicleLog

LAUNCH, RECOVER = TaskKind.LAUNCH, TaskKind.RECOVER

_NEAREST_SITES = 4
"""Flights are tried one by one from only this many sites, those nearest to the customer."""


class Option(NamedTuple):
    """A carrier itself (slot is None) or one of its drones, and what stops it serving a node."""

    carrier: int
    slot: int | None
    violations: list[Violation]


class SingleStopCheck:
    """Answers in two ways. Neither knows a limit: both build routes for the evaluator to check.

    `finds_route` tries real routes, so its yes is certain. `options` times a route on lower bounds
    that hold for every plan, so its no is certain, provided that detours through other nodes are
    counted wherever they can beat a direct leg. An instance must not be shared between threads.
    """

    def __init__(self, problem: Problem, *, carrier_detours: bool, drone_detours: bool) -> None:
        # Other customers are only places to launch from, so they lose their loads and windows.
        # The list is changed in place, since a new Problem for each question would take O(n).
        self._original, self._nodes = problem, [_without_demand(node) for node in problem.nodes]
        size = max(problem.places, default=-1) + 1
        self._nodes.append(Node("the nearest launch site", NodeKind.HUB, place=0))
        self._problem = replace(
            problem,
            nodes=cast("tuple[Node, ...]", self._nodes),
            carriers=tuple(
                replace(each, start=Start(each.depot, each.origin.time_s))
                for each in problem.carriers
            ),
            locked=(),
        )
        any_hub = problem.rules.changed(
            flights_at_hubs=True,
            recover_at_same_stop=True,
            max_open_hubs=None,
            max_hubs_per_carrier=None,
        )
        self._nodes[-1] = replace(self._nodes[-1], place=size)
        unread = Network(*[np.broadcast_to(0.0, (size + 1, size + 1))] * 2)
        self._with_ideal_hub = replace(
            self._problem,
            rules=any_hub,
            carriers=tuple(replace(each, network=unread) for each in self._problem.carriers),
            drone_types=tuple(replace(each, network=unread) for each in problem.drone_types),
        )
        drives = ShortestPaths(problem, detours=carrier_detours)
        self._sites = [
            LaunchSites(self._problem, index, carrier, drives)
            for index, carrier in enumerate(problem.carriers)
        ]
        unnamed = [replace(carrier, name="") for carrier in problem.carriers]
        self._distinct_carriers = [unnamed.index(carrier) for carrier in dict.fromkeys(unnamed)]
        self._flight_paths = ShortestPaths(problem, detours=drone_detours)
        self._flights = lru_cache(len(problem.drone_types))(self._shortest_flights)

    def options(self, index: int) -> list[Option]:
        """One for each kind of vehicle. No plan serves the node by an option with violations."""
        options = []
        with self._serving(index, self._original.nodes[index]):
            for carrier, slot in self._vehicles(self._nodes[index]):
                if slot is None:
                    violations = self._sites[carrier].best_case_violations(index)
                else:
                    violations = self._rule_out_sortie(carrier, slot, index)
                options.append(Option(carrier, slot, violations))
        return options

    def finds_route(self, index: int, node: Node) -> bool:
        """Whether a route was found that serves `node`, placed where the node `index` is."""
        peak_load = node.delivery.maximum(node.pickup)
        for carrier, slot in self._vehicles(node):
            # A shortcut: the evaluator would say the same, but this is the usual answer.
            if not peak_load.fits(self._problem.vehicle(carrier, slot).capacity):
                continue
            with self._serving(index, node):
                if self._finds_route_by(carrier, slot, index):
                    return True
        return False

    def stop_violations(self, carrier: int, site: int) -> list[Violation]:
        """What keeps a carrier from stopping at a hub, or at a customer with nothing to deliver."""
        return self._sites[carrier].best_case_violations(site)

    @contextmanager
    def _serving(self, index: int, node: Node) -> Iterator[None]:
        before, self._nodes[index] = self._nodes[index], node
        try:
            yield
        finally:
            self._nodes[index] = before

    def _vehicles(self, node: Node) -> Iterator[tuple[int, int | None]]:
        for carrier in self._distinct_carriers if node.carrier is None else [node.carrier]:
            yield carrier, None
            drones = self._problem.carriers[carrier].drones
            for kind in dict.fromkeys(drones):
                if self._problem.drone_types[kind].pool != 0:
                    yield carrier, drones.index(kind)

    def _finds_route_by(self, carrier: int, slot: int | None, index: int) -> bool:
        if slot is None:
            return not round_trip_violations(self._problem, carrier, index)
        if self._best_case_sortie(carrier, slot, index):
            return False
        sites, depot = self._sites[carrier], self._problem.carriers[carrier].depot
        ends = []
        for task, legs in self._flights_of(carrier, slot, index).items():
            travel_s = legs.travel_s.copy()
            travel_s[depot] = math.inf
            ends.append([*sites.best(task, travel_s, _NEAREST_SITES), depot])
        conditions = _ServiceOnlyAt(index)
        return any(
            not sortie_violations(self._problem, carrier, slot, (origin, index, end), conditions)
            for origin, end in product(*ends)
        )

    def _rule_out_sortie(self, carrier: int, slot: int, index: int) -> list[Violation]:
        violations = self._best_case_sortie(carrier, slot, index)
        sites, flights = self._sites[carrier], self._flights_of(carrier, slot, index)
        if any(each.rule == "no-way" for each in violations):
            elsewhere = np.zeros_like(flights[LAUNCH].travel_s)
            elsewhere[index] = math.inf
            if not all(sites.best(task, elsewhere) for task in flights):
                violations.append(Violation("no-launch-site", "There is nowhere to fly from."))
        if violations or self._problem.rules.recover_at_later_stop:
            return violations

        # The drone must return to its launch site, so a rule that every site breaks rules it out.
        there_and_back_s = flights[LAUNCH].travel_s + flights[RECOVER].travel_s
        nearest = sites.best(LAUNCH, there_and_back_s, _NEAREST_SITES)
        nodes = np.arange(len(there_and_back_s))
        least: dict[str, Violation] | None = None
        for group in (*(nodes == site for site in nearest), ~np.isin(nodes, nearest)):
            broken = self._best_case_sortie(carrier, slot, index, np.where(group, 0.0, math.inf))
            if all(each.rule != "no-way" for each in broken):
                least = _least_in_common(least, broken)
                if not least:
                    break
        return list((least or {}).values())

    def _best_case_sortie(
        self, carrier: int, slot: int, index: int, penalties: Vector | float = 0.0
    ) -> list[Violation]:
        """Fly from an imaginary hub that is as near, and as quick, as the best of the sites.

        The carrier's legs are just long enough that no site gets the drone there, or home, sooner.
        `penalties` leaves out the sites where it is infinite.
        """
        sites, hub = self._sites[carrier], len(self._nodes) - 1
        depot = self._problem.carriers[carrier].depot
        flights = self._flights_of(carrier, slot, index)
        legs: dict[tuple[int | None, int], LegBound] = {}
        for task, drives, drone_end, carrier_end in (
            (LAUNCH, sites.outbound, index, hub),
            (RECOVER, sites.homebound, hub, depot),
        ):
            travel_s, distance_m = (costs + penalties for costs in flights[task])
            flight = LegBound(sites.least(task, travel_s), sites.least(task, distance_m))
            in_all_s = sites.least(task, drives.travel_s + travel_s)
            legs[slot, drone_end] = flight
            legs[None, carrier_end] = LegBound(in_all_s - flight.travel_s)
        path = hub, index, hub
        return sortie_violations(self._with_ideal_hub, carrier, slot, path, BestCase(legs))

    def _flights_of(self, carrier: int, slot: int, index: int) -> dict[TaskKind, ShortestLegs]:
        return self._flights(self._problem.drone_in(carrier, slot).network, index)

    def _shortest_flights(self, network: Network, index: int) -> dict[TaskKind, ShortestLegs]:
        """To the customer from each launch site, and from it to each recovery site."""
        flights = {}
        for task, shortest in (
            (LAUNCH, self._flight_paths.ending),
            (RECOVER, self._flight_paths.starting),
        ):
            costs = np.array(shortest(network, index))
            costs[:, index] = math.inf
            flights[task] = ShortestLegs(*costs)
        return flights


@dataclass(frozen=True)
class _ServiceOnlyAt(Conditions):
    """A stop at any other customer is only for a launch or a recovery, and takes no time."""

    customer: int

    def service_s(self, log: VehicleLog) -> float:
        return super().service_s(log) if log.node == self.customer else 0.0


def _without_demand(node: Node) -> Node:
    if node.kind is not NodeKind.CUSTOMER:
        return node
    return Node(
        node.id,
        node.kind,
        node.name,
        by_ground=node.by_ground,
        by_air=node.by_air,
        place=node.place,
    )


def _least_in_common(
    least: dict[str, Violation] | None, broken: list[Violation]
) -> dict[str, Violation]:
    """For each rule that both break, the smaller violation."""
    return {
        each.rule: min(each, (least or {}).get(each.rule, each), key=lambda v: v.amount)
        for each in broken
        if least is None or each.rule in least
    }
