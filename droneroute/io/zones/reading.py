"""From a file's bytes to zones. One bad zone fails the file, so none is silently lost."""

import re
import unicodedata
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import shapely

from droneroute.decoding import decode
from droneroute.errors import InputError
from droneroute.geo.air.plane import FlightPlane
from droneroute.geo.air.zones import NoFlyZone, Ring, zone_shape
from droneroute.geo.earth import METRES_PER_DEGREE, Bounds, Floats, LatLon, Plane
from droneroute.io.archives import is_zip, unpack
from droneroute.io.zones.geojson import geojson_shapes
from droneroute.io.zones.kml import kml_shapes
from droneroute.io.zones.shapes import RawShape, number
from droneroute.limits import (
    MAX_FILE_BYTES,
    MAX_NAME_LENGTH,
    MAX_ZONE_CORNERS,
    MAX_ZONES,
    MAX_ZONES_IN_FILE,
)
from droneroute.scenario.zones import Zone, ZoneKind
from droneroute.units import megabytes

NEAR_M = 30_000.0
"""A zone farther than this from every site is left out, so a country's file can be used."""

_NAME_KEYS = ("name", "title", "label", "id")
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f\ud800-\udfff]")
_TOLERANCES_M = (0.0, 1.0, 5.0, 25.0)
_FEW_CORNERS = 16


@dataclass(frozen=True)
class ZoneList:
    zones: tuple[Zone, ...]
    notices: tuple[str, ...]


def read_zones(
    data: bytes,
    source: str,
    *,
    kind: ZoneKind = ZoneKind.NO_FLY,
    margin_m: float = 0.0,
    near: Sequence[LatLon] = (),
) -> ZoneList:
    """`near` is the positions of the scenario's sites; with none, every zone is kept.

    A feature's own `kind` and `margin_m`, as in our GeoJSON, win over those given here.
    """
    shapes, notices = _shapes(data, source)
    areas = [shape for shape in shapes if shape.rings]
    # Beside true polygons, a closed line is more likely a round trip than a zone.
    areas = [area for area in areas if not area.is_line] or areas
    if not areas:
        raise InputError(
            f"{source} holds no areas. Draw each zone as a polygon: points, open lines and links "
            "to other files are not read."
        )
    if skipped := len(shapes) - len(areas):
        notices.append(f"{source}: left out as points, lines, pictures or links: {skipped:,}.")
    _require_at_most(MAX_ZONES_IN_FILE, areas, source)

    kept = _near(areas, near, source) if len(near) else areas
    if far := len(areas) - len(kept):
        notices.append(f"{source}: left out as over {NEAR_M / 1000:g} km from the sites: {far:,}.")
    _require_at_most(MAX_ZONES, kept, source)

    tolerance_m, simplified = _simplified_to_fit(kept, source)
    if tolerance_m:
        notices.append(
            f"{source} has more than {MAX_ZONE_CORNERS:,} corners. Its outlines were simplified "
            f"by up to {tolerance_m:g} m, and their margins widened by as much."
        )
    zones = []
    for index, (area, rings) in enumerate(zip(kept, simplified, strict=True), start=1):
        widening_m = 0.0 if rings == area.rings else tolerance_m
        zone, notice = _zone(area, rings, f"Zone {index}", kind, margin_m, widening_m)
        zones.append(zone)
        notices += [notice] if notice else []
    return ZoneList(tuple(zones), tuple(notices))


def _shapes(data: bytes, source: str) -> tuple[list[RawShape], list[str]]:
    shapes, notices = [], []
    for content in _documents(data, source):
        decoded = decode(content, source)
        notices += [decoded.notice] if decoded.notice else []
        text = decoded.text.lstrip()
        if not text.startswith(("{", "[", "<")):
            cause = "is neither GeoJSON nor KML" if text else "is empty"
            raise InputError(f"{source} {cause}. Export the zones as GeoJSON, KML or KMZ.")
        shapes += kml_shapes(text, source) if text[0] == "<" else geojson_shapes(text, source)
    return shapes, notices


def _documents(data: bytes, source: str) -> list[bytes]:
    documents = [data]
    if is_zip(data) and len(data) <= MAX_FILE_BYTES:
        documents = [
            content
            for name, content in unpack(data, source).items()
            if name.lower().endswith((".kml", ".geojson")) and not name.startswith("__MACOSX")
        ]
        if not documents:
            raise InputError(f"{source} holds no KML or GeoJSON file. Export the zones as one.")
    if sum(map(len, documents)) > MAX_FILE_BYTES:
        raise InputError(
            f"{source} holds more than {megabytes(MAX_FILE_BYTES)}. Export only the zones near "
            "your sites."
        )
    return documents


def _require_at_most(limit: int, areas: list[RawShape], source: str) -> None:
    if len(areas) > limit:
        raise InputError(
            f"{source} has {len(areas):,} zones, and the most is {limit:,}. Export only those "
            "near your sites."
        )


def _near(areas: list[RawShape], sites: Sequence[LatLon], source: str) -> list[RawShape]:
    positions = np.asarray(sites, dtype=np.float64)
    if kept := list(_within_reach(areas, positions)):
        return kept
    fix = "Is it the right file?"
    if any(_within_reach(areas, positions[:, ::-1])):
        fix = "Its latitudes and longitudes look swapped: the longitude comes first."
    raise InputError(f"{source}: no zone is within {NEAR_M / 1000:g} km of the sites. {fix}")


def _within_reach(areas: list[RawShape], sites: Floats) -> Iterator[RawShape]:
    """Judged by each outline's bounding box, which errs on the side of keeping a zone."""
    reach_deg = NEAR_M / Plane(Bounds.around(sites).centre).metres_per_degree
    for area in areas:
        if len(area.rings[0]) < 3:
            yield area  # To be refused, with its cause.
            continue
        corners = np.unwrap(area.rings[0], period=360, axis=0)
        low, high = corners.min(axis=0), corners.max(axis=0)
        apart_deg = abs((sites - (low + high) / 2 + 180) % 360 - 180)
        if (apart_deg <= (high - low) / 2 + reach_deg).all(axis=1).any():
            yield area


def _simplified_to_fit(areas: list[RawShape], source: str) -> tuple[float, list[tuple[Ring, ...]]]:
    for step_m in _TOLERANCES_M:
        simplified = [tuple(_simplified(ring, step_m) for ring in area.rings) for area in areas]
        corners = sum(len(ring) for rings in simplified for ring in rings)
        if corners <= MAX_ZONE_CORNERS:
            return step_m, simplified
    raise InputError(
        f"{source} has {corners:,} corners even when simplified, and the most is "
        f"{MAX_ZONE_CORNERS:,}. Export only the zones near your sites."
    )


def _simplified(ring: Ring, tolerance_m: float) -> Ring:
    if not tolerance_m or len(ring) <= _FEW_CORNERS:
        return ring
    line = shapely.LineString([*ring, ring[0]])
    fewer = line.simplify(tolerance_m / METRES_PER_DEGREE, preserve_topology=False).coords[:-1]
    return tuple(fewer) if len(fewer) >= 3 else ring


def _zone(
    area: RawShape,
    rings: tuple[Ring, ...],
    unnamed: str,
    kind: ZoneKind,
    margin_m: float,
    widening_m: float,
) -> tuple[Zone, str | None]:
    given = area.properties
    name = _name(given) or unnamed
    if given.get("margin_m") not in (None, ""):
        margin_m = number(given["margin_m"], area.place)
    own_kind = re.sub(r"[\s_]", "-", str(given.get("kind")).strip().lower())
    try:
        zone = NoFlyZone(name, rings[0], rings[1:])
        _, notice = zone_shape(zone, FlightPlane.around(zone.outline))
        return Zone(
            name=name,
            kind=own_kind if own_kind in list(ZoneKind) else kind,
            outline=zone.outline,
            holes=[hole for hole in zone.holes if len(hole) >= 3],
            margin_m=margin_m + widening_m,
        ), notice
    except InputError as error:
        raise InputError(f"{area.place}: {error}") from None


def _name(properties: Mapping[str, object]) -> str:
    """On one line, without the control characters that some exports leave."""
    given = (properties.get(key) for key in _NAME_KEYS)
    texts = (_UNPRINTABLE.sub(" ", str(each)) for each in given if isinstance(each, str | int))
    name = next((" ".join(text.split()) for text in texts if text.strip()), "")
    return unicodedata.normalize("NFC", name)[:MAX_NAME_LENGTH]
