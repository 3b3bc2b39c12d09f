"""Finds the nodes of a changed problem that take the place of a plan's nodes."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

from droneroute.model.plan import Plan, TaskKind
from droneroute.model.problem import Node, Problem


@dataclass(slots=True)
class _Drop:
    """The parcels of one shipment that one trip or sortie serves, at the old node `node`."""

    node: int
    parcels: int


def match_nodes(plan: Plan, old: Problem, new: Problem) -> dict[int, list[int]]:
    """For nodes of `old`, the nodes of `new` to visit there. No new node is given twice.

    Ids are matched first. Where shipments were grouped or cut in another way, a new node goes
    where its shipment went. A collection follows its delivery.
    """
    by_id = {(node.id, node.kind): k for k, node in enumerate(old.nodes) if _leads(node)}
    matches: defaultdict[int, list[int]] = defaultdict(list)
    unmatched = []
    for index, node in enumerate(new.nodes):
        if _leads(node) and (node.id, node.kind) in by_id:
            matches[by_id[node.id, node.kind]].append(index)
        elif _leads(node) and node.shipment_ids:
            unmatched.append(index)
    if unmatched:
        _match_by_shipment(unmatched, _drops(plan, old, set(matches)), new, matches)

    for index, found in list(matches.items()):
        collection = old.nodes[index].collected_at
        for each in found:
            now = new.nodes[each].collected_at
            if collection is None or now is None:
                continue
            if new.nodes[now].site_id == old.nodes[collection].site_id:
                matches[collection].append(now)
    return dict(matches)


def _leads(node: Node) -> bool:
    return node.delivered_at is None


def _match_by_shipment(
    indices: list[int],
    drops: dict[tuple[str, str], list[_Drop]],
    new: Problem,
    matches: defaultdict[int, list[int]],
) -> None:
    """Largest first, each part into a drop that had as many parcels, so that loads still fit."""
    counts: defaultdict[str, int] = defaultdict(int)
    for node in filter(_leads, new.nodes):
        for shipment in node.shipment_ids:
            counts[shipment] += 1
    for index in sorted(indices, key=lambda k: -new.nodes[k].parcels):
        node = new.nodes[index]
        is_part = any(counts[each] > 1 for each in node.shipment_ids)
        options = (
            drop for each in node.shipment_ids for drop in drops.get((node.site_id, each), ())
        )
        drop = next((each for each in options if not is_part or each.parcels >= node.parcels), None)
        if drop:
            drop.parcels -= node.parcels
            matches[drop.node].append(index)
    for found in matches.values():
        # The latest opening first, so that the nodes of one stop start together.
        found.sort(key=lambda k: (-new.nodes[k].opens_s, new.nodes[k].has_pickup, k))


def _drops(plan: Plan, old: Problem, matched: set[int]) -> dict[tuple[str, str], list[_Drop]]:
    """By site and shipment. A node that is matched already keeps its own parcels."""
    drops: defaultdict[tuple[str, str], list[_Drop]] = defaultdict(list)
    for served in _loads(plan):
        in_load: dict[tuple[str, str], _Drop] = {}
        for index in served:
            node = old.nodes[index]
            for shipment in node.shipment_ids if _leads(node) else ():
                drop = in_load.setdefault((node.site_id, shipment), _Drop(index, 0))
                drop.parcels += 0 if index in matched else node.parcels
        for key, drop in in_load.items():
            drops[key].append(drop)
    return drops


def _loads(plan: Plan) -> Iterator[list[int]]:
    """The nodes that each trip's carrier serves, and those of each sortie."""
    for route in plan.routes:
        trip: list[int] = []
        for stop in route.stops:
            kinds = {task.kind for task in stop.tasks}
            if TaskKind.SERVE in kinds:
                trip.append(stop.node)
            elif TaskKind.RELOAD in kinds:
                yield trip
                trip = []
        yield trip
        yield from (list(sortie.visits) for sortie in route.sorties)
