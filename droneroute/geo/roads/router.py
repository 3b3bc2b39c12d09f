"""Best paths between stops on a road graph: their matrices, and their points for drawing."""

from itertools import pairwise

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from droneroute.errors import RoadsError
from droneroute.geo.earth import Floats, Indices, LatLon
from droneroute.geo.roads.graph import RoadGraph, least_of_parallel

_STEP_S, _STEP_M = 1 / 256, 1 / 32
"""The time and the length of each street are rounded to these steps."""
_LOW_HALF = 2.0**26
_BLOCK_CELLS = 60_000
"""Origins times junctions in one run. SciPy holds the GIL throughout, which blocks every page."""


class Router:
    """The time and the length of the quickest or the shortest paths, in one Dijkstra run.

    Both are whole numbers of steps, packed into the 53 exact bits of one float with the
    minimised cost in the high half. Sums never round, and ties go to the lesser second cost.
    """

    def __init__(self, graph: RoadGraph, stops: Indices, time_s: Floats, *, shortest: bool) -> None:
        """`stops` holds a node of the graph for each stop, or -1 for one that is on no road."""
        costs = [(time_s, _STEP_S), (graph.length_m, _STEP_M)]
        if shortest:
            costs.reverse()
        self._graph, self._steps = graph, [step for _, step in costs]
        self._on_road = np.flatnonzero(stops >= 0)
        self._chains = chains = graph.chains(keep=stops[self._on_road])
        self._junctions = np.unique(np.concatenate([chains.tail, chains.head, stops[stops >= 0]]))
        self._stops = np.where(stops >= 0, np.searchsorted(self._junctions, stops), -1)
        tail, head = (np.searchsorted(self._junctions, end) for end in (chains.tail, chains.head))
        high, low = (np.rint(chains.total(per_segment) / step) for per_segment, step in costs)
        # SciPy takes a weight of zero for no link.
        weight = np.maximum(high * _LOW_HALF + low, 1.0)
        links = least_of_parallel(tail, head, weight)
        shape = (len(self._junctions),) * 2
        self._links = csr_array((weight[links], (tail[links], head[links])), shape=shape)
        pairs = zip(tail[links].tolist(), head[links].tolist(), strict=True)
        self._chain_of = dict(zip(pairs, links.tolist(), strict=True))
        self._low_per_high = float((low / (high + 1)).max(initial=0.0))
        self._least, summed = self._between_all_stops()
        self.travel_s, self.distance_m = (
            (summed, self._least) if shortest else (self._least, summed)
        )

    @property
    def size_bytes(self) -> int:
        """With the matrices, and the Python objects of the links."""
        return 16 * len(self._stops) ** 2 + 200 * len(self._chain_of) + 56 * len(self._graph.tail)

    def _between_all_stops(self) -> tuple[Floats, Floats]:
        """The minimised and the summed cost; infinite where there is no way."""
        size, off_road = len(self._stops), self._stops < 0
        minimised, summed = np.empty((size, size)), np.empty((size, size))
        minimised[off_road] = summed[off_road] = np.inf
        rows_at_once = max(1, _BLOCK_CELLS // max(len(self._junctions), 1))
        for first in range(0, len(self._on_road), rows_at_once):
            rows = self._on_road[first : first + rows_at_once]
            packed = dijkstra(self._links, indices=self._stops[rows]).take(self._stops, axis=1)
            packed[:, off_road] = np.inf
            minimised[rows], summed[rows] = self._unpack(packed)
        np.fill_diagonal(minimised, 0.0)
        np.fill_diagonal(summed, 0.0)
        return minimised, summed

    def path(self, origin: int, destination: int) -> list[LatLon]:
        """Along the streets, between the snapped stops. Empty where there is no path."""
        start, end = int(self._stops[origin]), int(self._stops[destination])
        cost = self._least[origin, destination]
        if start < 0 or np.isinf(cost):
            return []
        # Most legs are short, so searching no farther than the known cost saves most of the work.
        limit = (cost / self._steps[0] + 1) * _LOW_HALF
        _, before = dijkstra(self._links, indices=start, return_predecessors=True, limit=limit)
        junctions = [end]
        while junctions[-1] != start:
            junctions.append(int(before[junctions[-1]]))
        nodes, chains = [self._junctions[start]], self._chains
        for link in pairwise(reversed(junctions)):
            chain = self._chain_of[link]
            segments = chains.segments[chains.offsets[chain] : chains.offsets[chain + 1]]
            nodes.extend(self._graph.head[segments])
        return [(lat, lon) for lat, lon in self._graph.points[nodes].tolist()]

    def _unpack(self, packed: Floats) -> tuple[Floats, Floats]:
        high, no_way = np.floor(packed / _LOW_HALF), np.isinf(packed)
        longest = high.max(where=~no_way, initial=0.0)
        if longest * max(self._low_per_high, 0.5) >= _LOW_HALF:
            raise RoadsError(
                "Some sites are too far apart by road for one plan. "
                "Check their positions, or plan each region on its own."
            )
        low = np.subtract(packed, high * _LOW_HALF, out=packed, where=~no_way)
        return high * self._steps[0], low * self._steps[1]
