"""A road map, whatever its source, and the compact form in which it is kept on disk."""

import zipfile
import zlib
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Any

import numpy as np

from droneroute.geo.air.plane import FlightPlane
from droneroute.geo.earth import Bounds, Indices
from droneroute.geo.memo import lazy
from droneroute.geo.roads.basemap import BaseMap, Shapes
from droneroute.geo.roads.graph import RoadGraph

_NO_SHAPES = Shapes.of([])
_DAMAGE = (OSError, ValueError, KeyError, EOFError, TypeError, zipfile.BadZipFile, zlib.error)


@dataclass(frozen=True, eq=False)
class RoadMap:
    key: str
    """Equal for equal content."""
    name: str
    bounds: Bounds
    """The area in which the map is complete. Streets may run on beyond it."""
    graph: RoadGraph
    buildings: Shapes = _NO_SHAPES
    water: Shapes = _NO_SHAPES

    @lazy
    def base_map(self) -> BaseMap:
        return BaseMap(self.key, self.bounds, self._streets(), self.buildings, self.water)

    @lazy
    def plane(self) -> FlightPlane:
        """Not centred on the bounds, which span the world if the map crosses the 180th meridian."""
        return FlightPlane.around(self.graph.points)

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

    def _streets(self) -> Shapes:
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
