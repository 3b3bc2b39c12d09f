"""Decides which nodes of one place may be merged, and packs them into few groups."""

import math
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from dataclasses import replace
from functools import reduce
from typing import NamedTuple, TypeVar

from droneroute.model.load import EMPTY, Load, total_load
from droneroute.model.problem import Network, Node, Problem

_T = TypeVar("_T")

_MAX_OPEN_GROUPS = 100
"""A node is tried in only this many of a place's latest groups, which keeps huge sites quick."""


class _Hold(NamedTuple):
    """What one kind of vehicle can take to a customer."""

    capacity: Load
    parcels: float
    """Delivered and picked up, together."""
    network: Network
    origin: int | None
    """The place that it leaves from. None for a small drone, which its carrier brings near."""

    def reaches(self, place: int) -> bool:
        origin = place if self.origin is None else self.origin
        return math.isfinite(self.network.travel_s[origin, place])

    def takes(self, node: Node) -> bool:
        fits = node.delivery.fits(self.capacity) and node.pickup.fits(self.capacity)
        return fits and node.parcels <= self.parcels


class Packer:
    def __init__(self, problem: Problem, can_serve: Callable[[Node], bool] | None) -> None:
        self._problem, self._can_serve = problem, can_serve
        self._holds_by_rules: dict[tuple[object, ...], set[_Hold]] = {}

    def pack(self, place: int, indices: Sequence[int]) -> list[tuple[int, ...]]:
        """First-fit decreasing, by weight."""
        nodes = self._problem.nodes
        indices = sorted(indices, key=lambda k: -nodes[k].delivery.kg - nodes[k].pickup.kg)
        if len(indices) == 1 or self._servable([nodes[index] for index in indices], place):
            return [tuple(indices)]
        groups: list[list[int]] = []
        merged: list[Node] = []
        for index in indices:
            node = nodes[index]
            room = reduce(Load.maximum, (hold.capacity for hold in self.holds(node, place)), EMPTY)
            delivery_room, pickup_room = room - node.delivery, room - node.pickup
            for k in range(max(0, len(groups) - _MAX_OPEN_GROUPS), len(groups)):
                has_room = merged[k].delivery.fits(delivery_room) and merged[k].pickup.fits(
                    pickup_room
                )
                if has_room and (both := self._servable([merged[k], node], place)):
                    groups[k].append(index)
                    merged[k] = both
                    break
            else:
                groups.append([index])
                merged.append(node)
        return list(map(tuple, groups))

    def _servable(self, nodes: Sequence[Node], place: int) -> Node | None:
        """The merged node, if there is one and a vehicle can serve it."""
        if not _can_merge(nodes):
            return None
        node = merged_node(nodes, place)
        if not any(hold.takes(node) for hold in self.holds(node, place)):
            return None
        return node if self._can_serve is None or self._can_serve(node) else None

    def holds(self, node: Node, place: int) -> Iterator[_Hold]:
        """Of the kinds of vehicle that may take a node and can reach its place."""
        access = node.by_ground, node.by_air, node.has_pickup
        key = *access, node.needs, node.carrier, node.vehicle_type, node.depot
        if key not in self._holds_by_rules:
            self._holds_by_rules[key] = set(self._allowed_holds(node))
        return (hold for hold in self._holds_by_rules[key] if hold.reaches(place))

    def _allowed_holds(self, node: Node) -> Iterator[_Hold]:
        problem, rules = self._problem, self._problem.rules
        for index, carrier in enumerate(problem.carriers):
            if not (
                node.needs <= carrier.skills
                and node.carrier in (None, index)
                and node.vehicle_type in (None, carrier.type_name)
                and node.depot in (None, carrier.depot, *carrier.reloads_at)
            ):
                continue
            if rules.carriers_serve and (node.by_air if carrier.flies else node.by_ground):
                origin = problem.places[carrier.origin.node]
                yield _Hold(carrier.capacity, math.inf, carrier.network, origin)
            if node.by_air and (rules.drone_pickups or not node.has_pickup):
                for drone in (problem.drone_types[kind] for kind in set(carrier.drones)):
                    if node.needs <= drone.skills:
                        room = carrier.capacity.minimum(problem.sortie_capacity(drone))
                        yield _Hold(room, rules.max_sortie_parcels or math.inf, drone.network, None)


def _window(node: Node) -> tuple[object, ...] | None:
    """Equal for nodes with the same windows, all hard or all soft. None if always open."""
    if node.opens_s <= 0 and node.closes_s == math.inf and not node.gaps:
        return None
    return node.opens_s, node.closes_s, node.gaps, node.late_cost_per_hour is None


def _can_merge(nodes: Sequence[Node]) -> bool:
    """Whether one node can state all their rules, and leave a time at which to serve them."""
    if max(node.opens_s for node in nodes) > min(node.latest_s for node in nodes):
        return False
    timed = [node for node in nodes if _window(node)]
    must_agree: list[Collection[object]] = [
        {(node.ready_s, node.aboard) for node in nodes},
        {node.carrier for node in nodes} - {None},
        {node.vehicle_type for node in nodes} - {None},
        {node.depot for node in nodes} - {None},
    ]
    if any(node.gaps or node.late_cost_per_hour is not None for node in timed):
        must_agree.append({_window(node) for node in timed})
    return all(len(values) <= 1 for values in must_agree)


def merged_node(nodes: Sequence[Node], place: int) -> Node:
    """One node with the loads and rules of them all, and the first one's id."""
    costs = [node.late_cost_per_hour for node in nodes if _window(node)]
    late_costs = [cost for cost in costs if cost is not None]
    return replace(
        nodes[0],
        place=place,
        shipment_ids=tuple(dict.fromkeys(each for node in nodes for each in node.shipment_ids)),
        delivery=total_load(node.delivery for node in nodes),
        pickup=total_load(node.pickup for node in nodes),
        priority=math.fsum(node.priority for node in nodes),
        handling_s=math.fsum(node.handling_s for node in nodes),
        wait_share=math.fsum(node.wait_share for node in nodes),
        opens_s=max(node.opens_s for node in nodes),
        closes_s=min(node.closes_s for node in nodes),
        gaps=max(node.gaps for node in nodes),
        late_cost_per_hour=math.fsum(late_costs) if late_costs else None,
        by_ground=all(node.by_ground for node in nodes),
        by_air=all(node.by_air for node in nodes),
        needs=frozenset().union(*(node.needs for node in nodes)),
        carrier=_given(node.carrier for node in nodes),
        vehicle_type=_given(node.vehicle_type for node in nodes),
        depot=_given(node.depot for node in nodes),
    )


def _given(values: Iterable[_T | None]) -> _T | None:
    return next((value for value in values if value is not None), None)
