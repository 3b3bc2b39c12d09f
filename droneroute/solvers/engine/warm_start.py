"""Loads a given plan into a draft, less whatever the problem's rules forbid."""

from collections.abc import Iterator
from dataclasses import replace

from droneroute.model.plan import Plan, Route, Stop, TaskKind
from droneroute.model.problem import NodeKind, Problem
from droneroute.model.route_rules import rule_violations
from droneroute.model.shape import shape_violations
from droneroute.solvers.compiling import entry_kernel
from droneroute.solvers.engine.links import add_anchor, add_customer_stop, count_job
from droneroute.solvers.engine.memory import Table, by_reference, table
from droneroute.solvers.engine.records import END, LAUNCH, NONE, PARK, RECOVER, SERVE, START
from droneroute.solvers.engine.removal import remove_sortie
from droneroute.solvers.engine.sorties import launch_of, link_task, recovery_of, reprice
from droneroute.solvers.engine.workspace import Work


class Step:
    """An event to be linked. PARK stands for a reload too."""

    kind: int
    subject: int
    """The node of an anchor, or the first visit of a sortie."""
    anchor: int
    """The step that anchors its stop."""
    event: int


def load_plan(work: Work, problem: Problem, plan: Plan) -> None:
    """The routes may still break limits; the first, completing, iteration cuts them back."""
    for route in _allowed_routes(problem, plan, with_hubs=work.setup.hub_count > 0):
        carrier = work.carriers[route.carrier]
        crews = [work.crews[k].slots for k in range(carrier.first_crew, carrier.crew_end)]
        for sortie in route.sorties:
            leader = sortie.visits[0]
            work.draft.sorties[leader].crew = next(
                number for number, slots in enumerate(crews) if slots >> sortie.slot & 1
            )
            for job, following in zip(sortie.visits, (*sortie.visits[1:], NONE), strict=True):
                work.draft.visits[job].leader, work.draft.visits[job].next = leader, following
        kinds, subjects, anchors = zip(*_steps(route), strict=True)
        steps = table(Step, len(kinds), kind=kinds, subject=subjects, anchor=anchors)
        link_steps(work, route.carrier, steps, len(kinds))


def _allowed_routes(problem: Problem, plan: Plan, *, with_hubs: bool) -> Iterator[Route]:
    carriers = {route.carrier for route in problem.locked}
    served = {node for route in problem.locked for node in route.served}
    open_hubs = {hub for route in problem.locked for hub in _hubs(problem, route)}
    hub_limit = problem.rules.max_open_hubs if with_hubs else 0
    for given in plan.routes:
        if given.carrier in carriers or shape_violations(problem, given):
            continue
        for route in (_without_idle_hubs(given), _driven_part(given)):
            hubs = open_hubs | _hubs(problem, route)
            if (
                len(served | set(route.served)) == len(served) + len(route.served)
                and (hub_limit is None or len(hubs) <= hub_limit)
                and not any(rule_violations(problem, route))
            ):
                carriers.add(route.carrier)
                served.update(route.served)
                open_hubs = hubs
                yield route
                break


def _hubs(problem: Problem, route: Route) -> set[int]:
    return {s.node for s in route.stops[1:-1] if problem.nodes[s.node].kind is NodeKind.HUB}


def _without_idle_hubs(route: Route) -> Route:
    first, *middle, last = route.stops
    return replace(route, stops=(first, *(stop for stop in middle if stop.tasks), last))


def _driven_part(route: Route) -> Route:
    stops = tuple(
        Stop(stop.node, tuple(task for task in stop.tasks if task.sortie is None))
        for stop in route.stops
    )
    return _without_idle_hubs(Route(route.carrier, stops))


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
        anchor = next(k for k, (kind, _) in enumerate(tasks) if kind not in (LAUNCH, RECOVER))
        steps += [(kind, subject, len(steps) + anchor) for kind, subject in tasks]
    return steps


@entry_kernel
def link_steps(bundle: Work, index: int, steps: Table[Step], count: int) -> None:
    """Link the anchors, then the launches and recoveries between them."""
    work: Work = by_reference(bundle)
    route = work.draft.routes[index]
    after = steps[0].event = route.start
    steps[count - 1].event = route.end
    for k in range(1, count - 1):
        if steps[k].kind == SERVE:
            add_customer_stop(work, steps[k].subject, after)
            after = steps[k].event = steps[k].subject
        elif steps[k].kind == PARK:
            after = steps[k].event = add_anchor(work, steps[k].subject, after)
    for k in range(1, count - 1):
        step = steps[k]
        if step.kind == LAUNCH or step.kind == RECOVER:
            job = step.subject
            step.event = launch_of(work, job) if step.kind == LAUNCH else recovery_of(work, job)
            link_task(work, step.event, steps[k - 1].event, steps[step.anchor].event)
            while step.kind == LAUNCH and job != NONE:
                count_job(work, job, index, 1)
                job = work.draft.visits[job].next
    for k in range(count):
        if steps[k].kind == LAUNCH and not reprice(work, steps[k].subject):
            remove_sortie(work, steps[k].subject)
