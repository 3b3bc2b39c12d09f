"""Reads and cuts the activities of a lane."""

from collections.abc import Sequence
from dataclasses import replace

from droneroute.model.plan import Route, Sortie, Stop, Task, TaskKind
from droneroute.model.report import SERVING, Activity, ActivityKind, is_leg


def begun_by(activities: Sequence[Activity], time_s: float) -> list[Activity]:
    """A delivery and a pickup at one door are one task."""
    begun = [each for each in activities if each.start_s < time_s]
    following = activities[len(begun) : len(begun) + 1]
    if begun and following and begun[-1].kind is ActivityKind.DELIVER:
        begun += [each for each in following if each.kind is ActivityKind.PICKUP]
    return begun


def last_trip(activities: Sequence[Activity]) -> Sequence[Activity]:
    """All since the last reload."""
    reloads = (index for index, each in enumerate(activities) if each.kind is ActivityKind.RELOAD)
    return activities[max(reloads, default=-1) + 1 :]


def cut_at(activity: Activity, time_s: float, battery_wh: float) -> Activity:
    """The part before `time_s`, with its share of the distance and the energy."""
    if activity.end_s <= time_s:
        return activity
    share = (time_s - activity.start_s) / (activity.end_s - activity.start_s)
    left_pct, spared_pct = activity.battery_pct, 100 * (1 - share) * activity.energy_wh / battery_wh
    return replace(
        activity,
        battery_pct=None if left_pct is None else left_pct + spared_pct,
        end_s=time_s,
        distance_m=share * activity.distance_m,
        energy_by_phase={phase: share * wh for phase, wh in activity.energy_by_phase.items()},
    )


def route_of(
    carrier: int, origin: int, steps: Sequence[Activity], sorties: dict[int | None, Sortie]
) -> Route:
    """The route that a carrier's activities follow, with those of its sorties that are given."""
    numbers = {sortie: number for number, sortie in enumerate(sorties)}
    stops: list[tuple[int, list[Task]]] = [(origin, [])]
    has_waited = False
    for step in steps:
        tasks = stops[-1][1]
        if is_leg(step):
            stops.append((step.node, []))
        elif step.kind in SERVING and Task(TaskKind.SERVE) not in tasks:
            tasks.append(Task(TaskKind.SERVE))
        elif step.kind is ActivityKind.RELOAD:
            tasks.append(Task(TaskKind.RELOAD))
        elif step.sortie in numbers:
            held_s = step.start_s if has_waited and step.kind is ActivityKind.LAUNCH else 0.0
            tasks.append(Task(TaskKind(step.kind.value), numbers[step.sortie], held_s))
        has_waited = step.kind is ActivityKind.WAIT
    return Route(
        carrier, tuple(Stop(node, tuple(tasks)) for node, tasks in stops), tuple(sorties.values())
    )
