"""Routes, flights, sites and zones as one GeoJSON FeatureCollection (RFC 7946)."""

import json
from collections.abc import Iterable, Iterator
from typing import Any

import shapely

from droneroute.geo.earth import LatLon
from droneroute.io.exports.day import Day, Outing
from droneroute.model.problem import NodeKind

Feature = dict[str, Any]


def routes_geojson(day: Day) -> bytes:
    routes = [Outing(lane, 1, lane.activities) for lane in day.lanes if not day.flies(lane)]
    collection = {
        "type": "FeatureCollection",
        "name": "routes",
        "description": " ".join([*day.cautions, *day.small_print]),
        "features": [
            *(_line(day, route, "route") for route in routes),
            *(_line(day, flight, "flight", flight=flight.number) for flight in day.flights),
            *(_site(day, node) for node in range(len(day.nodes))),
            *_zones(day),
        ],
    }
    return json.dumps(collection, ensure_ascii=False, allow_nan=False).encode(errors="replace")


def _line(day: Day, outing: Outing, kind: str, **more: int) -> Feature:
    lane = outing.lane
    path = day.path(lane, outing.activities) or [day.position(outing.activities[0].node)]
    return _feature(
        "LineString",
        # A vehicle that never leaves the spot still needs two points to make a line.
        _coordinates(path if len(path) > 1 else path * 2),
        kind=kind,
        name=f"{lane.name}, flight {outing.number}" if more else lane.name,
        vehicle=lane.name,
        carrier=day.carrier_name(lane) or None,
        **more,
        start=day.timestamp(outing.start_s),
        end=day.timestamp(outing.end_s),
        start_s=round(outing.start_s, 3),
        end_s=round(outing.end_s, 3),
        distance_km=round(outing.distance_m / 1000, 6),
        energy_wh=round(outing.energy_wh, 6),
        roads=day.mapped.roads,
    )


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
    geometry = {"type": shape, "coordinates": coordinates}
    return {"type": "Feature", "geometry": geometry, "properties": properties}


def _coordinates(points: Iterable[LatLon]) -> list[list[float]]:
    return [[round(lon, 7), round(lat, 7)] for lat, lon in points]
