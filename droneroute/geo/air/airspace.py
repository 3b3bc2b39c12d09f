"""Flight distances, times and paths between places, round no-fly zones and in wind."""

from collections.abc import Iterable
from functools import partial

import numpy as np
import shapely

from droneroute.geo.air.detours import Detours, LegCost, length_m
from droneroute.geo.air.plane import FlightPlane
from droneroute.geo.air.visibility import ObstacleShapes
from droneroute.geo.air.wind import CALM, WindVector, cruise_s
from droneroute.geo.air.zones import NoFlyZone, relevant_obstacles, shapes_with_margins
from droneroute.geo.earth import Floats, LatLon
from droneroute.geo.memo import Memo, lazy
from droneroute.limits import MAX_MATRIX_MEMORY_BYTES

_ROWS_AT_ONCE = 64


class Airspace:
    """The shortest flights between places, which are identified by their index.

    No flight starts or ends in a zone or its margin. Where there is no path, the distance
    and the time are infinite. The path is the shortest in metres, whatever the wind.
    """

    def __init__(self, positions: tuple[LatLon, ...], zones: tuple[NoFlyZone, ...] = ()) -> None:
        self.positions, self.zones = positions, zones
        self.plane = FlightPlane.around(positions)
        self._points_m = self.plane.to_metres(positions)
        self.shapes_m, self.notices = shapes_with_margins(zones, self.plane)
        blocked = relevant_obstacles(self.shapes_m, self._points_m)
        self._obstacles = None if blocked.is_empty else ObstacleShapes(blocked)

    @property
    def size_bytes(self) -> int:
        """An estimate, for when its distances and detours have been computed."""
        corners = len(self._obstacles.corners) if self._obstacles else 0
        return 10 * len(self.positions) ** 2 + 2 * corners**2

    @lazy
    def zone_at(self) -> tuple[NoFlyZone | None, ...]:
        """For each place, the zone in which, or in whose margin, it lies."""
        if self._obstacles is None:
            return (None,) * len(self.positions)
        inside = shapely.intersects_xy(self._obstacles.widened, self._points_m)
        nearest = shapely.STRtree(self.shapes_m).nearest(shapely.points(self._points_m))
        return tuple(
            self.zones[zone] if blocked else None
            for zone, blocked in zip(nearest, inside, strict=True)
        )

    @lazy
    def distance_m(self) -> Floats:
        """Shared by all who use this airspace: do not write to it."""
        return self._matrix(length_m)

    def travel_s(self, airspeed_mps: float, wind: WindVector = CALM) -> Floats:
        """A new matrix of cruise times, without climb and descent."""
        if wind.speed_mps == 0:
            return self.distance_m / airspeed_mps
        return self._matrix(partial(cruise_s, airspeed_mps=airspeed_mps, wind=wind))

    def path(self, origin: int, target: int) -> list[LatLon]:
        """Both ends and the turns between; empty where there is no path."""
        if np.isinf(self.distance_m[origin, target]):
            return []
        turns = []
        if self._detours is not None:
            turns = self.plane.to_positions(self._detours.turns_m(origin, target))
        return [self.positions[origin], *turns, self.positions[target]]

    @lazy
    def _detours(self) -> Detours | None:
        if self._obstacles is None:
            return None
        free = np.array([zone is None for zone in self.zone_at])
        return Detours(self._obstacles, self._points_m, free)

    def _matrix(self, cost: LegCost) -> Floats:
        detours, points_m = self._detours, self._points_m
        matrix = np.empty((len(points_m),) * 2)
        for first in range(0, len(points_m), _ROWS_AT_ONCE):
            rows = slice(first, first + _ROWS_AT_ONCE)
            matrix[rows] = cost(points_m - points_m[rows, np.newaxis])
        if detours is not None:
            detours.add_detours(matrix, cost)
        return matrix


_airspaces: Memo[Airspace] = Memo(MAX_MATRIX_MEMORY_BYTES, lambda air: air.size_bytes, most=16)


def airspace_for(positions: Iterable[LatLon], zones: Iterable[NoFlyZone] = ()) -> Airspace:
    """Cached, so that a change of speed or wind does not redo the geometry."""
    inputs = tuple((float(lat), float(lon)) for lat, lon in positions), tuple(zones)
    return _airspaces.get(inputs, lambda: Airspace(*inputs))
