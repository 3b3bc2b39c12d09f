"""Shows a map on a page, and passes the user's actions on it to a callback."""

import os
from collections.abc import Callable, Mapping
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
from droneroute.figures.plan_scene import plan_scene
from droneroute.figures.scene import base_drawing, scenario_scene, view_bounds
from droneroute.geo.earth import Bounds
from droneroute.geo.roads.roadmap import RoadMap
from droneroute.geo.roads.sources import local_roads
from droneroute.paths import is_loopback, is_offline
from droneroute.scenario import Scenario
from droneroute.ui.session import state
from droneroute.ui.session.result_cache import cached_on
from droneroute.ui.session.workspace import Workspace

Event = Mapping[str, Any]

_OPENSTREETMAP = "https://tile.openstreetmap.org/{z}/{x}/{y}.png"


def tiles_address() -> str | None:
    """From DRONEROUTE_TILES. Offline, only a tile server on this machine is used."""
    address = os.environ.get("DRONEROUTE_TILES", "").strip() or _OPENSTREETMAP
    if address.lower() == "none":
        return None
    return None if is_offline() and not is_loopback(urlsplit(address).hostname or "") else address


def plan_map(result: Result, key: str, **options: Any) -> None:
    """A plan's routes, with playback. `options` are `height`, `on_event` and MapSpec's fields."""
    mapped = result.mapped
    scene = cached_on(result, "scene", lambda: maps.to_json(_scene_of(result)))
    options.setdefault("banner", maps.BANNERS[mapped.roads])
    _show(mapped.scenario, scene, mapped.base_map, key, **options)


def scenario_map(scenario: Scenario, key: str, **options: Any) -> None:
    """The stops, zones and roads, with no plan. `options` are as for `plan_map`."""
    road_map = local_roads(scenario)
    if road_map is None:
        no_roads = "No road map of this place is loaded yet"
        options.setdefault("banner", maps.BANNERS["matrix"] if scenario.matrices else no_roads)
    scene = maps.to_json(scenario_scene(scenario))
    _show(scenario, scene, road_map, key, **options)


def refit(workspace: Workspace) -> None:
    """Bring every stop into view the next time that a map is drawn."""
    workspace.memory["views"] = workspace.memory.get("views", 0) + 1


def _scene_of(result: Result) -> dict[str, Any]:
    nodes = result.report.problem.nodes
    reasons = {nodes[each.node].site_id: each.reason for each in result.unserved}
    return plan_scene(result.mapped, result.report, reasons)


def _show(
    scenario: Scenario,
    scene: str,
    base_map: RoadMap | None,
    key: str,
    *,
    height: int = 460,
    on_event: Callable[[Event], None] | None = None,
    **options: Any,
) -> None:
    workspace, bounds = state.workspace(), view_bounds(scenario, base_map)
    # In whole hundredths of a degree, so that moving a stop seldom needs a new drawing.
    near = Bounds(*(round(degrees, 2) for degrees in bounds))
    spec = maps.MapSpec(
        scene=_served(scene, f"{key}-scene"),
        base=_served(_base(base_map, near), f"{key}-base") if base_map else None,
        bounds=bounds,
        view_key=f"{id(workspace)} {workspace.memory.get('views', 0)}",
        tiles=None if scenario.matrices else tiles_address(),
        ack=st.session_state.get(f"{key}-ack"),
        **options,
    )
    # The folium map never changes, or its iframe would reload and lose its zoom.
    blank = maps.blank_map(
        [_served_always(maps.map_script(), "text/javascript")],
        [_served_always(maps.map_styles(), "text/css")],
    )
    layer = folium.FeatureGroup()
    layer.add_child(maps.DrawSpec(spec, blank))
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
def _base(base_map: RoadMap, near: Bounds) -> str:
    return maps.to_json(base_drawing(base_map, near))


def _served(json: str, name: str) -> str:
    """A URL, relative to the map's iframe, that changes only with the content.

    The browser then fetches the data once. A component argument would be sent on every run.
    """
    files = runtime.get_instance().media_file_mgr
    return "../.." + files.add(json.encode(), "application/json", f"map-{name}")


@cache
def _served_always(content: str, mime: str) -> str:
    """Streamlit may drop a tab's files during a rerun, and the map asks for these only once."""
    storage = runtime.get_instance().media_file_mgr._storage
    file_id = storage.load_and_get_id(content.encode(), mime, MediaFileKind.MEDIA)
    return "../.." + storage.get_url(file_id)
