"""Routes, flights, sites and zones as one GeoJSON FeatureCollection (RFC 7946)."""

import json
from collections.abc import Iterable, Iterator
from typing import Any

import shapely

from droneroute.figures.visits import Visit, names_text
from droneroute.geo.earth import LatLon
from droneroute.io.exports.day import Day, Omission, Trip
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
            *_sites(day),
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


def _sites(day: Day) -> Iterator[Feature]:
    """A point for each row of customers.csv, and for each other place, in the sites' order."""
    points = [(each.nodes[0], _customer_facts(day, each)) for each in day.outcomes]
    for index, node in enumerate(day.nodes):
        if node.kind is NodeKind.HUB:
            points.append(
                (index, {"status": "used" if index in day.report.open_hubs else "not used"})
            )
        elif node.kind is not NodeKind.CUSTOMER:
            points.append((index, {}))
    for index, facts in sorted(points, key=lambda point: day.problem.places[point[0]]):
        node, (point,) = day.nodes[index], _coordinates([day.position(index)])
        yield _feature(
            "Point",
            point,
            kind=node.kind.value,
            name=node.label,
            site_id=day.site_id(index),
            **facts,
        )


def _customer_facts(day: Day, outcome: Visit | Omission) -> dict[str, Any]:
    shipments = names_text(day.parts(outcome.nodes))
    if isinstance(outcome, Omission):
        return {"status": "not served", "reason": outcome.reason, "shipments": shipments}
    return {
        "status": "served",
        "vehicle": outcome.lane.name,
        "start": day.timestamp(outcome.start_s),
        "start_s": round(outcome.start_s, 3),
        "late_s": round(outcome.late_s, 3),
        "shipments": shipments,
    }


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
