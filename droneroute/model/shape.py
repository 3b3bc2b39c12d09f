"""Checks that a route is well formed, so that it can be timed at all."""

import math
from collections.abc import Iterator

from droneroute.model.plan import Route, TaskKind
from droneroute.model.problem import NodeKind, Problem
from droneroute.model.report import Violation


def shape_violations(problem: Problem, route: Route) -> list[Violation]:
    if not 0 <= route.carrier < len(problem.carriers):
        return [Violation("shape", f"There is no vehicle {route.carrier}.")]
    name = problem.carriers[route.carrier].name
    faults = list(_unknown_places(problem, route)) or [
        *_stop_faults(problem, route),
        *_sortie_faults(problem, route),
        *_break_faults(problem, route),
    ]
    return [Violation("shape", f"{name} {fault}.") for fault in faults]


def _unknown_places(problem: Problem, route: Route) -> Iterator[str]:
    visits = [node for sortie in route.sorties for node in sortie.visits]
    for node in (*(stop.node for stop in route.stops), *visits):
        if not 0 <= node < len(problem.nodes):
            yield f"goes to node {node}, which does not exist"
    if len(route.stops) < 2:
        yield "has a route without a start and an end"


def _stop_faults(problem: Problem, route: Route) -> Iterator[str]:
    carrier = problem.carriers[route.carrier]
    last = len(route.stops) - 1
    if route.stops[0].node != carrier.origin.node:
        yield f"must start at {problem.nodes[carrier.origin.node].label}"
    if route.stops[last].node != (end := carrier.last_node(route.stops[last - 1].node)):
        yield f"must end at {problem.nodes[end].label}"
    if route.stops[last].tasks and not carrier.returns:
        yield "has a task after its route has ended"
    if not math.isfinite(route.depart_s):
        yield "leaves at a time that is not finite"
    for index, stop in enumerate(route.stops):
        node, midway = problem.nodes[stop.node], 0 < index < last
        kinds = [task.kind for task in stop.tasks]
        serves = midway and node.kind is NodeKind.CUSTOMER
        reloads = midway and node.kind is NodeKind.DEPOT
        if midway and not (serves or reloads or node.kind is NodeKind.HUB):
            yield f"may not stop at {node.label}"
        if kinds.count(TaskKind.SERVE) != serves:
            yield f"must serve once at each customer stop and nowhere else, not so at {node.label}"
        if kinds.count(TaskKind.RELOAD) != reloads:
            yield f"must reload once at each depot stop in mid-route, not so at {node.label}"
        if not all(math.isfinite(task.not_before_s) for task in stop.tasks):
            yield f"waits at {node.label} until a time that is not finite"
        if index == last and TaskKind.LAUNCH in kinds:
            yield "launches a drone after its route has ended"
        if index == last and TaskKind.BREAK in kinds:
            yield "takes a break after its route has ended"


def _break_faults(problem: Problem, route: Route) -> Iterator[str]:
    taken = [t.break_index for stop in route.stops for t in stop.tasks if t.kind is TaskKind.BREAK]
    if not set(taken) <= set(range(len(problem.carriers[route.carrier].breaks))):
        yield "takes a break that it does not have"
    elif len(set(taken)) < len(taken):
        yield "takes the same break twice"


def _sortie_faults(problem: Problem, route: Route) -> Iterator[str]:
    flight_tasks = [
        task
        for stop in route.stops
        for task in stop.tasks
        if task.kind in (TaskKind.LAUNCH, TaskKind.RECOVER)
    ]
    kinds_by_sortie: dict[int | None, list[TaskKind]] = {}
    for task in flight_tasks:
        kinds_by_sortie.setdefault(task.sortie, []).append(task.kind)
    expected = {index: [TaskKind.LAUNCH, TaskKind.RECOVER] for index in range(len(route.sorties))}
    if kinds_by_sortie != expected:
        yield "must launch each sortie once, and then recover it once"
        return
    slots = len(problem.carriers[route.carrier].drones)
    for sortie in route.sorties:
        if not 0 <= sortie.slot < slots:
            yield f"has no drone {sortie.slot + 1}"
        kinds = {problem.nodes[node].kind for node in sortie.visits}
        if kinds != {NodeKind.CUSTOMER}:
            yield "has a sortie that must visit one or more customers, and nothing else"
