"""Lakes from their outlines, and the sea from the coastline."""

from typing import Any

import numpy as np
import shapely

from droneroute.geo.earth import Bounds, Floats, Plane
from droneroute.geo.roads.tags import Tags

_LOOSE_END_M = 150.0
"""An extract drops the nodes beyond its edge, so a shore may stop this far short of it."""
_BESIDE_M = 0.5
_DETAIL_M = 1.0


def is_water(tags: Tags) -> bool:
    return (
        tags.get("natural") == "water"
        or tags.get("waterway") in ("riverbank", "dock")
        or tags.get("landuse") == "reservoir"
    )


def water_rings(lakes: list[list[Floats]], coast: list[Floats], bounds: Bounds) -> list[Floats]:
    """The outlines of all water and of its islands. Each lake is given as the lines round it."""
    plane = Plane(bounds.centre)

    def lines(runs: list[Floats]) -> list[Any]:
        return [shapely.LineString(plane.to_metres(run)) for run in runs]

    areas = [shapely.build_area(shapely.union_all(lines(lake))) for lake in lakes]
    if coast:
        areas += _sea(lines(coast), shapely.box(*plane.to_metres([bounds[:2], bounds[2:]]).flat))
    water = shapely.simplify(shapely.union_all(shapely.make_valid(areas)), _DETAIL_M)
    rings = shapely.get_rings(shapely.get_parts(water))
    return [plane.to_degrees(shapely.get_coordinates(ring)) for ring in rings]


def _sea(coast: list[Any], frame: Any) -> list[Any]:
    """The parts of the frame that lie to the right of the coastline, as OpenStreetMap draws it.

    A part with coast on both sides comes from a broken coastline, and is taken as land.
    """
    shores = shapely.get_parts(shapely.line_merge(shapely.MultiLineString(coast), directed=True))
    pieces = shapely.union_all([frame.boundary, *shores, *_extensions(shores, frame)])
    faces = shapely.get_parts(shapely.polygonize(shapely.get_parts(pieces)))
    points, shore = shapely.get_coordinates(shores, return_index=True)
    step = np.diff(points, axis=0)
    real = (shore[:-1] == shore[1:]) & step.any(axis=1)
    middle, step = (points[:-1] + step / 2)[real], step[real]
    # In (north, east), heading north has the east on its right.
    right = step[:, ::-1] * [-1, 1] / np.hypot(*step.T)[:, None] * _BESIDE_M

    def votes(face: Any, samples: Floats) -> int:
        return int(shapely.contains_xy(face, *samples.T).sum())

    return [face for face in faces if votes(face, middle + right) > 4 * votes(face, middle - right)]


def _extensions(shores: Any, frame: Any) -> list[Any]:
    """Lines that carry each loose end of a shore on across the frame's edge."""
    ends, edge = shapely.get_parts(shapely.boundary(shores)), frame.boundary
    loose = [end for end in ends if frame.contains(end) and end.distance(edge) < _LOOSE_END_M]
    outside = frame.buffer(1, join_style="mitre").boundary
    return [shapely.shortest_line(end, outside) for end in loose]
