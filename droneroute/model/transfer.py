"""Carries a plan over to a changed problem, as the warm start of a new search."""

from dataclasses import replace

from droneroute.model.plan import Plan, Route, Sortie, Stop, Task, TaskKind
from droneroute.model.problem import Problem


def carry_over(plan: Plan, old: Problem, new: Problem) -> Plan:
    """Match nodes by id and carriers by name, and drop whatever no longer exists.

    The result is well formed, but may break the new problem's rules; the engine repairs it.
    """
    by_id = {(node.id, node.kind): index for index, node in enumerate(new.nodes)}
    nodes = {
        index: by_id[node.id, node.kind]
        for index, node in enumerate(old.nodes)
        if (node.id, node.kind) in by_id
    }
    by_name = {carrier.name: index for index, carrier in enumerate(new.carriers)}
    routes = [
        _carry_route(route, by_name[old.carriers[route.carrier].name], nodes, new)
        for route in plan.routes
        if old.carriers[route.carrier].name in by_name
    ]
    return Plan(tuple(route for route in routes if route.served))


def _carry_route(route: Route, carrier_index: int, nodes: dict[int, int], new: Problem) -> Route:
    carrier = new.carriers[carrier_index]
    places = {0: carrier.origin.node, len(route.stops) - 1: carrier.depot}
    for index, stop in enumerate(route.stops[1:-1], start=1):
        if any(task.kind is TaskKind.RELOAD for task in stop.tasks):
            places[index] = carrier.depot
        elif stop.node in nodes:
            places[index] = nodes[stop.node]

    launches, recoveries = route.stop_indices(TaskKind.LAUNCH), route.stop_indices(TaskKind.RECOVER)
    sorties: list[Sortie] = []
    renumbered: dict[int | None, int | None] = {None: None}
    for index, sortie in enumerate(route.sorties):
        visits = tuple(nodes[node] for node in sortie.visits if node in nodes)
        ends_remain = launches[index] in places and recoveries[index] in places
        if visits and ends_remain and sortie.slot < len(carrier.drones):
            renumbered[index] = len(sorties)
            sorties.append(Sortie(sortie.slot, visits))

    def kept(tasks: tuple[Task, ...]) -> tuple[Task, ...]:
        return tuple(
            replace(t, sortie=renumbered[t.sortie]) for t in tasks if t.sortie in renumbered
        )

    stops = tuple(Stop(places[index], kept(route.stops[index].tasks)) for index in sorted(places))
    return Route(carrier_index, stops, tuple(sorties))
