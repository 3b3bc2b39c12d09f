"""Making, copying and reading the engine's plans."""

import math
from collections import Counter

import numpy as np

from droneroute.model.evaluate import evaluate, lane_cost
from droneroute.model.plan import Plan, Route, Sortie, Stop, Task, TaskKind
from droneroute.model.problem import Carrier, Problem
from droneroute.solvers.engine.tables import records
from droneroute.solvers.engine.tables.encoding import Encoded
from droneroute.solvers.engine.tables.pointers import as_array, record, table
from droneroute.solvers.engine.tables.records import (
    END,
    LAUNCH,
    NONE,
    RECOVER,
    RELOAD,
    SERVE,
    START,
    PlanTables,
)

_TASK_KINDS = {
    SERVE: TaskKind.SERVE,
    RELOAD: TaskKind.RELOAD,
    LAUNCH: TaskKind.LAUNCH,
    RECOVER: TaskKind.RECOVER,
}


def empty_tables(problem: Problem, encoded: Encoded) -> PlanTables:
    """Each carrier goes straight home, and the locked routes count as constants."""
    setup = encoded.setup
    starts = 3 * setup.node_count + 2 * np.arange(setup.carrier_count)
    tables = PlanTables(
        events=table(
            records.Event, setup.event_count, route=NONE, job=NONE, closes_s=math.inf, kind=RELOAD
        ),
        loads=table(records.LoadState, setup.event_count),
        times=table(records.EventTimes, setup.event_count * setup.keeps_times),
        visits=table(records.Visit, setup.node_count, route=NONE, head=NONE, next=NONE),
        sorties=table(records.Sortie, setup.node_count),
        routes=table(records.Route, setup.carrier_count, start=starts, end=starts + 1),
        group_wh=table(float, setup.group_count),
        unserved=table(int, setup.job_count),
        hub_stops=table(int, setup.hub_count),
        drones_out=table(int, setup.drone_count),
        idle_of_type=table(int, setup.carrier_count),
        totals=record(records.Totals, unserved_priority=math.inf),
    )
    _add_job_events(tables, encoded)
    for index, carrier in enumerate(problem.carriers):
        route = tables.routes[index]
        for at, kind, node in (
            (route.start, START, carrier.origin.node),
            (route.end, END, carrier.end if carrier.returns else len(problem.nodes)),
        ):
            event = tables.events[at]
            event.kind, event.node, event.stop, event.route = kind, node, at, index
            event.previous, event.next = (NONE, route.end) if kind == START else (route.start, NONE)
        if carrier.needs_route and carrier.returns and carrier.origin.node != carrier.end:
            home = tables.events[route.end]
            home.travel_s = problem.travel_s(carrier, carrier.origin.node, carrier.end)
            home.travel_m = problem.distance_m(carrier, carrier.origin.node, carrier.end)
        if not encoded.carriers[index].locked:
            tables.idle_of_type[encoded.carriers[index].first_of_type] += 1
            tables.totals.idle_carriers += 1
    if problem.locked:
        _count_locked(tables, problem, encoded)
    return tables


def _add_job_events(tables: PlanTables, encoded: Encoded) -> None:
    events, places = as_array(tables.events), as_array(encoded.places)
    size = encoded.setup.node_count
    events["kind"][: 3 * size] = np.repeat([SERVE, LAUNCH, RECOVER], size)
    events["job"][: 3 * size] = np.tile(np.arange(size), 3)
    events["node"][:size] = events["stop"][:size] = np.arange(size)
    for name in ("opens_s", "closes_s", "wait_weight"):
        events[name][:size] = places[name]


def _count_locked(tables: PlanTables, problem: Problem, encoded: Encoded) -> None:
    """Count the hubs, drones and figures of the locked routes."""
    report = evaluate(problem, Plan(problem.locked))
    locked = {route.carrier for route in problem.locked}
    for hub in report.open_hubs if encoded.setup.hub_count else ():
        tables.hub_stops[encoded.places[hub].hub] = 1
        tables.totals.open_hubs += 1
        tables.totals.hub_cost += problem.nodes[hub].fixed_cost
    flown = {(flight.carrier, flight.slot) for flight in report.flights}
    for kind, count in Counter(problem.carriers[c].drones[slot] for c, slot in flown).items():
        tables.drones_out[kind] = count
    for lane in (lane for lane in report.lanes if lane.carrier in locked):
        route = tables.routes[lane.carrier]
        route.energy_wh += lane.energy_wh
        route.distance_m += lane.distance_m
        route.cost += lane_cost(problem, lane)
        if not encoded.setup.span_ends_at_last_delivery:
            route.span_s = max(route.span_s, lane.finish_s)
    for node, service in report.services.items():
        route = tables.routes[service.carrier]
        route.wait_s += encoded.places[node].wait_weight * service.start_s
        route.late_cost += encoded.places[node].late_cost_per_s * service.late_s
        route.span_s = max(route.span_s, service.start_s)


def copy_tables(source: PlanTables, target: PlanTables) -> None:
    for new, old in zip(source, target, strict=True):
        if isinstance(old, np.ndarray):
            old[:] = new
    for name in records.Totals.__annotations__:
        setattr(target.totals, name, getattr(source.totals, name))


def read_plan(tables: PlanTables, problem: Problem) -> Plan:
    reader = _Reader(tables)
    routes = {route.carrier: route for route in problem.locked}
    for index, carrier in enumerate(problem.carriers):
        if index not in routes and (tables.routes[index].job_count or carrier.needs_route):
            routes[index] = reader.route(index, carrier)
    return Plan(tuple(routes[index] for index in sorted(routes)))


def _breaks_in(mask: int) -> list[Task]:
    return [Task(TaskKind.BREAK, break_index=k) for k in range(mask.bit_length()) if mask >> k & 1]


class _Reader:
    """Holds the columns as lists, which Python walks far faster than records."""

    def __init__(self, tables: PlanTables) -> None:
        self._tables = tables
        names = ["start_s", "idle_s", "breaks_before_leg", "breaks_on_arrival"]
        self._times = as_array(tables.times)[names].tolist()
        names = ["next", "kind", "stop", "node", "job", "start_s", "idle_s"]
        self._events = as_array(tables.events)[names].tolist()
        self._next_visit = as_array(tables.visits)["next"].tolist()
        self._slot_bits = as_array(tables.sorties)["slot_bit"].tolist()

    def route(self, index: int, carrier: Carrier) -> Route:
        stops: dict[tuple[int, int], list[Task]] = {}
        numbers: dict[int, int] = {}
        route = self._tables.routes[index]
        tasks: list[Task] = []
        at, last_node = int(route.start), NONE
        while at != NONE:
            late_start_s, late_idle_s, *breaks = self._times[at] if self._times else (0, 0, 0, 0)
            at, kind, stop, node, job, start_s, idle_s = self._events[at]
            if route.leaves_late:
                start_s, idle_s = late_start_s, late_idle_s
            tasks += _breaks_in(breaks[0])
            last_node = last_node if kind == END and not carrier.returns else node
            tasks = stops.setdefault((stop, last_node), [])
            tasks += _breaks_in(breaks[1])
            if kind in (LAUNCH, RECOVER):
                held_until_s = start_s if kind == LAUNCH and idle_s > 0 else 0.0
                number = numbers.setdefault(job, len(numbers))
                tasks.append(Task(_TASK_KINDS[kind], number, held_until_s))
            elif kind in _TASK_KINDS:
                tasks.append(Task(_TASK_KINDS[kind]))
        return Route(
            index,
            tuple(Stop(node, tuple(tasks)) for (_, node), tasks in stops.items()),
            tuple(self._sortie(head) for head in numbers),
            float(route.departure_s) if route.departure_s > carrier.origin.time_s else 0.0,
        )

    def _sortie(self, head: int) -> Sortie:
        visits = [head]
        while self._next_visit[visits[-1]] != NONE:
            visits.append(self._next_visit[visits[-1]])
        return Sortie(self._slot_bits[head].bit_length() - 1, tuple(visits))
