"""A small drone's best case: the quickest and shortest that any flight to a customer could be."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from droneroute.model.plan import TaskKind
from droneroute.model.problem import Network, Node, NodeKind, Problem
from droneroute.model.report import Violation
from droneroute.model.single_stop.bounds import (
    BestCase,
    LegBound,
    Legs,
    ShortestLegs,
    ShortestPaths,
    Vector,
)
from droneroute.model.single_stop.launch_sites import LaunchSites
from droneroute.model.single_stop.round_trips import RoundTrips, fewest
from droneroute.model.single_stop.routes import least_traffic_factor, sortie_violations

LAUNCH, RECOVER = TaskKind.LAUNCH, TaskKind.RECOVER

NEAREST_SITES = 4
"""Flights are tried one by one from only this many sites, those nearest to the customer."""

Flights = dict[TaskKind, ShortestLegs]
"""To a customer from each launch site, and from it to each recovery site."""


class Sorties:
    """Flies from an imaginary hub that is as near, and as quick, as the best of the real sites.

    `nodes` is the list behind the problem of the `trips`. The hub is added to it.
    """

    def __init__(
        self, problem: Problem, nodes: list[Node], trips: Sequence[RoundTrips], paths: ShortestPaths
    ) -> None:
        self.sites = [LaunchSites(each) for each in trips]
        self._problem, self._trips, self._paths = problem, trips, paths
        self._places, self._hub = np.array(problem.places), len(nodes)
        self._opens_s = np.array([node.opens_s for node in nodes])
        size = max(problem.places, default=-1) + 2
        nodes.append(Node("the nearest launch site", NodeKind.HUB, place=size - 1))
        unread = Network(*[np.broadcast_to(0.0, (size, size))] * 2)
        self._with_ideal_hub = replace(
            problem,
            carriers=tuple(replace(each, network=unread) for each in problem.carriers),
            drone_types=tuple(replace(each, network=unread) for each in problem.drone_types),
            rules=problem.rules.changed(
                flights_at_hubs=True,
                recover_at_same_stop=True,
                max_open_hubs=None,
                max_hubs_per_carrier=None,
            ),
            traffic=None,
        )

    def flights(self, carrier: int, slot: int, index: int) -> Flights:
        drone, flights = self._problem.drone_in(carrier, slot), {}
        is_grounded = math.isinf(self._problem.travel_s(drone, index, index))
        for task, shortest in ((LAUNCH, self._paths.ending), (RECOVER, self._paths.starting)):
            costs = np.array(shortest(drone.network, index))
            costs[:, self._places == self._places[index] if is_grounded else index] = math.inf
            flights[task] = ShortestLegs(*costs)
        return flights

    def violations(self, carrier: int, slot: int, index: int, case: BestCase) -> list[Violation]:
        """Any plan in which such a drone serves the node has such ones."""
        sites, flights = self.sites[carrier], self.flights(carrier, slot, index)
        violations = self.from_ideal_hub(carrier, slot, index, flights, case)
        if any(each.rule == "no-way" for each in violations):
            elsewhere = np.zeros_like(flights[LAUNCH].travel_s)
            elsewhere[index] = math.inf
            if not all(sites.best(task, elsewhere) for task in flights):
                violations.append(Violation("no-launch-site", "There is nowhere to fly from."))
        if violations or self._problem.rules.recover_at_later_stop:
            return violations

        # The drone must return to its launch site, so a rule that every site breaks rules it out.
        there_and_back_s = flights[LAUNCH].travel_s + flights[RECOVER].travel_s
        nearest = sites.best(LAUNCH, there_and_back_s, NEAREST_SITES)
        nodes = np.arange(len(there_and_back_s))
        least: dict[str, Violation] | None = None
        for group in (*(nodes == site for site in nearest), ~np.isin(nodes, nearest)):
            within = {
                task: ShortestLegs(*np.where(group, legs, math.inf))
                for task, legs in flights.items()
            }
            broken = self.from_ideal_hub(carrier, slot, index, within, case)
            if all(each.rule != "no-way" for each in broken):
                least = _least_in_common(least, broken)
                if not least:
                    break
        return list((least or {}).values())

    def from_ideal_hub(
        self, index: int, slot: int, customer: int, flights: Flights, case: BestCase
    ) -> list[Violation]:
        """The carrier's legs are just so long that no site gets the drone there or home sooner."""
        trips, sites, hub = self._trips[index], self.sites[index], self._hub
        carrier, start = trips.carrier, trips.carrier.origin.node
        pace = 1.0 if carrier.flies else least_traffic_factor(self._problem)
        out, back = (
            LegBound(*(sites.least(task, costs) for costs in flights[task]))
            for task in (LAUNCH, RECOVER)
        )

        def beyond(task: TaskKind, flight: LegBound, other_s: Vector) -> float:
            """The least that a site's time and its flight add up to, beyond the shortest flight."""
            return sites.least(task, other_s + flights[task].travel_s) - flight.travel_s

        def violations(reload_at: int | None) -> list[Violation]:
            drive = LegBound(beyond(LAUNCH, out, pace * trips.outbound_s(reload_at)))
            legs = {(slot, hub, customer): out, (slot, customer, hub): back, **home}
            legs[None, start if reload_at is None else reload_at, hub] = drive
            if reload_at is not None:
                legs[None, start, reload_at] = LegBound(pace * float(trips.outbound_s()[reload_at]))
            return sortie_violations(
                self._with_ideal_hub,
                index,
                slot,
                (hub, customer, hub),
                replace(case, legs=legs),
                reload_at=reload_at,
                launch_s=launch_s if math.isfinite(launch_s) else 0.0,
            )

        home: Legs = {
            (None, hub, carrier.end): LegBound(beyond(RECOVER, back, pace * trips.homebound_s))
        }
        reached_s = max(carrier.origin.time_s, carrier.available_from_s) + pace * trips.outbound_s()
        launch_s = beyond(LAUNCH, out, np.maximum(reached_s, self._opens_s))
        return fewest(map(violations, trips.loadings(self._problem.nodes[customer])))


def _least_in_common(
    least: dict[str, Violation] | None, broken: list[Violation]
) -> dict[str, Violation]:
    """For each rule that both break, the smaller violation."""
    return {
        each.rule: min(each, (least or {}).get(each.rule, each), key=lambda v: v.amount)
        for each in broken
        if least is None or each.rule in least
    }
