"""Where goods come from: what each trip and sortie loads, and the rules on depots and transfers.

A transfer is a shipment that is collected at one customer and delivered at another.
"""

from collections.abc import Iterator
from typing import NamedTuple

from droneroute.model.plan import Route, Sortie, TaskKind
from droneroute.model.problem import Node, Problem
from droneroute.model.report import Violation


class Trip(NamedTuple):
    origin: int
    loads: list[Node]
    """The deliveries that it must start with, its drones' included."""

    @property
    def ready_s(self) -> float:
        return max((node.ready_s for node in self.loads), default=0.0)


def trips_of(problem: Problem, route: Route) -> list[Trip]:
    """A sortie belongs to the trip on which it is launched."""
    served: list[tuple[int, list[int]]] = [(route.stops[0].node, [])]
    for stop in route.stops:
        for task in stop.tasks:
            if task.kind is TaskKind.SERVE:
                served[-1][1].append(stop.node)
            elif task.kind is TaskKind.RELOAD:
                served.append((stop.node, []))
            elif task.kind is TaskKind.LAUNCH and task.sortie is not None:
                served[-1][1].extend(route.sorties[task.sortie].visits)
    nodes = problem.nodes
    return [
        Trip(origin, [nodes[index] for index in indices if nodes[index].loads_at_depot])
        for origin, indices in served
    ]


def taken_at_launch(problem: Problem, sortie: Sortie) -> list[Node]:
    """The nodes whose deliveries a drone takes from its carrier: all that it does not collect."""
    nodes, visits = problem.nodes, sortie.visits
    return [nodes[index] for index in visits if nodes[index].collected_at not in visits]


def left_at_recovery(problem: Problem, sortie: Sortie) -> list[Node]:
    """The nodes whose pickups a drone hands to its carrier: all that it does not deliver."""
    nodes, visits = problem.nodes, sortie.visits
    return [nodes[index] for index in visits if nodes[index].delivered_at not in visits]


def goods_violations(problem: Problem, route: Route) -> Iterator[Violation]:
    nodes = [problem.nodes[index] for index in route.served]
    if any(node.depot is not None for node in nodes):
        yield from _depot_stock(problem, route)
    if any(node.collected_at is not None or node.delivered_at is not None for node in nodes):
        yield from _transfers(problem, route)


def _depot_stock(problem: Problem, route: Route) -> Iterator[Violation]:
    carrier = problem.carriers[route.carrier]
    # A carrier that starts away loads nothing for its first trip.
    for trip in trips_of(problem, route)[carrier.starts_away :]:
        for node in trip.loads:
            if node.depot is not None and node.depot != trip.origin:
                here, stock = problem.nodes[trip.origin].label, problem.nodes[node.depot].label
                message = f"{carrier.name} loads at {here}, but the goods for {node.label}"
                yield Violation("depot-stock", f"{message} are at {stock}.")


def _transfers(problem: Problem, route: Route) -> Iterator[Violation]:
    carrier, nodes = problem.carriers[route.carrier], problem.nodes
    on_carrier: set[int] = set()
    on_drones: dict[int, set[int]] = {}
    """The collections that are aboard. Those of drones are by sortie."""

    def serve(name: str, index: int, aboard: set[int]) -> Iterator[Violation]:
        source = nodes[index].collected_at
        if source is not None and source not in aboard and source not in on_carrier:
            message = f"{name} does not have the goods from {nodes[source].label}"
            yield Violation("transfer", f"{message} when it delivers at {nodes[index].label}.")
        aboard.discard(source)
        on_carrier.discard(source)
        if nodes[index].delivered_at is not None:
            aboard.add(index)

    def end_trip() -> Iterator[Violation]:
        for aboard in (on_carrier, *on_drones.values()):
            for source in (nodes[index] for index in sorted(aboard)):
                assert source.delivered_at is not None
                message = f"{carrier.name} ends a trip without delivering what it collected"
                ends = f"at {source.label} for {nodes[source.delivered_at].label}"
                yield Violation("transfer", f"{message} {ends}.")
            aboard.clear()

    for stop in route.stops:
        for task in stop.tasks:
            if task.kind is TaskKind.SERVE:
                yield from serve(carrier.name, stop.node, on_carrier)
            elif task.kind is TaskKind.RELOAD:
                yield from end_trip()
            elif task.kind is TaskKind.LAUNCH and task.sortie is not None:
                sortie, aboard = (
                    route.sorties[task.sortie],
                    on_drones.setdefault(task.sortie, set()),
                )
                for index in sortie.visits:
                    yield from serve(carrier.drone_name(sortie.slot), index, aboard)
            elif task.kind is TaskKind.RECOVER and task.sortie is not None:
                on_carrier.update(on_drones.pop(task.sortie))
    yield from end_trip()
