"""What is left of a carrier's old route, from where it now stands."""

from dataclasses import replace

from droneroute.analysis.replanning.handover import Handover
from droneroute.analysis.replanning.lanes import route_of
from droneroute.model.plan import Plan, Route, Sortie, Stop, TaskKind
from droneroute.model.report import ActivityKind


def route_left(plan: Plan, handover: Handover) -> Route | None:
    old = next((r for r in plan.routes if r.carrier == handover.index), None)
    if old is None:
        return None
    sorties: dict[int | None, Sortie] = {
        step.sortie: old.sorties[step.sortie]
        for step in handover.ahead
        if step.kind is ActivityKind.LAUNCH and step.sortie is not None
        if old.sorties[step.sortie].slot not in handover.out_of_service
    }
    route = route_of(handover.index, handover.driver.node, handover.ahead, sorties)
    *stops, last = route.stops
    # No leg parts a stop at the depot from the day's end there, so its tasks are told apart.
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
