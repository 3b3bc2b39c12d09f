"""The folium map, for the pages and for the report.

A folium object for each marker is slow, and folium does not escape names. So the map holds one
call to our own script (static/), which draws a `MapSpec` of plain data.
"""

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

import folium
from branca.element import Element, MacroElement
from folium.template import Template
from xstatic.pkg import leaflet

from droneroute.figures.plan_scene import plan_scene
from droneroute.figures.scene import Scene, base_drawing, view_bounds
from droneroute.geo.earth import Bounds
from droneroute.geo.mapped import MappedProblem
from droneroute.model.report import Report

_STATIC = Path(__file__).parent / "static"
_SCRIPTS = ("view", "background", "sites", "routes", "legend", "playback", "editor")
# branca reads its own output as a template again, and streamlit-folium rewrites what follows "_".
_ESCAPES = {ord(char): f"\\u{ord(char):04x}" for char in "<>{}_&"}

BANNERS = {
    "osm": "",
    "estimate": "Estimate: no road map, so drives are straight lines",
    "matrix": "Diagram: this scenario has travel times, but no places",
}


@dataclass(frozen=True, kw_only=True)
class MapSpec:
    """What a map shows. `scene` and `base` are the data, or an address to fetch it from."""

    scene: Scene | str
    base: dict[str, Any] | str | None
    bounds: Bounds
    view_key: str = ""
    """The view goes to `bounds` when this changes, and otherwise stays as the planner left it."""
    tiles: str | None = None
    banner: str = ""
    stale: bool = False
    highlight: str | None = None
    reports_highlight: bool = False
    """Tell the dashboard when a vehicle is chosen on the map."""
    reach: Sequence[dict[str, Any]] = ()
    picking: bool = False
    """A click anywhere sends the event {"type": "pick", "at": [lat, lon]}."""
    picked: Mapping[str, Any] | None = None
    """A place to mark, as {"at": [lat, lon], "radius_m": ...}."""
    editable: bool = False
    selected: str | None = None
    ack: Mapping[str, Any] | None = None
    """The last event from the map that the server has handled."""

    def as_json(self) -> str:
        view = {"key": self.view_key, "bounds": [self.bounds[:2], self.bounds[2:]]}
        return to_json({**vars(self), "view": view})


class DrawSpec(MacroElement):  # type: ignore[misc]
    """The script that draws a MapSpec. Add it to the map, or to one of the map's layers."""

    _template = Template(
        "{% macro script(this, kwargs) %}"
        "DroneRoute.show({{ this.map.get_name() }}, JSON.parse({{ this.literal }}));"
        "{% endmacro %}"
    )

    def __init__(self, spec: MapSpec, on_map: folium.Map) -> None:
        super().__init__()
        self.map = on_map
        self.literal = json.dumps(spec.as_json()).translate(_ESCAPES)


def to_json(data: object) -> str:
    return json.dumps(data, separators=(",", ":"), allow_nan=False)


def blank_map(scripts: Sequence[str] = (), styles: Sequence[str] = ()) -> folium.Map:
    """A map that loads only these URLs, since folium's defaults are on other hosts."""
    blank = folium.Map((0, 0), tiles=None, zoom_snap=0.1, maxZoom=19, minZoom=1)
    blank.glyphicons_css = ""
    blank.default_js = [(address, address) for address in scripts]
    blank.default_css = [(address, address) for address in styles]
    return blank


@cache
def map_script() -> str:
    """Leaflet, and our own."""
    return _joined(Path(leaflet.BASE_DIR, "leaflet.js"), *(_STATIC / f"{n}.js" for n in _SCRIPTS))


@cache
def map_styles() -> str:
    return _joined(Path(leaflet.BASE_DIR, "leaflet.css"), _STATIC / "map.css")


def plan_map(
    mapped: MappedProblem, report: Report, reasons: Mapping[str, str] | None = None
) -> folium.Map:
    """A map with playback that holds its own scripts, and so needs no network."""
    bounds = view_bounds(mapped.scenario, mapped.base_map)
    spec = MapSpec(
        scene=plan_scene(mapped, report, reasons),
        base=base_drawing(mapped.base_map, bounds) if mapped.base_map else None,
        bounds=bounds,
        banner=BANNERS[mapped.roads],
    )
    document = blank_map()
    assets = Element("<style>{{ this.styles }}</style><script>{{ this.script }}</script>")
    assets.styles, assets.script = map_styles(), map_script()
    document.get_root().header.add_child(assets)
    document.add_child(DrawSpec(spec, document))
    return document


def standalone_map(
    mapped: MappedProblem, report: Report, reasons: Mapping[str, str] | None = None
) -> str:
    """The plan's map as a whole HTML document."""
    return str(plan_map(mapped, report, reasons).get_root().render())


def _joined(*paths: Path) -> str:
    lines = (line for path in paths for line in path.read_text(encoding="utf-8").splitlines())
    return "\n".join(line for line in lines if not line.startswith("//# sourceMappingURL"))
