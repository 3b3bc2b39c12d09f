"""A road map, whatever its source, and the compact form in which it is kept on disk."""

import zipfile
import zlib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, fields
from itertools import pairwise
from pathlib import Path
from typing import Any, Self

import numpy as np
import shapely

from droneroute.geo.air.plane import FlightPlane
from droneroute.geo.earth import Bounds, Flags, Floats, Indices
from droneroute.geo.memo import lazy
from droneroute.geo.roads.graph import RoadGraph

_DRAWN_DECIMALS = 5  # about a metre
_DAMAGE = (OSError, ValueError, KeyError, EOFError, TypeError, zipfile.BadZipFile, zlib.error)


@dataclass(frozen=True, eq=False)
class Shapes:
    """Lines or rings in one array: shape i is points[offsets[i]:offsets[i + 1]], as (lat, lon)."""

    points: Floats
    offsets: Indices

    @classmethod
    def of(cls, shapes: Sequence[Floats]) -> Self:
        offsets = np.cumsum([0, *map(len, shapes)], dtype=np.int64)
        return cls(np.concatenate(shapes) if len(shapes) else np.empty((0, 2)), offsets)

    def __len__(self) -> int:
        return len(self.offsets) - 1

    def __iter__(self) -> Iterator[Floats]:
        return (self.points[start:end] for start, end in pairwise(self.offsets.tolist()))

    @lazy
    def centres(self) -> Floats:
        """The middle of each shape's bounding box."""
        starts = self.offsets[:-1]
        low, high = (extreme.reduceat(self.points, starts) for extreme in (np.minimum, np.maximum))
        return np.asarray((low + high) / 2)

    def as_lists(self, near: Bounds | None = None, most: int | None = None) -> list[Any]:
        """[[[lat, lon], ...], ...] for Leaflet; with both options, the `most` nearest shapes."""
        chosen = np.arange(len(self))
        if near is not None and most is not None and len(self) > most:
            chosen = np.argsort(np.hypot(*(self.centres - near.centre).T))[:most]
        rounded = self.points.round(_DRAWN_DECIMALS)
        return [rounded[self.offsets[i] : self.offsets[i + 1]].tolist() for i in chosen]


_NO_SHAPES = Shapes.of([])


@dataclass(frozen=True, eq=False)
class RoadMap:
    """© OpenStreetMap contributors: whatever draws it must say so."""

    key: str
    """Equal for equal content."""
    name: str
    bounds: Bounds
    """The area in which the map is complete. Streets may run on beyond it."""
    graph: RoadGraph
    buildings: Shapes = _NO_SHAPES
    water: Shapes = _NO_SHAPES
    """The rings of seas, lakes and their islands: one polygon, filled by the even-odd rule."""

    @lazy
    def plane(self) -> FlightPlane:
        """Not centred on the bounds, which span the world if the map crosses the 180th meridian."""
        return FlightPlane.around(self.graph.points)

    def in_water(self, points: Floats) -> Flags:
        found = self._water_rings.query(shapely.points(points), predicate="within")[0]
        return np.asarray(np.bincount(found, minlength=len(points)) % 2 == 1)

    @lazy
    def _water_rings(self) -> Any:
        return shapely.STRtree([shapely.Polygon(ring) for ring in self.water])

    @property
    def size_bytes(self) -> int:
        return sum(array.nbytes for array in self._arrays().values())

    def write(self, path: Path) -> None:
        with path.open("wb") as file:
            np.savez_compressed(file, allow_pickle=False, **self._arrays())

    def _arrays(self) -> dict[str, Any]:
        arrays = {"key": np.array(self.key), "name": np.array(self.name)}
        arrays["bounds"] = np.array(self.bounds)
        for label in ("graph", "buildings", "water"):
            part = getattr(self, label)
            arrays |= {f"{label}_{field.name}": getattr(part, field.name) for field in fields(part)}
        return arrays

    @lazy
    def streets(self) -> Shapes:
        """For drawing: every street that a truck may drive, once whatever its directions."""
        graph = self.graph
        # Where a street runs both ways, draw the direction that starts at the lower node.
        chains = graph.chains(keep=_ring_starts(graph))
        first, last = chains.segments[chains.offsets[:-1]], chains.segments[chains.offsets[1:] - 1]
        streets, counts = np.unique(graph.street, return_counts=True)
        two_way = counts[np.searchsorted(streets, graph.street[first])] == 2
        is_return = (chains.tail > chains.head) | (
            (chains.tail == chains.head) & (graph.head[first] > graph.tail[last])
        )
        drawn = ~(two_way & is_return)
        nodes = np.insert(graph.head[chains.segments], chains.offsets[:-1], chains.tail)
        sizes = np.diff(chains.offsets) + 1
        offsets = np.concatenate([[0], np.cumsum(sizes[drawn])])
        return Shapes(graph.points[nodes[np.repeat(drawn, sizes)]], offsets)


def _ring_starts(graph: RoadGraph) -> Indices:
    """One node of each ring that has no junction, since a chain must start somewhere."""
    on_chain = np.zeros(len(graph.tail), dtype=bool)
    on_chain[graph.chains().segments] = True
    nodes = graph.tail[~on_chain]
    return np.asarray(nodes[np.unique(graph.component[nodes], return_index=True)[1]])


def load_road_map(path: Path) -> RoadMap | None:
    """What `RoadMap.write` wrote, or None if the file is missing or damaged."""
    try:
        with path.open("rb") as file, np.load(file, allow_pickle=False) as arrays:

            def part(kind: Any, label: str) -> Any:
                return kind(*(arrays[f"{label}_{field.name}"] for field in fields(kind)))

            return RoadMap(
                str(arrays["key"]),
                str(arrays["name"]),
                Bounds(*arrays["bounds"].tolist()),
                part(RoadGraph, "graph"),
                part(Shapes, "buildings"),
                part(Shapes, "water"),
            )
    except _DAMAGE:
        return None


def load_bounds(path: Path) -> Bounds | None:
    """The bounds alone, which is quick whatever the size of the map."""
    try:
        with path.open("rb") as file, np.load(file, allow_pickle=False) as arrays:
            return Bounds(*arrays["bounds"].tolist())
    except _DAMAGE:
        return None
