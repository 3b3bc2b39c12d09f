"""Positions for a scenario that is given as matrices, so that it can be drawn as a diagram."""

from collections.abc import Mapping
from functools import lru_cache

import numpy as np
from scipy.sparse.csgraph import shortest_path

from droneroute.geo.earth import Floats, LatLon
from droneroute.scenario import Matrices

# The diagram is drawn as a small map at the equator, where both axes have one scale.
_HEIGHT_DEG = 0.02
_MOST_SPREAD_SITES = 150
_SPREADING_ROUNDS = 60


@lru_cache(maxsize=2)
def diagram_positions(matrices: Matrices) -> Mapping[str, LatLon]:
    """By site id. Sites that are a short flight apart lie close together."""
    points = _classical_scaling(_distances(matrices))
    points /= np.ptp(points) or 1.0
    if len(points) <= _MOST_SPREAD_SITES:
        points = _spread(points)
    placed = (points * _HEIGHT_DEG).tolist()
    return {site: (lat, lon) for site, (lon, lat) in zip(matrices.site_ids, placed, strict=True)}


def _distances(matrices: Matrices) -> Floats:
    """Symmetric and finite: a missing or zero leg is replaced by a path via other sites."""
    legs = np.nan_to_num(np.array(matrices.air.travel_s, dtype=np.float64))
    apart = shortest_path(legs, directed=False)
    # A site with no flights at all, such as a depot, goes just outside the others.
    outside = 0.7 * apart[np.isfinite(apart)].max() or 1.0
    return np.where(np.isfinite(apart), apart, outside)


def _classical_scaling(apart: Floats) -> Floats:
    squared = apart**2
    centred = squared - squared.mean(axis=0) - squared.mean(axis=1)[:, None] + squared.mean()
    spreads, axes = np.linalg.eigh(-centred / 2)
    points = np.zeros((len(apart), 2))
    widest = (axes * np.sqrt(np.maximum(spreads, 0)))[:, ::-1][:, :2]
    points[:, : widest.shape[1]] = widest
    return points


def _spread(points: Floats) -> Floats:
    """Pushes apart the sites whose markers would cover each other."""
    least_gap = 0.55 / np.sqrt(len(points))
    points = points + np.random.default_rng(0).normal(0, least_gap / 100, points.shape)
    for _ in range(_SPREADING_ROUNDS):
        offsets = points[:, None] - points[None, :]
        gaps = np.maximum(np.linalg.norm(offsets, axis=2, keepdims=True), 1e-9)
        points = points + (offsets / gaps * np.maximum(least_gap - gaps, 0)).sum(axis=1) / 4
    return points
