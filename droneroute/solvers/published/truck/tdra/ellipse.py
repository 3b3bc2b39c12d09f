"""How far each customer lies from the ellipse that fits them all (section 4.2).

A problem has no coordinates, so they are recovered from the drones' distances by classical
scaling. Of the fits in Gander, Golub and Strebel (1994), which the paper cites, we take the linear
one with the trace constraint, and a circle where that gives no ellipse.
"""

import numpy as np

from droneroute.model.problem import Matrix, Network

_OUTLINE_ANGLES = np.linspace(0, 2 * np.pi, 720, endpoint=False)


def positions(network: Network, places: list[int]) -> Matrix:
    """Points in the plane, a row for each place, that lie about as far apart as those do."""
    among = np.ix_(places, places)
    apart = network.distance_m[among]
    if not apart[np.isfinite(apart)].any():
        apart = network.travel_s[among]
    apart = np.minimum(apart, apart.T)
    known = np.isfinite(apart)
    squares = np.where(known, apart, apart[known].max(initial=0.0)) ** 2
    centred = squares - squares.mean(axis=0) - squares.mean(axis=1, keepdims=True) + squares.mean()
    spreads, axes = np.linalg.eigh(-centred / 2)
    points: Matrix = axes[:, -2:] * np.sqrt(spreads[-2:].clip(min=0))
    return points


def distances_from_ellipse(points: Matrix) -> Matrix:
    scale = points.std() or 1.0
    points = (points - points.mean(axis=0)) / scale
    outline = _fitted_outline(points)
    distances: Matrix = np.linalg.norm(points[:, None] - outline, axis=2).min(axis=1) * scale
    return distances


def _fitted_outline(points: Matrix) -> Matrix:
    """Points along the curve p'Ap + b'p + c = 0 that fits best, given trace A = 2."""
    east, north = points.T
    terms = np.column_stack(
        [east, north, np.ones(len(points)), east**2 - north**2, 2 * east * north]
    )
    target = -(east**2 + north**2)
    fit = np.linalg.lstsq(terms, target)[0]
    stretch, shear = fit[3:]
    if np.hypot(stretch, shear) >= 1 - 1e-6:
        fit, stretch, shear = np.linalg.lstsq(terms[:, :3], target)[0], 0.0, 0.0
    shape = np.array([[1 + stretch, shear], [shear, 1 - stretch]])
    centre = np.linalg.solve(shape, -fit[:2] / 2)
    level = max(0.0, centre @ shape @ centre - fit[2])
    curvatures, axes = np.linalg.eigh(shape)
    circle = np.column_stack([np.cos(_OUTLINE_ANGLES), np.sin(_OUTLINE_ANGLES)])
    outline: Matrix = centre + (circle * np.sqrt(level / curvatures)) @ axes.T
    return outline
