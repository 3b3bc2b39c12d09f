"""Travel times and paths of ground vehicles: on a road map, or estimated where there is none."""

import numpy as np
import shapely

from droneroute.geo.air.plane import FlightPlane
from droneroute.geo.air.zones import NoFlyZone, shapes_with_margins
from droneroute.geo.builder.layout import SiteLayout
from droneroute.geo.earth import Floats, LatLon, great_circle_m
from droneroute.geo.mapped import Paths, Place
from droneroute.geo.memo import Memo, lazy
from droneroute.geo.roads.access import RoadAccess, snap_to_roads
from droneroute.geo.roads.roadmap import RoadMap
from droneroute.geo.roads.router import Router
from droneroute.limits import MAX_MAP_MEMORY_BYTES, MAX_MATRIX_MEMORY_BYTES
from droneroute.model.problem import Network
from droneroute.scenario import Scenario, Zone, ZoneKind

_BYTES_PER_SEGMENT = 100

access_cache: Memo[RoadAccess] = Memo(
    MAX_MAP_MEMORY_BYTES, lambda access: _BYTES_PER_SEGMENT * len(access.graph.tail), most=16
)
router_cache: Memo[Router] = Memo(
    MAX_MATRIX_MEMORY_BYTES, lambda router: router.size_bytes, most=16
)


def road_matrices_computed() -> int:
    """How many since the process started. Sliders and sweeps must not add to the count."""
    return router_cache.computed


def zone_area(zone: Zone) -> NoFlyZone:
    return NoFlyZone(zone.label, zone.outline, zone.holes, zone.margin_m)


class RoadGround:
    """Travel on a road map. Places are identified by their index in the layout."""

    def __init__(self, scenario: Scenario, layout: SiteLayout, road_map: RoadMap) -> None:
        self._layout, self._map, self._settings = layout, road_map, scenario.roads
        graph, plane, limit_m = road_map.graph, road_map.plane, scenario.roads.snap_limit_m
        self._zones = tuple(map(zone_area, scenario.zones_of(ZoneKind.CLOSED_ROAD)))
        shapes, self.notices = shapes_with_margins(self._zones, plane)
        outlines = tuple((zone.outline, zone.holes, zone.margin_m) for zone in self._zones)
        points, is_depot = layout.points, layout.is_depot
        self._routers: dict[bool, Router] = {}
        self._key = road_map.key, points.tobytes(), is_depot.tobytes(), limit_m, outlines
        self._access = access_cache.get(
            self._key,
            lambda: snap_to_roads(graph, plane, points, is_depot, limit_m=limit_m, zones=shapes),
        )

    @property
    def closed_streets(self) -> tuple[tuple[LatLon, LatLon], ...]:
        ends = self._access.closed.tolist()
        return tuple(((start[0], start[1]), (end[0], end[1])) for start, end in ends)

    def places(self) -> list[Place]:
        access, points = self._access, self._layout.points
        in_water, on_map = self._map.in_water(points), self._map.bounds.holds(points)
        return [
            Place(
                position=(lat, lon),
                on_road=bool(access.nodes[i] >= 0),
                road_gap_m=float(access.gap_m[i]),
                cut_off_by=self._zones[zone].name if zone >= 0 else None,
                in_water=bool(in_water[i]),
                off_map=bool(not on_map[i] and access.nodes[i] < 0 and zone < 0),
            )
            for i, ((lat, lon), zone) in enumerate(
                zip(points.tolist(), access.cut_off_by, strict=True)
            )
        ]

    def network(self, speed_mps: float | None) -> Network:
        """Along the quickest paths. For a vehicle with a fixed speed, these are the shortest."""
        traffic, router = self._settings.traffic_factor, self.paths(speed_mps)
        travel_s, distance_m = router.travel_s, router.distance_m
        if speed_mps is not None:
            return Network(distance_m * (traffic / speed_mps), distance_m)
        return Network(travel_s if traffic == 1 else travel_s * traffic, distance_m)

    def paths(self, speed_mps: float | None) -> Router:
        graph, nodes, shortest = self._access.graph, self._access.nodes, speed_mps is not None

        def make() -> Router:
            return Router(graph, nodes, graph.length_m / graph.speed_mps, shortest=shortest)

        # Kept here too, since the shared cache holds only one router of the largest size.
        if shortest not in self._routers:
            self._routers[shortest] = router_cache.get((self._key, shortest), make)
        return self._routers[shortest]


class EstimatedGround:
    """Straight lines times a detour factor. A closure blocks only the stops inside it."""

    closed_streets: tuple[tuple[LatLon, LatLon], ...] = ()

    def __init__(self, scenario: Scenario, layout: SiteLayout) -> None:
        self._layout, self._settings = layout, scenario.roads
        plane = FlightPlane.around(layout.anchors)
        zones = list(map(zone_area, scenario.zones_of(ZoneKind.CLOSED_ROAD)))
        shapes, self.notices = shapes_with_margins(zones, plane)
        self._cut_off_by = np.full(len(layout.points), None)
        self._on_road = ~layout.is_stray
        for zone, shape in zip(zones, shapes, strict=True):
            inside = shapely.intersects_xy(shape, plane.to_metres(layout.points))
            self._cut_off_by[inside], self._on_road[inside] = zone.name, False
        if zones:
            self.notices.append(
                "Without a road map, a closed-road zone only keeps trucks from the sites inside "
                "it. Load roads to see the detours, and whom else it cuts off."
            )

    def places(self) -> list[Place]:
        return [
            Place(
                position=(lat, lon),
                on_road=bool(self._on_road[i]),
                cut_off_by=self._cut_off_by[i],
                off_map=bool(self._layout.is_stray[i]),
            )
            for i, (lat, lon) in enumerate(self._layout.points.tolist())
        ]

    def network(self, speed_mps: float | None) -> Network:
        pace = self._settings.traffic_factor / (speed_mps or self._settings.estimate_speed_mps)
        return Network(self._distance_m * pace, self._distance_m)

    def paths(self, speed_mps: float | None) -> Paths:
        return self

    def path(self, origin: int, destination: int) -> list[LatLon]:
        ends = [origin, destination]
        points = self._layout.points[ends].tolist() if self._on_road[ends].all() else []
        return [(lat, lon) for lat, lon in points]

    @lazy
    def _distance_m(self) -> Floats:
        points = self._layout.points
        distance_m = np.empty((len(points),) * 2)
        for row, point in zip(distance_m, points, strict=True):
            row[:] = great_circle_m(point, points) * self._settings.detour_factor
        distance_m[~self._on_road, :] = distance_m[:, ~self._on_road] = np.inf
        np.fill_diagonal(distance_m, 0.0)
        return distance_m
