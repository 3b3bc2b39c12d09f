"""Projected coordinate systems. Only EPSG codes are taken, since a PROJ string can name files."""

import re
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from pyproj import CRS, Transformer
from pyproj.aoi import AreaOfInterest
from pyproj.database import query_crs_info
from pyproj.enums import PJType
from pyproj.exceptions import ProjError

from droneroute.geo.earth import Bounds, LatLon, great_circle_m
from droneroute.io.stops.cells import quoted
from droneroute.io.stops.records import AmbiguousError
from droneroute.units import listed

WGS84 = 4326
_WEB_MERCATOR = 3857
_FITS_WITHIN_M = 50_000
_SAME_PLACE_M = 30


class Grid(NamedTuple):
    code: int
    name: str
    is_projected: bool
    area: Bounds | None
    to_wgs84: Transformer

    def __str__(self) -> str:
        return f"EPSG:{self.code} ({self.name})"

    def to_degrees(self, norths: Sequence[float], easts: Sequence[float]) -> list[LatLon]:
        lons, lats = self.to_wgs84.transform(list(easts), list(norths))
        return list(zip(lats, lons, strict=True))

    def covers(self, point: LatLon) -> bool:
        if self.area is None or self.area.west > self.area.east:
            return bool(np.isfinite(point).all())
        return bool(self.area.grown(300_000).holds(np.array(point)))


class GridMatch(NamedTuple):
    distance_m: float
    grid: Grid
    place: LatLon


def code_in(text: str) -> str | None:
    """A code that a header or a title mentions."""
    match = re.search(r"(?i)epsg[\s:_]{0,3}(\d{4,5})(?!\d)", text)
    return match[1] if match else None


def grid_named(name: str) -> Grid:
    if re.search(r"(?i)crs:?84$|^wgs[ -]?84$", name.strip()):
        return _grid(WGS84)
    if match := re.fullmatch(r"(?is)(?:.{0,60}epsg.{0,9}?[:/ ]|epsg)?(\d{4,6})", name.strip()):
        try:
            return _grid(_WEB_MERCATOR if match[1] in ("900913", "102100") else int(match[1]))
        except ProjError:
            pass
    raise AmbiguousError(
        f"the coordinate system {quoted(name)} is not known. Give its code (--crs EPSG:3067, say)."
    )


def usual_grid_near(north: float, east: float, near: LatLon) -> GridMatch | None:
    """UTM or Web Mercator, if one of them puts the point in the area."""
    zone = int((near[1] + 180) // 6)
    first = 32601 if near[0] >= 0 else 32701
    codes = [*(first + (zone + step) % 60 for step in (0, -1, 1)), _WEB_MERCATOR]
    return next(iter(_fits(codes, north, east, near)), None)


def local_grid_near(north: float, east: float, near: LatLon) -> GridMatch | None:
    """The one national or regional grid that puts the point in the area, if there is just one."""
    area = AreaOfInterest(near[1], near[0], near[1], near[0])
    known = query_crs_info("EPSG", PJType.PROJECTED_CRS, area)
    local = [crs for crs in known if crs.area_of_use and _width(crs.area_of_use.bounds) < 60]
    fits = _fits([int(crs.code) for crs in local], north, east, near)
    if any(great_circle_m(fit.place, fits[0].place) > _SAME_PLACE_M for fit in fits):
        raise AmbiguousError(
            f"the coordinates fit several systems: {listed([str(fit.grid) for fit in fits])}. "
            "Give the right one (--crs)."
        )
    return next(iter(fits), None)


def _width(bounds: tuple[float, float, float, float]) -> float:
    west, _, east, _ = bounds
    return (east - west) % 360 or 360


def _fits(codes: Sequence[int], north: float, east: float, near: LatLon) -> list[GridMatch]:
    """Nearest first. Both orders are tried, as some countries call the northing X."""
    fits = []
    for code in codes:
        try:
            grid = _grid(code)
        except ProjError:
            continue
        for place in grid.to_degrees([north, east], [east, north]):
            if np.isfinite(place).all():
                fits.append(GridMatch(float(great_circle_m(place, near)), grid, place))
    return sorted((f for f in fits if f.distance_m < _FITS_WITHIN_M), key=lambda f: f.distance_m)


@lru_cache(maxsize=64)
def _grid(code: int) -> Grid:
    crs = CRS.from_epsg(code)
    if not (crs.is_projected or crs.is_geographic):
        raise ProjError("not a system for positions on a map")
    area = crs.area_of_use
    bounds = Bounds(area.south, area.west, area.north, area.east) if area else None
    transformer = Transformer.from_crs(crs, WGS84, always_xy=True)
    return Grid(code, crs.name, crs.is_projected, bounds, transformer)
