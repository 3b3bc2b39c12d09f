"""Builds the model's nodes, grouping each customer's shipments where one vehicle can take them."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import lru_cache

from droneroute.errors import InputError
from droneroute.geo.mapped import Place
from droneroute.geo.memo import lazy
from droneroute.limits import MAX_STOPS
from droneroute.model.load import EMPTY, Load
from droneroute.model.problem import Node, NodeKind, Problem
from droneroute.model.single_stop.check import SingleStopCheck
from droneroute.scenario import Access, Scenario, Shipment, ShipmentKind, Site

_MAX_OPEN_GROUPS = 100
"""A shipment is tried in only this many of a site's latest groups, which keeps huge sites quick."""


class ShipmentGrouping:
    """`nodes` follow the order of the sites, and `rows` gives the index of each one's site.

    `by_site` is a problem with the available vehicles and a node at each site.
    """

    def __init__(self, scenario: Scenario, places: Sequence[Place], by_site: Problem) -> None:
        self._scenario, self._by_site = scenario, by_site
        self._carrier_index = {name: index for index, name in enumerate(scenario.fleet.vehicles)}
        self._used_ids = {site.id for site in scenario.sites}
        self.nodes: list[Node] = []
        self.rows: list[int] = []
        for row, site in enumerate(scenario.sites):
            nodes = self._nodes_at(site, places[row])
            self.nodes += nodes
            self.rows += [row] * len(nodes)
        if len(self.nodes) > MAX_STOPS:
            raise InputError(
                f"Shipments that no vehicle can take together make {len(self.nodes):,} stops, and "
                f"the most is {MAX_STOPS:,}. Add a larger vehicle, or plan fewer at a time."
            )

    @property
    def notices(self) -> list[str]:
        named = {shipment.vehicle for shipment in self._scenario.shipments if shipment.vehicle}
        return [
            f"Shipments are assigned to {name}, which is not in the fleet. "
            "Any vehicle may take them."
            for name in sorted(named - self._carrier_index.keys())
        ]

    def _nodes_at(self, site: Site, place: Place) -> list[Node]:
        bare = _site_node(site, place)
        singles = [self._shipment_node(bare, shipment) for shipment in site.shipments]
        if len(singles) <= 1:
            return singles or [bare]
        groups = self._group(singles)
        if len(groups) == 1:
            return [replace(groups[0], shipment_ids=tuple(s.id for s in site.shipments))]
        return [replace(group, id=self._new_id(group), name=site.label) for group in groups]

    def _shipment_node(self, bare: Node, shipment: Shipment) -> Node:
        weight_kg, parcels = shipment.weight_kg, shipment.parcels
        if self._scenario.rules.weight_classes:
            weight_kg = float(parcels * max(1, math.ceil(round(weight_kg / parcels, 9))))
        load, start_at = Load(weight_kg, parcels), self._scenario.start_at
        is_pickup = shipment.kind is ShipmentKind.PICKUP
        return replace(
            bare,
            shipment_ids=(shipment.id,),
            delivery=EMPTY if is_pickup else load,
            pickup=load if is_pickup else EMPTY,
            priority=shipment.priority,
            opens_s=float(max((shipment.opens_at or 0) - start_at, 0)),
            closes_s=math.inf if shipment.closes_at is None else shipment.closes_at - start_at,
            by_ground=bare.by_ground and shipment.access is not Access.DRONE_ONLY,
            by_air=bare.by_air and shipment.access is not Access.TRUCK_ONLY,
            carrier=self._carrier_index.get(shipment.vehicle or ""),
        )

    def _group(self, singles: list[Node]) -> list[Node]:
        """First-fit decreasing, by weight."""
        groups: list[Node] = []
        for single in sorted(singles, key=lambda node: -(node.delivery + node.pickup).kg):
            for index in range(max(0, len(groups) - _MAX_OPEN_GROUPS), len(groups)):
                merged = _merged(groups[index], single)
                if merged and self._can_serve(merged):
                    groups[index] = merged
                    break
            else:
                groups.append(single)
        return groups

    @lazy
    def _can_serve(self) -> Callable[[Node], bool]:
        problem = self._by_site
        check = SingleStopCheck(problem, carrier_detours=False, drone_detours=False)
        node_at = {node.site_id: index for index, node in enumerate(problem.nodes)}
        # The problem may lack some of the fleet, and then numbers its carriers differently.
        available: dict[int | None, int] = {
            self._carrier_index[carrier.name]: index
            for index, carrier in enumerate(problem.carriers)
        }

        @lru_cache(_MAX_OPEN_GROUPS)
        def finds_route(node: Node) -> bool:
            return check.finds_route(node_at[node.site_id], node)

        # Without their ids, groups of equal shipments share one answer.
        return lambda node: finds_route(
            replace(node, shipment_ids=(), carrier=available.get(node.carrier))
        )

    def _new_id(self, group: Node) -> str:
        """Named after its heaviest shipment, so that the id survives a change of fleet."""
        node_id = f"{group.site_id}/{group.shipment_ids[0]}"
        while node_id in self._used_ids:
            node_id += "/"
        self._used_ids.add(node_id)
        return node_id


def _merged(first: Node, second: Node) -> Node | None:
    """One node for the shipments of both. None if their assignments or windows conflict."""
    carriers = {first.carrier, second.carrier} - {None}
    opens_s, closes_s = max(first.opens_s, second.opens_s), min(first.closes_s, second.closes_s)
    if len(carriers) > 1 or opens_s > closes_s:
        return None
    return replace(
        first,
        shipment_ids=first.shipment_ids + second.shipment_ids,
        delivery=first.delivery + second.delivery,
        pickup=first.pickup + second.pickup,
        priority=first.priority + second.priority,
        opens_s=opens_s,
        closes_s=closes_s,
        by_ground=first.by_ground and second.by_ground,
        by_air=first.by_air and second.by_air,
        carrier=next(iter(carriers), None),
    )


def site_nodes(scenario: Scenario, places: Sequence[Place]) -> list[Node]:
    """One node for each site, with no load."""
    return list(map(_site_node, scenario.sites, places))


def _site_node(site: Site, place: Place) -> Node:
    """A site's node, open to any mode of travel that one of its shipments allows."""
    modes = {shipment.access for shipment in site.shipments}
    return Node(
        id=site.id,
        kind=NodeKind(site.kind.value),
        name=site.name,
        site_id=site.id,
        service_s=site.service_s if site.shipments else 0.0,
        by_ground=place.on_road and modes != {Access.DRONE_ONLY},
        by_air=place.no_fly_zone is None and modes != {Access.TRUCK_ONLY},
        fixed_cost=site.fixed_cost,
    )
