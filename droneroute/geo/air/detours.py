"""Shortest paths round obstacles, between all pairs of points on the plane."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from droneroute.errors import InputError
from droneroute.geo.air.visibility import ObstacleShapes
from droneroute.geo.earth import Flags, Floats
from droneroute.limits import MAX_NO_FLY_CORNERS

LegCost = Callable[[Floats], Floats]
"""The cost of straight legs, given as metres east and north on the last axis."""

_NO_TURN = -1


def length_m(legs_m: Floats) -> Floats:
    return np.sqrt(legs_m[..., 0] ** 2 + legs_m[..., 1] ** 2)


class Detours:
    """Keeps two bytes for each pair of points: the first corner at which its path turns.

    The last corner is the first of the way back, and the corners between come from the
    shortest paths of the visibility graph.
    """

    def __init__(self, obstacles: ObstacleShapes, points_m: Floats, free: Flags) -> None:
        if len(obstacles.corners) > MAX_NO_FLY_CORNERS:
            raise InputError(
                f"The no-fly zones among the stops have {len(obstacles.corners):,} corners to fly "
                f"round, and the most is {MAX_NO_FLY_CORNERS:,}. Simplify or delete some zones."
            )
        self._obstacles, self._points_m, self._corners = obstacles, points_m, obstacles.corners
        self._first_turn = np.full((len(points_m),) * 2, _NO_TURN, dtype=np.int16)
        between_corners_m, previous = dijkstra(
            self._corner_graph(), directed=False, return_predecessors=True
        )
        self._previous: NDArray[np.int16] = previous.astype(np.int16)
        self._cut_off = self._find_paths(between_corners_m, free)

    def turns_m(self, origin: int, target: int) -> Floats:
        """The corners on the way, in order. There are none on a straight leg."""
        first, corner = self._first_turn[origin, target], self._first_turn[target, origin]
        turns = []
        while corner >= 0:
            turns.append(corner)
            corner = self._previous[first, corner]
        return self._corners[turns[::-1]]

    def add_detours(self, straight: Floats, cost: LegCost) -> None:
        """Turn the costs of straight legs into those of the detours, in place."""
        between_corners = self._between_corners(cost)
        for origin, point_m in enumerate(self._points_m):
            bent = np.flatnonzero(self._first_turn[origin] != _NO_TURN)
            first, last = self._first_turn[origin, bent], self._first_turn[bent, origin]
            straight[origin, bent] = (
                cost(self._corners - point_m)[first]
                + between_corners[first, last]
                + cost(self._points_m.take(bent, axis=0) - self._corners.take(last, axis=0))
            )
            earlier = self._cut_off[origin]
            straight[origin, earlier] = straight[earlier, origin] = np.inf

    def _corner_graph(self) -> csr_array:
        links = [self._links(corner_m, index) for index, corner_m in enumerate(self._corners)]
        rows = np.repeat(np.arange(len(links)), [len(each) for each in links])
        columns = np.concatenate(links)
        lengths_m = length_m(self._corners[columns] - self._corners[rows])
        return csr_array((lengths_m, (rows, columns)), shape=(len(links),) * 2)

    def _links(self, point_m: Floats, corner: int | None = None) -> NDArray[np.intp]:
        """The corners that a shortest path may go to next; from a corner, only earlier ones."""
        directions_m = self._corners - point_m
        tangent = self._obstacles.is_tangent(directions_m)
        if corner is not None:
            tangent &= self._obstacles.is_tangent(directions_m, corner)
            tangent[corner:] = False
        candidates = np.flatnonzero(tangent)
        return candidates[self._obstacles.is_visible(point_m, self._corners[candidates])]

    def _find_paths(self, between_corners_m: Floats, free: Flags) -> list[NDArray[np.int16]]:
        """Join each point to all earlier ones; returns those that it cannot reach."""
        shape = (len(self._corners), len(self._points_m))
        to_corner_m = np.full(shape, np.inf)
        first_turn_to_corner = np.zeros(shape, dtype=np.int16)
        cut_off = []
        for index, point_m in enumerate(self._points_m):
            hidden, links = np.arange(index), np.arange(0)
            if free[index]:
                seen = self._obstacles.is_visible(point_m, self._points_m[:index]) & free[:index]
                hidden, links = hidden[~seen], self._links(point_m)
            if len(links):
                links_m = length_m(self._corners[links] - point_m)[:, np.newaxis]
                via_m = between_corners_m[links] + links_m
                to_corner_m[:, index] = via_m.min(axis=0)
                first_turn_to_corner[:, index] = links[via_m.argmin(axis=0)]

                via_m = to_corner_m[links, :index].take(hidden, axis=1) + links_m
                found = np.isfinite(via_m.min(axis=0))
                turns, reached = links[via_m.argmin(axis=0)[found]], hidden[found]
                self._first_turn[index, reached] = turns
                self._first_turn[reached, index] = first_turn_to_corner[turns, reached]
                hidden = hidden[~found]
            cut_off.append(hidden.astype(np.int16))
        return cut_off

    def _between_corners(self, cost: LegCost) -> Floats:
        """Sums the cost along each shortest path, doubling the stretch summed at each step."""
        rows = np.arange(len(self._corners), dtype=np.int16)[:, np.newaxis]
        back = np.where(self._previous < 0, rows, self._previous)
        total = np.array([cost(self._corners - self._corners[row]) for row in back])
        while (back != rows).any():
            total += total[rows, back]
            back = back[rows, back]
        return total
