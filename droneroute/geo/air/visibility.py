"""Line-of-sight tests, for the visibility graph round no-fly zones."""

import numpy as np
import shapely
from shapely import Geometry

from droneroute.geo.earth import Flags, Floats

CLEARANCE_M = 0.1
"""Flights turn this far outside a margin, so that rounding never puts them inside it."""

_ROUNDING = 1e-7


class ObstacleShapes:
    """Shapes that no flight may enter, and the corners at which a shortest path can turn."""

    def __init__(self, shape: Geometry) -> None:
        _, self._edge_starts, self._edge_ends = _ring_points(shape)
        self.widened = shape.buffer(CLEARANCE_M, join_style="mitre", mitre_limit=2.0)
        before, points, after = _ring_points(self.widened)
        convex = _cross(points - before, after - points) > 0
        self.corners: Floats = points[convex]
        self._to_before, self._to_after = (before - points)[convex], (after - points)[convex]

    def is_tangent(self, directions_m: Floats, corners: int | slice = slice(None)) -> Flags:
        """Whether a line through a corner leaves the obstacle wholly on one side there.

        A shortest path touches a corner only along such a line.
        """
        slack = _ROUNDING * np.hypot(*directions_m.T)
        before = _cross(directions_m, self._to_before[corners])
        after = _cross(directions_m, self._to_after[corners])
        cuts = (np.minimum(before, after) < -slack) & (np.maximum(before, after) > slack)
        return np.asarray(~cuts)

    def is_visible(self, viewpoint: Floats, targets: Floats) -> Flags:
        """Whether the straight line to each target is clear, from outside the obstacles.

        Targets are sorted by bearing, so each edge is tested only against those in its shadow.
        """
        starts, ends = self._edge_starts - viewpoint, self._edge_ends - viewpoint
        offsets = targets - viewpoint
        facing = _cross(starts, ends) < -_ROUNDING
        starts, ends = starts[facing], ends[facing]

        bearings = _bearing(offsets)
        order = np.argsort(bearings)
        lowest, highest = _bearing(ends), _bearing(starts)
        first = np.searchsorted(bearings[order], lowest, side="left")
        last = np.searchsorted(bearings[order], highest, side="right")
        last[lowest - highest > np.pi] += len(targets)  # The shadow spans the seam at 180 degrees.
        counts = np.maximum(last - first, 0)

        edge = np.repeat(np.arange(len(starts)), counts)
        rank = np.arange(len(edge)) + (first - np.cumsum(counts) + counts)[edge]
        candidates = order.take(rank, mode="wrap")
        along = ends - starts
        behind = (
            _cross(along.take(edge, axis=0), offsets.take(candidates, axis=0))
            > _cross(along, starts)[edge]
        )
        clear = np.ones(len(targets), dtype=np.bool_)
        clear[candidates[behind]] = False
        return clear


def _ring_points(shape: Geometry) -> tuple[Floats, Floats, Floats]:
    """Each corner between its two neighbours, with the obstacle on the left."""
    rings = shapely.get_rings(shapely.get_parts(shapely.orient_polygons(shape)))
    points = [shapely.get_coordinates(ring)[:-1] for ring in rings]
    before, here, after = (
        np.concatenate([np.roll(ring, shift, axis=0) for ring in points]) for shift in (1, 0, -1)
    )
    return before, here, after


def _cross(first: Floats, second: Floats) -> Floats:
    return first[..., 0] * second[..., 1] - first[..., 1] * second[..., 0]


def _bearing(offsets: Floats) -> Floats:
    return np.arctan2(offsets[:, 1], offsets[:, 0])
