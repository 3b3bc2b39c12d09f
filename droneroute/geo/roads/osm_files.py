"""Reads OpenStreetMap's two file formats, XML and PBF, into one form."""

from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import Element

import numpy as np

from droneroute.errors import RoadsError
from droneroute.geo.earth import Bounds, Floats, Indices
from droneroute.geo.roads.osm import USED_KEYS, Extract, Relation, Way
from droneroute.geo.roads.tags import Tags
from droneroute.limits import MAX_MAP_ELEMENTS

_NANODEGREE = 1e-9
_WAY_MEMBER = 1


def read_xml(root: Element, name: str) -> Extract:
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


def read_pbf(path: Path, name: str) -> Extract:
    try:
        return _read_pbf(path, name)
    except (RoadsError, ImportError):
        raise
    # The decoder has no one error class: damage shows as protobuf, zlib, struct or index errors.
    except Exception as error:
        raise RoadsError(
            f"{name} is damaged, cut short or not an OpenStreetMap PBF file. Download it again."
        ) from error


def _read_pbf(path: Path, name: str) -> Extract:
    # pyrosm's blocks, not its data frames: they need no GeoPandas and keep each way's nodes.
    from pyrosm.pbf_export import read_header_block
    from pyrosm.pbfreader import iter_decoded_blocks

    node_ids: list[Indices] = [np.empty(0, dtype=np.int64)]
    points: list[Floats] = [np.empty((0, 2))]
    ways: dict[int, Way] = {}
    relations: list[Relation] = []
    elements = 0
    for strings, scale, *groups in iter_decoded_blocks(str(path)):
        block_nodes, block_ways, block_relations = groups
        elements += sum(len(group["id"]) for group in groups if group is not None)
        elements += 0 if block_ways is None else len(block_ways["refs"])
        if elements > MAX_MAP_ELEMENTS:
            raise RoadsError(
                f"{name} holds over {MAX_MAP_ELEMENTS:,} elements. Cut out the area that you need."
            )
        if block_nodes is not None:
            node_ids.append(block_nodes["id"])
            steps = np.column_stack([block_nodes["lat"], block_nodes["lon"]]) * scale["granularity"]
            points.append((steps + np.array([scale["lat_offset"], scale["lon_offset"]])) / 1e9)
        if block_ways is not None:
            for way_id, span, tags in _elements(block_ways, "refs_off", strings):
                ways[way_id] = Way(block_ways["refs"][span], tags)
        if block_relations is not None:
            for _, span, tags in _elements(block_relations, "members_off", strings):
                is_way = block_relations["types"][span] == _WAY_MEMBER
                relations.append(Relation(block_relations["memids"][span][is_way].tolist(), tags))
    header = read_header_block(str(path))
    edges = (header.bbox.bottom, header.bbox.left, header.bbox.top, header.bbox.right)
    bounds = Bounds(*(edge * _NANODEGREE for edge in edges)) if header.HasField("bbox") else None
    return Extract(np.concatenate(node_ids), np.concatenate(points), ways, relations, bounds)


def _elements(group: Any, offsets: str, strings: list[str]) -> Iterator[tuple[int, slice, Tags]]:
    """Each way or relation of a block: its id, where its members are, and its tags."""
    keys, values = ([strings[i] for i in group[column].tolist()] for column in ("keys", "vals"))
    spans = (pairwise(group[column].tolist()) for column in (offsets, "tags_off"))
    for element_id, members, tagged in zip(group["id"].tolist(), *spans, strict=True):
        tags = {keys[i]: values[i] for i in range(*tagged) if keys[i] in USED_KEYS}
        yield element_id, slice(*members), tags
