"""The map projection in which flights are computed."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import ArrayLike
from pyproj import Geod

from droneroute.geo.earth import Floats, LatLon

_WGS84 = Geod(ellps="WGS84")


@dataclass(frozen=True, slots=True)
class FlightPlane:
    """Metres east and north of a centre: the azimuthal equidistant projection.

    Within 100 km of the centre, lengths are right to 1 part in 20,000, anywhere on Earth.
    """

    lat: float
    lon: float

    @classmethod
    def around(cls, positions: ArrayLike) -> Self:
        """Centred by the median of unit vectors.

        That has no seam at the 180th meridian, and a misplaced site does not pull the centre away
        from the others, which would rotate their north and so their wind.
        """
        lat, lon = np.radians(_pairs(positions)).T
        vectors = np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)
        x, y, z = np.median(vectors, axis=1)
        centre = np.arctan2(z, np.hypot(x, y)), np.arctan2(y, x)
        return cls(*np.degrees(centre).tolist())

    def to_metres(self, positions: ArrayLike) -> Floats:
        lat, lon = _pairs(positions).T
        bearing_deg, _, distance_m = _WGS84.inv(*self._centres(len(lat)), lon, lat)
        bearing = np.radians(bearing_deg)
        return np.column_stack([distance_m * np.sin(bearing), distance_m * np.cos(bearing)])

    def to_positions(self, points_m: ArrayLike) -> list[LatLon]:
        east_m, north_m = _pairs(points_m).T
        bearing_deg, distance_m = np.degrees(np.arctan2(east_m, north_m)), np.hypot(east_m, north_m)
        lon, lat, _ = _WGS84.fwd(*self._centres(len(east_m)), bearing_deg, distance_m)
        return list(zip(np.ravel(lat).tolist(), np.ravel(lon).tolist(), strict=True))

    def _centres(self, count: int) -> tuple[Floats, Floats]:
        return np.full(count, self.lon, dtype=float), np.full(count, self.lat, dtype=float)


def _pairs(values: ArrayLike) -> Floats:
    return np.asarray(values, dtype=np.float64).reshape(-1, 2)
