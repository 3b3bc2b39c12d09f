"""Builds a road map from a street graph with OSMnx's attributes, in memory or from GraphML."""

import hashlib
import math
import re
from collections.abc import Hashable, Iterable, Mapping
from itertools import pairwise
from typing import TYPE_CHECKING, Any
from xml.etree.ElementTree import Element

import numpy as np
import shapely

from droneroute.errors import RoadsError
from droneroute.geo.earth import Bounds, Floats, great_circle_m
from droneroute.geo.roads import tags as road_tags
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
    return _road_map(
        ((node, _as_text(data)) for node, data in graph.nodes(data=True)),
        ((tail, head, _as_text(data)) for tail, head, data in graph.edges(data=True)),
        undirected=not graph.is_directed(),
        crs=graph.graph.get("crs"),
        name=name,
    )


def read_graphml(root: Element, *, key: str, name: str) -> RoadMap:
    graph = root.find("graph")
    if graph is None:
        raise no_roads_error(name)
    labels = {label.get("id"): label.get("attr.name", "") for label in root.findall("key")}

    def fields(element: Element) -> Fields:
        entries = element.findall("data")
        return {labels.get(data.get("key"), ""): (data.text or "").strip() for data in entries}

    # Only a code is passed on: a free definition could make PROJ open files or addresses.
    code = re.fullmatch(r"(?i)(?:\+init=)?(epsg:\d{4,6})", fields(graph).get("crs", ""))
    return _road_map(
        ((node.get("id"), fields(node)) for node in graph.findall("node")),
        ((edge.get("source"), edge.get("target"), fields(edge)) for edge in graph.findall("edge")),
        undirected=graph.get("edgedefault") == "undirected",
        crs=code and code[1],
        name=name,
        key=key,
    )


def _road_map(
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
    if not streets.segments:
        raise no_roads_error(name)
    roads = streets.graph(_in_degrees(np.array(streets.points), crs, name))
    if not len(roads.tail):
        raise no_roads_error(name)
    return RoadMap(key or _digest(roads), name, Bounds.around(roads.points), roads)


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
        self.segments: list[tuple[int, int, int]] = []
        """The tail, the head and the edge of each."""
        self.edges: list[tuple[float, float]] = []
        """The stated length and the speed of each."""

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
            self.segments += [(tail, head, len(self.edges)) for tail, head in pairwise(run)]
            self.edges.append((length_m, speed_mps))

    def graph(self, points: Floats) -> RoadGraph:
        """An edge that says it is longer than it is drawn keeps its length."""
        tail, head, edge = np.array(self.segments).T
        stated_m, speed_mps = np.nan_to_num(self.edges, posinf=0.0).T
        drawn_m = great_circle_m(points[tail], points[head])
        edge_drawn_m = np.maximum(np.bincount(edge, weights=drawn_m), 1e-9)
        length_m = drawn_m * np.maximum(stated_m / edge_drawn_m, 1.0)[edge]
        return RoadGraph.of(points, tail, head, speed_mps[edge], length_m)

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
