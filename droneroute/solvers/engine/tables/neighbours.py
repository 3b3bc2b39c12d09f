"""Which places are near each other, by whichever vehicle has the shortest way."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from droneroute.model.problem import Matrix, Problem

_ROWS_AT_ONCE = 256
_FAR_M = 1e15


def nearest(
    problem: Problem, candidates: Sequence[int], count: int, *, with_self: bool
) -> NDArray[np.int32]:
    """For each node, the nearest of the candidates, nearest first."""
    size, columns = len(problem.nodes), np.array(candidates, dtype=np.int32)
    count = max(0, min(count, len(candidates) - (not with_self)))
    result = np.zeros((size, count), dtype=np.int32)
    matrices = _distances(problem)
    for first in range(0, size if count else 0, _ROWS_AT_ONCE):
        rows = slice(first, min(size, first + _ROWS_AT_ONCE))
        apart_m = _apart_m(matrices, rows, size)
        if not with_self:
            np.fill_diagonal(apart_m[:, rows], np.inf)
        apart_m = apart_m[:, columns]
        chosen = np.argpartition(apart_m, count - 1, axis=1)[:, :count]
        order = np.argsort(np.take_along_axis(apart_m, chosen, axis=1), axis=1, kind="stable")
        result[rows] = columns[np.take_along_axis(chosen, order, axis=1)]
    return result


def depot_distance_m(problem: Problem) -> list[float]:
    """Each node's distance from the nearest depot."""
    matrices, size = _distances(problem), len(problem.nodes)
    rows = [_apart_m(matrices, slice(depot, depot + 1), size)[0] for depot in problem.depots]
    return list(np.min(rows, axis=0))


def _distances(problem: Problem) -> list[Matrix]:
    """The distance matrices, except all-zero ones, such as that of trucks that travel free."""
    vehicles = (*problem.carriers, *problem.drone_types)
    matrices = {id(v.network.distance_m): v.network.distance_m for v in vehicles}
    return [matrix for matrix in matrices.values() if matrix[-_ROWS_AT_ONCE:].any()]


def _apart_m(matrices: Sequence[Matrix], rows: slice, size: int) -> Matrix:
    apart_m = np.full((rows.stop - rows.start, size), _FAR_M)
    for matrix in matrices:
        np.fmin(apart_m, matrix[rows], out=apart_m)
        np.fmin(apart_m, matrix[:, rows].T, out=apart_m)
    return apart_m
