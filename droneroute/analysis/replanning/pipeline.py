"""Re-plans a solved scenario, and explains the outcome to the planner."""

import math
import time
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import assert_never

from droneroute.analysis.replanning import events
from droneroute.analysis.replanning.changes import Change, changes_between
from droneroute.analysis.replanning.event_on_map import EventOnMap
from droneroute.analysis.replanning.orders import open_orders
from droneroute.analysis.replanning.search import ReplannedDay, replan_day
from droneroute.analysis.replanning.state.activities import breaks_of
from droneroute.analysis.replanning.state.limits import finish_by_s
from droneroute.analysis.result import Result
from droneroute.analysis.subproblems import remapped
from droneroute.analysis.unserved.reasons import explain_unserved
from droneroute.errors import InputError
from droneroute.geo.mapped import MappedProblem
from droneroute.model.findings import Findings, ReplanNotes, Unserved
from droneroute.model.report import ActivityKind
from droneroute.model.tolerance import exceeds
from droneroute.scenario.clock import clock_text
from droneroute.solvers.protocol import Search, Solution
from droneroute.units import listed, minutes


@dataclass(frozen=True, eq=False)
class Replanned:
    before: Result
    after: Result
    """The whole day, to show and export: what was done, followed by the new plan."""
    time_s: float
    changes: tuple[Change, ...]
    notes: tuple[str, ...]
    """Instructions for the crews that the routes do not show."""


def replan(
    result: Result, time_s: float, event: events.Event, search: Search, *, roads: Path | None = None
) -> Replanned:
    """`time_s` counts from the start of the day. `roads` is any file that `result` used."""
    start_at = result.scenario.start_at
    if not 0 <= time_s < math.inf:
        raise InputError(
            f"The day starts at {clock_text(start_at)}. Pick that time or a later one."
        )
    on_map = EventOnMap(result, time_s, event, roads)
    began = time.perf_counter()
    day = replan_day(result.report, on_map.indexed_event, search)
    seconds = time.perf_counter() - began
    mapped = on_map.map_of(day.report)
    notes = (*day.remaining.notes, *_overruns(day, start_at))
    replanned = (
        f"Planned again at {clock_text(start_at + time_s)}, because {_cause(result, event)}. "
        "What was done by then stands."
    )
    unserved: dict[str, Unserved] = {}
    for each in _unserved(result, on_map.mapped, day):
        unserved.setdefault(each.id, each)
    findings = Findings(
        unserved=tuple(unserved.values()),
        notices=(replanned, *notes, *mapped.notices),
        replan_notes=ReplanNotes(time_s, (replanned, *notes)),
    )
    after = Result(mapped, day.report, Solution(day.report.plan), findings, seconds)
    changes = changes_between(result.report, day.report)
    return Replanned(result, after, time_s, changes, notes)


def _cause(result: Result, event: events.Event) -> str:
    match event:
        case events.VehicleLost(name) | events.DroneLost(name):
            return f"{name} is lost"
        case events.RoadClosed():
            return "a road is closed"
        case events.OrderAdded(site):
            return f"there is a new order for {site.label}"
        case events.OrderCancelled(shipment_id):
            problem = result.report.problem
            label = problem.nodes[open_orders(result.report, 0.0)[shipment_id][0]].label
            return f"the order for {label} is cancelled"
        case _:
            assert_never(event)


def _overruns(day: ReplannedDay, start_at: int) -> Iterator[str]:
    problem = day.report.problem
    kinds = {each.kind for lane in day.report.lanes for each in lane.activities}
    if ActivityKind.RELOAD in kinds and not problem.rules.reloads:
        yield "Vehicles go back to the depot for parcels, as an exception to the rules."
    for lane in (lane for lane in day.report.lanes if lane.slot is None):
        carrier = problem.carriers[lane.carrier]
        back_by_s = finish_by_s(problem, carrier, lane.start_s)
        if exceeds(lane.finish_s, back_by_s):
            late = minutes(lane.finish_s - back_by_s)
            yield f"{lane.name} cannot be back in time, and is {late} late."
        route = next(each for each in day.report.plan.routes if each.carrier == lane.carrier)
        for index, rest in enumerate(carrier.breaks):
            is_owed = exceeds(rest.closes_s, lane.start_s) and exceeds(lane.finish_s, rest.closes_s)
            if is_owed and index not in breaks_of(route):
                due = clock_text(round(start_at + rest.closes_s))
                yield f"{lane.name} cannot start the break that is due by {due}."
        levels = [each.battery_pct for each in lane.activities if each.battery_pct is not None]
        if levels and exceeds(100 * carrier.reserve, min(levels) + 0.01):
            yield f"{lane.name} needs its reserve to get home, and ends at {min(levels):.0f}%."


def _unserved(before: Result, mapped: MappedProblem, day: ReplannedDay) -> Iterator[Unserved]:
    nodes, rest = mapped.problem.nodes, day.rest.problem
    for index, reason in day.remaining.stranded.items():
        yield from (Unserved(each, index, reason, True) for each in nodes[index].shipment_ids)
    locked = [each.carrier.name for each in day.remaining.states if each.is_locked]
    ruled_out = {each.id: each for each in before.unserved if each.impossible}
    for each in explain_unserved(remapped(mapped, rest), day.rest):
        node, reason = rest.nodes[each.node], each.reason
        if node.aboard and node.carrier is not None:
            name = rest.carriers[node.carrier].name
            reason = reason.replace(f"it is assigned to {name}", f"it is aboard {name}")
            yield replace(each, reason=reason)
        elif locked:
            # What rules it out for the vehicles that are free may not hold for the others.
            reason = f"{node.label} is left out while the route is locked for {listed(locked)}."
            yield ruled_out.get(each.id) or replace(each, reason=reason, impossible=False)
        else:
            yield each
