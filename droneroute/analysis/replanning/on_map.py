"""Re-plans a solved scenario, and says in a planner's words what follows."""

import math
import time
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path

from droneroute.analysis.replanning.changes import Change, changes_between
from droneroute.analysis.replanning.events import (
    DroneLost,
    Event,
    OrderAdded,
    OrderCancelled,
    RoadClosed,
    VehicleLost,
)
from droneroute.analysis.replanning.situation import Situation
from droneroute.analysis.replanning.whole_day import WholeDay, plan_again
from droneroute.analysis.result import Result
from droneroute.analysis.subproblems import remapped
from droneroute.analysis.unserved.reasons import explain_unserved
from droneroute.errors import InputError
from droneroute.geo.mapped import MappedProblem
from droneroute.model.findings import Findings, Turn, Unserved
from droneroute.model.report import ActivityKind
from droneroute.model.tolerance import exceeds
from droneroute.scenario.clock import clock_text
from droneroute.solvers.protocol import Search, Solution
from droneroute.units import listed, minutes


@dataclass(frozen=True, eq=False)
class Replanned:
    before: Result
    after: Result
    """The whole day: what was done, and then the new plan. It is for showing and exporting."""
    time_s: float
    changes: tuple[Change, ...]
    notes: tuple[str, ...]
    """What the crews must know beyond their routes."""


def replan(
    result: Result, time_s: float, event: Event, search: Search, *, roads: Path | None = None
) -> Replanned:
    """`time_s` counts from the start of the day. `roads` is any file that `result` used."""
    start_at = result.scenario.start_at
    if not 0 <= time_s < math.inf:
        raise InputError(
            f"The day starts at {clock_text(start_at)}. Pick that time or a later one."
        )
    situation = Situation(result, time_s, event, roads)
    began = time.perf_counter()
    day = plan_again(result.report, situation.upset, search)
    seconds = time.perf_counter() - began
    mapped = situation.drawn(day.report)
    notes = (*day.remainder.notes, *_overruns(day))
    replanned = (
        f"Planned again at {clock_text(start_at + time_s)}, because {_cause(result, event)}. "
        "What was done by then stands."
    )
    findings = Findings(
        unserved=tuple(_unserved(result, situation.mapped, day)),
        notices=(replanned, *notes, *mapped.notices),
        turn=Turn(time_s, (replanned, *notes)),
    )
    after = Result(mapped, day.report, Solution(day.report.plan), findings, seconds)
    changes = changes_between(result.report, day.report)
    return Replanned(result, after, time_s, changes, notes)


def _cause(result: Result, event: Event) -> str:
    match event:
        case VehicleLost(name) | DroneLost(name):
            return f"{name} is lost"
        case RoadClosed():
            return "a road is closed"
        case OrderAdded(site):
            return f"there is a new order for {site.label}"
        case OrderCancelled(node_id):
            label = next(node.label for node in result.report.problem.nodes if node.id == node_id)
            return f"the order for {label} is cancelled"


def _overruns(day: WholeDay) -> Iterator[str]:
    world = day.report.problem
    kinds = {each.kind for lane in day.report.lanes for each in lane.activities}
    if ActivityKind.RELOAD in kinds and not world.rules.reloads:
        yield "Vehicles go back to the depot for parcels, as an exception to the rules."
    for lane in (lane for lane in day.report.lanes if lane.slot is None):
        carrier = world.carriers[lane.carrier]
        if exceeds(lane.finish_s, back_by_s := world.back_by_s(carrier)):
            late = minutes(lane.finish_s - back_by_s)
            yield f"{lane.name} cannot be back in time, and is {late} late."
        levels = [each.battery_pct for each in lane.activities if each.battery_pct is not None]
        if levels and exceeds(100 * carrier.reserve, min(levels) + 0.01):
            yield f"{lane.name} needs its reserve to get home, and ends at {min(levels):.0f}%."


def _unserved(before: Result, mapped: MappedProblem, day: WholeDay) -> Iterator[Unserved]:
    nodes, rest = mapped.problem.nodes, day.rest.problem
    for index, holder in day.remainder.stranded.items():
        reason = f"The parcel for {nodes[index].label} is on {holder}, which is out of service."
        yield from (Unserved(each, index, reason, True) for each in nodes[index].shipment_ids)
    locked = [each.carrier.name for each in day.remainder.handovers if each.is_locked]
    ruled_out = {each.id: each for each in before.unserved if each.impossible}
    for each in explain_unserved(remapped(mapped, rest), day.rest):
        node, reason = rest.nodes[each.node], each.reason
        if node.aboard and node.carrier is not None:
            name = rest.carriers[node.carrier].name
            reason = reason.replace(f"it is pinned to {name}", f"it is aboard {name}")
            yield replace(each, reason=reason)
        elif locked:
            # What rules it out for the vehicles that are free may not hold for the others.
            reason = f"{node.label} is left out while the route is locked for {listed(locked)}."
            yield ruled_out.get(each.id) or replace(each, reason=reason, impossible=False)
        else:
            yield each
