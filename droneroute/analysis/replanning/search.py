"""Step 4: solves the rest of the day, keeping the old plan unless a new one is clearly better."""

import math
from dataclasses import dataclass, replace
from operator import attrgetter

from droneroute.analysis.replanning.events import IndexedEvent
from droneroute.analysis.replanning.join import joined_day
from droneroute.analysis.replanning.remaining.problem import RemainingDay
from droneroute.analysis.replanning.state.recall_drones import recalled_state
from droneroute.analysis.replanning.state.vehicle import SAME_LEG_S, VehicleState
from droneroute.analysis.searching import checked_search
from droneroute.errors import UnsupportedError
from droneroute.model.problem import Problem
from droneroute.model.report import Report, is_leg, served_in
from droneroute.solvers import support
from droneroute.solvers.protocol import Search

_MIN_GAIN = 0.01
"""As a share of the objective. Crews on the road are not given new routes for less."""


@dataclass(frozen=True, eq=False)
class ReplannedDay:
    remaining: RemainingDay
    rest: Report
    """The evaluator's report on the new part of the plan."""
    report: Report
    """The whole day, to show and export. It has no stop times, and a route may end mid-way."""


def replan_day(report: Report, event: IndexedEvent, search: Search) -> ReplannedDay:
    if reason := support.why_features_unsupported(event.problem, support.REPLANNING):
        raise UnsupportedError(f"Re-planning cannot be used for this scenario. {reason}")
    earliest = [_earliest_state(report, event, c) for c in range(len(event.problem.carriers))]
    day = _solve(RemainingDay(report, event, earliest), event, search)
    dropped = set(day.rest.unserved) & report.services.keys()
    if dropped and (later := [_later_state(report, event, each) for each in earliest]) != earliest:
        other = _solve(RemainingDay(report, event, later), event, search)
        return other if other.report.score.beats(day.report.score) else day
    return day


def _solve(remaining: RemainingDay, event: IndexedEvent, search: Search) -> ReplannedDay:
    first, *others = (
        _repaired_or_better(problem, replace(search, start=remaining.start_for(problem)))
        for problem in remaining.problems()
    )
    rest = next((other for other in others if other.score.beats(first.score)), first)
    return ReplannedDay(remaining, rest, joined_day(remaining, rest, event))


def _repaired_or_better(problem: Problem, search: Search) -> Report:
    repaired, _ = checked_search(problem, replace(search, iterations=0, threads=1))
    searched, _ = checked_search(problem, search)
    target = repaired.score._replace(value=repaired.value * (1 - _MIN_GAIN), energy_wh=0.0)
    return searched if searched.score.beats(target) else repaired


def _earliest_state(report: Report, event: IndexedEvent, index: int) -> VehicleState:
    """When a vehicle can first take a new route. An unaffected locked route runs to its end."""
    if all(route.carrier != index for route in report.problem.locked):
        return recalled_state(report, event, index)
    name = report.problem.carriers[index].name
    if _is_affected(report, event, index):
        state = recalled_state(report, event, index)
        state.notes.append(f"The route of {name} could not be kept, and is unlocked.")
    else:
        state = recalled_state(report, replace(event, time_s=math.inf, waypoints={}), index)
        state.is_locked = True
        state.notes.append(f"{name} keeps its locked route, and takes no other work.")
    return state


def _later_state(report: Report, event: IndexedEvent, earliest: VehicleState) -> VehicleState:
    """Let an unaffected vehicle follow its plan, launches included, until all drones are aboard.

    A launch that is skipped while drones are recalled may have been a customer's only chance.
    """
    index, time_s = earliest.index, event.time_s
    flights = [flight for flight in report.flights if flight.carrier == index]
    for flight in sorted(flights, key=attrgetter("launch_s")):
        if flight.launch_s < time_s:
            recovery_s = report.problem.drone_in(index, flight.slot).recovery_s
            time_s = max(time_s, flight.recover_s + recovery_s)
    if earliest.is_locked or time_s == event.time_s or _is_affected(report, event, index):
        return earliest
    later = recalled_state(report, replace(event, time_s=time_s, waypoints={}), index)
    later.dispatched |= earliest.dispatched
    return later


def _is_affected(report: Report, event: IndexedEvent, index: int) -> bool:
    """Whether the event changes anything that the carrier and its drones have yet to do."""
    for lane in (lane for lane in report.lanes if lane.carrier == index):
        ahead = [each for each in lane.activities if each.end_s >= event.time_s]
        old, new = (
            (each.carriers[index] if lane.slot is None else each.drone_in(index, lane.slot)).network
            for each in (report.problem, event.problem)
        )
        legs = [(each.origin, each.node) for each in filter(is_leg, ahead)]
        if ahead and (
            event.lost_carrier == index
            or event.lost_drone == (index, lane.slot)
            or event.cancelled in served_in(ahead)
            or any(new.travel_s[leg] > old.travel_s[leg] + SAME_LEG_S for leg in legs)
        ):
            return True
    return False
