"""The rest of a vehicle's old route, from where it now is."""

from dataclasses import replace

from droneroute.analysis.replanning.state.activities import route_of
from droneroute.analysis.replanning.state.vehicle import VehicleState
from droneroute.model.plan import Plan, Route, Sortie, Stop, TaskKind
from droneroute.model.report import ActivityKind


def remaining_route(plan: Plan, state: VehicleState) -> Route | None:
    old = next((r for r in plan.routes if r.carrier == state.index), None)
    if old is None:
        return None
    sorties: dict[int | None, Sortie] = {
        step.sortie: old.sorties[step.sortie]
        for step in state.ahead
        if step.kind is ActivityKind.LAUNCH and step.sortie is not None
        if old.sorties[step.sortie].slot not in state.out_of_service
    }
    route = route_of(state.index, state.driver.node, state.ahead, sorties)
    *stops, last = route.stops
    # A last reload and the route's end have no leg between them, so split them into two stops.
    landings = sum(task.sortie in sorties for task in old.stops[-1].tasks)
    earlier = last.tasks[: len(last.tasks) - landings]
    if old.stops[-2].node == last.node or not stops:
        stops, last = (
            [*stops, Stop(last.node, earlier)],
            Stop(last.node, last.tasks[len(earlier) :]),
        )
    first, *others = *stops, last
    if any(task.kind is TaskKind.SERVE for task in first.tasks):
        first, others = Stop(first.node), [first, *others]
    first = Stop(first.node, tuple(t for t in first.tasks if t.kind is not TaskKind.RELOAD))
    return replace(route, stops=(first, *others))
