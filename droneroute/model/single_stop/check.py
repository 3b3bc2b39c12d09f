"""Which vehicles could serve a customer alone, and what rules out the others."""

import math
from collections import Counter
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, replace
from itertools import product
from typing import NamedTuple, cast

from droneroute.model.load import Load
from droneroute.model.problem import Node, NodeKind, Problem, Start
from droneroute.model.report import Violation
from droneroute.model.single_stop.bounds import BestCase, ShortestPaths
from droneroute.model.single_stop.round_trips import RoundTrips
from droneroute.model.single_stop.routes import round_trip_violations, sortie_violations
from droneroute.model.single_stop.sorties import NEAREST_SITES, Sorties
from droneroute.model.vehicle_log import Conditions, VehicleLog


class Option(NamedTuple):
    """A carrier itself (slot is None) or one of its drones, and what stops it serving a node."""

    carrier: int
    slot: int | None
    violations: list[Violation]
    collection: int | None = None
    """Set if the violations are those of this collection, and not of its delivery."""


class SingleStopCheck:
    """Answers in two ways. Neither knows a limit: both build routes for the evaluator to check.

    `finds_route` tries real routes. `options` times a route on lower bounds that hold for every
    plan, so its no is certain, provided that detours through other nodes are counted wherever
    they can beat a direct leg. Both leave out breaks, since where one fits depends on the other
    stops. An instance must not be shared between threads.
    """

    def __init__(self, problem: Problem, *, carrier_detours: bool, drone_detours: bool) -> None:
        # Other customers are only places to launch from, so they lose their loads and windows.
        # The list is changed in place, since a new Problem for each question would take O(n).
        self._original, self._nodes = problem, [_without_demand(node) for node in problem.nodes]
        carriers = tuple(
            replace(
                each,
                start=Start(each.origin.node, each.origin.time_s, on_duty=each.on_duty),
                breaks=(),
            )
            for each in problem.carriers
        )
        nodes = cast("tuple[Node, ...]", self._nodes)
        self._problem = replace(problem, nodes=nodes, carriers=carriers, locked=())
        drives = ShortestPaths(problem, detours=carrier_detours)
        self._trips = [RoundTrips(self._problem, index, drives) for index in range(len(carriers))]
        flights = ShortestPaths(problem, detours=drone_detours)
        self._sorties = Sorties(self._problem, self._nodes, self._trips, flights)
        unnamed = [replace(carrier, name="") for carrier in carriers]
        self._distinct_carriers = [unnamed.index(carrier) for carrier in dict.fromkeys(unnamed)]
        shared = frozenset(place for place, nodes in Counter(problem.places).items() if nodes > 1)
        self._best_case = BestCase(shared_places=shared)

    def options(self, index: int, *, one_parcel: bool = False) -> list[Option]:
        """One for each kind of vehicle. No plan serves the node by an option with violations.

        With `one_parcel`, they are for a single one of its parcels. For a transfer, `index` is
        the delivery; a carrier's option is to do both ends, and a drone's to do one or both.
        """
        nodes = self._original.nodes
        ends = {n: nodes[n] for n in (nodes[index].collected_at, index) if n is not None}
        if one_parcel:
            ends = {n: _one_parcel_of(node) for n, node in ends.items()}
        carriers = self._carriers_for(ends[index])
        if len(ends) > 1:
            return [each for carrier in carriers for each in self._transfer_options(carrier, ends)]
        return [
            each
            for carrier in carriers
            for each in self._options(carrier, index, ends[index], self._best_case)
        ]

    def finds_route(self, index: int, node: Node) -> bool:
        """Whether a route was found that serves `node`, placed where the node `index` is."""
        peak_load = node.delivery.maximum(node.pickup)
        with self._serving({index: node}):
            return any(
                self._finds_route_by(carrier, slot, index, depot)
                for carrier in self._carriers_for(node)
                for slot in self._slots(carrier)
                # A shortcut: the evaluator would say the same, but this is the usual answer.
                if peak_load.fits(self._problem.vehicle(carrier, slot).capacity)
                for depot in self._trips[carrier].loadings(node)
            )

    def stop_violations(self, carrier: int, site: int) -> list[Violation]:
        """What keeps a carrier from stopping at a hub, or at a customer with nothing to deliver."""
        return self._sorties.sites[carrier].violations(site)

    @contextmanager
    def _serving(self, nodes: Mapping[int, Node]) -> Iterator[None]:
        before = {index: self._nodes[index] for index in nodes}
        try:
            for index, node in nodes.items():
                self._nodes[index] = node
            yield
        finally:
            for index, node in before.items():
                self._nodes[index] = node

    def _carriers_for(self, node: Node) -> list[int]:
        assigned = self._distinct_carriers if node.carrier is None else [node.carrier]
        carriers = self._problem.carriers
        return [each for each in assigned if node.vehicle_type in (None, carriers[each].type_name)]

    def _slots(self, carrier: int) -> list[int | None]:
        """None for the carrier itself, and then a slot for each kind of drone."""
        drones = self._problem.carriers[carrier].drones
        kinds = (k for k in dict.fromkeys(drones) if self._problem.drone_types[k].pool != 0)
        return [None, *map(drones.index, kinds)]

    def _options(self, carrier: int, index: int, node: Node, case: BestCase) -> list[Option]:
        with self._serving({index: node}):
            return [
                Option(carrier, slot, self._trips[carrier].violations([index], case))
                if slot is None
                else Option(carrier, slot, self._sorties.violations(carrier, slot, index, case))
                for slot in self._slots(carrier)
            ]

    def _transfer_options(self, carrier: int, ends: Mapping[int, Node]) -> Iterator[Option]:
        """Each end is checked alone, as a different vehicle may serve the other."""
        (source, collection), (index, delivery) = ends.items()
        collection = replace(collection, delivered_at=None)
        opens_s = max(delivery.opens_s, collection.opens_s)
        delivery = replace(delivery, collected_at=None, aboard=True, opens_s=opens_s, ready_s=0.0)
        unladen = replace(self._best_case, counts_load=False)
        collects = self._options(carrier, source, collection, unladen)
        delivers = self._options(carrier, index, delivery, unladen)
        can_collect, can_deliver = (
            not all(each.violations for each in options) for options in (collects, delivers)
        )
        for collecting, delivering in zip(collects, delivers, strict=True):
            is_alone = collecting.slot is None
            if delivering.violations and (is_alone or collecting.violations or not can_deliver):
                yield delivering
            elif collecting.violations and (is_alone or not can_collect):
                yield collecting._replace(collection=source)
            elif is_alone:
                with self._serving(ends):
                    violations = self._trips[carrier].violations(list(ends), self._best_case)
                yield Option(carrier, None, violations)
            else:
                yield Option(carrier, collecting.slot, [])

    def _finds_route_by(
        self, carrier: int, slot: int | None, index: int, depot: int | None
    ) -> bool:
        problem, sites = self._problem, self._sorties.sites[carrier]
        if slot is None:
            return not round_trip_violations(problem, carrier, [index], reload_at=depot)
        flights = self._sorties.flights(carrier, slot, index)
        if self._sorties.from_ideal_hub(carrier, slot, index, flights, self._best_case):
            return False
        first = problem.carriers[carrier].origin.node if depot is None else depot
        ends = []
        for task, legs in flights.items():
            legs.travel_s[sites.depots] = math.inf
            ends.append([*sites.best(task, legs.travel_s, NEAREST_SITES), first])
        launches, recoveries = ends[0], dict.fromkeys([*ends[1], problem.carriers[carrier].end])
        only_here = _ServiceOnlyAt(index)
        return any(
            not sortie_violations(problem, carrier, slot, path, only_here, reload_at=depot)
            for path in product(launches, [index], recoveries)
        )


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
        aboard=True,
        place=node.place,
    )


def _one_parcel_of(node: Node) -> Node:
    delivery, pickup = (
        Load(*(amount / node.parcels for amount in load)) for load in (node.delivery, node.pickup)
    )
    handling_s = node.handling_s / node.parcels
    return replace(node, delivery=delivery, pickup=pickup, handling_s=handling_s)
