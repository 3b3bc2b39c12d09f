"""Which services at one place form a visit or start together, and when a service can start.

Consecutive services at one place are a visit, which pays the site's service time once. Within it,
a batch is a run of services that start at the same moment.
"""

from collections.abc import Iterator, Sequence
from itertools import pairwise

from droneroute.model.plan import Route, Stop, TaskKind
from droneroute.model.problem import Node, NodeKind, Problem
from droneroute.model.tolerance import exceeds


def service_start_s(node: Node, arrive_s: float) -> float:
    """The first moment from `arrive_s` that is neither before its windows nor between them."""
    start_s = max(arrive_s, node.opens_s)
    for begins_s, ends_s in node.gaps:
        if exceeds(start_s, begins_s):
            start_s = max(start_s, ends_s)
    return start_s


def lateness_s(node: Node, start_s: float) -> float:
    """After the close of a soft window. To miss a hard one is a violation instead."""
    is_late = node.late_cost_per_hour is not None and exceeds(start_s, node.closes_s)
    return start_s - node.closes_s if is_late else 0.0


def stops_by_visit(problem: Problem, route: Route) -> list[list[Stop]]:
    """All of a route's stops. Each that serves nobody is in a list of its own."""
    visits: list[list[Stop]] = [[route.stops[0]]]
    for index, stop in enumerate(route.stops[1:-1]):
        if index and at_one_customer(problem, visits[-1][-1].node, stop.node):
            visits[-1].append(stop)
        else:
            visits.append([stop])
    return [*visits, [route.stops[-1]]]


def joined_stops(problem: Problem, stops: Sequence[Stop]) -> list[int]:
    """For each stop, the first of those that it joins: at one place, service follows service.

    To the driver they are one stop, so a drone may be launched before them and recovered after.
    """
    if not problem.shares_places:
        return list(range(len(stops)))
    firsts = [0]
    for index, (before, stop) in enumerate(pairwise(stops), 1):
        is_joined = problem.same_place(before.node, stop.node) and _serves_on(before, stop)
        firsts.append(firsts[-1] if is_joined else index)
    return firsts


def at_one_customer(problem: Problem, one: int, other: int) -> bool:
    nodes = problem.nodes
    return (
        problem.same_place(one, other) and nodes[one].kind is nodes[other].kind is NodeKind.CUSTOMER
    )


def carrier_batch(problem: Problem, stops: Sequence[Stop], first: int) -> Sequence[Stop]:
    """The stops whose services start together with the one at `stops[first]`."""
    end = first + 1
    while _starts_with(problem, stops[end - 1].node, stops[end].node):
        if not _serves_on(stops[end - 1], stops[end]):
            break
        end += 1
    return stops[first:end]


def sortie_batches(problem: Problem, visits: tuple[int, ...]) -> Iterator[tuple[int, ...]]:
    first = 0
    for end in range(1, len(visits) + 1):
        if end == len(visits) or not _starts_with(problem, visits[end - 1], visits[end]):
            yield visits[first:end]
            first = end


def _serves_on(before: Stop, stop: Stop) -> bool:
    return [task.kind for task in (*before.tasks[-1:], *stop.tasks[:1])] == [TaskKind.SERVE] * 2


def _starts_with(problem: Problem, before: int, node: int) -> bool:
    nodes = problem.nodes
    return problem.same_place(before, node) and nodes[node].starts_with(nodes[before])
