"""Downloads roads through OSMnx, within a deadline.

By default OSMnx retries without end, sleeps for a minute when there is no network, asks a
public resolver, patches `socket.getaddrinfo`, and accepts a reply that says it timed out.
"""

import contextlib
import hashlib
import math
import os
import socket
import threading
import time
import urllib.request
from collections.abc import Callable, Iterator
from concurrent.futures import Future, wait
from typing import Any, TypeVar
from urllib.parse import urlsplit

import numpy as np

from droneroute.errors import RoadsError
from droneroute.geo.earth import Bounds
from droneroute.geo.roads import tags as road_tags
from droneroute.geo.roads.graph import RoadGraph
from droneroute.geo.roads.osm import is_cut_short
from droneroute.geo.roads.roadmap import RoadMap
from droneroute.limits import MAX_DOWNLOAD_KM2
from droneroute.paths import is_offline

CONNECT_S = 1.5
RETRY_PAUSES_S = (1.0, 3.0)

_PUBLIC_SERVICE = "https://overpass-api.de/api"
_BUSY_STATUSES = (429, 503, 504)
_osmnx_settings_lock = threading.Lock()

Result = TypeVar("Result")


class ServiceError(RoadsError):
    """The service failed, and would for any area."""


class _BusyError(ServiceError):
    """The service is busy, so the request is worth retrying."""


def service_url() -> str:
    url = os.environ.get("DRONEROUTE_OVERPASS_URL", "").strip() or _PUBLIC_SERVICE
    return url.rstrip("/").removesuffix("/interpreter")


def download(bounds: Bounds, *, deadline_s: float) -> RoadMap:
    """An error's message gives only the cause. Callers add what to do about it."""
    if is_offline():
        raise RoadsError("downloads are switched off (DRONEROUTE_OFFLINE)")
    if bounds.area_km2 > MAX_DOWNLOAD_KM2:
        raise RoadsError(
            f"the sites span {bounds.area_km2:,.0f} km², "
            f"and the most for a download is {MAX_DOWNLOAD_KM2:,} km²"
        )
    url, ends_at = service_url(), time.monotonic() + deadline_s
    try:
        _in_background(lambda: _connect(url)).result(CONNECT_S)
    except OSError:
        raise ServiceError("the map service cannot be reached") from None

    def attempt() -> RoadMap:
        answered = threading.Event()
        outcome = _in_background(lambda: _fetch(url, bounds, ends_at, answered))
        wait([outcome], ends_at - time.monotonic())
        try:
            # The deadline applies to the service only, not to processing its answer.
            return outcome.result(None if answered.is_set() else 0)
        except OSError:  # Timeouts and the errors of `requests` too.
            raise ServiceError(f"the map service gave no answer within {deadline_s:g} s") from None

    for pause_s in RETRY_PAUSES_S:
        try:
            return attempt()
        except _BusyError:
            if time.monotonic() + pause_s >= ends_at:
                raise
            time.sleep(pause_s)
    return attempt()


def _in_background(work: Callable[[], Result]) -> Future[Result]:
    """In a daemon thread, since no socket timeout bounds a DNS look-up or a very slow reply."""
    outcome: Future[Result] = Future()

    def run() -> None:
        try:
            outcome.set_result(work())
        except Exception as error:
            outcome.set_exception(error)

    threading.Thread(target=run, name="road download", daemon=True).start()
    return outcome


def _connect(url: str) -> None:
    """Finds out that there is no network before seconds are spent on importing OSMnx."""
    try:
        address = urlsplit(url)
        if address.scheme not in ("http", "https") or not address.hostname:
            raise ValueError(url)
        proxy = urllib.request.getproxies().get(address.scheme)
        if proxy and not urllib.request.proxy_bypass(address.hostname):
            address = urlsplit(proxy if "//" in proxy else f"http://{proxy}")
        port = address.port or (443 if address.scheme == "https" else 80)
        socket.create_connection((address.hostname, port), CONNECT_S).close()
    except ValueError:
        raise ServiceError("DRONEROUTE_OVERPASS_URL is not an http or https address") from None


def _fetch(url: str, bounds: Bounds, ends_at: float, answered: threading.Event) -> RoadMap:
    import osmnx
    import requests

    def on_reply(reply: Any, **_: Any) -> None:
        if not reply.is_redirect:
            _check_reply(reply)
            answered.set()

    with _osmnx_settings(osmnx.settings, url, ends_at, on_reply):
        try:
            streets = osmnx.graph_from_bbox(
                (bounds.west, bounds.south, bounds.east, bounds.north),
                network_type="drive",
                simplify=False,
                retain_all=True,
                truncate_by_edge=True,
            )
        except requests.ConnectionError:
            raise ServiceError("the connection to the map service failed") from None
        except (KeyError, TypeError):
            raise ServiceError("the map service sent something other than a map") from None
        except ValueError:
            raise _no_roads() from None
    return _road_map_of(streets, bounds)


@contextlib.contextmanager
def _osmnx_settings(
    settings: Any, url: str, ends_at: float, on_reply: Callable[..., None]
) -> Iterator[None]:
    """Set OSMnx's global settings for one download at a time, and restore them afterwards."""
    with _osmnx_settings_lock:
        left_s = ends_at - time.monotonic()
        if left_s <= 0:
            raise TimeoutError
        ours = {
            "overpass_url": url,
            "overpass_rate_limit": False,
            "doh_url_template": None,
            "use_cache": False,
            "requests_timeout": math.ceil(left_s),
            "requests_kwargs": {"hooks": {"response": on_reply}},
            "useful_tags_way": sorted(road_tags.ROAD_KEYS),
        }
        theirs, getaddrinfo = {name: getattr(settings, name) for name in ours}, socket.getaddrinfo
        vars(settings).update(ours)
        try:
            yield
        finally:
            vars(settings).update(theirs)
            socket.getaddrinfo = getaddrinfo


def _check_reply(reply: Any) -> None:
    if reply.status_code in _BUSY_STATUSES:
        raise _BusyError(f"the map service is busy (HTTP {reply.status_code})")
    if not reply.ok:
        raise ServiceError(f"the map service refused the request (HTTP {reply.status_code})")
    try:
        content = reply.json()
        elements, remark = content["elements"], str(content.get("remark", ""))
    except (ValueError, KeyError, TypeError):
        raise ServiceError("the map service sent something other than a map") from None
    if is_cut_short(remark):
        raise _BusyError("the map service timed out before it had sent all the roads")
    if not elements:
        raise _no_roads()


def _road_map_of(streets: Any, bounds: Bounds) -> RoadMap:
    # A private service may not apply the query's filter.
    edges = [edge for edge in streets.edges(data=True) if road_tags.is_drivable(edge[2])]
    if not edges:
        raise _no_roads()
    index = {node: number for number, node in enumerate(streets)}
    points = np.array([(node["y"], node["x"]) for _, node in streets.nodes(data=True)])
    tail, head = np.array([(index[start], index[end]) for start, end, _ in edges]).T
    speed_mps = np.array([road_tags.speed_mps(tags) for _, _, tags in edges])
    graph = RoadGraph.of(points, tail, head, speed_mps)
    content = (np.array(bounds), graph.ends, graph.speed_mps)
    key = hashlib.sha256(b"".join(array.tobytes() for array in content)).hexdigest()[:32]
    return RoadMap(key, "downloaded roads", bounds, graph)


def _no_roads() -> RoadsError:
    return RoadsError("OpenStreetMap has no roads in this area")
