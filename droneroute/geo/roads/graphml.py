"""Reads a street graph saved as GraphML, by OSMnx or by anything that names its fields alike."""

import math
import re
from collections.abc import Hashable
from itertools import pairwise
from xml.etree.ElementTree import Element

import numpy as np
import shapely

from droneroute.errors import RoadsError
from droneroute.geo.earth import Bounds, Floats, great_circle_m
from droneroute.geo.roads import tags as road_tags
from droneroute.geo.roads.basemap import Shapes
from droneroute.geo.roads.graph import RoadGraph
from droneroute.geo.roads.osm import no_roads_error, require_degrees
from droneroute.geo.roads.roadmap import RoadMap

Fields = dict[str, str]


def read_graphml(root: Element, *, key: str, name: str) -> RoadMap:
    """Its author chose the network, so service roads stay; only ways for no vehicle are dropped."""
    graph = root.find("graph")
    if graph is None:
        raise no_roads_error(name)
    labels = {label.get("id"): label.get("attr.name", "") for label in root.findall("key")}

    def fields(element: Element) -> Fields:
        entries = element.findall("data")
        return {labels.get(data.get("key"), ""): (data.text or "").strip() for data in entries}

    streets = _Streets(undirected=graph.get("edgedefault") == "undirected")
    for element in (*graph.findall("node"), *graph.findall("edge")):
        try:
            if element.tag == "node":
                streets.add_junction(element.attrib["id"], fields(element))
            else:
                streets.add_edge(
                    element.attrib["source"], element.attrib["target"], fields(element)
                )
        except (KeyError, ValueError, shapely.errors.ShapelyError) as error:
            place = element.get("id") if element.tag == "node" else element.get("source")
            cause = f"{error} is missing" if isinstance(error, KeyError) else str(error)
            raise RoadsError(
                f"{name}, {'node' if element.tag == 'node' else 'edge from'} {place}: {cause}. "
                "Save the graph again with OSMnx."
            ) from None
    if not streets.tails:
        raise no_roads_error(name)
    points = _in_degrees(np.array(streets.points), fields(graph).get("crs", ""), name)
    roads = streets.graph(points)
    if not len(roads.tail):
        raise no_roads_error(name)
    return RoadMap(key, name, Bounds.around(roads.points), roads, Shapes.of([]), Shapes.of([]))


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


def _in_degrees(points: Floats, crs: str, name: str) -> Floats:
    # Only a code is passed on: a free definition could make PROJ open files or addresses.
    code = re.fullmatch(r"(?:\+init=)?epsg:(\d{4,6})", crs, flags=re.IGNORECASE)
    if code and code[1] != "4326":
        import pyproj

        try:
            to_degrees = pyproj.Transformer.from_crs(int(code[1]), 4326, always_xy=True)
        except pyproj.exceptions.ProjError:
            raise RoadsError(
                f"{name} is in the unknown system {crs}. Save it in degrees (WGS 84)."
            ) from None
        points = np.column_stack(to_degrees.transform(points[:, 1], points[:, 0])[::-1])
    require_degrees(points, name)
    return points
