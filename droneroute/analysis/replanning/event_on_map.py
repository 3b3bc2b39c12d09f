"""Step 1: applies an event to the map, and finds where each truck is at that time."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TypeVar

import numpy as np
import shapely

from droneroute.analysis import subproblems
from droneroute.analysis.replanning import events
from droneroute.analysis.replanning.events import ClosureExit, Event, IndexedEvent
from droneroute.analysis.replanning.orders import cancelled_nodes, with_order, with_order_nodes
from droneroute.analysis.replanning.state.activities import PlannedActivities, share_done
from droneroute.analysis.result import Result
from droneroute.errors import InputError
from droneroute.geo.air.plane import FlightPlane
from droneroute.geo.air.zones import with_margin, zone_shape
from droneroute.geo.builder.build import build_problem
from droneroute.geo.earth import LatLon, great_circle_m
from droneroute.geo.mapped import MappedProblem, Paths
from droneroute.geo.roads.ground import zone_area
from droneroute.model.problem import Node, NodeKind, Problem
from droneroute.model.report import Activity, Report, is_leg
from droneroute.scenario import Scenario, Zone, ZoneKind
from droneroute.units import listed

_Index = TypeVar("_Index")


@dataclass(frozen=True)
class _EarlierPaths:
    """Legs that were driven before a closure are drawn as they were driven."""

    now: Paths
    before: Paths
    driven: Collection[tuple[int, int]]

    def path(self, origin: int, destination: int) -> list[LatLon]:
        paths = self.before if (origin, destination) in self.driven else self.now
        return paths.path(origin, destination)


class EventOnMap:
    def __init__(self, result: Result, time_s: float, event: Event, roads: Path | None) -> None:
        self._result, self._time_s, self._event = result, time_s, event
        self._planned = planned = result.report.problem
        self._positions = dict(self._trucks_on_the_road())
        waypoints = {self._waypoint_id(index): at for index, at in self._positions.items()}
        built = build_problem(_after(result.scenario, event), roads=roads, waypoints=waypoints)
        nodes = list(planned.nodes)
        if isinstance(event, events.OrderAdded):
            nodes = with_order_nodes(planned, built.problem, event.site)
        nodes += [node for node in built.problem.nodes if node.id in waypoints]
        self.mapped = _with_nodes(built, planned, nodes)
        self._open_roads = self.mapped
        if isinstance(event, events.RoadClosed):
            before = build_problem(result.scenario, roads=roads, waypoints=waypoints)
            self._open_roads = _with_nodes(before, planned, nodes)
        self.indexed_event = self._indexed_event()

    def map_of(self, day: Report) -> MappedProblem:
        """The map on which to draw the whole day."""
        paths = zip(self.mapped.carrier_paths, self._open_roads.carrier_paths, strict=True)
        earlier = tuple(
            _EarlierPaths(now, before, self._legs_on_open_roads(day, carrier))
            for carrier, (now, before) in enumerate(paths)
        )
        return replace(self.mapped, problem=day.problem, carrier_paths=earlier)

    def _legs_on_open_roads(self, day: Report, carrier: int) -> set[tuple[int, int]]:
        """Legs started before the event, and the way out of a closure.

        A leg has only one path, so one that is driven again later is drawn round the closure.
        """
        rows, travel_s = day.problem.places, day.problem.carriers[carrier].network.travel_s
        earlier: set[tuple[int, int]] = set()
        later: set[tuple[int, int]] = set()
        for leg in filter(is_leg, PlannedActivities(day, carrier).driver):
            way = rows[leg.origin], rows[leg.node]
            (later if leg.start_s >= self._time_s and np.isfinite(travel_s[way]) else earlier).add(
                way
            )
        return earlier - later

    def _waypoint_id(self, carrier: int) -> str:
        name = f"where {self._planned.carriers[carrier].name} was"
        while any(name in (node.id, node.site_id) for node in self._planned.nodes):
            name += "."
        return name

    def _truck_activities(self) -> Iterator[tuple[int, Activity]]:
        """For each truck that has set out, what it was doing at the time."""
        for lane in self._result.report.lanes:
            begun = [each for each in lane.activities if each.start_s < self._time_s]
            if begun and lane.slot is None and not self._planned.carriers[lane.carrier].flies:
                yield lane.carrier, begun[-1]

    def _trucks_on_the_road(self) -> Iterator[tuple[int, LatLon]]:
        for carrier, leg in self._truck_activities():
            is_driving = is_leg(leg) and leg.end_s > self._time_s
            if is_driving and (
                path := self._result.mapped.carrier_path(carrier, leg.origin, leg.node)
            ):
                share = share_done(self._planned, leg, self._time_s)
                yield carrier, _point_along(path, share)

    def _indexed_event(self) -> IndexedEvent:
        problem, event = self.mapped.problem, self._event
        first = len(problem.nodes) - len(self._positions)
        waypoints = {carrier: first + number for number, carrier in enumerate(self._positions)}
        indexed = IndexedEvent(time_s=self._time_s, problem=problem, waypoints=waypoints)
        if isinstance(event, events.RoadClosed):
            return replace(indexed, exits=dict(self._exits(waypoints, event.zone)))
        if isinstance(event, events.VehicleLost):
            carriers = {each.name: index for index, each in enumerate(problem.carriers)}
            carrier = _named(carriers, event.name, "vehicle")
            return replace(indexed, lost_carrier=carrier, resend=event.resend)
        if isinstance(event, events.DroneLost):
            slots = {
                problem.carriers[c].drone_name(s): (c, s) for c, s in subproblems.all_slots(problem)
            }
            slot = _named(slots, event.name, "small drone")
            return replace(indexed, lost_drone=slot, resend=event.resend)
        if isinstance(event, events.OrderCancelled):
            return replace(
                indexed,
                cancelled=cancelled_nodes(self._result.report, event.shipment_id, self._time_s),
            )
        return indexed

    def _exits(self, waypoints: dict[int, int], zone: Zone) -> Iterator[tuple[int, ClosureExit]]:
        """A truck inside the closure may drive out. One that is cut off may not drive through."""
        # To stop at a hub would open it.
        may_stop = [
            place.on_road and node.kind is not NodeKind.HUB
            for place, node in zip(self.mapped.places, self.mapped.problem.nodes, strict=True)
        ]
        places = np.array(self.mapped.problem.places)
        for carrier, activity in self._truck_activities():
            node = waypoints.get(carrier, activity.node)
            now, before = (
                m.problem.carriers[carrier].network for m in (self.mapped, self._open_roads)
            )
            is_open = (
                np.isfinite(now.travel_s[places, places[self._planned.carriers[carrier].end]])
                & may_stop
            )
            times_s = np.where(is_open, before.travel_s[places[node], places], np.inf)
            nearest = int(times_s.argmin())
            if np.isfinite(times_s[nearest]) and _contains(zone, self.mapped.position(node)):
                way_m = float(before.distance_m[places[node], places[nearest]])
                yield carrier, ClosureExit(nearest, float(times_s[nearest]), way_m)


def _named(choices: Mapping[str, _Index], name: str, noun: str) -> _Index:
    """Look up by full name only, since vehicles of one type differ once the day has begun."""
    if name not in choices:
        fix = f"Choose from: {listed(list(choices))}." if choices else "The fleet has none."
        raise InputError(f"There is no {noun} {name!r}. {fix}")
    return choices[name]


def _after(scenario: Scenario, event: Event) -> Scenario:
    if isinstance(event, events.OrderAdded):
        # The new shipments get nodes of their own, even where a site's travel together.
        apart = scenario.rules.changed(split_shipments=True)
        return with_order(scenario, event.site).changed(rules=apart)
    if not isinstance(event, events.RoadClosed):
        return scenario
    if scenario.matrices is not None:
        raise InputError("This scenario is given as travel times, so it has no roads to close.")
    return scenario.changed(zones=(*scenario.zones, event.zone.changed(kind=ZoneKind.CLOSED_ROAD)))


def _with_nodes(built: MappedProblem, planned: Problem, nodes: list[Node]) -> MappedProblem:
    """The new build's matrices, with the planned nodes, which a new build might cut otherwise."""
    on_road = {
        at: each.on_road for at, each in zip(built.problem.places, built.places, strict=True)
    }
    carriers = zip(planned.carriers, built.problem.carriers, strict=True)
    problem = replace(
        planned,
        nodes=tuple(replace(n, by_ground=n.by_ground and on_road[n.place or 0]) for n in nodes),
        carriers=tuple(replace(old, network=new.network) for old, new in carriers),
        drone_types=built.problem.drone_types,
        locked=(),
    )
    return subproblems.remapped(
        replace(built, scenario=built.scenario.changed(rules=planned.rules)), problem
    )


def _point_along(path: list[LatLon], share: float) -> LatLon:
    points = np.array(path)
    along_m = np.concatenate([[0.0], np.cumsum(great_circle_m(points[:-1], points[1:]))])
    lat, lon = (float(np.interp(share * along_m[-1], along_m, axis)) for axis in points.T)
    return lat, lon


def _contains(zone: Zone, position: LatLon | None) -> bool:
    plane = FlightPlane.around(zone.outline)
    shape = with_margin(zone_shape(zone_area(zone), plane)[0], zone.margin_m)
    return bool(shapely.intersects_xy(shape, plane.to_metres(np.array([position])))[0])
