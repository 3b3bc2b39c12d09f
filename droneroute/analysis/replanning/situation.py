"""Puts an event on the map: where each truck is, which roads are left, and any new order."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import shapely

from droneroute.analysis import subproblems
from droneroute.analysis.failures.losses import PartKind, find_part
from droneroute.analysis.replanning import events
from droneroute.analysis.replanning.events import Event, Exit, Upset
from droneroute.analysis.replanning.lanes import begun_by, is_leg
from droneroute.analysis.result import Result
from droneroute.errors import InputError
from droneroute.geo.airspace_plane import FlightPlane
from droneroute.geo.airspace_zones import with_margin, zone_shape
from droneroute.geo.build import build_problem
from droneroute.geo.consignments import Consignments
from droneroute.geo.earth import LatLon, great_circle_m
from droneroute.geo.ground import area_of
from droneroute.geo.mapped import MappedProblem, Paths
from droneroute.model.problem import Node, NodeKind, Problem
from droneroute.scenario import Scenario, Site, SiteKind, Zone, ZoneKind
from droneroute.scenario.editing import replace_site, with_sites


@dataclass(frozen=True)
class _EarlierPaths:
    """Legs that were driven before a closure are drawn as they were driven."""

    now: Paths
    before: Paths
    driven: Collection[tuple[int, int]]

    def path(self, origin: int, destination: int) -> list[LatLon]:
        paths = self.before if (origin, destination) in self.driven else self.now
        return paths.path(origin, destination)


class Situation:
    def __init__(self, result: Result, time_s: float, event: Event, roads: Path | None) -> None:
        self._result, self._time_s, self._event = result, time_s, event
        self._planned = planned = result.report.problem
        self._positions = dict(self._trucks_on_the_road())
        waypoints = {self._waypoint_id(index): at for index, at in self._positions.items()}
        built = build_problem(_after(result.scenario, event), roads=roads, waypoints=waypoints)
        nodes = [
            *planned.nodes,
            *self._new_orders(built),
            *(Node(name, NodeKind.WAYPOINT) for name in waypoints),
        ]
        self.mapped = _with_nodes(built, nodes)
        self._open_roads = self.mapped
        if isinstance(event, events.RoadClosed):
            before = build_problem(result.scenario, roads=roads, waypoints=waypoints)
            self._open_roads = _with_nodes(before, nodes)
        self.upset = self._upset()

    def drawn(self, problem: Problem, driven: list[set[tuple[int, int]]]) -> MappedProblem:
        """The map of the whole day. `driven` has each carrier's legs up to the event."""
        rows, paths = self.mapped.rows, self.mapped.carrier_paths
        earlier = tuple(
            _EarlierPaths(now, before, {(rows[origin], rows[node]) for origin, node in legs})
            for now, before, legs in zip(
                paths, self._open_roads.carrier_paths, driven, strict=False
            )
        )
        return replace(self.mapped, problem=problem, carrier_paths=earlier)

    def _waypoint_id(self, carrier: int) -> str:
        name = f"where {self._planned.carriers[carrier].name} was"
        while any(name in (node.id, node.site_id) for node in self._planned.nodes):
            name += "."
        return name

    def _trucks_on_the_road(self) -> Iterator[tuple[int, LatLon]]:
        for lane in self._result.report.lanes:
            begun = begun_by(lane.activities, self._time_s)
            if lane.slot is not None or self._planned.carriers[lane.carrier].flies or not begun:
                continue
            leg = begun[-1]
            if is_leg(leg) and leg.end_s > self._time_s:
                path = self._result.mapped.carrier_path(lane.carrier, leg.origin, leg.node)
                if path:
                    share = (self._time_s - leg.start_s) / (leg.end_s - leg.start_s)
                    yield lane.carrier, _along(path, share)

    def _new_orders(self, built: MappedProblem) -> list[Node]:
        if not isinstance(self._event, events.OrderAdded):
            return []
        order = built.scenario.site(self._event.site.id).changed(
            shipments=self._event.site.shipments
        )
        place = built.places[subproblems.first_at_each_site(built.problem)[order.id]]
        alone = built.scenario.changed(sites=[order])
        loads = Consignments(alone, [place], lambda: built.problem).nodes
        return [replace(load, id=f"{load.id} (new)", name=order.label) for load in loads]

    def _upset(self) -> Upset:
        world, event = self.mapped.problem, self._event
        first = len(world.nodes) - len(self._positions)
        waypoints = {carrier: first + number for number, carrier in enumerate(self._positions)}
        upset = Upset(time_s=self._time_s, world=world, waypoints=waypoints)
        if isinstance(event, events.RoadClosed):
            return replace(upset, exits=dict(self._exits(waypoints, event.zone)))
        if isinstance(event, events.VehicleLost):
            carrier = find_part(world, PartKind.VEHICLE, event.name).carrier
            return replace(upset, lost_carrier=carrier, resend=event.resend)
        if isinstance(event, events.DroneLost):
            slots = {
                world.carriers[c].drone_name(s): (c, s) for c, s in subproblems.all_slots(world)
            }
            if event.name not in slots:
                choices = f"Choose from: {', '.join(slots)}." if slots else "The fleet has none."
                raise InputError(f"There is no small drone {event.name!r}. {choices}")
            return replace(upset, lost_drone=slots[event.name], resend=event.resend)
        if isinstance(event, events.OrderCancelled):
            return replace(upset, cancelled=self._cancelled(event.node_id))
        return upset

    def _cancelled(self, node_id: str) -> int:
        problem, report = self._planned, self._result.report
        node = next((n for n in problem.customers if problem.nodes[n].id == node_id), None)
        if node is None:
            raise InputError(f"There is no order {node_id!r} to cancel. Give a customer's id.")
        label, service = problem.nodes[node].label, report.services.get(node)
        if service and service.start_s < self._time_s:
            raise InputError(f"{label} has been served by then. Pick an earlier time.")
        if any(f.launch_s < self._time_s and node in f.path[1:-1] for f in report.flights):
            raise InputError(
                f"A drone is on its way to {label} by then, and a flight in the air ends as "
                "planned. Pick an earlier time."
            )
        return node

    def _exits(self, waypoints: dict[int, int], zone: Zone) -> Iterator[tuple[int, Exit]]:
        """A truck inside the closure may drive out of it. One that is behind it may not cross."""
        on_road = [place.on_road for place in self.mapped.places]
        for lane in self._result.report.lanes:
            carrier, begun = (
                self._planned.carriers[lane.carrier],
                begun_by(lane.activities, self._time_s),
            )
            if lane.slot is not None or carrier.flies or not begun:
                continue
            node = waypoints.get(lane.carrier, begun[-1].node)
            now, before = (
                m.problem.carriers[lane.carrier].network for m in (self.mapped, self._open_roads)
            )
            is_open = np.isfinite(now.travel_s[:, carrier.depot]) & on_road
            times_s = np.where(is_open, before.travel_s[node], np.inf)
            nearest = int(times_s.argmin())
            if np.isfinite(times_s[nearest]) and _holds(zone, self.mapped.position(node)):
                way_m = float(before.distance_m[node, nearest])
                yield lane.carrier, Exit(nearest, float(times_s[nearest]), way_m)


def _after(scenario: Scenario, event: Event) -> Scenario:
    if isinstance(event, events.OrderAdded):
        return _with_order(scenario, event.site)
    if not isinstance(event, events.RoadClosed):
        return scenario
    if scenario.matrices is not None:
        raise InputError("This scenario is given as travel times, so it has no roads to close.")
    return scenario.changed(zones=(*scenario.zones, event.zone.changed(kind=ZoneKind.CLOSED_ROAD)))


def _with_order(scenario: Scenario, order: Site) -> Scenario:
    if order.kind is not SiteKind.CUSTOMER:
        raise InputError(f"{order.label} is a {order.kind}. An order is for a customer.")
    site = next((site for site in scenario.sites if site.id == order.id), None)
    if site is None:
        return with_sites(scenario, (*scenario.sites, order))
    return replace_site(scenario, site.id, site.changed(shipments=site.shipments + order.shipments))


def _with_nodes(built: MappedProblem, nodes: list[Node]) -> MappedProblem:
    """Loads stay as they were packed in the morning, whatever a new build makes of them."""
    at_site = subproblems.first_at_each_site(built.problem)
    sources = [at_site[subproblems.site_of(node)] for node in nodes]
    nodes = [
        replace(node, by_ground=node.by_ground and built.places[source].on_road)
        for node, source in zip(nodes, sources, strict=True)
    ]
    return subproblems.remapped(built, subproblems.with_nodes(built.problem, nodes, sources))


def _along(path: list[LatLon], share: float) -> LatLon:
    points = np.array(path)
    along_m = np.concatenate([[0.0], np.cumsum(great_circle_m(points[:-1], points[1:]))])
    lat, lon = (float(np.interp(share * along_m[-1], along_m, axis)) for axis in points.T)
    return lat, lon


def _holds(zone: Zone, position: LatLon | None) -> bool:
    plane = FlightPlane.around(zone.outline)
    shape = with_margin(zone_shape(area_of(zone), plane)[0], zone.margin_m)
    return bool(shapely.intersects_xy(shape, plane.to_metres(np.array([position])))[0])
