"""Areas in GeoJSON: polygons, closed lines, and points that have a radius."""

import json
import re
from collections.abc import Iterator
from typing import Any

import shapely
from pyproj import Transformer
from pyproj.exceptions import ProjError

from droneroute.errors import InputError
from droneroute.geo.air.plane import FlightPlane
from droneroute.geo.air.zones import Ring
from droneroute.io.zones.shapes import RawShape, number, ring_of
from droneroute.limits import MAX_ZONE_RADIUS_M

_EPSG_CODE = re.compile(r"EPSG\D+(?:[\d.]+[:/])?(\d{4,6})$", re.IGNORECASE)
_UNIT_KEY = re.compile(r"(?:radius[ _]?)?(?:units?|uom)")
# A polygon of 32 corners holds a circle that is this many times smaller than itself.
_CIRCUMSCRIBED_SCALE = 1.005


def geojson_shapes(text: str, source: str) -> list[RawShape]:
    try:
        root = json.loads(text)
    except json.JSONDecodeError as error:
        raise InputError(
            f"{source}, line {error.lineno}: this is not valid JSON ({error.msg}). Export it again."
        ) from None
    except (RecursionError, ValueError):
        raise InputError(f"{source} is not JSON that can be read. Export it again.") from None

    to_degrees, shapes = _transformer(root, source), []
    features = root.get("features", [root]) if isinstance(root, dict) else root
    for index, feature in enumerate(features if isinstance(features, list) else [], start=1):
        place = f"{source}, feature {index}"
        try:
            properties = {
                k.strip().lower(): v for k, v in (feature.get("properties") or {}).items()
            }
            reader = _FeatureReader(place, properties, to_degrees)
            areas = reader.areas(feature.get("geometry", feature))
            shapes += [
                RawShape(place, rings, properties, is_line=kind == "linestring")
                for kind, rings in areas
            ]
        except (AttributeError, KeyError, IndexError, TypeError, RecursionError):
            raise InputError(
                f"{place} is not laid out as GeoJSON: it needs a type, and coordinates as "
                "[longitude, latitude] in lists that suit that type. Export it again."
            ) from None
    return shapes


class _FeatureReader:
    def __init__(self, place: str, properties: dict[str, Any], to_degrees: Transformer | None):
        self._place, self._to_degrees = place, to_degrees
        self._radius = properties.get("radius_m", properties.get("radius"))
        units = (str(unit) for key, unit in properties.items() if unit and _UNIT_KEY.fullmatch(key))
        self._radius_unit = "m" if "radius_m" in properties else next(units, "m")

    def areas(self, geometry: Any) -> Iterator[tuple[str, tuple[Ring, ...]]]:
        """The type and the rings of each single part."""
        kind = "none" if geometry is None else geometry["type"].strip().lower()
        if kind == "geometrycollection":
            for part in geometry["geometries"]:
                yield from self.areas(part)
        elif kind.startswith("multi"):
            kind = kind.removeprefix("multi")
            for part in geometry["coordinates"]:
                yield kind, self._area(kind, part)
        else:
            yield kind, self._area(kind, geometry["coordinates"]) if geometry else ()

    def _area(self, kind: str, coordinates: Any) -> tuple[Ring, ...]:
        if kind == "polygon":
            return tuple(self._ring(ring) for ring in coordinates)
        if kind == "linestring" and len(coordinates) > 3 and coordinates[0] == coordinates[-1]:
            return (self._ring(coordinates),)
        if kind == "point" and self._radius is not None:
            return (self._circle(coordinates),)
        return ()

    def _circle(self, centre: Any) -> Ring:
        radius_m = number(self._radius, self._place)
        if not re.fullmatch(r"(?i)m|met(?:er|re)s?", self._radius_unit.strip()):
            raise InputError(
                f"{self._place}: the radius is in {self._radius_unit[:20]!r}. "
                "Give it in metres, as radius_m."
            )
        if not 0 < radius_m <= MAX_ZONE_RADIUS_M:
            raise InputError(
                f"{self._place}: the radius is {radius_m:g}. "
                f"Give it in metres, above 0 and up to {MAX_ZONE_RADIUS_M:,}."
            )
        circle = shapely.Point(0, 0).buffer(radius_m * _CIRCUMSCRIBED_SCALE, quad_segs=8)
        plane = FlightPlane(*self._ring([centre])[0])
        return tuple(plane.to_positions(circle.exterior.coords[:-1]))

    def _ring(self, points: Any) -> Ring:
        if not all(isinstance(point, list) for point in points):
            raise TypeError
        pairs = [(number(each[0], self._place), number(each[1], self._place)) for each in points]
        if self._to_degrees and pairs:
            pairs = [(lon, lat) for lon, lat in self._to_degrees.itransform(pairs)]
        return ring_of(pairs, self._place)


def _is_wgs84(name: str) -> bool:
    return name.upper().replace(" ", "").endswith(("CRS84", "WGS84"))


def _transformer(root: Any, source: str) -> Transformer | None:
    """For the `crs` member of older GeoJSON, which GIS programs still write."""
    match root:
        case {"crs": {"properties": {"name": str(name)}} | str(name)} if not _is_wgs84(name):
            # Only a code is passed on, since PROJ would open any file that a longer text named.
            code = _EPSG_CODE.search(name.strip()[:200])
            try:
                return Transformer.from_crs(int(code[1]) if code else 0, 4326, always_xy=True)
            except ProjError:
                raise InputError(
                    f"{source} is in the coordinate system {name[:60]!r}, which is not known. "
                    "Export it in WGS 84 (EPSG:4326)."
                ) from None
    return None
