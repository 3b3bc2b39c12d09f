"""A flight as a QGroundControl .plan, with the no-fly zones as its fence."""

import json
from collections.abc import Iterator, Sequence
from enum import IntEnum
from typing import Any

import shapely
from shapely.ops import split

from droneroute.geo.air.plane import FlightPlane
from droneroute.geo.air.zones import NoFlyZone, zone_shape
from droneroute.geo.earth import LatLon
from droneroute.io.exports.day import Day, Trip
from droneroute.model.report import ActivityKind
from droneroute.scenario.zones import ZoneKind

Json = dict[str, Any]

DEFAULT_ALTITUDE_M = 50.0
"""For a drone that is planned with no climb. A mission cannot fly at a height of 0."""

_GENERIC_FIRMWARE, _QUADCOPTER, _ALTITUDES_ABOVE_HOME = 0, 2, 1
_FRAME_NO_POSITION, _FRAME_ABOVE_HOME = 2, 3
_GRIPPER_ACTIONS = {ActivityKind.DELIVER: 0, ActivityKind.PICKUP: 1}


class _Command(IntEnum):
    WAYPOINT = 16
    LAND = 21
    TAKE_OFF = 22
    GRIPPER = 211


def flight_plan(day: Day, flight: Trip, fence: Sequence[Json]) -> bytes:
    """It ends with a landing, never with a return to launch, since the truck may have moved."""
    spec = day.mapped.spec_of(flight.lane)
    items = _items(day, flight, spec.altitude_m or DEFAULT_ALTITUDE_M)
    plan = {
        "fileType": "Plan",
        "version": 1,
        "groundStation": "droneroute",
        "mission": {
            "version": 2,
            "firmwareType": _GENERIC_FIRMWARE,
            "vehicleType": _QUADCOPTER,
            "globalPlanAltitudeMode": _ALTITUDES_ABOVE_HOME,
            "cruiseSpeed": spec.speed_mps,
            "hoverSpeed": spec.speed_mps,
            "plannedHomePosition": [*_rounded(day.position(flight.legs[0].origin)), 0],
            "items": [item | {"doJumpId": number} for number, item in enumerate(items, start=1)],
        },
        "geoFence": {"circles": [], "polygons": fence, "version": 2},
        "rallyPoints": {"points": [], "version": 2},
    }
    return json.dumps(plan, indent=2, allow_nan=False).encode()


def no_fly_fence(day: Day) -> list[Json]:
    """Without the margins: flights skirt those, and the least drift would breach the fence."""
    plane = FlightPlane.around([day.position(node) for node in day.problem.depots])
    shapes = (
        zone_shape(NoFlyZone(zone.label, zone.outline, zone.holes), plane)[0]
        for zone in day.scenario.zones_of(ZoneKind.NO_FLY)
    )
    return [
        {"inclusion": False, "polygon": _clockwise(piece, plane), "version": 1}
        for shape in shapes
        for piece in _without_holes(shape)
    ]


def _items(day: Day, flight: Trip, altitude_m: float) -> Iterator[Json]:
    """Each leg climbs, cruises and lands, as the plan's time and energy assume."""
    done_here: set[ActivityKind] = set()
    for activity in flight.activities:
        if activity.kind in _GRIPPER_ACTIONS.keys() - done_here:
            done_here.add(activity.kind)
            action = _GRIPPER_ACTIONS[activity.kind]
            yield _item(_Command.GRIPPER, _FRAME_NO_POSITION, [1, action, 0, 0, 0, 0, 0])
        elif activity.kind is ActivityKind.FLY:
            done_here.clear()
            start, *onward = day.path(flight.lane, [activity]) or [day.position(activity.origin)]
            if onward:
                yield _item_at(_Command.TAKE_OFF, start, altitude_m)
                yield from (_item_at(_Command.WAYPOINT, point, altitude_m) for point in onward)
                yield _item_at(_Command.LAND, onward[-1], 0)


def _item_at(command: _Command, position: LatLon, altitude_m: float) -> Json:
    # The fourth parameter is the heading; null leaves it to the autopilot.
    return _item(command, _FRAME_ABOVE_HOME, [0, 0, 0, None, *_rounded(position), altitude_m])


def _item(command: _Command, frame: int, params: list[float | None]) -> Json:
    return {
        "type": "SimpleItem",
        "command": command,
        "frame": frame,
        "autoContinue": True,
        "params": params,
    }


def _without_holes(shape: shapely.Geometry) -> Iterator[shapely.Polygon]:
    """A fence cannot have holes, so a polygon with one is cut in two through it."""
    for part in shapely.get_parts(shape):
        if part.interiors:
            east_m = shapely.Polygon(part.interiors[0]).representative_point().x
            _, south_m, _, north_m = part.bounds
            cut = shapely.LineString([(east_m, south_m - 1), (east_m, north_m + 1)])
            yield from _without_holes(split(part, cut))
        elif not part.is_empty:
            yield part


def _clockwise(polygon: shapely.Polygon, plane: FlightPlane) -> list[list[float]]:
    ring = shapely.orient_polygons(polygon, exterior_cw=True).exterior
    return [_rounded(corner) for corner in plane.to_positions(ring.coords[:-1])]


def _rounded(position: LatLon) -> list[float]:
    return [round(degrees, 7) for degrees in position]
