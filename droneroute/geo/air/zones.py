"""No-fly zones as shapes on the flight plane: repaired, and widened by their margins."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import shapely
from shapely import Geometry

from droneroute.errors import InputError
from droneroute.geo.air.plane import FlightPlane
from droneroute.geo.earth import Floats, LatLon
from droneroute.limits import MAX_ZONE_CROSSINGS

Ring = tuple[LatLon, ...]

# An edge is straight in degrees, as in GeoJSON, and so slightly bent in metres.
_LONGEST_EDGE_DEG = 0.02
_MOST_ADDED_CORNERS = 2_000
_SMALLEST_AREA_M2 = 0.01
# A sharp corner of a margin is cut off, at this many margins from the zone.
_MITRE_LIMIT = 1.1
# Imported circles have hundreds of corners. They are thinned, and widened by as much.
_THIN_ABOVE_CORNERS = 64
_THINNING_M = 1.0
# The projection turns a shape on the far side of the Earth inside out.
_FAR_SIDE_M = 10_000_000.0


@dataclass(frozen=True, slots=True)
class NoFlyZone:
    """Rings need not be closed, and may run either way round."""

    name: str
    outline: Ring
    holes: tuple[Ring, ...] = ()
    margin_m: float = 0.0


def zone_shape(zone: NoFlyZone, plane: FlightPlane) -> tuple[Geometry, str | None]:
    """The zone without its margin, and a notice if it had to be repaired."""
    if len(set(zone.outline)) < 3:
        raise InputError(
            f"The zone {zone.name!r} has fewer than 3 different corners. Add one, or delete it."
        )
    outline = _ring_m(zone.outline, plane)
    if np.hypot(*outline.T).min() > _FAR_SIDE_M:
        return shapely.Polygon(), None
    holes = [_ring_m(hole, plane) for hole in zone.holes if len(set(hole)) >= 3]
    shape, notice = shapely.Polygon(outline, holes), None
    if not shape.is_valid:
        _require_repairable(zone.name, [outline, *holes])
        fault = "crosses itself"
        if shapely.Polygon(outline).is_valid:
            fault = "has a hole that crosses an edge or lies outside it"
        notice = f"The zone {zone.name!r} {fault}. All that it encloses is taken as the zone."
        shape = _enclosed_by(outline) - shapely.union_all([_enclosed_by(hole) for hole in holes])
    if shape.area < _SMALLEST_AREA_M2 or _is_a_line(zone.outline):
        raise InputError(
            f"The zone {zone.name!r} encloses nothing: its corners lie on one line, or its holes "
            "cover it. Move a corner, or delete the zone."
        )
    return shape, notice


def with_margin(shape: Geometry, margin_m: float) -> Geometry:
    """Covers every point within the margin, with few corners: a round margin would need many."""
    if shapely.get_num_coordinates(shape) > _THIN_ABOVE_CORNERS:
        shape, margin_m = shape.simplify(_THINNING_M), margin_m + _THINNING_M
    if margin_m == 0:
        return shape
    return shape.buffer(margin_m, join_style="mitre", mitre_limit=_MITRE_LIMIT)


def shapes_with_margins(
    zones: Sequence[NoFlyZone], plane: FlightPlane
) -> tuple[list[Geometry], list[str]]:
    """Each zone with its margin, and the notices about those that had to be repaired."""
    shapes, notices = [], []
    for zone in zones:
        shape, notice = zone_shape(zone, plane)
        shapes.append(with_margin(shape, zone.margin_m))
        notices += [notice] if notice else []
    return shapes, notices


def relevant_obstacles(shapes: Sequence[Geometry], points_m: Floats) -> Geometry:
    """The union of the shapes that a shortest path between two of the points could meet.

    Such a path stays in the convex hull of the points and of the shapes that this hull meets,
    so a whole country's zones cost no more than the few near the stops.
    """
    tree, points = shapely.STRtree(shapes), shapely.multipoints(points_m)
    met: list[Geometry] = []
    while True:
        hull = shapely.GeometryCollection([points, *met]).convex_hull
        found = tree.query(hull, predicate="dwithin", distance=1.0)
        if len(found) == len(met):
            return shapely.union_all(met)
        met = [shapes[index] for index in sorted(found)]


def _degrees(ring: Ring) -> Floats:
    """Closed, with longitudes that run on past the 180th meridian."""
    corners = np.array([*ring, ring[0]], dtype=np.float64)
    corners[:, 1] = np.unwrap(corners[:, 1], period=360)
    return corners


def _ring_m(ring: Ring, plane: FlightPlane) -> Floats:
    edges = shapely.LineString(_degrees(ring))
    edges = edges.segmentize(max(_LONGEST_EDGE_DEG, edges.length / _MOST_ADDED_CORNERS))
    return plane.to_metres(shapely.get_coordinates(edges)[:-1])


def _is_a_line(ring: Ring) -> bool:
    corners = _degrees(ring)
    return bool(np.linalg.matrix_rank(corners - corners[0], tol=1e-9) < 2)


def _enclosed_by(ring_m: Floats) -> Geometry:
    """Every face of the ring, even one that it winds round twice: the safe reading."""
    faces = shapely.polygonize(shapely.get_parts(shapely.union_all(_edges(ring_m))))
    return shapely.union_all(shapely.get_parts(faces))


def _require_repairable(name: str, rings_m: list[Floats]) -> None:
    edges = [edge for ring_m in rings_m for edge in _edges(ring_m)]
    crossings = shapely.STRtree(edges).query(edges, predicate="crosses").shape[1] // 2
    if crossings > MAX_ZONE_CROSSINGS:
        raise InputError(
            f"The zone {name!r} crosses itself {crossings:,} times. Put its corners in order "
            "round its edge, or draw it again."
        )


def _edges(ring_m: Floats) -> list[Geometry]:
    return list(shapely.linestrings(list(pairwise([*ring_m, ring_m[0]]))))
