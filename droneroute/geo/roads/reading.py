"""Reads a road file in any supported format, which is detected from its content."""

from pathlib import Path

from droneroute import units
from droneroute.decoding import parse_xml
from droneroute.errors import InputError, RoadsError
from droneroute.geo.roads.osm import road_map_of
from droneroute.geo.roads.osm_pbf import read_pbf
from droneroute.geo.roads.osm_xml import read_xml
from droneroute.geo.roads.roadmap import RoadMap
from droneroute.geo.roads.street_graph import read_graphml
from droneroute.limits import MAX_ROAD_FILE_BYTES

SUFFIXES = (".pbf", ".osm", ".graphml")

_FORMATS = "Give an .osm.pbf, .osm or .graphml file."
_ARCHIVE_MARKS = (b"PK\x03\x04", b"\x1f\x8b", b"BZh", b"\xfd7zXZ")


def require_size(size_bytes: int, name: str) -> None:
    if size_bytes == 0:
        raise RoadsError(f"{name} is empty. {_FORMATS}")
    if size_bytes > MAX_ROAD_FILE_BYTES:
        raise RoadsError(
            f"{name} is {units.megabytes(size_bytes)}, and the most for a road file is "
            f"{units.megabytes(MAX_ROAD_FILE_BYTES)}. Cut out the area that you need, as .osm.pbf."
        )


def read_road_file(path: Path, *, key: str, name: str) -> RoadMap:
    with path.open("rb") as file:
        opening = file.read(64)
    if b"OSMHeader" in opening or (name.lower().endswith(".pbf") and b"<" not in opening[:8]):
        return road_map_of(read_pbf(path, name), key=key, name=name)
    if opening.startswith(_ARCHIVE_MARKS):
        raise RoadsError(f"{name} is compressed. Unpack it first.")
    try:
        root = parse_xml(path.read_bytes(), name)
    except InputError as error:
        raise RoadsError(
            str(error) if b"<" in opening else f"{name} is no map. {_FORMATS}"
        ) from None
    if root.tag == "graphml":
        return read_graphml(root, key=key, name=name)
    if root.tag == "osm":
        return road_map_of(read_xml(root, name), key=key, name=name)
    raise RoadsError(f"{name} is XML, but <{root.tag}> is no road map. {_FORMATS}")
