"""Reads a street graph saved as GraphML, by OSMnx or by anything that names its fields alike."""

import re
from xml.etree.ElementTree import Element

from droneroute.geo.roads.osm import no_roads_error
from droneroute.geo.roads.roadmap import RoadMap
from droneroute.geo.roads.street_graph import Fields, road_map_of_graph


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
    return road_map_of_graph(
        ((node.get("id"), fields(node)) for node in graph.findall("node")),
        ((edge.get("source"), edge.get("target"), fields(edge)) for edge in graph.findall("edge")),
        undirected=graph.get("edgedefault") == "undirected",
        crs=code and code[1],
        name=name,
        key=key,
    )
