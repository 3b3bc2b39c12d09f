"""Step 4: joins the new plan to what was already done, as one report of the whole day."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import groupby
from operator import attrgetter

from droneroute.analysis.replanning.events import IndexedEvent
from droneroute.analysis.replanning.remaining.problem import RemainingDay
from droneroute.analysis.replanning.state.activities import flight_of, route_of
from droneroute.analysis.replanning.state.vehicle import VehicleState
from droneroute.analysis.subproblems import as_waypoints
from droneroute.model.evaluate import plan_values
from droneroute.model.load import Load
from droneroute.model.plan import Plan, Route, Sortie
from droneroute.model.problem import NodeKind
from droneroute.model.report import (
    SERVING,
    Activity,
    ActivityKind,
    Lane,
    Report,
    Service,
    is_leg,
    served_in,
)


def joined_day(remaining: RemainingDay, rest: Report, event: IndexedEvent) -> Report:
    day = replace(event.problem, nodes=as_waypoints(event.problem.nodes, {event.cancelled}))
    lanes = [lane for each in remaining.states for lane in _lanes(remaining, each, rest)]
    by_carrier = {key: list(each) for key, each in groupby(lanes, attrgetter("carrier"))}
    services: dict[int, Service] = {}
    for lane in lanes:
        for each in lane.activities:
            if each.kind in SERVING:
                services.setdefault(each.node, Service(each.start_s, lane.carrier, lane.slot))
    routes = tuple(map(_route, by_carrier.values()))
    parked = {stop.node for route in routes for stop in route.stops}
    open_hubs = tuple(sorted(n for n in parked if day.nodes[n].kind is NodeKind.HUB))
    working = {service.carrier for service in services.values()}
    return Report(
        problem=day,
        plan=Plan(routes),
        lanes=tuple(lanes),
        flights=tuple(
            flight_of(lane.carrier, lane.slot or 0, flight)
            for lane in lanes
            for flight in _flights(lane)
        ),
        stop_times={},
        services=services,
        open_hubs=open_hubs,
        idle_carriers=tuple(c for c in range(len(day.carriers)) if c not in working),
        values=plan_values(day, lanes, services, open_hubs),
    )


def _lanes(remaining: RemainingDay, state: VehicleState, rest: Report) -> Iterator[Lane]:
    carrier, lanes = state.carrier, {slot: list(done) for slot, done in state.lanes.items()}
    sorties = [each.sortie for each in lanes[None] if each.sortie is not None]
    for lane in rest.lanes:
        if remaining.working[lane.carrier] is state and lane.activities:
            if lane.slot is None:
                ready_s = rest.problem.carriers[lane.carrier].origin.time_s
                lanes[None] = _until_ready(state, ready_s, lane, remaining.must_reload(state))
            later = _renumbered(lane.activities, remaining.sources, max(sorties, default=-1) + 1)
            lanes.setdefault(lane.slot, []).extend(later)
    for slot in (None, *sorted(slot for slot in lanes if slot is not None)):
        if lanes[slot]:
            name = carrier.name if slot is None else carrier.drone_name(slot)
            yield Lane(name, state.index, slot, tuple(lanes[slot]))


def _until_ready(state: VehicleState, ready_s: float, later: Lane, reloads: bool) -> list[Activity]:
    driver = replace(state.driver, activities=list(state.driver.activities))
    reload_s = state.carrier.reload_s if reloads else 0.0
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
        # Drop the empty leg between a waypoint and the place that it copies.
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
