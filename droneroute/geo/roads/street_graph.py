"""Builds a road map from a street graph with OSMnx's attributes, in memory or from GraphML."""

import hashlib
import math
import re
from collections.abc import Hashable, Iterable, Mapping
from itertools import pairwise
from typing import TYPE_CHECKING, Any

import numpy as np
import shapely

from droneroute.errors import RoadsError
from droneroute.geo.earth import Bounds, Floats, great_circle_m
from droneroute.geo.roads import tags as road_tags
from droneroute.geo.roads.basemap import Shapes
from droneroute.geo.roads.graph import RoadGraph
from droneroute.geo.roads.osm import no_roads_error, require_degrees
from droneroute.geo.roads.roadmap import RoadMap

if TYPE_CHECKING:
    import networkx as nx

Fields = dict[str, str]
"""The attributes of a node or an edge, as the text that GraphML holds."""

_BAD_ELEMENT = (KeyError, ValueError, shapely.errors.ShapelyError)


def read_networkx(graph: "nx.Graph", name: str = "the OSMnx graph") -> RoadMap:
    """Gives the same roads as the graph's GraphML file would."""
    return road_map_of_graph(
        ((node, _as_text(data)) for node, data in graph.nodes(data=True)),
        ((tail, head, _as_text(data)) for tail, head, data in graph.edges(data=True)),
        undirected=not graph.is_directed(),
        crs=graph.graph.get("crs"),
        name=name,
    )


def road_map_of_graph(
    nodes: Iterable[tuple[object, Fields]],
    edges: Iterable[tuple[object, object, Fields]],
    *,
    undirected: bool,
    crs: object,
    name: str,
    key: str | None = None,
) -> RoadMap:
    """Service roads are kept, since the user chose the network. Footways and the like are not."""
    streets, place = _Streets(undirected=undirected), ""
    try:
        for node, fields in nodes:
            place = f"node {node}"
            streets.add_junction(str(node), fields)
        for source, target, fields in edges:
            place = f"edge from {source}"
            streets.add_edge(str(source), str(target), fields)
    except _BAD_ELEMENT as error:
        cause = f"{error} is missing" if isinstance(error, KeyError) else str(error)
        raise RoadsError(f"{name}, {place}: {cause}. Make the graph again with OSMnx.") from None
    if not streets.tails:
        raise no_roads_error(name)
    roads = streets.graph(_in_degrees(np.array(streets.points), crs, name))
    if not len(roads.tail):
        raise no_roads_error(name)
    empty = Shapes.of([])
    return RoadMap(key or _digest(roads), name, Bounds.around(roads.points), roads, empty, empty)


def _as_text(attributes: Mapping[str, Any]) -> Fields:
    """A graph made from GeoDataFrames has None or NaN where an attribute is missing."""
    texts = {key: str(value) for key, value in attributes.items()}
    return {key: text for key, text in texts.items() if text not in ("None", "nan", "<NA>")}


def _digest(roads: RoadGraph) -> str:
    arrays = (roads.points, roads.tail, roads.head, roads.length_m, roads.speed_mps)
    return hashlib.sha256(b"".join(array.tobytes() for array in arrays)).hexdigest()[:32]


class _Streets:
    """Collects edges as segments, with points as (y, x) in the file's own system."""

    def __init__(self, *, undirected: bool) -> None:
        self.undirected = undirected
        self.index: dict[Hashable, int] = {}
        self.points: list[tuple[float, float]] = []
        self.tails: list[int] = []
        self.heads: list[int] = []
        self.edges: list[int] = []
        self.edge_lengths_m: list[float] = []
        self.edge_speeds_mps: list[float] = []

    def add_junction(self, node_id: str, fields: Fields) -> None:
        north, east = ("lat", "lon") if "lat" in fields and "y" not in fields else ("y", "x")
        self._node(node_id, (float(fields[north]), float(fields[east])))

    def add_edge(self, source: str, target: str, fields: Fields) -> None:
        classes = _values(fields.get("highway", "")) or ["road"]
        if not all(map(road_tags.is_road_class, classes)):
            return
        # An undirected graph from OSMnx keeps each street's direction in "from" and "to".
        if self.undirected and (fields.get("from"), fields.get("to")) == (target, source):
            source, target = target, source
        start, end = self.index[source], self.index[target]
        street = frozenset((start, end))
        bends = self._bends(fields.get("geometry", ""), start, end)
        nodes = [start, *(self._node((street, bend), bend) for bend in bends), end]
        limits = _values(fields.get("maxspeed", "")) or [""]
        tags = ({"highway": kind, "maxspeed": limit} for kind in classes for limit in limits)
        speed_mps = min(map(road_tags.speed_mps, tags))
        length_m = float(fields.get("length") or math.nan)
        both_ways = self.undirected and road_tags.directions(fields)[1]
        for run in (nodes, nodes[::-1]) if both_ways else (nodes,):
            for tail, head in pairwise(run):
                self.tails.append(tail)
                self.heads.append(head)
                self.edges.append(len(self.edge_lengths_m))
            self.edge_lengths_m.append(length_m)
            self.edge_speeds_mps.append(speed_mps)

    def graph(self, points: Floats) -> RoadGraph:
        """An edge that says it is longer than it is drawn keeps its length."""
        tail, head, edge = np.array(self.tails), np.array(self.heads), np.array(self.edges)
        drawn_m = great_circle_m(points[tail], points[head])
        edge_drawn_m = np.maximum(np.bincount(edge, weights=drawn_m), 1e-9)
        stated_m = np.nan_to_num(self.edge_lengths_m, posinf=0.0)
        length_m = drawn_m * np.maximum(stated_m / edge_drawn_m, 1.0)[edge]
        return RoadGraph.of(points, tail, head, np.array(self.edge_speeds_mps)[edge], length_m)

    def _node(self, label: Hashable, point: tuple[float, float]) -> int:
        if label not in self.index:
            self.index[label] = len(self.points)
            self.points.append(point)
        return self.index[label]

    def _bends(self, wkt: str, start: int, end: int) -> list[tuple[float, float]]:
        """The points between an edge's ends. Some tools store them from the target backwards."""
        if not wkt:
            return []
        with np.errstate(invalid="ignore"):  # A NaN is refused later, with its cause.
            line = [(y, x) for x, y in shapely.get_coordinates(shapely.from_wkt(wkt)).tolist()]
        if line and math.dist(line[0], self.points[end]) < math.dist(line[0], self.points[start]):
            line.reverse()
        return line[1:-1]


def _values(text: str) -> list[str]:
    """One value, or the several of a merged edge, which OSMnx writes as "['a', 'b']"."""
    if text.startswith("["):
        return re.findall(r"""['"]([^'"]+)['"]""", text)
    return [text] if text else []


def _in_degrees(points: Floats, crs: object, name: str) -> Floats:
    if crs and str(crs).lower() != "epsg:4326":
        import pyproj

        try:
            to_degrees = pyproj.Transformer.from_crs(crs, 4326, always_xy=True)
        except pyproj.exceptions.ProjError:
            raise RoadsError(
                f"{name} is in the unknown system {crs}. Save it in degrees (WGS 84)."
            ) from None
        points = np.column_stack(to_degrees.transform(points[:, 1], points[:, 0])[::-1])
    require_degrees(points, name)
    return points
