"""Asks the evaluator which loads can be served, and so which shipments can stay together."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache

from droneroute.geo.memo import lazy
from droneroute.model.grouping import Group, Grouping, group_nodes
from droneroute.model.problem import Carrier, Node, NodeKind, Problem
from droneroute.model.single_stop.check import SingleStopCheck

_ANSWERS_KEPT = 100


class RouteFinder:
    """Whether a route is found that serves one load alone, with the vehicles of `by_site`.

    `by_site` has a node for each site. A load is a node of `problem`, which has the same places.
    """

    def __init__(self, by_site: Problem, problem: Problem) -> None:
        self.by_site, self._problem = by_site, problem
        self._node_at = {place: index for index, place in enumerate(by_site.places)}
        # `by_site` may lack some of the fleet, and then numbers its carriers differently.
        named = {carrier.name: index for index, carrier in enumerate(by_site.carriers)}
        self._carriers: dict[int | None, int | None] = {
            index: named.get(carrier.name) for index, carrier in enumerate(problem.carriers)
        }
        self._finds_route = lru_cache(_ANSWERS_KEPT)(self._ask)

    def __call__(self, load: Node) -> bool:
        # Without their ids, equal loads share one answer.
        return self._finds_route(replace(self.translated(load), id="", shipment_ids=()))

    def translated(self, load: Node) -> Node:
        """With the indices of `by_site`."""
        depot = None if load.depot is None else self._node_at[self._problem.places[load.depot]]
        return replace(load, depot=depot, carrier=self._carriers.get(load.carrier))

    @lazy
    def _check(self) -> SingleStopCheck:
        return SingleStopCheck(self.by_site, carrier_detours=False, drone_detours=False)

    def _ask(self, load: Node) -> bool:
        assert load.place is not None, "the builder gives every node its place"
        return self._check.finds_route(self._node_at[load.place], load)


def site_problem(problem: Problem) -> Problem:
    """One node with no load for each place, open to any mode of travel that is allowed there."""
    at_place: defaultdict[int, list[Node]] = defaultdict(list)
    for place, node in zip(problem.places, problem.nodes, strict=True):
        at_place[place].append(node)
    row_of = {place: row for row, place in enumerate(at_place)}
    rows = [row_of[place] for place in problem.places]
    return replace(
        problem,
        nodes=tuple(_bare(place, nodes) for place, nodes in at_place.items()),
        carriers=tuple(with_depots_at(each, rows) for each in problem.carriers),
        locked=(),
    )


def with_depots_at(carrier: Carrier, indices: Sequence[int]) -> Carrier:
    """`indices` has the new index of each node."""
    reloads = carrier.reload_depots
    return replace(
        carrier,
        depot=indices[carrier.depot],
        end_depot=None if carrier.end_depot is None else indices[carrier.end_depot],
        reload_depots=reloads and tuple(indices[depot] for depot in reloads),
    )


def _bare(place: int, nodes: list[Node]) -> Node:
    first = nodes[0]
    if first.kind is not NodeKind.CUSTOMER:
        return replace(first, place=place)
    return Node(
        first.site_id,
        first.kind,
        first.name,
        first.site_id,
        service_s=first.service_s,
        by_ground=any(node.by_ground for node in nodes),
        by_air=any(node.by_air for node in nodes),
        place=place,
    )


def site_groups(problem: Problem, by_site: Problem | None = None) -> list[Group]:
    """Each site's shipments in few groups, for each of which some vehicle has a route."""
    if not problem.shares_places:
        return group_nodes(problem)
    return group_nodes(problem, RouteFinder(by_site or site_problem(problem), problem))


def kept_together(problem: Problem, by_site: Problem) -> Problem:
    """For `Rules.split_shipments` off: a node for each group, which counts as one customer."""
    grouping = Grouping(problem, site_groups(problem, by_site))
    grouped = grouping.problem
    at_place = Counter(grouped.places)
    was_a_choice = any(
        at_place[place] > 1 and (len(group) > 1 or problem.restricted)
        for place, group in zip(grouped.places, grouping.groups, strict=True)
    )
    nodes = (
        node if node.wait_share in (0, 1) else replace(node, wait_share=1.0)
        for node in grouped.nodes
    )
    return replace(grouped, nodes=tuple(nodes), restricted=was_a_choice)
