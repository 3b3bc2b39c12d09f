"""Reads, cuts and converts the activities of a vehicle's timeline."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from droneroute.model.plan import Route, Sortie, Stop, Task, TaskKind
from droneroute.model.report import (
    SERVING,
    Activity,
    ActivityKind,
    Flight,
    Report,
    is_leg,
    served_in,
)

_ON_THE_GROUND = (ActivityKind.LAUNCH, ActivityKind.RECOVER, ActivityKind.WAIT)


class PlannedActivities:
    """What one vehicle and its drones were to do under the old plan."""

    def __init__(self, report: Report, carrier: int) -> None:
        lanes = [lane for lane in report.lanes if lane.carrier == carrier]
        self._nodes = report.problem.nodes
        self.driver = next((lane.activities for lane in lanes if lane.slot is None), ())
        self.drones = {lane.slot: lane.activities for lane in lanes if lane.slot is not None}
        """By slot."""

    def flight(self, sortie: int | None) -> list[Activity]:
        return [each for lane in self.drones.values() for each in lane if each.sortie == sortie]

    def deliveries_until_reload(self, steps: Iterable[Activity]) -> set[int]:
        """The customers whose parcels the driver delivers or sends by drone."""
        loads: set[int] = set()
        for step in steps:
            if step.kind is ActivityKind.RELOAD:
                break
            if step.kind in (ActivityKind.DELIVER, ActivityKind.LAUNCH):
                loads.update(n for n in self._handled(step) if self._nodes[n].has_delivery)
        return loads

    def pickups(self, steps: Iterable[Activity]) -> list[int]:
        """The customers whose parcels the driver collects, or takes off a drone."""
        taking_on = (s for s in steps if s.kind in (ActivityKind.PICKUP, ActivityKind.RECOVER))
        return [n for step in taking_on for n in self._handled(step) if self._nodes[n].has_pickup]

    def _handled(self, step: Activity) -> list[int]:
        return [step.node] if step.kind in SERVING else served_in(self.flight(step.sortie))


def begun_by(activities: Sequence[Activity], time_s: float) -> list[Activity]:
    """Those started before `time_s`. A delivery and a pickup at one stop count as one."""
    begun = [each for each in activities if each.start_s < time_s]
    following = activities[len(begun) : len(begun) + 1]
    if begun and following and begun[-1].kind is ActivityKind.DELIVER:
        begun += [each for each in following if each.kind is ActivityKind.PICKUP]
    return begun


def last_trip(activities: Sequence[Activity]) -> Sequence[Activity]:
    """The activities since the last reload."""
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
    """Rebuilds a route from a vehicle's activities, keeping only the given sorties."""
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


def flight_of(carrier: int, slot: int, activities: Sequence[Activity]) -> Flight:
    """Summarises a drone's activities from one launch on. The flight may be unfinished."""
    launch, last = activities[0], activities[-1]
    flown = [each for each in activities if each.kind not in _ON_THE_GROUND]
    return Flight(
        carrier=carrier,
        slot=slot,
        sortie=launch.sortie or 0,
        path=(launch.node, *served_in(activities), last.node),
        launch_s=launch.start_s,
        recover_s=last.start_s if last.kind is ActivityKind.RECOVER else last.end_s,
        flight_s=sum(each.end_s - each.start_s for each in flown),
        hover_s=sum(each.end_s - each.start_s for each in flown if each.kind is ActivityKind.HOVER),
        energy_wh=sum(each.energy_wh for each in activities),
        battery_pct=last.battery_pct,
    )
