"""Shows a map on a page, and passes the user's actions on it to a callback."""

import os
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import cache, lru_cache
from typing import Any
from urllib.parse import urlsplit

import folium
import streamlit as st
from streamlit import runtime
from streamlit.runtime.media_file_storage import MediaFileKind
from streamlit_folium import st_folium

from droneroute.analysis.result import Result
from droneroute.figures import maps
from droneroute.figures.maps import Frame
from droneroute.figures.plan_scene import plan_scene
from droneroute.figures.scene import base_drawing, scenario_scene, view_bounds
from droneroute.geo.earth import Bounds
from droneroute.geo.roads.basemap import BaseMap
from droneroute.paths import is_loopback, is_offline
from droneroute.scenario import Scenario
from droneroute.ui.session import state
from droneroute.ui.session.result_cache import derived
from droneroute.ui.session.workspace import Workspace

Event = Mapping[str, Any]

_OPENSTREETMAP = "https://tile.openstreetmap.org/{z}/{x}/{y}.png"


def tiles_address() -> str | None:
    """From DRONEROUTE_TILES. Offline, only a tile server on this machine is used."""
    address = os.environ.get("DRONEROUTE_TILES", "").strip() or _OPENSTREETMAP
    if address.lower() == "none":
        return None
    return None if is_offline() and not is_loopback(urlsplit(address).hostname or "") else address


def plan_map(
    result: Result,
    key: str,
    *,
    height: int = 460,
    on_event: Callable[[Event], None] | None = None,
    **options: Any,
) -> None:
    """A plan's routes, with playback. `options` are fields of Frame."""
    mapped = result.mapped
    scene = derived(result, "scene", lambda: _encoded(_scene_of(result)))
    options.setdefault("banner", maps.BANNERS[mapped.roads])
    frame = _frame(mapped.scenario, scene, mapped.base_map, key)
    _show(replace(frame, **options), key, height, on_event)


def scenario_map(
    scenario: Scenario,
    base_map: BaseMap | None,
    key: str,
    *,
    height: int = 460,
    on_event: Callable[[Event], None] | None = None,
    **options: Any,
) -> None:
    """The stops and zones, with no plan."""
    frame = _frame(scenario, _encoded(scenario_scene(scenario)), base_map, key)
    _show(replace(frame, **options), key, height, on_event)


def refit(workspace: Workspace) -> None:
    """Bring every stop into view the next time that a map is drawn."""
    workspace.memory["views"] = workspace.memory.get("views", 0) + 1


def _scene_of(result: Result) -> dict[str, Any]:
    nodes = result.report.problem.nodes
    reasons = {nodes[each.node].site_id: each.reason for each in result.unserved}
    return plan_scene(result.mapped, result.report, reasons)


def _frame(scenario: Scenario, scene: bytes, base_map: BaseMap | None, key: str) -> Frame:
    workspace, bounds = state.workspace(), view_bounds(scenario, base_map)
    # In whole hundredths of a degree, so that moving a stop seldom needs a new drawing.
    near = Bounds(*(round(degrees, 2) for degrees in bounds))
    return Frame(
        scene=_served(scene, "application/json", f"{key}-scene"),
        base=_served(_base(base_map, near), "application/json", f"{key}-base")
        if base_map
        else None,
        bounds=bounds,
        view_key=f"{id(workspace)} {workspace.memory.get('views', 0)}",
        tiles=None if scenario.matrices else tiles_address(),
    )


def _show(frame: Frame, key: str, height: int, on_event: Callable[[Event], None] | None) -> None:
    # The folium map never changes, or its iframe would reload and lose its zoom.
    blank = maps.blank_map(
        [_served_always(maps.map_script(), "text/javascript")],
        [_served_always(maps.map_styles(), "text/css")],
    )
    ack = st.session_state.get(f"{key}-ack")
    layer = folium.FeatureGroup()
    layer.add_child(maps.ShowFrame(replace(frame, ack=ack), blank))
    with st.container(key=f"map-{key}"):
        st_folium(
            blank,
            key=key,
            height=height,
            use_container_width=True,
            feature_group_to_add=layer,
            returned_objects=[],
            on_change=lambda: _receive(key, on_event),
        )


def _receive(key: str, on_event: Callable[[Event], None] | None) -> None:
    """Each message repeats the events not yet acknowledged; each is applied once."""
    message, ack = st.session_state.get(key) or {}, st.session_state.get(f"{key}-ack")
    sender = message.get("sender")
    done = ack["number"] if ack and ack["sender"] == sender else 0
    for event in message.get("events", ()):
        if event["number"] > done:
            st.session_state[f"{key}-ack"] = {"sender": sender, "number": event["number"]}
            if on_event:
                on_event(event)


@lru_cache(maxsize=4)
def _base(base_map: BaseMap, near: Bounds) -> bytes:
    return _encoded(base_drawing(base_map, near))


def _encoded(data: object) -> bytes:
    return maps.to_json(data).encode()


def _served(content: bytes, mime: str, name: str) -> str:
    """A URL, relative to the map's iframe, that changes only with the content.

    The browser then fetches the data once. A component argument would be sent on every run.
    """
    return "../.." + runtime.get_instance().media_file_mgr.add(content, mime, f"map-{name}")


@cache
def _served_always(content: str, mime: str) -> str:
    """Streamlit may drop a tab's files during a rerun, and the map asks for these only once."""
    storage = runtime.get_instance().media_file_mgr._storage
    file_id = storage.load_and_get_id(content.encode(), mime, MediaFileKind.MEDIA)
    return "../.." + storage.get_url(file_id)
