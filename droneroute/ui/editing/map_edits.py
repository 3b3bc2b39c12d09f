"""Turns events from the map into edits of the scenario."""

from collections.abc import Iterable, Mapping
from itertools import count
from typing import Any

from droneroute.figures.scene import ZONE_NAMES, zone_id
from droneroute.geo.air.plane import FlightPlane
from droneroute.geo.air.zones import NoFlyZone, zone_shape
from droneroute.scenario import Scenario, SiteKind, Zone, ZoneKind
from droneroute.scenario.editing import add_site, delete_site, move_site
from droneroute.ui.session.workspace import Workspace

SELECTED = "selected-site"
DEFAULT_MARGIN_M = 20.0

_ZONE_KINDS = {"no-fly": ZoneKind.NO_FLY, "closed": ZoneKind.CLOSED_ROAD}


def apply_event(workspace: Workspace, event: Mapping[str, Any]) -> None:
    match event:
        case {"type": "add", "kind": kind, "at": [lat, lon]}:
            if workspace.edit(lambda scenario: add_site(scenario, SiteKind(kind), lat, lon)):
                workspace.memory[SELECTED] = workspace.scenario.sites[-1].id
        case {"type": "move", "id": site_id, "at": [lat, lon]}:
            workspace.edit(lambda scenario: move_site(scenario, site_id, lat, lon))
        case {"type": "delete", "id": site_id}:
            workspace.edit(lambda scenario: delete_site(scenario, site_id))
        case {"type": "select", "id": site_id}:
            workspace.memory[SELECTED] = site_id
        case {"type": "zone", "kind": kind, "corners": corners}:
            _draw_zone(workspace, _ZONE_KINDS[kind], corners)
        case {"type": "delete-zone", "id": clicked}:
            kept = [zone for zone in workspace.scenario.zones if zone_id(zone) != clicked]
            workspace.edit(lambda scenario: scenario.changed(zones=kept))


def with_zones(scenario: Scenario, zones: Iterable[Zone]) -> Scenario:
    return scenario.changed(zones=(*scenario.zones, *zones))


def without_zone(scenario: Scenario, index: int) -> Scenario:
    return scenario.changed(zones=[zone for i, zone in enumerate(scenario.zones) if i != index])


def change_zone(scenario: Scenario, index: int, **fields: Any) -> Scenario:
    zones = [z.changed(**fields) if i == index else z for i, z in enumerate(scenario.zones)]
    return scenario.changed(zones=zones)


def _draw_zone(workspace: Workspace, kind: ZoneKind, corners: list[list[float]]) -> None:
    taken = {zone.name for zone in workspace.scenario.zones}
    name = next(name for n in count(1) if (name := f"{ZONE_NAMES[kind]} {n}") not in taken)

    def add(scenario: Scenario) -> Scenario:
        margin_m = DEFAULT_MARGIN_M if kind is ZoneKind.NO_FLY else 0.0
        zone = Zone(name=name, kind=kind, outline=corners, margin_m=margin_m)
        # A shape that cannot be used is refused now, and not when the plan is asked for.
        _, repair = zone_shape(NoFlyZone(name, zone.outline), FlightPlane.around(zone.outline))
        if repair:
            workspace.notify("warning", repair)
        return with_zones(scenario, [zone])

    workspace.edit(add)
