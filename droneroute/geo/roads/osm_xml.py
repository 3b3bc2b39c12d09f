"""Reads OpenStreetMap's XML format."""

from xml.etree.ElementTree import Element

import numpy as np

from droneroute.errors import RoadsError
from droneroute.geo.earth import Bounds
from droneroute.geo.roads.osm import USED_KEYS, Extract, Relation, Way, is_cut_short
from droneroute.geo.roads.tags import Tags


def read_xml(root: Element, name: str) -> Extract:
    if any(is_cut_short(remark.text or "") for remark in root.findall("remark")):
        raise RoadsError(
            f"{name} lacks some roads: the service that made it gave up part of the way through. "
            "Export it again, or a smaller area."
        )
    node_ids, points = [], []
    ways: dict[int, Way] = {}
    relations, boxes = [], []
    for element in root:
        # Editors keep deleted elements in the file, marked.
        if element.get("action") == "delete" or element.get("visible") == "false":
            continue
        try:
            if element.tag == "node":
                node_ids.append(np.int64(element.attrib["id"]))
                points.append(_position(element))
            elif element.tag == "way":
                members = element.findall("nd")
                refs = np.array([int(member.attrib["ref"]) for member in members], dtype=np.int64)
                ways[int(element.attrib["id"])] = Way(refs, _xml_tags(element))
                # Overpass's "out geom" puts the positions here, in place of nodes.
                for ref, member in zip(refs, members, strict=True):
                    if "lat" in member.attrib:
                        node_ids.append(ref)
                        points.append(_position(member))
            elif element.tag == "relation":
                parts = [int(way.attrib["ref"]) for way in element.findall("member[@type='way']")]
                relations.append(Relation(parts, _xml_tags(element)))
            elif element.tag == "bounds":
                boxes += [_position(element, "min"), _position(element, "max")]
        except (KeyError, ValueError, OverflowError) as error:
            cause = f"it has no {error}" if isinstance(error, KeyError) else str(error)
            place = f"{element.tag} {element.get('id', '')}".strip()
            raise RoadsError(f"{name}, {place}: {cause}. Export the map again.") from None
    bounds = Bounds.around(np.array(boxes)) if boxes else None
    positions = np.array(points, dtype=np.float64).reshape(-1, 2)
    return Extract(np.array(node_ids, dtype=np.int64), positions, ways, relations, bounds)


def _position(element: Element, prefix: str = "") -> tuple[float, float]:
    return float(element.attrib[f"{prefix}lat"]), float(element.attrib[f"{prefix}lon"])


def _xml_tags(element: Element) -> Tags:
    tags = ((tag.get("k", ""), tag.get("v", "")) for tag in element.findall("tag"))
    return {key: value.strip() for key, value in tags if key in USED_KEYS}
