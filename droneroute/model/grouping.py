"""Merges the nodes of a place into groups that travel together, and converts plans both ways."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace

from droneroute.model.packing import Packer, merged_node
from droneroute.model.plan import Plan, Route, Sortie, Stop, Task, TaskKind
from droneroute.model.problem import Carrier, Node, Problem
from droneroute.scenario.rules import TaskOrder

Group = tuple[int, ...]

_SERVE = Task(TaskKind.SERVE)


def group_nodes(problem: Problem, can_serve: Callable[[Node], bool] | None = None) -> list[Group]:
    """Every node in one group, by first-fit decreasing within each place. The heaviest is first.

    Nodes are merged only if one node can state all their rules, and some vehicle has the capacity,
    access and skills for them all. `can_serve` is a further test of the merged node.
    """
    if not problem.shares_places or (can_serve is None and ties_flights_to_a_stop(problem)):
        return [(index,) for index in range(len(problem.nodes))]
    locked = {node for route in problem.locked for node in route.served}
    by_place: defaultdict[int, list[int]] = defaultdict(list)
    for index in problem.customers:
        node = problem.nodes[index]
        if node.collected_at is None and node.delivered_at is None and index not in locked:
            by_place[problem.places[index]].append(index)
    packer = Packer(problem, can_serve)
    groups = [group for place, nodes in by_place.items() for group in packer.pack(place, nodes)]
    return _partition(problem, groups)


class Grouping:
    """`problem` has a node for each of `groups`, and shares the original's matrices."""

    def __init__(self, problem: Problem, groups: Iterable[Group]) -> None:
        self.original = problem
        self.groups = _partition(problem, groups)
        self._group_of = {node: k for k, group in enumerate(self.groups) for node in group}
        self.problem = problem if len(self.groups) == len(problem.nodes) else self._grouped()

    def expand(self, plan: Plan) -> Plan:
        """The same plan for the original problem, with the same times."""
        if self.problem is self.original:
            return plan
        return Plan(tuple(map(self._expanded, plan.routes)))

    def contract(self, plan: Plan) -> Plan:
        """A well-formed plan that serves each group where one member was. It may break a rule."""
        if self.problem is self.original:
            return plan
        stops = [s.node for route in plan.routes for s in route.stops if _serves(s)]
        flown = [node for route in plan.routes for each in route.sorties for node in each.visits]
        # The first of a group's stops is kept in preference, since drones may fly from there.
        kept = set({self._group_of[node]: node for node in reversed(stops + flown)}.values())
        return Plan(tuple(self._contracted(route, kept) for route in plan.routes))

    def _grouped(self) -> Problem:
        problem = self.original
        return replace(
            problem,
            nodes=tuple(map(self._node, self.groups)),
            carriers=tuple(map(self._carrier, problem.carriers)),
            locked=tuple(self._contracted(route, set(route.served)) for route in problem.locked),
            restricted=problem.restricted or problem.rules.split_shipments,
        )

    def _node(self, group: Group) -> Node:
        nodes, place = [self.original.nodes[node] for node in group], self.original.places[group[0]]
        node = merged_node(nodes, place) if len(nodes) > 1 else nodes[0]
        links = {
            name: self._group_of[link]
            for name in ("depot", "collected_at", "delivered_at")
            if (link := getattr(node, name)) is not None
        }
        if links or node.place is None:
            return replace(node, place=place, **links)  # type: ignore[arg-type]
        return node

    def _carrier(self, carrier: Carrier) -> Carrier:
        index, start, reloads = self._group_of, carrier.start, carrier.reload_depots
        return replace(
            carrier,
            depot=index[carrier.depot],
            end_depot=None if carrier.end_depot is None else index[carrier.end_depot],
            reload_depots=reloads and tuple(index[depot] for depot in reloads),
            start=start and replace(start, node=index[start.node]),
        )

    def _expanded(self, route: Route) -> Route:
        stops: list[Stop] = []
        for batch in self._batches(route.stops):
            if not _serves(batch[0]):
                group = self.groups[batch[0].node]
                stays = stops and stops[-1].node in group
                stops.append(Stop(stops[-1].node if stays else group[0], batch[0].tasks))
                continue
            members = [node for stop in batch for node in self.groups[stop.node]]
            tasks = [each for stop in batch for each in _spread(stop, len(self.groups[stop.node]))]
            stops += map(Stop, sorted(members, key=self._batch_order), tasks)
        sorties = (Sortie(each.slot, self._expanded_visits(each.visits)) for each in route.sorties)
        return replace(route, stops=tuple(stops), sorties=tuple(sorties))

    def _expanded_visits(self, visits: Sequence[int]) -> tuple[int, ...]:
        served: list[int] = []
        for batch in self._batches([Stop(node, (_SERVE,)) for node in visits]):
            members = [node for stop in batch for node in self.groups[stop.node]]
            served += sorted(members, key=self._batch_order)
        return tuple(served)

    def _batches(self, stops: Sequence[Stop]) -> Iterator[list[Stop]]:
        """Runs of stops whose services start together. Any other stop is a run of its own."""
        nodes, places = self.problem.nodes, self.problem.places
        batch = list(stops[:1])
        for stop in stops[1:]:
            last = batch[-1]
            if not (
                places[stop.node] == places[last.node]
                and [task.kind for task in (*last.tasks[-1:], *stop.tasks[:1])] == [_SERVE.kind] * 2
                and nodes[stop.node].starts_with(nodes[last.node])
            ):
                yield batch
                batch = []
            batch.append(stop)
        yield batch

    def _batch_order(self, index: int) -> tuple[float, bool, bool]:
        """An order in which each node starts with the one before it."""
        node = self.original.nodes[index]
        return -node.opens_s, not node.gaps, node.has_pickup

    def _contracted(self, route: Route, kept: set[int]) -> Route:
        sorties: dict[int | None, Sortie] = {}
        for index, sortie in enumerate(route.sorties):
            if visits := tuple(self._group_of[node] for node in sortie.visits if node in kept):
                sorties[index] = Sortie(sortie.slot, visits)
        renumbered = {old: new for new, old in enumerate(sorties)}
        stops: list[Stop] = []
        for stop in route.stops:
            tasks = tuple(
                task if task.sortie is None else replace(task, sortie=renumbered[task.sortie])
                for task in stop.tasks
                if task.sortie is None or task.sortie in sorties
            )
            if stop.node in kept or not _serves(stop):
                stops.append(Stop(self._group_of[stop.node], tasks))
            else:
                others = (task for task in tasks if task.kind is not TaskKind.SERVE)
                stops[-1] = Stop(stops[-1].node, (*stops[-1].tasks, *others))
        if not self.original.carriers[route.carrier].returns:
            stops[-1] = Stop(stops[-2].node)
        return replace(route, stops=tuple(stops), sorties=tuple(sorties.values()))


def _partition(problem: Problem, groups: Iterable[Group]) -> list[Group]:
    """These groups and one for each other node, in the order of the nodes."""
    groups = list(groups)
    grouped = {node for group in groups for node in group}
    rest = [(node,) for node in range(len(problem.nodes)) if node not in grouped]
    return sorted(groups + rest, key=min)


def _serves(stop: Stop) -> bool:
    return any(task.kind is TaskKind.SERVE for task in stop.tasks)


def _spread(stop: Stop, count: int) -> list[tuple[Task, ...]]:
    """A stop's tasks over `count` stops, whose services follow each other directly."""
    if count == 1:
        return [stop.tasks]
    after = 1 + [task.kind for task in stop.tasks].index(TaskKind.SERVE)
    return [stop.tasks[:after], *[(_SERVE,)] * (count - 2), (_SERVE, *stop.tasks[after:])]


def ties_flights_to_a_stop(problem: Problem) -> bool:
    """Whether only `joined_stops` allows a loop that is flown while several nodes are served.

    The solvers take each node for a stop of its own, and so do not try such a loop.
    """
    rules = problem.rules
    return (
        rules.carriers_serve
        and rules.flights_at_customers
        and rules.recover_at_same_stop
        and not (rules.recover_at_later_stop and rules.task_order is TaskOrder.BEST)
        and any(carrier.drones for carrier in problem.carriers)
    )
