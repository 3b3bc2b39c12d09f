"""Problems derived from another one: with nodes, carriers or drones taken out of play."""

from collections.abc import Collection, Sequence
from dataclasses import replace

from droneroute.geo.mapped import MappedProblem
from droneroute.model.problem import DroneType, Node, NodeKind, Problem

Slot = tuple[int, int]
"""A carrier's index, and one of its drone slots."""


def as_waypoints(nodes: Sequence[Node], gone: Collection[int]) -> tuple[Node, ...]:
    """Turn nodes into unused waypoints, which takes them out of play but keeps all indices.

    If only one end of a transfer goes, the other is left as a plain pickup or delivery.
    """
    nodes = [
        replace(node, collected_at=None, delivered_at=None)
        if any(end is not None and end in gone for end in (node.collected_at, node.delivered_at))
        else node
        for node in nodes
    ]
    return tuple(
        Node(node.id, NodeKind.WAYPOINT, node.name, node.site_id, place=node.place)
        if index in gone
        else node
        for index, node in enumerate(nodes)
    )


def without_carriers(problem: Problem, gone: Collection[int]) -> Problem:
    """Any carrier may take what was assigned to one of them, or to a type of which none is left."""
    kept = [index for index in range(len(problem.carriers)) if index not in gone]
    renumbered: dict[int | None, int] = {old: new for new, old in enumerate(kept)}
    carriers = tuple(problem.carriers[index] for index in kept)
    types_left = {carrier.type_name for carrier in carriers}
    nodes = tuple(
        replace(
            node,
            carrier=renumbered.get(node.carrier),
            vehicle_type=node.vehicle_type if node.vehicle_type in types_left else None,
        )
        for node in problem.nodes
    )
    return replace(problem, nodes=nodes, carriers=carriers, locked=())


def with_drones(problem: Problem, drones: dict[Slot, DroneType]) -> Problem:
    """Put other types into some slots. Every drone keeps its slot, and so its name."""
    types, carriers = list(problem.drone_types), list(problem.carriers)
    for (carrier, slot), drone in drones.items():
        if drone not in types:
            types.append(drone)
        slots = list(carriers[carrier].drones)
        slots[slot] = types.index(drone)
        carriers[carrier] = replace(carriers[carrier], drones=tuple(slots))
    return replace(problem, carriers=tuple(carriers), drone_types=tuple(types))


def grounded(problem: Problem, slots: Collection[Slot]) -> Problem:
    return with_drones(problem, {slot: replace(problem.drone_in(*slot), pool=0) for slot in slots})


def with_smaller_pools(problem: Problem, taken: Sequence[int]) -> Problem:
    """`taken` names a drone type once for each drone that leaves its pool."""
    types = tuple(
        drone if drone.pool is None else replace(drone, pool=max(0, drone.pool - taken.count(kind)))
        for kind, drone in enumerate(problem.drone_types)
    )
    return replace(problem, drone_types=types)


def all_slots(problem: Problem) -> list[Slot]:
    return [
        (c, slot) for c, each in enumerate(problem.carriers) for slot in range(len(each.drones))
    ]


def site_of(node: Node) -> str:
    return node.site_id or node.id


def first_at_each_site(problem: Problem) -> dict[str, int]:
    return {site_of(node): index for index, node in reversed(list(enumerate(problem.nodes)))}


def remapped(mapped: MappedProblem, problem: Problem) -> MappedProblem:
    """The geography of `mapped`, for a problem made of its sites and its carriers."""
    at_site = first_at_each_site(mapped.problem)
    sources = [at_site[site_of(node)] for node in problem.nodes]
    names = [carrier.name for carrier in mapped.problem.carriers]
    paths = dict(zip(names, mapped.carrier_paths, strict=False))
    return replace(
        mapped,
        problem=problem,
        places=tuple(mapped.places[source] for source in sources),
        carrier_paths=tuple(paths[each.name] for each in problem.carriers) if paths else (),
    )
