"""Which places are near each other, by whichever vehicle has the shortest way."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import chain, islice

import numpy as np
from numpy.typing import NDArray

from droneroute.model.problem import Matrix, Problem

_ROWS_AT_ONCE = 256
_FAR_M = 1e15
_MOST_AT_ONE_PLACE = 24
"""So that a customer with very many shipments does not hide the other customers."""


def nearest(
    problem: Problem, candidates: Sequence[int], count: int, *, with_self: bool
) -> NDArray[np.int32]:
    """For each node, the nearest of the candidates, nearest first.

    A last row, for the end of open routes, repeats that of a depot.
    """
    at_place: dict[int, list[int]] = defaultdict(list)
    for node in candidates:
        at_place[problem.places[node]].append(node)
    listed = sum(min(len(nodes), _MOST_AT_ONE_PLACE) for nodes in at_place.values())
    count = max(0, min(count, listed - (not with_self)))
    places = np.array([*problem.places, problem.places[problem.depots[0]]])
    if not count:
        return np.zeros((len(places), 0), dtype=np.int32)
    columns = _nearest_places(problem, list(at_place), min(len(at_place), count + 1))
    if len(at_place) == len(candidates):
        by_place = np.array(candidates, dtype=np.int32)[columns]
    else:
        lists = [nodes[:_MOST_AT_ONE_PLACE] for nodes in at_place.values()]
        rows = (chain.from_iterable(lists[k] for k in row) for row in columns.tolist())
        by_place = np.array([list(islice(row, count + 1)) for row in rows], dtype=np.int32)
    result = by_place[places, :count]
    for place, nodes in () if with_self else at_place.items():
        # A candidate's own place comes first, with the nodes that follow it there.
        own = min(len(nodes), _MOST_AT_ONE_PLACE)
        result[nodes] = by_place[place, 1:]
        if own > 1:
            following = np.arange(len(nodes))[:, None] + np.arange(1, own)
            result[nodes, : own - 1] = np.array(nodes)[following % len(nodes)]
    return result


def depot_distance_m(problem: Problem) -> list[float]:
    """Each node's distance from the nearest depot."""
    matrices, size = _distances(problem), _place_count(problem)
    depots = (problem.places[depot] for depot in problem.depots)
    rows = [_apart_m(matrices, slice(depot, depot + 1), size)[0] for depot in depots]
    return list(np.min(rows, axis=0)[list(problem.places)])


def _nearest_places(problem: Problem, candidates: list[int], count: int) -> NDArray[np.intp]:
    """For each place, positions in `candidates`. A candidate is nearest to itself."""
    matrices, size = _distances(problem), _place_count(problem)
    result = np.zeros((size, count), dtype=np.intp)
    for first in range(0, size, _ROWS_AT_ONCE):
        rows = slice(first, min(size, first + _ROWS_AT_ONCE))
        apart_m = _apart_m(matrices, rows, size)
        np.fill_diagonal(apart_m[:, rows], -1.0)
        apart_m = apart_m[:, candidates]
        chosen = np.argpartition(apart_m, count - 1, axis=1)[:, :count]
        order = np.argsort(np.take_along_axis(apart_m, chosen, axis=1), axis=1, kind="stable")
        result[rows] = np.take_along_axis(chosen, order, axis=1)
    return result


def _place_count(problem: Problem) -> int:
    return len(problem.carriers[0].network.distance_m)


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
