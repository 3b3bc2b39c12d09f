"""Builds the routes that serve a single customer, and has the evaluator check them."""

from droneroute.model.evaluate import check_routes
from droneroute.model.plan import Route, Sortie, Stop, Task, TaskKind
from droneroute.model.problem import NodeKind, Problem
from droneroute.model.report import ActivityKind, Violation
from droneroute.model.vehicle_log import AS_PLANNED, Conditions


def round_trip_violations(
    problem: Problem, carrier: int, node: int, conditions: Conditions = AS_PLANNED
) -> list[Violation]:
    """The carrier goes from its depot to a customer or a hub, and back."""
    depot = Stop(problem.carriers[carrier].depot)
    route = Route(carrier, (depot, _stop(problem, node), depot))
    (_,), violations = check_routes(problem, [route], conditions)
    return violations


def sortie_violations(
    problem: Problem,
    carrier: int,
    slot: int,
    path: tuple[int, int, int],
    conditions: Conditions = AS_PLANNED,
) -> list[Violation]:
    """One drone flies `path`: a launch node, the customer and a recovery node.

    If the drone would hover until the customer is ready, its launch is delayed instead.
    """
    route = _sortie_route(problem, carrier, slot, path, launch_s=0.0)
    (timeline,), violations = check_routes(problem, [route], conditions)
    early_s = sum(
        activity.end_s - activity.start_s
        for activity in timeline.logs[slot].activities
        if activity.kind is ActivityKind.HOVER and activity.node == path[1]
    )
    if violations and early_s:
        route = _sortie_route(problem, carrier, slot, path, timeline.flights[0].launch_s + early_s)
        _, violations = check_routes(problem, [route], conditions)
    return violations


def _sortie_route(
    problem: Problem, carrier: int, slot: int, path: tuple[int, int, int], launch_s: float
) -> Route:
    (origin, customer, end), depot = path, problem.carriers[carrier].depot
    launch, recover = Task(TaskKind.LAUNCH, 0, launch_s), Task(TaskKind.RECOVER, 0)
    stops = [Stop(depot)] if origin != depot else []
    stops.append(_stop(problem, origin, launch))
    if origin == end and (origin != depot or problem.rules.recover_at_same_stop):
        stops[-1:] = [Stop(origin, (*stops[-1].tasks, recover)), Stop(depot)]
    else:
        stops += [_stop(problem, end, recover), *([Stop(depot)] if end != depot else [])]
    return Route(carrier, tuple(stops), (Sortie(slot, (customer,)),))


def _stop(problem: Problem, node: int, *tasks: Task) -> Stop:
    """A carrier must serve a customer where it stops, in the order of tasks that the rules set."""
    if problem.nodes[node].kind is NodeKind.CUSTOMER:
        tasks = (Task(TaskKind.SERVE), *tasks)
    return Stop(node, tuple(sorted(tasks, key=lambda t: problem.rules.task_order.rank(t.kind))))
