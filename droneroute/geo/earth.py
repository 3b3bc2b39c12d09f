"""Distances on the earth, and a flat plane in metres for the area of one map."""

import math
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

LatLon = tuple[float, float]
Floats = NDArray[np.float64]
Indices = NDArray[np.int64]
Flags = NDArray[np.bool_]

EARTH_RADIUS_M = 6_371_009.0
METRES_PER_DEGREE = math.radians(EARTH_RADIUS_M)


def great_circle_m(start: ArrayLike, end: ArrayLike) -> Floats:
    """Haversine distances between arrays whose last axis is (lat, lon); they broadcast."""
    start_rad, end_rad = np.radians(start), np.radians(end)
    start_lat, end_lat = start_rad[..., 0], end_rad[..., 0]
    across = np.sin((end_rad[..., 1] - start_rad[..., 1]) / 2) ** 2
    chord = np.sin((end_lat - start_lat) / 2) ** 2 + np.cos(start_lat) * np.cos(end_lat) * across
    return np.asarray(2 * EARTH_RADIUS_M * np.arcsin(np.sqrt(np.minimum(chord, 1.0))))


class Bounds(NamedTuple):
    south: float
    west: float
    north: float
    east: float

    @classmethod
    def around(cls, points: Floats) -> Self:
        return cls(*points.min(axis=0).tolist(), *points.max(axis=0).tolist())

    @property
    def centre(self) -> LatLon:
        return (self.south + self.north) / 2, (self.west + self.east) / 2

    @property
    def area_km2(self) -> float:
        corners = Plane(self.centre).to_metres([self[:2], self[2:]])
        return float(np.prod(corners[1] - corners[0])) / 1e6

    def grown(self, margin_m: float) -> "Bounds":
        lat, lon = (margin_m / Plane(self.centre).metres_per_degree).tolist()
        return Bounds(
            max(self.south - lat, -90.0),
            max(self.west - lon, -180.0),
            min(self.north + lat, 90.0),
            min(self.east + lon, 180.0),
        )

    def holds(self, points: Floats) -> Flags:
        return np.asarray(((points >= self[:2]) & (points <= self[2:])).all(axis=-1))


@dataclass(frozen=True, slots=True)
class Plane:
    """Metres (north, east) of an origin: within 1% of the truth for 50 km around, below 50°."""

    origin: LatLon

    @property
    def metres_per_degree(self) -> Floats:
        narrowing = max(math.cos(math.radians(self.origin[0])), 1e-6)
        return np.array([METRES_PER_DEGREE, METRES_PER_DEGREE * narrowing])

    def to_metres(self, points: ArrayLike) -> Floats:
        return (np.asarray(points, dtype=np.float64) - self.origin) * self.metres_per_degree

    def to_degrees(self, metres: ArrayLike) -> Floats:
        return np.asarray(metres, dtype=np.float64) / self.metres_per_degree + self.origin
