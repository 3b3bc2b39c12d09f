"""Builds the model's nodes: one for each depot and hub, shipment or part of one, and collection."""

import math
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from itertools import accumulate, pairwise

from droneroute.errors import InputError
from droneroute.geo.builder.groups import RouteFinder, kept_together, site_problem, with_depots_at
from droneroute.geo.builder.parts import Ends, part_of, sizes_of_parts
from droneroute.geo.mapped import Place
from droneroute.limits import MAX_NODES
from droneroute.model.load import EMPTY, Load
from droneroute.model.problem import Node, NodeKind, Problem
from droneroute.scenario import Access, Scenario, Shipment, ShipmentKind, Site, SiteKind, hours


def site_nodes(scenario: Scenario, places: Sequence[Place]) -> list[Node]:
    """One node with no load for each site. A node's place is its site's index."""
    nodes = []
    for row, (site, place) in enumerate(zip(scenario.sites, places, strict=False)):
        opens_s, closes_s = hours.period(site.opens_at, site.closes_at, scenario.start_at)
        node = Node(
            id=site.id,
            kind=NodeKind(site.kind.value),
            name=site.name,
            site_id=site.id,
            service_s=site.service_s if site.kind is SiteKind.CUSTOMER else 0.0,
            opens_s=opens_s,
            closes_s=closes_s,
            by_ground=place.on_road,
            by_air=place.no_fly_zone is None,
            fixed_cost=site.fixed_cost,
            place=row,
        )
        nodes.append(node)
    return nodes


def with_shipments(
    scenario: Scenario, empty: Problem, available: Callable[[Problem], Problem] | None = None
) -> Problem:
    """Replace each customer of `empty`, whose nodes start with `site_nodes`, by its loads.

    Parts and groups are sized for the vehicles and hubs that `available` leaves of a problem.
    """
    wholes = _ShipmentNodes(scenario, empty)
    ends = [wholes.of(row, each) for row, s in enumerate(scenario.sites) for each in s.shipments]
    if not scenario.rules.split_shipments:
        # A group then stands where its heaviest member does, and is named after it.
        ends.sort(key=lambda each: -(each[0].delivery + each[0].pickup).kg)
    divisible = {each.id for each in scenario.shipments if each.divisible and each.parcels > 1}
    parts = {each[0].shipment_ids[0]: [each] for each in ends}
    problem = _assembled(empty, ends)
    if len(problem.nodes) > MAX_NODES:
        raise InputError(
            f"Shipments, collections and other stops number {len(problem.nodes):,}, and the most "
            f"is {MAX_NODES:,}. Plan fewer at a time."
        )
    if not divisible and (scenario.rules.split_shipments or not problem.shares_places):
        return _named(problem, scenario)

    by_site = available(site_problem(problem)) if available else site_problem(problem)
    to_cut = [each for each in ends if each[0].shipment_ids[0] in divisible]
    room = MAX_NODES - len(problem.nodes) + sum(map(len, to_cut))
    all_sizes = sizes_of_parts(to_cut, room, RouteFinder(by_site, empty))
    for whole, sizes in zip(to_cut, all_sizes, strict=True):
        parts[whole[0].shipment_ids[0]] = list(_parts(whole, sizes))
    problem = _assembled(empty, [part for each in parts.values() for part in each])
    problem = replace(problem, restricted=any(max(sizes) > 1 for sizes in all_sizes))
    if not scenario.rules.split_shipments:
        problem = kept_together(problem, by_site)
    return _named(problem, scenario)


class _ShipmentNodes:
    """Makes the nodes of whole shipments. They name depots by their index in `empty`."""

    def __init__(self, scenario: Scenario, empty: Problem) -> None:
        self._scenario, self._sites = scenario, empty.nodes
        self._rows = {site.id: row for row, site in enumerate(scenario.sites)}
        self._carriers = {carrier.name: index for index, carrier in enumerate(empty.carriers)}
        self._types = {spec.name for spec in scenario.fleet.carriers} - self._carriers.keys()

    def of(self, row: int, shipment: Shipment) -> Ends:
        load, start_at = self._load(shipment), self._scenario.start_at
        windows, ready_s = hours.windows_of(shipment, start_at), hours.ready_s(shipment, start_at)
        is_pickup = shipment.kind is ShipmentKind.PICKUP
        if is_pickup:
            windows = [each for each in windows if each.closes_s >= ready_s] or windows[-1:]
        node = replace(
            self._at(row, shipment),
            delivery=EMPTY if is_pickup else load,
            pickup=load if is_pickup else EMPTY,
            priority=shipment.priority,
            wait_share=1 / len(self._scenario.sites[row].shipments),
            opens_s=max(windows[0].opens_s, ready_s if is_pickup else 0.0),
            closes_s=windows[-1].closes_s,
            gaps=tuple((one.closes_s, other.opens_s) for one, other in pairwise(windows)),
            late_cost_per_hour=(
                shipment.late_cost_per_hour if windows[-1].closes_s < math.inf else None
            ),
        )
        origin = None if shipment.from_site is None else self._rows[shipment.from_site]
        if origin is None or self._sites[origin].kind is NodeKind.DEPOT:
            return (replace(node, depot=origin, ready_s=0.0 if is_pickup else ready_s),)
        collection = replace(
            self._at(origin, shipment), pickup=load, priority=0.0, wait_share=0.0, opens_s=ready_s
        )
        return node, collection

    def _at(self, row: int, shipment: Shipment) -> Node:
        """What holds at both ends of a shipment."""
        site = self._sites[row]
        return replace(
            site,
            id=f"{site.id}/{shipment.id}",
            shipment_ids=(shipment.id,),
            handling_s=shipment.service_s,
            needs=frozenset(shipment.needs),
            by_ground=site.by_ground and shipment.access is not Access.DRONE_ONLY,
            by_air=site.by_air and shipment.access is not Access.TRUCK_ONLY,
            carrier=self._carriers.get(shipment.vehicle or ""),
            vehicle_type=shipment.vehicle if shipment.vehicle in self._types else None,
        )

    def _load(self, shipment: Shipment) -> Load:
        weight_kg, parcels = shipment.weight_kg, shipment.parcels
        if self._scenario.rules.weight_classes:
            weight_kg = float(parcels * max(1, math.ceil(round(weight_kg / parcels, 9))))
        return Load(weight_kg, parcels, shipment.volume_m3)


def _parts(whole: Ends, sizes: Sequence[int]) -> Iterator[Ends]:
    """An id names the parcels, as in "A/a1#21-40", so that it never means another amount."""
    for size, last in zip(sizes, accumulate(sizes), strict=True):
        parcels = f"{last - size + 1}-{last}" if size > 1 else str(last)
        yield tuple(replace(part_of(end, size), id=f"{end.id}#{parcels}") for end in whole)


def _assembled(empty: Problem, loads: Sequence[Ends]) -> Problem:
    """The nodes in the order of their places, with every index in them set."""
    at_place: dict[int | None, list[tuple[int, int]]] = {place: [] for place in empty.places}
    for number, ends in enumerate(loads):
        for end, node in enumerate(ends):
            at_place[node.place].append((number, end))
    firsts = list(accumulate((max(1, len(each)) for each in at_place.values()), initial=0))
    index = {
        key: first + offset
        for first, keys in zip(firsts, at_place.values(), strict=False)
        for offset, key in enumerate(keys)
    }
    used_ids = {node.id for node in empty.nodes}

    def linked(number: int, end: int) -> Node:
        node = loads[number][end]
        node_id = node.id
        while node_id in used_ids:
            node_id += "/"
        used_ids.add(node_id)
        return replace(
            node,
            id=node_id,
            depot=None if node.depot is None else firsts[node.depot],
            collected_at=None if end else index.get((number, 1)),
            delivered_at=index[number, 0] if end else None,
        )

    nodes: list[Node] = []
    for site, keys in zip(empty.nodes, at_place.values(), strict=True):
        nodes += [linked(*key) for key in keys] or [_without_loads(site)]
    carriers = tuple(with_depots_at(carrier, firsts) for carrier in empty.carriers)
    return replace(empty, nodes=tuple(nodes), carriers=carriers)


def _without_loads(site: Node) -> Node:
    """A customer with nothing to get or give keeps a node, which no plan visits."""
    return replace(site, kind=NodeKind.WAYPOINT) if site.kind is NodeKind.CUSTOMER else site


def _named(problem: Problem, scenario: Scenario) -> Problem:
    """A site's only node has the site's id, and lists its shipments in the site's order."""
    counts = Counter(problem.places)

    def named(node: Node, site: Site) -> Node:
        if counts[node.place or 0] > 1:
            return node if node.name else replace(node, name=site.label)
        shipment_ids = tuple(each.id for each in site.shipments) or node.shipment_ids
        return replace(node, id=site.id, shipment_ids=shipment_ids)

    nodes = (
        named(node, scenario.sites[place]) if node.kind is NodeKind.CUSTOMER else node
        for place, node in zip(problem.places, problem.nodes, strict=True)
    )
    return replace(problem, nodes=tuple(nodes))
