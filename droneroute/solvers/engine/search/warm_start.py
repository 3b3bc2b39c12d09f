"""Loads a given plan into the tables, without the parts that the problem's rules forbid."""

from collections.abc import Iterator

from droneroute.model.plan import Plan, Route, Stop, TaskKind
from droneroute.model.problem import NodeKind, Problem
from droneroute.model.route_rules import rule_violations
from droneroute.model.shape import shape_violations
from droneroute.solvers.compiling import entry_kernel
from droneroute.solvers.engine.moves.removal import remove_sortie
from droneroute.solvers.engine.routes.links import add_customer_stop, add_extra_stop, count_job
from droneroute.solvers.engine.routes.rules import ends_are_legal
from droneroute.solvers.engine.routes.sorties import (
    launch_of,
    link_task,
    recovery_of,
    update_sortie,
)
from droneroute.solvers.engine.tables.pointers import Rows, by_reference, table
from droneroute.solvers.engine.tables.records import (
    END,
    LAUNCH,
    NONE,
    PARK,
    RECOVER,
    SERVE,
    START,
    Setup,
)
from droneroute.solvers.engine.tables.work_area import WorkArea

_DRIVEN = {TaskKind.SERVE, TaskKind.RELOAD}
_SEARCHED = {*_DRIVEN, TaskKind.LAUNCH, TaskKind.RECOVER}
"""Breaks are placed anew whenever a route is timed."""


class Step:
    """An event to be linked. PARK stands for a reload too."""

    kind: int
    subject: int
    """The node of a stop, or the head of a sortie."""
    main_event: int
    """The step that is the main event of its stop."""
    event: int


def load_plan(work: WorkArea, problem: Problem, plan: Plan) -> None:
    """The routes may still break limits. The first iteration repairs that."""
    for route in _allowed_routes(problem, plan, work.setup):
        carrier = work.carriers[route.carrier]
        groups = [work.groups[k].slots for k in range(carrier.first_group, carrier.group_end)]
        for sortie in route.sorties:
            head = sortie.visits[0]
            work.plan.sorties[head].group = next(
                number for number, slots in enumerate(groups) if slots >> sortie.slot & 1
            )
            for job, following in zip(sortie.visits, (*sortie.visits[1:], NONE), strict=True):
                work.plan.visits[job].head, work.plan.visits[job].next = head, following
        kinds, subjects, main_events = zip(*_steps(route), strict=True)
        steps = table(Step, len(kinds), kind=kinds, subject=subjects, main_event=main_events)
        link_steps(work, route.carrier, steps, len(kinds))


def _allowed_routes(problem: Problem, plan: Plan, setup: Setup) -> Iterator[Route]:
    carriers = {route.carrier for route in problem.locked}
    served = {node for route in problem.locked for node in route.served}
    open_hubs = {hub for route in problem.locked for hub in _hubs(problem, route)}
    hub_limit = problem.rules.max_open_hubs if setup.hub_count else 0
    spare_events = setup.event_count - setup.first_spare_event
    for given in plan.routes:
        if given.carrier in carriers or shape_violations(problem, given):
            continue
        for route in (_with_tasks(given, _SEARCHED), _with_tasks(given, _DRIVEN)):
            hubs = open_hubs | _hubs(problem, route)
            extra_stops = sum(
                problem.nodes[s.node].kind is not NodeKind.CUSTOMER for s in route.stops[1:-1]
            )
            if (
                extra_stops <= spare_events
                and len(served | set(route.served)) == len(served) + len(route.served)
                and (hub_limit is None or len(hubs) <= hub_limit)
                and not any(rule_violations(problem, route))
            ):
                carriers.add(route.carrier)
                served.update(route.served)
                open_hubs, spare_events = hubs, spare_events - extra_stops
                yield route
                break


def _hubs(problem: Problem, route: Route) -> set[int]:
    return {s.node for s in route.stops[1:-1] if problem.nodes[s.node].kind is NodeKind.HUB}


def _with_tasks(route: Route, kinds: set[TaskKind]) -> Route:
    """The route with tasks of these kinds only, and without the hub stops that are then idle."""
    first, *middle, last = (
        Stop(stop.node, tuple(task for task in stop.tasks if task.kind in kinds))
        for stop in route.stops
    )
    stops = (first, *(stop for stop in middle if stop.tasks), last)
    return Route(route.carrier, stops, route.sorties if TaskKind.LAUNCH in kinds else ())


def _steps(route: Route) -> list[tuple[int, int, int]]:
    steps: list[tuple[int, int, int]] = []
    for index, stop in enumerate(route.stops):
        tasks = [
            (
                LAUNCH if task.kind is TaskKind.LAUNCH else RECOVER,
                route.sorties[task.sortie].visits[0],
            )
            if task.sortie is not None
            else (SERVE if task.kind is TaskKind.SERVE else PARK, stop.node)
            for task in stop.tasks
        ]
        if index == len(route.stops) - 1:
            tasks.append((END, stop.node))
        elif all(task.sortie is not None for task in stop.tasks):
            tasks.insert(0, (PARK if index else START, stop.node))
        main_event = next(k for k, (kind, _) in enumerate(tasks) if kind not in (LAUNCH, RECOVER))
        steps += [(kind, subject, len(steps) + main_event) for kind, subject in tasks]
    return steps


@entry_kernel
def link_steps(area: WorkArea, index: int, steps: Rows[Step], count: int) -> None:
    """Link each stop's main event, then the launches and recoveries between them."""
    work: WorkArea = by_reference(area)
    route = work.plan.routes[index]
    after = steps[0].event = route.start
    steps[count - 1].event = route.end
    for k in range(1, count - 1):
        if steps[k].kind == SERVE:
            add_customer_stop(work, steps[k].subject, after)
            after = steps[k].event = steps[k].subject
        elif steps[k].kind == PARK:
            after = steps[k].event = add_extra_stop(work, steps[k].subject, after)
    for k in range(1, count - 1):
        step = steps[k]
        if step.kind == LAUNCH or step.kind == RECOVER:
            job = step.subject
            step.event = launch_of(work, job) if step.kind == LAUNCH else recovery_of(work, job)
            link_task(work, step.event, steps[k - 1].event, steps[step.main_event].event)
            while step.kind == LAUNCH and job != NONE:
                count_job(work, job, index, 1)
                job = work.plan.visits[job].next
    for k in range(count):
        head = steps[k].subject
        if steps[k].kind == LAUNCH and not (
            ends_are_legal(work, head) and update_sortie(work, head)
        ):
            remove_sortie(work, head)
