"""What a map shows of a scenario, as the plain data that static/*.js draws."""

import zlib
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
import shapely

from droneroute import units
from droneroute.figures.diagram import diagram_positions
from droneroute.geo.air.plane import FlightPlane
from droneroute.geo.air.zones import with_margin
from droneroute.geo.earth import Bounds, LatLon
from droneroute.geo.roads.roadmap import RoadMap
from droneroute.scenario import (
    Access,
    Scenario,
    Shipment,
    ShipmentKind,
    Site,
    SiteKind,
    Zone,
    ZoneKind,
)

Scene = dict[str, Any]

ZONE_NAMES = {ZoneKind.NO_FLY: "No-fly zone", ZoneKind.CLOSED_ROAD: "Closed roads"}

_MARKS = {SiteKind.DEPOT: "D", SiteKind.HUB: "H"}
_ZONE_STYLES = {ZoneKind.NO_FLY: "no-fly", ZoneKind.CLOSED_ROAD: "closed"}
_WORLD = Bounds(-55.0, -150.0, 70.0, 170.0)
_EMPTY_VIEW_M = 1_500.0
_MOST_LISTED_SHIPMENTS = 5
# A browser draws this many smoothly. In a city's map, those nearest the stops are kept.
_MOST_STREETS = 40_000
_MOST_BUILDINGS = 8_000


def scenario_scene(scenario: Scenario) -> Scene:
    """The stops and zones, with no plan."""
    diagram = scenario.matrices is not None
    return {
        "diagram": diagram,
        "sites": _sites(scenario),
        "zones": [] if diagram else [_zone(zone) for zone in scenario.zones],
        "closedStreets": [],
        "vehicles": [],
    }


def site_positions(scenario: Scenario) -> Mapping[str, LatLon]:
    if scenario.matrices:
        return diagram_positions(scenario.matrices)
    return {site.id: site.position for site in scenario.sites if site.position}


def view_bounds(scenario: Scenario, base_map: RoadMap | None = None) -> Bounds:
    """The bounds of the stops, ignoring any that lie far off the road map."""
    points = np.array(list(site_positions(scenario).values())).reshape(-1, 2)
    if base_map and (near := base_map.bounds.grown(10_000).holds(points)).any():
        points = points[near]
    if len(points) > 1:
        return Bounds.around(points)
    if not len(points) and base_map and not scenario.centre:
        return base_map.bounds
    centre = tuple(points[0]) if len(points) else scenario.centre
    return Bounds.around(np.array([centre])).grown(_EMPTY_VIEW_M / 2) if centre else _WORLD


def base_drawing(base_map: RoadMap, near: Bounds) -> dict[str, Any]:
    return {
        "bounds": [base_map.bounds[:2], base_map.bounds[2:]],
        "streets": base_map.streets.as_lists(near, _MOST_STREETS),
        "buildings": base_map.buildings.as_lists(near, _MOST_BUILDINGS),
        "water": base_map.water.as_lists(),
    }


def zone_id(zone: Zone) -> int:
    """Unlike its index, this does not change when another zone is deleted."""
    return zlib.crc32(repr(zone).encode())


def rounded(points: Iterable[Sequence[float]]) -> list[list[float]]:
    """Coordinates to about 10 cm, which halves what is sent to the browser."""
    return [[round(lat, 6), round(lon, 6)] for lat, lon in points]


def _sites(scenario: Scenario) -> list[dict[str, Any]]:
    positions, labels = site_positions(scenario), {site.id: site.label for site in scenario.sites}
    tasks: dict[str, list[str]] = {site.id: [] for site in scenario.sites}
    givers = {site.id for site in scenario.customers}
    for site in scenario.sites:
        for shipment in site.shipments:
            tasks[site.id].append(_shipment_line(shipment, labels))
            if shipment.from_site in givers:
                tasks[shipment.from_site].append(
                    f"Collect {shipment.weight_kg:g} kg for {site.label}"
                )
    givers &= {shipment.from_site for shipment in scenario.shipments}
    return [
        {
            "id": site.id,
            "kind": site.kind.value,
            "at": rounded([positions[site.id]])[0],
            "mark": _MARKS.get(site.kind),
            "state": None,
            "caption": site.label if scenario.matrices else None,
            "lines": [site.label, *_details(site, tasks[site.id])],
        }
        | ({"gives": True} if site.id in givers else {})
        for site in scenario.sites
    ]


def _details(site: Site, tasks: list[str]) -> list[str]:
    details = tasks[:_MOST_LISTED_SHIPMENTS] or [site.kind.capitalize()]
    if unlisted := len(tasks[_MOST_LISTED_SHIPMENTS:]):
        details.append(f"and {unlisted} more")
    if hours := _hours(site.opens_at, site.closes_at, "until"):
        details.append(f"Open {hours}")
    return details


def _shipment_line(shipment: Shipment, labels: Mapping[str, str]) -> str:
    verb = "Pick up" if shipment.kind is ShipmentKind.PICKUP else "Deliver"
    giver = labels.get(shipment.from_site or "")
    windows = shipment.all_windows
    facts = [
        f"{verb} {shipment.weight_kg:g} kg" + (f" from {giver}" if giver else ""),
        f"{shipment.volume_m3:g} m³" if shipment.volume_m3 else "",
        " or ".join(_hours(each.opens_at, each.closes_at, "by") for each in windows),
        f"priority {shipment.priority:g}" if shipment.priority != 1 else "",
        shipment.access.replace("-", " ") if shipment.access is not Access.ANY else "",
        f"needs {' and '.join(shipment.needs)}" if shipment.needs else "",
    ]
    return ", ".join(filter(None, facts))


def _hours(opens_at: int | None, closes_at: int | None, closing: str) -> str:
    if closes_at is None:
        return "" if opens_at is None else f"from {units.clock(opens_at)}"
    closes = units.clock(closes_at)
    return f"{closing} {closes}" if opens_at is None else f"{units.clock(opens_at)} to {closes}"


def _zone(zone: Zone) -> dict[str, Any]:
    margin = f", with a margin of {units.distance(zone.margin_m)}" if zone.margin_m else ""
    return {
        "id": zone_id(zone),
        "kind": _ZONE_STYLES[zone.kind],
        "rings": [rounded(ring) for ring in (zone.outline, *zone.holes)],
        "margin": _margin_rings(zone) if zone.margin_m else None,
        "lines": [line for line in (zone.name, ZONE_NAMES[zone.kind] + margin) if line],
    }


def _margin_rings(zone: Zone) -> list[list[list[float]]]:
    plane = FlightPlane.around(zone.outline)
    shape = shapely.make_valid(shapely.Polygon(plane.to_metres(zone.outline)))
    rings = shapely.get_rings(shapely.get_parts(with_margin(shape, zone.margin_m)))
    return [rounded(plane.to_positions(shapely.get_coordinates(ring))) for ring in rings]
