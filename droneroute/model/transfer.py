"""Carries a plan over to a changed problem, as the warm start of a new search."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import groupby

from droneroute.model.node_matching import match_nodes
from droneroute.model.plan import Plan, Route, Sortie, Stop, Task, TaskKind
from droneroute.model.problem import Carrier, NodeKind, Problem

_SERVE = Task(TaskKind.SERVE)
_OWN_TASKS = TaskKind.SERVE, TaskKind.RELOAD
_Matches = Mapping[int, Sequence[int]]


def carry_over(plan: Plan, old: Problem, new: Problem) -> Plan:
    """Match nodes by id or shipment and carriers by name, and drop whatever no longer exists.

    The result is well formed, but may break the new problem's rules; the engine repairs it.
    """
    matches = match_nodes(plan, old, new)
    by_name = {carrier.name: index for index, carrier in enumerate(new.carriers)}
    routes = [
        _RouteTransfer(route, old, new, by_name[name]).with_whole_transfers(matches)
        for route in plan.routes
        if (name := old.carriers[route.carrier].name) in by_name
    ]
    return Plan(tuple(route for route in routes if route.served))


class _RouteTransfer:
    def __init__(self, route: Route, old: Problem, new: Problem, carrier: int) -> None:
        self._route, self._old, self._new, self._index = route, old, new, carrier
        self._carrier = new.carriers[carrier]
        self._breaks = _matching_breaks(old.carriers[route.carrier], self._carrier)

    def with_whole_transfers(self, matches: _Matches) -> Route:
        """Dropping one end of a transfer may drop a flight, and with it one end of another."""
        nodes = self._new.nodes
        while True:
            route = self._carried(matches)
            served: set[int | None] = {None, *route.served}
            halves = {
                node
                for node in route.served
                if not {nodes[node].collected_at, nodes[node].delivered_at} <= served
            }
            if not halves:
                return route
            matches = {old: [k for k in new if k not in halves] for old, new in matches.items()}

    def _carried(self, matches: _Matches) -> Route:
        route, carrier = self._route, self._carrier
        first, *middle, last = route.stops
        stops = [Stop(carrier.origin.node, first.tasks)]
        for _, run in groupby(middle, key=lambda stop: self._old.places[stop.node]):
            run_stops = list(run)
            if kept := self._at_one_place(run_stops, matches):
                stops += kept
            else:
                breaks = [t for each in run_stops for t in each.tasks if t.kind is TaskKind.BREAK]
                stops[-1] = Stop(stops[-1].node, (*stops[-1].tasks, *breaks))
        stops.append(Stop(carrier.last_node(stops[-1].node), last.tasks if carrier.returns else ()))

        moved = Route(self._index, tuple(stops))
        launches, recoveries = map(moved.stop_indices, (TaskKind.LAUNCH, TaskKind.RECOVER))
        sorties: dict[int, Sortie] = {}
        for index, sortie in enumerate(route.sorties):
            visits = tuple(node for each in sortie.visits for node in matches.get(each, ()))
            ends_remain = index in launches and index in recoveries
            if visits and ends_remain and sortie.slot < len(carrier.drones):
                sorties[index] = Sortie(sortie.slot, visits)
        numbers = {old: new for new, old in enumerate(sorties)}
        stops = [Stop(each.node, tuple(self._renumbered(each.tasks, numbers))) for each in stops]
        return Route(self._index, tuple(stops), tuple(sorties.values()), route.depart_s)

    def _at_one_place(self, stops: Sequence[Stop], matches: _Matches) -> list[Stop]:
        """The tasks of a stop that is gone stay at the place, if another stop there remains."""
        kept: list[Stop] = []
        waiting: tuple[Task, ...] = ()
        for stop in stops:
            nodes = self._nodes_for(stop, matches)
            if not nodes:
                waiting += tuple(t for t in stop.tasks if t.kind not in _OWN_TASKS)
            elif len(nodes) == 1:
                kept.append(Stop(nodes[0], waiting + stop.tasks))
                waiting = ()
            else:
                after = 1 + [task.kind for task in stop.tasks].index(TaskKind.SERVE)
                kept.append(Stop(nodes[0], waiting + stop.tasks[:after]))
                kept += [Stop(node, (_SERVE,)) for node in nodes[1:]]
                waiting = stop.tasks[after:]
            if kept and waiting:
                kept[-1], waiting = Stop(kept[-1].node, kept[-1].tasks + waiting), ()
        return kept

    def _nodes_for(self, stop: Stop, matches: _Matches) -> Sequence[int]:
        found, carrier = matches.get(stop.node, ()), self._carrier
        if self._old.nodes[stop.node].kind is not NodeKind.DEPOT:
            return found
        allowed = (
            k for k in (*found, carrier.depot, *carrier.reloads_at) if k in carrier.reloads_at
        )
        return list(allowed)[:1]

    def _renumbered(self, tasks: Sequence[Task], sorties: Mapping[int, int]) -> Iterator[Task]:
        for task in tasks:
            if task.sortie is not None:
                if task.sortie in sorties:
                    yield replace(task, sortie=sorties[task.sortie])
            elif task.break_index is None:
                yield task
            elif task.break_index in self._breaks:
                yield replace(task, break_index=self._breaks[task.break_index])


def _matching_breaks(old: Carrier, new: Carrier) -> dict[int, int]:
    """By order if there are as many as before, and otherwise by the close of their windows."""
    if len(old.breaks) == len(new.breaks):
        return {index: index for index in range(len(old.breaks))}
    closing = {rest.closes_s: index for index, rest in enumerate(new.breaks)}
    return {
        index: closing.pop(rest.closes_s)
        for index, rest in enumerate(old.breaks)
        if rest.closes_s in closing
    }
