"""Reads OpenStreetMap's PBF format.

pyrosm decodes each block. The file is cut into blocks here, because pyrosm's own reader imports
GeoPandas and NetworkX, which takes several times as long as reading a town.
"""

import zlib
from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path
from typing import IO, Any

import numpy as np

from droneroute.errors import RoadsError
from droneroute.geo.earth import Bounds, Floats, Indices
from droneroute.geo.roads.osm import USED_KEYS, Extract, Relation, Way
from droneroute.geo.roads.tags import Tags
from droneroute.limits import MAX_MAP_ELEMENTS

_NANODEGREE = 1e-9
_WAY_MEMBER = 1
_KNOWN_FEATURES = {"OsmSchema-V0.6", "DenseNodes"}
_LARGEST_BLOCK_BYTES = 32 * 2**20
"""The format's own limit."""


def read_pbf(path: Path, name: str) -> Extract:
    try:
        with path.open("rb") as file:
            blocks = _blocks(file, name)
            bounds = _read_header(*next(blocks), name)
            return _read_elements(
                (data for kind, data in blocks if kind == "OSMData"), bounds, name
            )
    except (RoadsError, ImportError):
        raise
    # The decoders have no one error class: damage shows as protobuf, zlib or index errors.
    except Exception as error:
        raise RoadsError(
            f"{name} is damaged, cut short or not an OpenStreetMap PBF file. Download it again."
        ) from error


def _blocks(file: IO[bytes], name: str) -> Iterator[tuple[str, bytes]]:
    """The kind and the unpacked content of each."""
    from pyrosm.proto.fileformat_pb2 import Blob, BlobHeader

    def read(size_bytes: int) -> bytes:
        if not 0 < size_bytes <= _LARGEST_BLOCK_BYTES:
            raise ValueError("a block's size is impossible")
        if len(data := file.read(size_bytes)) < size_bytes:
            raise EOFError
        return data

    while header_size := file.read(4):
        header = BlobHeader.FromString(read(int.from_bytes(header_size)))
        blob = Blob.FromString(read(header.datasize))
        if blob.HasField("raw"):
            yield header.type, blob.raw
        elif blob.HasField("zlib_data"):
            unpacker = zlib.decompressobj()
            content = unpacker.decompress(blob.zlib_data, _LARGEST_BLOCK_BYTES)
            if not unpacker.eof:
                raise EOFError
            yield header.type, content
        else:
            raise RoadsError(f"{name} is not packed with zlib. Save it as a usual .osm.pbf file.")


def _read_header(kind: str, data: bytes, name: str) -> Bounds | None:
    from pyrosm.proto.osmformat_pb2 import HeaderBlock

    if kind != "OSMHeader":
        raise ValueError("there is no header")
    header = HeaderBlock.FromString(data)
    # A history file, for one, holds every street that was ever deleted.
    if unknown := set(header.required_features) - _KNOWN_FEATURES:
        raise RoadsError(
            f"{name} is a special kind of PBF file ({min(unknown)}). "
            "Give a plain extract of the present map."
        )
    edges = (header.bbox.bottom, header.bbox.left, header.bbox.top, header.bbox.right)
    return Bounds(*(edge * _NANODEGREE for edge in edges)) if header.HasField("bbox") else None


def _read_elements(blocks: Iterator[bytes], bounds: Bounds | None, name: str) -> Extract:
    from pyrosm.primitive_block_decoder import decode_primitive_block

    node_ids: list[Indices] = [np.empty(0, dtype=np.int64)]
    points: list[Floats] = [np.empty((0, 2))]
    ways: dict[int, Way] = {}
    relations: list[Relation] = []
    elements = 0
    for block in blocks:
        texts, scale, *groups = decode_primitive_block(block, keep_metadata=False)
        strings = [text.decode(errors="replace") for text in texts]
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
    return Extract(np.concatenate(node_ids), np.concatenate(points), ways, relations, bounds)


def _elements(group: Any, offsets: str, strings: list[str]) -> Iterator[tuple[int, slice, Tags]]:
    """Each way or relation of a block: its id, where its members are, and its tags."""
    keys, values = ([strings[i] for i in group[column].tolist()] for column in ("keys", "vals"))
    spans = (pairwise(group[column].tolist()) for column in (offsets, "tags_off"))
    for element_id, members, tagged in zip(group["id"].tolist(), *spans, strict=True):
        tags = {keys[i]: values[i] for i in range(*tagged) if keys[i] in USED_KEYS}
        yield element_id, slice(*members), tags
