"""A road network as arrays of straight, directed segments."""

from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components

from droneroute.geo.earth import Flags, Floats, Indices, great_circle_m
from droneroute.geo.memo import lazy


class Chains(NamedTuple):
    """Runs of segments between junctions: chain i is segments[offsets[i]:offsets[i + 1]]."""

    segments: Indices
    offsets: Indices
    tail: Indices
    head: Indices

    def total(self, per_segment: Floats) -> Floats:
        return np.add.reduceat(per_segment[self.segments], self.offsets[:-1])


@dataclass(frozen=True, eq=False)
class RoadGraph:
    """Every bend is a node, so that closures and stops can fall anywhere along a street.

    A two-way street has a segment each way. No two segments share both tail and head.
    """

    points: Floats
    """(lat, lon) of each node."""
    tail: Indices
    head: Indices
    length_m: Floats
    speed_mps: Floats

    @classmethod
    def of(
        cls,
        points: Floats,
        tail: Indices,
        head: Indices,
        speed_mps: Floats,
        length_m: Floats | None = None,
    ) -> Self:
        """Drop loops and unused nodes, and keep the quickest of parallel segments."""
        if length_m is None:
            length_m = great_circle_m(points[tail], points[head])
        kept = least_of_parallel(tail, head, length_m / speed_mps)
        used, ends = np.unique(np.concatenate([tail[kept], head[kept]]), return_inverse=True)
        tail, head = np.split(ends, 2)
        return cls(points[used], tail, head, length_m[kept], speed_mps[kept])

    @lazy
    def ends(self) -> Floats:
        """Both end points of each segment, in an array of shape (segments, 2, 2)."""
        return np.stack([self.points[self.tail], self.points[self.head]], axis=1)

    @lazy
    def street(self) -> Indices:
        """A number that the two directions of a segment share."""
        low, high = np.minimum(self.tail, self.head), np.maximum(self.tail, self.head)
        return np.asarray(low * len(self.points) + high)

    @lazy
    def component(self) -> Indices:
        """For each node, a number shared by all nodes that it can reach and return from."""
        size = len(self.points)
        links = csr_array((np.ones(len(self.tail)), (self.tail, self.head)), shape=(size, size))
        return np.asarray(connected_components(links, connection="strong")[1], dtype=np.int64)

    def within(self, components: Indices) -> Flags:
        """The segments that lie inside any one of these components."""
        start = self.component[self.tail]
        return np.asarray((start == self.component[self.head]) & np.isin(start, components))

    def only(self, segments: Flags) -> "RoadGraph":
        """The same nodes, with fewer segments."""
        tail, head = self.tail[segments], self.head[segments]
        return RoadGraph(self.points, tail, head, self.length_m[segments], self.speed_mps[segments])

    def split(self, segments: Indices, shares: Floats) -> tuple["RoadGraph", Indices]:
        """Put a node at a share of the way along each segment, in both of its directions.

        Returns the new graph, in which the old nodes keep their numbers, and those nodes.
        """
        tail, head = self.tail[segments], self.head[segments]
        low, high = np.minimum(tail, head), np.maximum(tail, head)
        from_low = np.where(tail == low, shares, 1 - shares).round(9)
        nodes = np.where(from_low < 0.5, low, high)
        cuts: dict[int, dict[float, int]] = {}
        added: list[Floats] = []
        for i in np.flatnonzero((from_low > 0) & (from_low < 1)):
            on_street = cuts.setdefault(int(self.street[segments[i]]), {})
            if from_low[i] not in on_street:
                on_street[from_low[i]] = len(self.points) + len(added)
                start, end = self.points[low[i]], self.points[high[i]]
                added.append(start + from_low[i] * (end - start))
            nodes[i] = on_street[from_low[i]]
        return (self._cut(cuts, np.vstack([self.points, *added])) if cuts else self), nodes

    def _cut(self, cuts: dict[int, dict[float, int]], points: Floats) -> "RoadGraph":
        is_cut = np.isin(self.street, list(cuts))
        whole = self.only(~is_cut)
        parts = [(whole.tail, whole.head, whole.length_m, whole.speed_mps)]
        for segment in np.flatnonzero(is_cut):
            low, high = sorted((self.tail[segment], self.head[segment]))
            marks = [(0.0, low), *sorted(cuts[int(self.street[segment])].items()), (1.0, high)]
            shares, nodes = zip(*(marks if self.tail[segment] == low else marks[::-1]), strict=True)
            length_m = np.abs(np.diff(shares)) * self.length_m[segment]
            speed_mps = np.full(len(length_m), self.speed_mps[segment])
            parts.append((np.array(nodes[:-1]), np.array(nodes[1:]), length_m, speed_mps))
        return RoadGraph(points, *map(np.concatenate, zip(*parts, strict=True)))

    def chains(self, keep: Indices | None = None) -> Chains:
        """Join segments through every node that is a mere bend and is not in `keep`.

        A ring with no junction on it has no chain.
        """
        following = self._following(keep)
        continues = np.zeros(len(self.tail), dtype=bool)
        continues[following[following >= 0]] = True
        current = np.flatnonzero(~continues)
        chain = np.arange(len(current))
        steps, owners = [current], [chain]
        while len(current):
            going_on = following[current] >= 0
            current, chain = following[current[going_on]], chain[going_on]
            steps.append(current)
            owners.append(chain)
        owner = np.concatenate(owners)
        segments = np.concatenate(steps)[np.argsort(owner, kind="stable")]
        offsets = np.concatenate([[0], np.cumsum(np.bincount(owner))])
        first, last = segments[offsets[:-1]], segments[offsets[1:] - 1]
        return Chains(segments, offsets, self.tail[first], self.head[last])

    def _following(self, keep: Indices | None) -> Indices:
        """For each segment, the only way on from its head, or -1 at a junction."""
        size = len(self.points)
        leaving, entering = (np.bincount(end, minlength=size) for end in (self.tail, self.head))
        streets = np.unique(self.street)
        neighbours = np.bincount(np.concatenate(np.divmod(streets, size)), minlength=size)
        is_bend = (neighbours == 2) & (leaving == entering)
        if keep is not None:
            is_bend[keep] = False
        by_tail = np.argsort(self.tail, kind="stable")
        arriving = np.flatnonzero(is_bend[self.head])
        first_exit = (np.cumsum(leaving) - leaving)[self.head[arriving]]
        turns_back = self.head[by_tail[first_exit]] == self.tail[arriving]
        following = np.full(len(self.tail), -1, dtype=np.int64)
        following[arriving] = by_tail[first_exit + turns_back]
        return following


def least_of_parallel(tail: Indices, head: Indices, cost: Floats) -> Indices:
    """The cheapest link between each pair of distinct nodes: a sparse matrix would add them up."""
    order = np.lexsort((cost, head, tail))
    order = order[tail[order] != head[order]]
    is_first = np.ones(len(order), dtype=bool)
    is_first[1:] = (np.diff(tail[order]) != 0) | (np.diff(head[order]) != 0)
    return np.asarray(order[is_first])
