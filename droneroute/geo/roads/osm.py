"""Builds a road map from OpenStreetMap nodes, ways and relations, in any file format."""

from typing import NamedTuple

import numpy as np

from droneroute.errors import RoadsError
from droneroute.geo.earth import Bounds, Floats, Indices
from droneroute.geo.roads import tags as road_tags
from droneroute.geo.roads.graph import RoadGraph
from droneroute.geo.roads.roadmap import RoadMap, Shapes
from droneroute.geo.roads.tags import Tags
from droneroute.geo.roads.water import is_water, water_rings

USED_KEYS = road_tags.ROAD_KEYS | {"building", "natural", "waterway", "landuse"}

_ROADLESS_MARGIN_M = 3000.0


class Way(NamedTuple):
    nodes: Indices
    tags: Tags


class Relation(NamedTuple):
    ways: list[int]
    tags: Tags


class Extract(NamedTuple):
    """Nodes and ways are identified by their OpenStreetMap ids."""

    node_ids: Indices
    points: Floats
    ways: dict[int, Way]
    relations: list[Relation]
    bounds: Bounds | None


def road_map_of(extract: Extract, *, key: str, name: str) -> RoadMap:
    nodes = _Nodes(extract, name)
    ways = extract.ways.values()
    graph = _drive_graph([way for way in ways if road_tags.is_drivable(way.tags)], nodes, name)
    bounds = _covered_area(extract.bounds, graph)

    def outline(relation: Relation) -> list[Floats]:
        members = (extract.ways[way] for way in relation.ways if way in extract.ways)
        return [run for way in members for run in nodes.runs(way)]

    buildings = [run for way in ways if _is_building(way.tags) for run in nodes.runs(way)]
    for relation in extract.relations:
        if _is_building(relation.tags):
            buildings += sorted(outline(relation), key=lambda run: -np.ptp(run, axis=0).prod())[:1]
    lakes = [nodes.runs(way) for way in ways if is_water(way.tags)]
    lakes += [outline(relation) for relation in extract.relations if is_water(relation.tags)]
    coast = [
        run for way in ways if way.tags.get("natural") == "coastline" for run in nodes.runs(way)
    ]
    rings = [run for run in buildings if len(run) > 3 and (run[0] == run[-1]).all()]
    water = water_rings(lakes, coast, bounds)
    return RoadMap(key, name, bounds, graph, Shapes.of(rings), Shapes.of(water))


class _Nodes:
    """Finds nodes by id. An extract may lack those of a way that lie beyond its edge."""

    def __init__(self, extract: Extract, name: str) -> None:
        require_degrees(extract.points, name)
        order = np.argsort(extract.node_ids, kind="stable")
        self.ids, self.points = extract.node_ids[order], extract.points[order]

    def find(self, ids: Indices) -> Indices:
        """The index of each, or -1."""
        if not len(self.ids):
            return np.full(len(ids), -1)
        found = np.minimum(np.searchsorted(self.ids, ids), len(self.ids) - 1)
        return np.where(self.ids[found] == ids, found, -1)

    def runs(self, way: Way) -> list[Floats]:
        """The unbroken stretches of a way."""
        found = self.find(way.nodes)
        gaps = np.flatnonzero(found < 0)
        runs = [run[run >= 0] for run in np.split(found, gaps)] if len(gaps) else [found]
        return [self.points[run] for run in runs if len(run) > 1]


def _covered_area(declared: Bounds | None, graph: RoadGraph) -> Bounds:
    """The area that the map covers. An extract's stated bounds may be its whole country's."""
    extent = Bounds.around(graph.points)
    if declared is None or not declared.holds(graph.points).any():
        return extent
    widest = extent.grown(_ROADLESS_MARGIN_M)
    return Bounds(*map(max, declared[:2], widest[:2]), *map(min, declared[2:], widest[2:]))


def _is_building(tags: Tags) -> bool:
    return tags.get("building", "no") != "no"


def _drive_graph(roads: list[Way], nodes: _Nodes, name: str) -> RoadGraph:
    if not roads:
        raise no_roads_error(name)
    along = nodes.find(np.concatenate([way.nodes for way in roads]))
    road = np.repeat(np.arange(len(roads)), [len(way.nodes) for way in roads])
    # A missing node leaves a gap: joining its neighbours would invent a street.
    steps = np.flatnonzero((road[:-1] == road[1:]) & (along[:-1] >= 0) & (along[1:] >= 0))
    allowed = np.array([road_tags.directions(way.tags) for way in roads])
    forward, backward = steps[allowed[road[steps], 0]], steps[allowed[road[steps], 1]]
    speed_mps = np.array([road_tags.speed_mps(way.tags) for way in roads])
    graph = RoadGraph.of(
        nodes.points,
        along[np.concatenate([forward, backward + 1])],
        along[np.concatenate([forward + 1, backward])],
        speed_mps[road[np.concatenate([forward, backward])]],
    )
    if not len(graph.tail):
        raise no_roads_error(name)
    return graph


def is_cut_short(remark: str) -> bool:
    """An Overpass reply with such a remark looks complete, but may lack some roads."""
    return "error" in remark or "timed out" in remark


def require_degrees(points: Floats, name: str) -> None:
    outside = ~Bounds(-90.0, -180.0, 90.0, 180.0).holds(points)
    if outside.any():
        lat, lon = points[outside][0]
        raise RoadsError(
            f"{name} has a node at {lat:g}, {lon:g}, which is no latitude and longitude. "
            "Export the map again in degrees (WGS 84)."
        )


def no_roads_error(name: str) -> RoadsError:
    return RoadsError(
        f"{name} holds no roads that a truck may drive. "
        "Export an area that has streets, with both its ways and their nodes."
    )
