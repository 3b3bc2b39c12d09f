"""Step 4: solves the rest of the day, keeping the old plan unless a new one is clearly better."""

from dataclasses import dataclass, replace

from droneroute.analysis.replanning.events import IndexedEvent
from droneroute.analysis.replanning.join import joined_day
from droneroute.analysis.replanning.remaining.problem import RemainingDay
from droneroute.analysis.replanning.state.fleet import earliest_state, later_state
from droneroute.analysis.searching import checked_search
from droneroute.model.problem import Problem
from droneroute.model.report import Report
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
    earliest = [earliest_state(report, event, c) for c in range(len(event.problem.carriers))]
    day = _solve(RemainingDay(report, event, earliest), event, search)
    dropped = set(day.rest.unserved) & report.services.keys()
    if dropped and (later := [later_state(report, event, each) for each in earliest]) != earliest:
        other = _solve(RemainingDay(report, event, later), event, search)
        return other if other.report.merit.beats(day.report.merit) else day
    return day


def _solve(remaining: RemainingDay, event: IndexedEvent, search: Search) -> ReplannedDay:
    first, *others = (
        _repaired_or_better(problem, replace(search, start=remaining.start_for(problem)))
        for problem in remaining.problems()
    )
    rest = next((other for other in others if other.merit.beats(first.merit)), first)
    return ReplannedDay(remaining, rest, joined_day(remaining, rest, event))


def _repaired_or_better(problem: Problem, search: Search) -> Report:
    repaired, _ = checked_search(problem, replace(search, iterations=0, threads=1))
    searched, _ = checked_search(problem, search)
    target = repaired.merit._replace(value=repaired.value * (1 - _MIN_GAIN), energy_wh=0.0)
    return searched if searched.merit.beats(target) else repaired
