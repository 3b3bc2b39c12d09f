"""Keeps road maps in memory and on disk, so that a file is read or an area downloaded once."""

import contextlib
import hashlib
import os
import tempfile
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import NamedTuple

from droneroute.errors import RoadsError
from droneroute.geo.earth import Bounds
from droneroute.geo.memo import Memo
from droneroute.geo.roads.reading import read_road_file, require_size
from droneroute.geo.roads.roadmap import RoadMap, load_bounds, load_road_map
from droneroute.limits import MAX_MAP_CACHE_BYTES, MAX_MAP_MEMORY_BYTES
from droneroute.paths import cache_dir

_CACHE_VERSION = "3"
"""Raise it whenever a reader or the stored arrays change: older copies are then not found."""
_MOST_FILES = 1000

_maps: Memo[RoadMap] = Memo(MAX_MAP_MEMORY_BYTES, lambda road_map: road_map.size_bytes)
_keys: Memo[str] = Memo(_MOST_FILES, most=_MOST_FILES)
_bounds: Memo[Bounds | str] = Memo(_MOST_FILES, most=_MOST_FILES)


class MapCandidate(NamedTuple):
    """A map whose area is known, and which is loaded only if it is chosen."""

    bounds: Bounds
    load: Callable[[], RoadMap]
    fills_bounds: bool = False
    """True for a download. An extract of a region leaves the corners of its bounds empty."""


def open_road_file(path: Path, name: str | None = None) -> RoadMap:
    name = name or path.name or str(path)
    with _reading(name):
        key = _content_key(path, name)

        def read() -> RoadMap:
            if kept := _load(_folder("read") / f"{key}.npz"):
                return replace(kept, name=name)
            return _keep("read", read_road_file(path, key=key, name=name))

        return _maps.get((key, name), read)


def file_candidate(path: Path, name: str) -> MapCandidate:
    """A broken file is remembered too, so that it is not read again at every move of a slider."""

    def measure() -> Bounds | str:
        try:
            return load_bounds(_folder("read") / f"{key}.npz") or open_road_file(path, name).bounds
        except RoadsError as error:
            return str(error)

    with _reading(name):
        key = _content_key(path, name)
    bounds = _bounds.get((key, name), measure)
    if isinstance(bounds, str):
        raise RoadsError(bounds)
    return MapCandidate(bounds, lambda: open_road_file(path, name))


def keep_download(road_map: RoadMap) -> RoadMap:
    return _keep("downloaded", road_map)


def download_candidates() -> Iterator[MapCandidate]:
    """The newest first."""
    for path, _ in files_by_age(_folder("downloaded"), "*.npz"):
        if bounds := load_bounds(path):
            load = partial(_maps.get, path.stem, partial(_load_download, path))
            yield MapCandidate(bounds, load, fills_bounds=True)


def _load_download(path: Path) -> RoadMap:
    road_map = _load(path)
    if road_map is None:
        with contextlib.suppress(OSError):
            path.unlink()
        raise RoadsError("The saved copy of the downloaded roads was damaged, and was dropped.")
    return road_map


def files_by_age(folder: Path, pattern: str) -> list[tuple[Path, os.stat_result]]:
    """The newest first, without any that another process removes meanwhile."""
    files = []
    # Not Path.is_dir, which raises if this user may not enter a folder above it.
    for path in folder.glob(pattern) if os.path.isdir(folder) else ():  # noqa: PTH112
        with contextlib.suppress(OSError):
            files.append((path, path.stat()))
    return sorted(files, key=lambda file: -file[1].st_mtime_ns)


@contextlib.contextmanager
def draft_in(folder: Path) -> Iterator[Path]:
    """A hidden file to write and then rename, so that no reader ever sees half of it."""
    folder.mkdir(parents=True, exist_ok=True)
    handle, name = tempfile.mkstemp(dir=folder, prefix=".", suffix=".part")
    os.close(handle)
    try:
        yield Path(name)
    finally:
        Path(name).unlink(missing_ok=True)


def forget_maps() -> None:
    """Empty the memory, as a restart would."""
    for memo in (_maps, _keys, _bounds):
        memo.clear()


@contextlib.contextmanager
def _reading(name: str) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise RoadsError(f"{name} cannot be read: {error.strerror}. Check its path.") from None


def _content_key(path: Path, name: str) -> str:
    def digest() -> str:
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()[:32]

    status = path.stat()
    if not path.is_file():
        raise RoadsError(f"{name} is not a file. Give one .osm.pbf, .osm or .graphml file.")
    require_size(status.st_size, name)
    return _keys.get((path.absolute(), status.st_size, status.st_mtime_ns), digest)


def _folder(kind: str) -> Path:
    return cache_dir() / "roads" / _CACHE_VERSION / kind


def _load(path: Path) -> RoadMap | None:
    with contextlib.suppress(OSError):
        os.utime(path)
    return load_road_map(path)


def _keep(kind: str, road_map: RoadMap) -> RoadMap:
    """A failure to save is ignored: the map is then read or downloaded again next time."""
    folder = _folder(kind)
    with contextlib.suppress(OSError):
        with draft_in(folder) as draft:
            road_map.write(draft)
            draft.replace(folder / f"{road_map.key}.npz")
        total_bytes = 0
        for path, status in files_by_age(folder, "*.npz"):
            total_bytes += status.st_size
            if total_bytes > MAX_MAP_CACHE_BYTES and path.stem != road_map.key:
                path.unlink(missing_ok=True)
    return road_map
