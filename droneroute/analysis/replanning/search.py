"""Step 4: solves the rest of the day, keeping the old plan unless a new one is clearly better."""

import math
from collections.abc import Collection, Iterable
from dataclasses import dataclass, replace
from operator import attrgetter

from droneroute.analysis.replanning.events import IndexedEvent
from droneroute.analysis.replanning.join import joined_day
from droneroute.analysis.replanning.remaining.problem import RemainingDay
from droneroute.analysis.replanning.state.recall_drones import recalled_state
from droneroute.analysis.replanning.state.vehicle import VehicleState, is_slower
from droneroute.analysis.searching import checked_search
from droneroute.errors import UnsupportedError
from droneroute.model.problem import Problem
from droneroute.model.report import Report, is_leg, served_in
from droneroute.model.tolerance import exceeds
from droneroute.solvers import support
from droneroute.solvers.protocol import Search

_MIN_GAIN = 0.01
"""Of the objective or the lateness. Crews on the road are not given new routes for less."""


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
    is_worse = dropped or exceeds(day.report.late_cost, report.late_cost)
    if is_worse and (later := [_later_state(report, event, each) for each in earliest]) != earliest:
        other = _solve(RemainingDay(report, event, later), event, search)
        return other if other.report.score.beats(day.report.score) else day
    return day


def _solve(remaining: RemainingDay, event: IndexedEvent, search: Search) -> ReplannedDay:
    def best_of(problems: Iterable[Problem]) -> Report:
        first, *others = (
            _repaired_or_better(
                problem, replace(search, start=remaining.start_for(problem)), remaining.promised
            )
            for problem in problems
        )
        return next((other for other in others if other.score.beats(first.score)), first)

    rest = best_of(remaining.problems())
    if left_aboard := remaining.collected.intersection(rest.unserved):
        # Goods that have been collected come before any other shipment.
        other = best_of(_put_first(each, remaining.collected) for each in remaining.problems())
        if len(remaining.collected.intersection(other.unserved)) < len(left_aboard):
            rest = other
    return ReplannedDay(remaining, rest, joined_day(remaining, rest, event))


def _put_first(problem: Problem, urgent: Collection[int]) -> Problem:
    total = sum(problem.nodes[node].priority for node in problem.customers)
    nodes = tuple(
        replace(node, priority=node.priority + total) if index in urgent else node
        for index, node in enumerate(problem.nodes)
    )
    return replace(problem, nodes=nodes)


def _repaired_or_better(problem: Problem, search: Search, promised: set[int]) -> Report:
    repaired, _ = checked_search(problem, replace(search, iterations=0, threads=1))
    searched, _ = checked_search(problem, search)
    old, new = repaired.score, searched.score
    # A delivery that was promised gives way only to more priority, never to a shorter day.
    serves_as_much = math.isclose(new.unserved_priority, old.unserved_priority, rel_tol=1e-14)
    if serves_as_much and promised.intersection(searched.unserved).difference(repaired.unserved):
        return repaired
    if (
        math.isclose(new.late_cost, old.late_cost, rel_tol=_MIN_GAIN)
        and new.late_cost < old.late_cost
    ):
        old = old._replace(late_cost=new.late_cost)
    target = old._replace(value=old.value * (1 - _MIN_GAIN), energy_wh=0.0, distance_m=0.0)
    return searched if new.beats(target) else repaired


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
    """Let an unaffected vehicle follow its plan, launches included, as far as it was recalled.

    A launch that is skipped while drones are recalled may have been a customer's only chance.
    """
    index, planned = earliest.index, earliest.planned.driver
    recalled = planned[: max(0, len(planned) - len(earliest.ahead))]
    time_s = max([event.time_s, *(each.end_s for each in recalled if each.start_s >= event.time_s)])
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
        if ahead and (
            event.lost_carrier == index
            or event.lost_drone == (index, lane.slot)
            or event.cancelled.intersection(served_in(ahead))
            or any(is_slower(report, event, index, leg, lane.slot) for leg in filter(is_leg, ahead))
        ):
            return True
    return False
