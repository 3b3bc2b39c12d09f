"""Reads, cuts and converts the activities of a vehicle's timeline."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import groupby, takewhile

from scipy.optimize import brentq

from droneroute.model.plan import Route, Sortie, Stop, Task, TaskKind
from droneroute.model.problem import Problem
from droneroute.model.report import (
    SERVING,
    Activity,
    ActivityKind,
    Flight,
    Report,
    is_leg,
    served_in,
)
from droneroute.model.traffic import driving_s

_ON_THE_GROUND = (ActivityKind.LAUNCH, ActivityKind.RECOVER, ActivityKind.WAIT)


class PlannedActivities:
    """What one vehicle and its drones were to do under the old plan."""

    def __init__(self, report: Report, carrier: int) -> None:
        lanes = [lane for lane in report.lanes if lane.carrier == carrier]
        self._nodes, self._services = report.problem.nodes, report.services
        self.route = next((each for each in report.plan.routes if each.carrier == carrier), None)
        self.driver = next((lane.activities for lane in lanes if lane.slot is None), ())
        self.drones = {lane.slot: lane.activities for lane in lanes if lane.slot is not None}
        """By slot."""
        self.packs = {each.sortie: each.pack for each in report.flights if each.carrier == carrier}
        """By sortie."""
        is_staffed = not report.problem.rules.depot_recovery_needs_carrier
        last_tasks = self.route.stops[-1].tasks if self.route and is_staffed else ()
        self.landing_alone = {task.sortie for task in last_tasks}
        """The sorties that depot staff recover, at the end of the day."""
        rests = (each for each in self.driver if each.kind is ActivityKind.BREAK)
        self._breaks = list(zip(rests, breaks_of(self.route), strict=True))

    def flight(self, sortie: int | None) -> list[Activity]:
        return [each for lane in self.drones.values() for each in lane if each.sortie == sortie]

    def begun_by(self, time_s: float, slot: int | None = None) -> list[Activity]:
        """The activities started before `time_s`. Services that start together count as one."""
        return list(
            takewhile(
                lambda step: self.start_s(step) < time_s,
                self.driver if slot is None else self.drones[slot],
            )
        )

    def start_s(self, step: Activity) -> float:
        """For a pickup, the start of the deliveries that it is served with."""
        return self._services[step.served[0]].start_s if step.served else step.start_s

    def breaks_among(self, steps: Sequence[Activity]) -> list[int]:
        """As indices into the carrier's breaks."""
        return [index for rest, index in self._breaks if any(step is rest for step in steps)]

    def loads_until_reload(self, steps: Iterable[Activity]) -> set[int]:
        """The nodes whose parcels, loaded at a depot, the driver delivers or sends by drone."""
        trip = takewhile(lambda step: step.kind is not ActivityKind.RELOAD, steps)
        handled = self._handled(trip, ActivityKind.DELIVER, ActivityKind.LAUNCH)
        return {node for node in handled if self._nodes[node].loads_at_depot}

    def pickups_held(self, past: Sequence[Activity]) -> list[int]:
        """The nodes whose parcels the driver has collected or taken off a drone, and still has."""
        handed_on = set(self._handled(past, ActivityKind.DELIVER, ActivityKind.LAUNCH))
        trip = (step for step in last_trip(past) if step.sortie not in self.landing_alone)
        return [
            node
            for node in self._handled(trip, ActivityKind.PICKUP, ActivityKind.RECOVER)
            if self._nodes[node].has_pickup and self._nodes[node].delivered_at not in handed_on
        ]

    def _handled(self, steps: Iterable[Activity], *kinds: ActivityKind) -> list[int]:
        return [
            node
            for step in steps
            if step.kind in kinds
            for node in step.served or served_in(self.flight(step.sortie))
        ]


def breaks_of(route: Route | None) -> list[int]:
    """In the order in which they are taken."""
    tasks = (task for stop in (route.stops if route else ()) for task in stop.tasks)
    return [task.break_index for task in tasks if task.break_index is not None]


def last_trip(activities: Sequence[Activity]) -> Sequence[Activity]:
    """The activities since the last reload."""
    reloads = (index for index, each in enumerate(activities) if each.kind is ActivityKind.RELOAD)
    return activities[max(reloads, default=-1) + 1 :]


def until_next_leg(steps: Iterable[Activity]) -> list[Activity]:
    return list(takewhile(lambda step: not is_leg(step), steps))


def since_last_leg(activities: Sequence[Activity]) -> list[Activity]:
    return until_next_leg(reversed(activities))[::-1]


def count_visits(activities: Iterable[Activity]) -> int:
    return sum(bool(served_in(steps)) for _, steps in groupby(activities, is_leg))


def share_done(problem: Problem, activity: Activity, time_s: float) -> float:
    """How much of an activity is done at a time within it. A drive is slower in heavy traffic."""
    traffic, start_s = problem.traffic, activity.start_s
    if traffic is None or activity.kind is not ActivityKind.DRIVE:
        return (time_s - start_s) / (activity.end_s - start_s)

    def free_flow_s(until_s: float) -> float:
        most_s = 2 * (until_s - start_s) / min(traffic.by_hour)
        return float(
            brentq(lambda s: start_s + driving_s(traffic, start_s, s) - until_s, 0, most_s)
        )

    return free_flow_s(time_s) / free_flow_s(activity.end_s)


def cut_at(problem: Problem, activity: Activity, time_s: float, battery_wh: float) -> Activity:
    """The part before `time_s`, with its share of the distance and the energy."""
    if activity.end_s <= time_s:
        return activity
    share = share_done(problem, activity, time_s)
    left_pct, spared_pct = activity.battery_pct, 100 * (1 - share) * activity.energy_wh / battery_wh
    return replace(
        activity,
        battery_pct=None if left_pct is None else left_pct + spared_pct,
        end_s=time_s,
        distance_m=share * activity.distance_m,
        energy_by_phase={phase: share * wh for phase, wh in activity.energy_by_phase.items()},
    )


def route_of(
    carrier: int,
    origin: int,
    steps: Sequence[Activity],
    sorties: dict[int | None, Sortie],
    breaks: Iterable[int | None],
    order: Sequence[int],
) -> Route:
    """Rebuilds a route from a vehicle's activities, keeping only the given sorties.

    `breaks` has the index of each break among the steps, or None to drop it. `order` is that of
    the nodes served, which the activities do not show where several start together.
    """
    numbers = {sortie: number for number, sortie in enumerate(sorties)}
    ranks = {node: rank for rank, node in enumerate(order)}
    to_serve, break_indices = set(served_in(steps)), iter(breaks)
    stops: list[tuple[int, list[Task]]] = [(origin, [])]

    def add(node: int, task: Task) -> None:
        # No leg leads from one node of a visit to the next.
        if node in to_serve and node != stops[-1][0]:
            stops.append((node, []))
        stops[-1][1].append(task)

    for is_serving, group in groupby(steps, lambda step: step.kind in SERVING):
        run, has_waited = list(group), False
        for node in sorted(served_in(run), key=ranks.__getitem__):
            add(node, Task(TaskKind.SERVE))
            to_serve.remove(node)
        for step in () if is_serving else run:
            if is_leg(step):
                stops.append((step.node, []))
            elif step.kind is ActivityKind.RELOAD:
                # Nor does one lead to a reload if the vehicle has not left the depot.
                if len(stops) == 1 or Task(TaskKind.RELOAD) in stops[-1][1]:
                    stops.append((step.node, []))
                add(step.node, Task(TaskKind.RELOAD))
            elif step.kind is ActivityKind.BREAK:
                if (index := next(break_indices)) is not None:
                    add(step.node, Task(TaskKind.BREAK, break_index=index))
            elif step.sortie in numbers:
                held_s = step.start_s if has_waited and step.kind is ActivityKind.LAUNCH else 0.0
                add(step.node, Task(TaskKind(step.kind.value), numbers[step.sortie], held_s))
            has_waited = step.kind is ActivityKind.WAIT
    return Route(
        carrier, tuple(Stop(node, tuple(tasks)) for node, tasks in stops), tuple(sorties.values())
    )


def flights_in(activities: Iterable[Activity]) -> list[list[Activity]]:
    """A drone's activities, by flight."""
    return [list(flight) for _, flight in groupby(activities, lambda each: each.sortie)]


def flight_of(carrier: int, slot: int, activities: Sequence[Activity], pack: int | None) -> Flight:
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
        pack=pack,
    )
