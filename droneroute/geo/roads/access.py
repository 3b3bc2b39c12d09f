"""Snaps stops to the roads, and finds the stops that a closure cuts off."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import shapely

from droneroute.geo.air.plane import FlightPlane
from droneroute.geo.earth import Flags, Floats, Indices
from droneroute.geo.roads.graph import RoadGraph

DEPOT_REACH_M = 1000.0
"""A depot's yard and drive are seldom public roads, so it may lie this far from one."""

_GRAZE_M = 0.05
"""A street ends on a zone's edge, and touching that edge is not crossing the zone."""


@dataclass(frozen=True, eq=False)
class RoadAccess:
    """The arrays have an entry for each stop."""

    graph: RoadGraph
    """The open roads, with a node for each stop that is on one."""
    nodes: Indices
    """-1 for a stop that no depot can reach and return from."""
    gap_m: Floats
    """To the nearest road that a depot reaches when none is closed; infinite if there is none."""
    cut_off_by: Indices
    """The index of the zone that cuts the stop off, or -1."""
    closed: Floats
    """The ends of each closed segment, in an array of shape (segments, 2, 2)."""


class _SnapPoints(NamedTuple):
    """For each stop: the nearest segment, the share of the way along it, and the distance."""

    segment: Indices
    share: Floats
    gap_m: Floats


def snap_to_roads(
    graph: RoadGraph,
    plane: FlightPlane,
    stops: Floats,
    is_depot: Flags,
    *,
    limit_m: float,
    zones: Sequence[Any] = (),
    keep_islands: bool = False,
) -> RoadAccess:
    """Snap each stop to the nearest point of a road that a depot can reach and return from.

    `zones` are shapes on `plane`. Roads are closed inside them, and nobody walks through them.
    With `keep_islands`, roads that a zone separates from every depot still serve their own stops.
    """
    places = shapely.points(plane.to_metres(stops))
    lines = _lines(graph, plane)
    usable = graph.within(_main_components(graph, lines, places[is_depot], limit_m))
    graph, lines = graph.only(usable), lines[usable]
    snapped = _nearest(lines, places)
    gap_m = snapped.gap_m
    limits_m = np.where(is_depot, max(limit_m, DEPOT_REACH_M), limit_m)
    served = gap_m <= limits_m
    cut_off_by, closed = np.full(len(stops), -1), np.empty((0, 2, 2))
    if len(zones) and served.any():
        closure = _Closure(graph, plane, lines, zones)
        starts = served if keep_islands else is_depot & served
        graph, snapped, still_served = closure.snap(places, starts, limits_m)
        lost = served & ~still_served
        cut_off_by[lost] = closure.responsible_zone(places[lost], places[is_depot & served])
        served, closed = served & still_served, closure.closed_streets()
    nodes = np.full(len(stops), -1)
    graph, nodes[served] = graph.split(snapped.segment[served], snapped.share[served])
    return RoadAccess(graph, nodes, gap_m, cut_off_by, closed)


class _Closure:
    """The roads, cut at the edges of the zones."""

    def __init__(
        self, graph: RoadGraph, plane: FlightPlane, lines: Any, zones: Sequence[Any]
    ) -> None:
        area = shapely.union_all(zones)
        self.zones, self.inside = np.array(zones, dtype=object), area.buffer(-_GRAZE_M)
        crossing = shapely.STRtree(lines).query(area.boundary, predicate="intersects")
        meetings = shapely.intersection(lines[crossing], area.boundary)
        points, owner = shapely.get_coordinates(meetings, return_index=True)
        cut = crossing[owner]
        self.graph, _ = graph.split(cut, _share(lines[cut], shapely.points(points)))
        self.lines = _lines(self.graph, plane)
        middles = shapely.STRtree(shapely.centroid(self.lines))
        self.closing_zone, self.closed_segment = middles.query(self.zones, predicate="intersects")
        self.is_open = self._open_without(zone=-1)

    def snap(
        self, places: Any, is_depot: Flags, limits_m: Floats
    ) -> tuple[RoadGraph, _SnapPoints, Flags]:
        """A depot stays on its own street, even if that is now an island."""
        graph, lines = self.graph.only(self.is_open), self.lines[self.is_open]
        in_component = graph.within(graph.component)
        graph, lines = graph.only(in_component), lines[in_component]
        homes = _nearest(lines, places[is_depot])
        leaves = self._can_walk(lines, places[is_depot], homes, limits_m[is_depot])
        usable = graph.within(graph.component[graph.tail[homes.segment[leaves]]])
        graph, lines = graph.only(usable), lines[usable]
        snapped = _nearest(lines, places)
        return graph, snapped, self._can_walk(lines, places, snapped, limits_m)

    def responsible_zone(self, places: Any, depots: Any) -> Indices:
        """The zone over a stop; else the nearest whose opening would reconnect it to a depot."""
        if not len(places):
            return np.empty(0, dtype=np.int64)
        distance_m = shapely.distance(places[:, None], self.zones)
        nodes = self.graph.tail[_nearest(self.lines, np.concatenate([places, depots])).segment]
        is_cause = distance_m == 0

        def connected(is_open: Flags) -> Flags:
            component = self.graph.only(is_open).component[nodes]
            return np.isin(component[: len(places)], component[len(places) :])

        apart = ~connected(self.is_open)
        for zone in np.unique(self.closing_zone):
            is_cause[:, zone] |= apart & connected(self._open_without(zone))
        return np.lexsort((distance_m, ~is_cause))[:, 0]

    def closed_streets(self) -> Floats:
        closed = self.graph.only(~self.is_open)
        return closed.ends[np.unique(closed.street, return_index=True)[1]]

    def _open_without(self, zone: int) -> Flags:
        is_open = np.ones(len(self.lines), dtype=bool)
        is_open[self.closed_segment[self.closing_zone != zone]] = False
        return is_open

    def _can_walk(self, lines: Any, places: Any, snapped: _SnapPoints, limits_m: Floats) -> Flags:
        near = snapped.gap_m <= limits_m
        walks = shapely.shortest_line(places[near], lines[snapped.segment[near]])
        shapely.prepare(self.inside)
        near[near] = ~shapely.intersects(self.inside, walks)
        return np.asarray(near)


def _lines(graph: RoadGraph, plane: FlightPlane) -> Any:
    points_m = plane.to_metres(graph.points)
    return shapely.linestrings(np.stack([points_m[graph.tail], points_m[graph.head]], axis=1))


def _main_components(graph: RoadGraph, lines: Any, depots: Any, limit_m: float) -> Indices:
    """For each depot, the largest connected road network within the limit, not the nearest."""
    in_component = np.flatnonzero(graph.within(graph.component))
    component = graph.component[graph.tail[in_component]]
    sizes = np.bincount(component)
    tree = shapely.STRtree(lines[in_component])
    chosen = []
    for depot in depots:
        for radius_m in (limit_m, DEPOT_REACH_M):
            near = component[tree.query(depot, "dwithin", distance=radius_m)]
            if len(near):
                chosen.append(near[sizes[near].argmax()])
                break
    return np.array(chosen, dtype=np.int64)


def _nearest(lines: Any, places: Any) -> _SnapPoints:
    if not len(lines) or not len(places):
        nowhere = np.zeros(len(places), dtype=np.int64)
        return _SnapPoints(nowhere, np.zeros(len(places)), np.full(len(places), np.inf))
    segment = shapely.STRtree(lines).nearest(places)
    return _SnapPoints(
        segment, _share(lines[segment], places), shapely.distance(lines[segment], places)
    )


def _share(lines: Any, places: Any) -> Floats:
    along_m = shapely.line_locate_point(lines, places)
    return np.asarray(along_m / np.maximum(shapely.length(lines), 1e-9))
