"""Builds the routes that serve a single customer, and has the evaluator check them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from droneroute.limits import MAX_CLOCK_S
from droneroute.model.evaluate import check_routes
from droneroute.model.plan import Route, Sortie, Stop, Task, TaskKind
from droneroute.model.problem import NodeKind, Problem
from droneroute.model.report import ActivityKind, Violation
from droneroute.model.timeline import Timeline
from droneroute.model.vehicle_log import AS_PLANNED, Conditions, Leg, VehicleLog

_AFTER_ALL_OPENINGS_S = 2.0 * MAX_CLOCK_S


def round_trip_violations(
    problem: Problem,
    carrier: int,
    nodes: Sequence[int],
    conditions: Conditions = AS_PLANNED,
    *,
    reload_at: int | None = None,
) -> list[Violation]:
    """The carrier goes to some customers or a hub, by way of any `reload_at`, and then home."""
    stops = [*_first_stops(problem, carrier, reload_at), *(_stop(problem, n) for n in nodes)]
    last = Stop(problem.carriers[carrier].last_node(nodes[-1]))
    return _checked(problem, Route(carrier, (*stops, last)), conditions)[1]


def sortie_violations(
    problem: Problem,
    carrier: int,
    slot: int,
    path: tuple[int, int, int],
    conditions: Conditions = AS_PLANNED,
    *,
    reload_at: int | None = None,
    launch_s: float = 0.0,
) -> list[Violation]:
    """One drone flies `path`: a launch node, the customer and a recovery node.

    If the drone would hover until the customer is ready, its launch is delayed instead.
    """

    def checked(launch_s: float) -> tuple[list[Timeline], list[Violation]]:
        stops = _sortie_stops(problem, carrier, path, reload_at, launch_s)
        return _checked(problem, Route(carrier, stops, (Sortie(slot, path[1:2]),)), conditions)

    timelines, violations = checked(launch_s)
    early_s = sum(
        activity.end_s - activity.start_s
        for timeline in timelines
        for activity in timeline.logs[slot].activities
        if activity.kind is ActivityKind.HOVER and activity.node == path[1]
    )
    if violations and early_s:
        _, violations = checked(timelines[0].flights[0].launch_s + early_s)
    return violations


def _checked(
    problem: Problem, route: Route, conditions: Conditions
) -> tuple[list[Timeline], list[Violation]]:
    """Duty is timed apart, since a later start may save waiting and miss the rush hour."""
    timelines, violations = check_routes(problem, [route], conditions)
    if any(each.rule == "duty" for each in violations):
        later = replace(route, depart_s=_AFTER_ALL_OPENINGS_S)
        at_best = Timeline(problem, later, _LightestTraffic(conditions)).violations
        violations = [each for each in violations if each.rule != "duty"]
        violations += [each for each in at_best if each.rule == "duty"]
    return timelines, violations


@dataclass(frozen=True)
class _LightestTraffic(Conditions):
    otherwise: Conditions

    def leg(self, log: VehicleLog, destination: int) -> Leg:
        return self.otherwise.leg(log, destination)

    def driving_s(self, log: VehicleLog, free_flow_s: float) -> float:
        return free_flow_s * least_traffic_factor(log.problem)

    def service_s(self, log: VehicleLog) -> float:
        return self.otherwise.service_s(log)


def least_traffic_factor(problem: Problem) -> float:
    return min(problem.traffic.by_hour) if problem.traffic else 1.0


def _first_stops(problem: Problem, carrier: int, reload_at: int | None) -> list[Stop]:
    start = Stop(problem.carriers[carrier].origin.node)
    return [start] if reload_at is None else [start, Stop(reload_at, (Task(TaskKind.RELOAD),))]


def _sortie_stops(
    problem: Problem, index: int, path: tuple[int, int, int], reload_at: int | None, launch_s: float
) -> tuple[Stop, ...]:
    (origin, _, end), carrier = path, problem.carriers[index]
    launch, recover = Task(TaskKind.LAUNCH, 0, launch_s), Task(TaskKind.RECOVER, 0)
    stops = _first_stops(problem, index, reload_at)
    if origin == stops[-1].node:
        stops[-1] = Stop(origin, (*stops[-1].tasks, launch))
    else:
        stops.append(_stop(problem, origin, launch))
    is_home = carrier.returns and end == carrier.end
    if origin == end and (problem.rules.recover_at_same_stop or not is_home):
        stops[-1] = Stop(origin, (*stops[-1].tasks, recover))
    elif is_home:
        return *stops, Stop(end, (recover,))
    else:
        stops.append(_stop(problem, end, recover))
    return *stops, Stop(carrier.last_node(end))


def _stop(problem: Problem, node: int, *tasks: Task) -> Stop:
    """A carrier must serve a customer where it stops, in the order of tasks that the rules set."""
    if problem.nodes[node].kind is NodeKind.CUSTOMER:
        tasks = (Task(TaskKind.SERVE), *tasks)
    return Stop(node, tuple(sorted(tasks, key=lambda t: problem.rules.task_order.rank(t.kind))))
