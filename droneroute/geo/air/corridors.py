"""Flights that follow the roads, for where drones may not pass over houses."""

import numpy as np

from droneroute.geo.air.airspace import Airspace
from droneroute.geo.air.wind import CALM, WindVector, cruise_s
from droneroute.geo.builder.layout import SiteLayout
from droneroute.geo.earth import Floats, LatLon
from droneroute.geo.memo import lazy
from droneroute.geo.roads.access import RoadAccess, snap_to_roads
from droneroute.geo.roads.graph import RoadGraph
from droneroute.geo.roads.ground import access_cache, router_cache
from droneroute.geo.roads.roadmap import RoadMap
from droneroute.geo.roads.router import Router

_ANY_DISTANCE_M = 1e8


class Corridors:
    """Like Airspace, but above the streets, with a straight hop between each site and its street.

    One-way rules and closed roads do not restrict a drone; no-fly zones do.
    """

    def __init__(self, road_map: RoadMap, layout: SiteLayout, airspace: Airspace) -> None:
        self._map, self._layout, self._airspace = road_map, layout, airspace
        self._key = road_map.key, layout.points.tobytes(), layout.is_depot.tobytes(), airspace.zones

    @lazy
    def distance_m(self) -> Floats:
        hop_m = np.hypot(*self._hops_m.T)
        return self._with_hops(self._shortest.distance_m, hop_m, hop_m)

    def travel_s(self, airspeed_mps: float, wind: WindVector = CALM) -> Floats:
        if wind.speed_mps == 0:
            return self.distance_m / airspeed_mps
        out_s, in_s = (cruise_s(way * self._hops_m, airspeed_mps, wind) for way in (1, -1))
        return self._with_hops(self._router(airspeed_mps, wind).travel_s, out_s, in_s)

    def path(self, origin: int, destination: int) -> list[LatLon]:
        start, end = (self._airspace.positions[stop] for stop in (origin, destination))
        streets = self._shortest.path(origin, destination)
        if start == end:
            return [start, end]
        return [start, *streets, end] if streets else []

    @lazy
    def _access(self) -> RoadAccess:
        def make() -> RoadAccess:
            one_way = self._map.graph
            graph = RoadGraph.of(
                one_way.points,
                np.concatenate([one_way.tail, one_way.head]),
                np.concatenate([one_way.head, one_way.tail]),
                np.ones(2 * len(one_way.tail)),
                np.tile(one_way.length_m, 2),
            )
            layout, airspace = self._layout, self._airspace
            return snap_to_roads(
                graph,
                airspace.plane,
                layout.points,
                layout.is_depot,
                limit_m=_ANY_DISTANCE_M,
                zones=airspace.shapes_m,
                keep_islands=True,
            )

        return access_cache.get(self._key, make)

    @lazy
    def _shortest(self) -> Router:
        return self._router(10.0, CALM)

    @lazy
    def _hops_m(self) -> Floats:
        """From each site to its street, east and north."""
        plane, access = self._airspace.plane, self._access
        snapped_m = plane.to_metres(access.graph.points[access.nodes])
        return snapped_m - plane.to_metres(self._layout.points)

    def _router(self, airspeed_mps: float, wind: WindVector) -> Router:
        def make() -> Router:
            graph = self._access.graph
            points_m = self._airspace.plane.to_metres(graph.points)
            legs_m = points_m[graph.head] - points_m[graph.tail]
            stretch = graph.length_m / np.maximum(np.hypot(*legs_m.T), 1e-9)
            time_s = cruise_s(legs_m, airspeed_mps, wind) * stretch
            return Router(graph, self._access.nodes, time_s, shortest=True)

        return router_cache.get((self._key, airspeed_mps, wind), make)

    def _with_hops(self, along_streets: Floats, leaving: Floats, arriving: Floats) -> Floats:
        matrix = along_streets + leaving[:, None]
        matrix += arriving
        spot = np.unique(self._layout.points, axis=0, return_inverse=True)[1]
        matrix[spot[:, None] == spot] = 0.0
        return matrix
