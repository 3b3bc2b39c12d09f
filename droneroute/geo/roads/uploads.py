"""Road files that were uploaded. They are kept with the saved work until they are removed."""

import hashlib
import re
from pathlib import Path
from typing import NamedTuple

from droneroute import units
from droneroute.errors import RoadsError
from droneroute.geo.roads.reading import require_size
from droneroute.geo.roads.roadmap import RoadMap
from droneroute.geo.roads.store import draft_in, files_by_age, open_road_file
from droneroute.limits import MAX_UPLOADED_MAPS_BYTES
from droneroute.paths import home_dir

_LONGEST_NAME = 50


class StoredRoadFile(NamedTuple):
    key: str
    name: str
    size_bytes: int
    path: Path


def add_road_file(data: bytes, name: str) -> RoadMap:
    """Keep the file if it reads, and prefer it from now on wherever it covers the sites."""
    name = re.sub(r"[^\w.-]+", "_", re.split(r"[/\\]", name)[-1])[-_LONGEST_NAME:] or "roads"
    require_size(len(data), name)
    key = hashlib.sha256(data).hexdigest()[:32]
    others = [upload for upload in uploaded_roads() if upload.key != key]
    if len(data) + sum(upload.size_bytes for upload in others) > MAX_UPLOADED_MAPS_BYTES:
        raise RoadsError(
            f"With {name}, uploaded maps would take over "
            f"{units.megabytes(MAX_UPLOADED_MAPS_BYTES)}. Remove one that you no longer need."
        )
    path = _folder() / f"{key}-{name}"
    try:
        with draft_in(_folder()) as draft:
            draft.write_bytes(data)
            road_map = open_road_file(draft, name)
            draft.replace(path)
        for upload in uploaded_roads():
            if upload.key == key and upload.path != path:
                upload.path.unlink(missing_ok=True)
    except OSError as error:
        raise RoadsError(f"{name} could not be saved: {error.strerror}. Check the disk.") from None
    return road_map


def uploaded_roads() -> list[StoredRoadFile]:
    """The newest first."""
    return [
        StoredRoadFile(path.name[:32], path.name[33:], status.st_size, path)
        for path, status in files_by_age(_folder(), "[0-9a-f]" * 32 + "-*")
    ]


def remove_road_file(key: str) -> None:
    for upload in uploaded_roads():
        if upload.key == key:
            try:
                upload.path.unlink(missing_ok=True)
            except OSError as error:
                raise RoadsError(
                    f"{upload.name} could not be removed: {error.strerror}. Check the disk."
                ) from None


def _folder() -> Path:
    return home_dir() / "roads"
