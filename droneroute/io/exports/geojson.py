"""Routes, flights, sites and zones as one GeoJSON FeatureCollection (RFC 7946)."""

import json
from collections.abc import Iterable, Iterator
from typing import Any

import shapely

from droneroute.geo.earth import LatLon
from droneroute.io.exports.day import Day, Trip
from droneroute.io.exports.tables import Columns
from droneroute.model.problem import NodeKind

Feature = dict[str, Any]

ROUTE_COLUMNS: Columns = {
    "kind": str,
    "name": str,
    "vehicle": str,
    "carrier": str,
    "flight": float,
    "start": str,
    "end": str,
    "start_s": float,
    "end_s": float,
    "distance_km": float,
    "energy_wh": float,
    "roads": str,
}
"""The properties of `route_features`. Only a flight has a number."""


def routes_geojson(day: Day) -> bytes:
    collection = {
        "type": "FeatureCollection",
        "name": "routes",
        "description": " ".join([*day.warnings, *day.footnotes]),
        "features": [
            *route_features(day),
            *(_site(day, node) for node in range(len(day.nodes))),
            *_zones(day),
        ],
    }
    return json.dumps(collection, ensure_ascii=False, allow_nan=False).encode(errors="replace")


def route_features(day: Day) -> list[Feature]:
    """A line for each ground vehicle's day and each flight. Without a map, they lack geometry."""
    routes = [Trip(lane, 1, lane.activities) for lane in day.lanes if not day.flies(lane)]
    return [
        *(_line(day, route, "route") for route in routes),
        *(_line(day, flight, "flight", flight=flight.number) for flight in day.flights),
    ]


def _line(day: Day, trip: Trip, kind: str, **more: int) -> Feature:
    lane = trip.lane
    return _feature(
        "LineString",
        _line_coordinates(day, trip) if day.has_map else None,
        kind=kind,
        name=f"{lane.name}, flight {trip.number}" if more else lane.name,
        vehicle=lane.name,
        carrier=day.carrier_name(lane) or None,
        **more,
        start=day.timestamp(trip.start_s),
        end=day.timestamp(trip.end_s),
        start_s=round(trip.start_s, 3),
        end_s=round(trip.end_s, 3),
        distance_km=round(trip.distance_m / 1000, 6),
        energy_wh=round(trip.energy_wh, 6),
        roads=day.mapped.roads,
    )


def _line_coordinates(day: Day, trip: Trip) -> list[list[float]]:
    path = day.path(trip.lane, trip.activities) or [day.position(trip.activities[0].node)]
    # A vehicle that never leaves the spot still needs two points to make a line.
    return _coordinates(path if len(path) > 1 else path * 2)


def _site(day: Day, index: int) -> Feature:
    node = day.nodes[index]
    facts: dict[str, Any] = {}
    if index in day.arrivals:
        start_s = day.report.services[index].start_s
        facts = {"status": "served", "vehicle": day.arrivals[index][0].name}
        facts |= {"start": day.timestamp(start_s), "start_s": round(start_s, 3)}
    elif node.kind is NodeKind.CUSTOMER:
        facts = {"status": "not served", "reason": day.reason(index)}
    elif node.kind is NodeKind.HUB:
        facts = {"status": "used" if index in day.report.open_hubs else "not used"}
    (point,) = _coordinates([day.position(index)])
    return _feature(
        "Point", point, kind=node.kind.value, name=node.label, site_id=day.site_id(index), **facts
    )


def _zones(day: Day) -> Iterator[Feature]:
    for zone in day.scenario.zones:
        drawn = shapely.Polygon(_coordinates(zone.outline), [*map(_coordinates, zone.holes)])
        rings = shapely.geometry.mapping(shapely.orient_polygons(drawn))["coordinates"]
        yield _feature(
            "Polygon", rings, kind=zone.kind.value, name=zone.name, margin_m=zone.margin_m
        )


def _feature(shape: str, coordinates: object, **properties: object) -> Feature:
    geometry = None if coordinates is None else {"type": shape, "coordinates": coordinates}
    return {"type": "Feature", "geometry": geometry, "properties": properties}


def _coordinates(points: Iterable[LatLon]) -> list[list[float]]:
    return [[round(lon, 7), round(lat, 7)] for lat, lon in points]
