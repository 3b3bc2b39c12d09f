"""Searches the rest of the day, and joins it to what is done, as one report of the whole day."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import groupby
from operator import attrgetter

from droneroute.analysis.replanning.airborne import aloft
from droneroute.analysis.replanning.events import Upset
from droneroute.analysis.replanning.gathering import hand_over
from droneroute.analysis.replanning.handover import SAME_LEG_S, Handover
from droneroute.analysis.replanning.lanes import route_of
from droneroute.analysis.replanning.remainder import Remainder
from droneroute.analysis.searching import checked_search
from droneroute.analysis.subproblems import inert
from droneroute.model.evaluate import plan_values
from droneroute.model.load import Load
from droneroute.model.plan import Plan, Route, Sortie
from droneroute.model.problem import NodeKind, Problem
from droneroute.model.report import (
    SERVING,
    Activity,
    ActivityKind,
    Flight,
    Lane,
    Report,
    Service,
    is_leg,
    served_in,
)
from droneroute.solvers.protocol import Search

_LEAST_GAIN = 0.01
"""Of the objective. Crews on the road are not given new orders for less."""


@dataclass(frozen=True, eq=False)
class WholeDay:
    remainder: Remainder
    rest: Report
    """The evaluator's report on what was planned anew."""
    report: Report
    """For showing and exporting. Its routes may end short of a depot, and it has no stop times."""


def plan_again(report: Report, upset: Upset, search: Search) -> WholeDay:
    soonest = [_first_handover(report, upset, index) for index in range(len(upset.world.carriers))]
    day = _search(Remainder(report, upset, soonest), upset, search)
    dropped = set(day.rest.unserved) & report.services.keys()
    if dropped and (later := [_carried_on(report, upset, each) for each in soonest]) != soonest:
        other = _search(Remainder(report, upset, later), upset, search)
        return other if other.report.merit.beats(day.report.merit) else day
    return day


def _carried_on(report: Report, upset: Upset, soonest: Handover) -> Handover:
    """A launch that is passed over may have been a customer's only chance.

    So a carrier that the event does not touch may keep to its whole plan, launches too, until all
    its drones are next aboard.
    """
    index, time_s = soonest.index, upset.time_s
    flights = [flight for flight in report.flights if flight.carrier == index]
    for flight in sorted(flights, key=attrgetter("launch_s")):
        if flight.launch_s < time_s:
            recovery_s = report.problem.drone_in(index, flight.slot).recovery_s
            time_s = max(time_s, flight.recover_s + recovery_s)
    if soonest.is_locked or time_s == upset.time_s or _is_touched(report, upset, index):
        return soonest
    later = hand_over(report, replace(upset, time_s=time_s, waypoints={}), index)
    later.taken_out |= soonest.taken_out
    return later


def _first_handover(report: Report, upset: Upset, index: int) -> Handover:
    """A locked route is driven to its end, if the event leaves it as it is."""
    if all(route.carrier != index for route in report.problem.locked):
        return hand_over(report, upset, index)
    name = report.problem.carriers[index].name
    if _is_touched(report, upset, index):
        handover = hand_over(report, upset, index)
        handover.notes.append(f"The route of {name} could not be kept, and is unlocked.")
    else:
        handover = hand_over(report, replace(upset, time_s=math.inf, waypoints={}), index)
        handover.is_locked = True
        handover.notes.append(f"{name} keeps its locked route, and takes no other work.")
    return handover


def _is_touched(report: Report, upset: Upset, index: int) -> bool:
    """Whether the event changes anything that the carrier and its drones have yet to do."""
    for lane in (lane for lane in report.lanes if lane.carrier == index):
        ahead = [each for each in lane.activities if each.end_s >= upset.time_s]
        old, new = (
            (each.carriers[index] if lane.slot is None else each.drone_in(index, lane.slot)).network
            for each in (report.problem, upset.world)
        )
        legs = [(each.origin, each.node) for each in filter(is_leg, ahead)]
        if ahead and (
            upset.lost_carrier == index
            or upset.lost_drone == (index, lane.slot)
            or upset.cancelled in served_in(ahead)
            or any(new.travel_s[leg] > old.travel_s[leg] + SAME_LEG_S for leg in legs)
        ):
            return True
    return False


def _search(remainder: Remainder, upset: Upset, search: Search) -> WholeDay:
    first, *others = (
        _steadiest(problem, replace(search, start=remainder.start_for(problem)))
        for problem in remainder.problems()
    )
    rest = next((other for other in others if other.merit.beats(first.merit)), first)
    return WholeDay(remainder, rest, _joined(remainder, rest, upset))


def _steadiest(problem: Problem, search: Search) -> Report:
    """The old plan with the least mending, unless a search finds one that is clearly better."""
    mended, _ = checked_search(problem, replace(search, iterations=0, threads=1))
    searched, _ = checked_search(problem, search)
    bar = mended.merit._replace(value=mended.value * (1 - _LEAST_GAIN), energy_wh=0.0)
    return searched if searched.merit.beats(bar) else mended


def _joined(remainder: Remainder, rest: Report, upset: Upset) -> Report:
    world = replace(upset.world, nodes=inert(upset.world.nodes, {upset.cancelled}))
    lanes = [lane for each in remainder.handovers for lane in _lanes(remainder, each, rest)]
    by_carrier = {key: list(each) for key, each in groupby(lanes, attrgetter("carrier"))}
    services: dict[int, Service] = {}
    for lane in lanes:
        for each in lane.activities:
            if each.kind in SERVING:
                services.setdefault(each.node, Service(each.start_s, lane.carrier, lane.slot))
    routes = tuple(map(_route, by_carrier.values()))
    parked = {stop.node for route in routes for stop in route.stops}
    open_hubs = tuple(sorted(n for n in parked if world.nodes[n].kind is NodeKind.HUB))
    working = {service.carrier for service in services.values()}
    return Report(
        problem=world,
        plan=Plan(routes),
        lanes=tuple(lanes),
        flights=tuple(_flight(lane, flight) for lane in lanes for flight in _flights(lane)),
        stop_times={},
        services=services,
        open_hubs=open_hubs,
        idle_carriers=tuple(c for c in range(len(world.carriers)) if c not in working),
        values=plan_values(world, lanes, services, open_hubs),
    )


def _lanes(remainder: Remainder, handover: Handover, rest: Report) -> Iterator[Lane]:
    carrier, lanes = handover.carrier, {slot: list(done) for slot, done in handover.lanes.items()}
    sorties = [each.sortie for each in lanes[None] if each.sortie is not None]
    for lane in rest.lanes:
        if remainder.working[lane.carrier] is handover and lane.activities:
            if lane.slot is None:
                ready_s = rest.problem.carriers[lane.carrier].origin.time_s
                lanes[None] = _until_ready(handover, ready_s, lane, remainder.must_reload(handover))
            later = _renumbered(lane.activities, remainder.sources, max(sorties, default=-1) + 1)
            lanes.setdefault(lane.slot, []).extend(later)
    for slot in (None, *sorted(slot for slot in lanes if slot is not None)):
        if lanes[slot]:
            name = carrier.name if slot is None else carrier.drone_name(slot)
            yield Lane(name, handover.index, slot, tuple(lanes[slot]))


def _until_ready(handover: Handover, ready_s: float, later: Lane, reloads: bool) -> list[Activity]:
    driver = replace(handover.driver, activities=list(handover.driver.activities))
    reload_s = handover.carrier.reload_s if reloads else 0.0
    if driver.activities:
        driver.wait_until(ready_s - reload_s)
    if reloads:
        driver.used_wh, driver.load = 0.0, Load(later.activities[0].load_kg)
        driver.log(ActivityKind.RELOAD, reload_s)
    return driver.activities


def _renumbered(
    activities: Sequence[Activity], sources: Sequence[int], first_sortie: int
) -> Iterator[Activity]:
    for each in activities:
        origin, node = sources[each.origin], sources[each.node]
        sortie = None if each.sortie is None else first_sortie + each.sortie
        # From a waypoint to the place that it stands for is no leg at all.
        if origin != node or not is_leg(each):
            yield replace(each, origin=origin, node=node, sortie=sortie)


def _flights(lane: Lane) -> list[list[Activity]]:
    flights = groupby(lane.activities, attrgetter("sortie"))
    return [] if lane.slot is None else [list(activities) for _, activities in flights]


def _route(lanes: list[Lane]) -> Route:
    driver = lanes[0]
    sorties = {
        flight[0].sortie: Sortie(lane.slot or 0, tuple(served_in(flight)))
        for lane in lanes
        for flight in _flights(lane)
    }
    return route_of(driver.carrier, driver.activities[0].origin, driver.activities, sorties)


def _flight(lane: Lane, activities: list[Activity]) -> Flight:
    launch, last = activities[0], activities[-1]
    flown = aloft(activities)
    return Flight(
        carrier=lane.carrier,
        slot=lane.slot or 0,
        sortie=launch.sortie or 0,
        path=(launch.node, *served_in(activities), last.node),
        launch_s=launch.start_s,
        recover_s=last.start_s if last.kind is ActivityKind.RECOVER else last.end_s,
        flight_s=sum(each.end_s - each.start_s for each in flown),
        hover_s=sum(each.end_s - each.start_s for each in flown if each.kind is ActivityKind.HOVER),
        energy_wh=sum(each.energy_wh for each in activities),
        battery_pct=last.battery_pct,
    )
