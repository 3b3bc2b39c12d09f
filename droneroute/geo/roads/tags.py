"""What OpenStreetMap's tags say about driving: whether, which way and how fast."""

import re
from collections.abc import Mapping

Tags = Mapping[str, str]

ROAD_KEYS = frozenset(
    [
        "highway",
        "area",
        "access",
        "vehicle",
        "motor_vehicle",
        "motorcar",
        "service",
        "oneway",
        "junction",
        "maxspeed",
    ]
)

_SPEED_KMH = {
    "motorway": 90.0,
    "motorway_link": 50.0,
    "trunk": 70.0,
    "trunk_link": 40.0,
    "primary": 50.0,
    "primary_link": 35.0,
    "secondary": 40.0,
    "secondary_link": 30.0,
    "tertiary": 35.0,
    "tertiary_link": 30.0,
    "unclassified": 30.0,
    "residential": 25.0,
    "road": 25.0,
    "service": 15.0,
    "living_street": 10.0,
}
"""The classes that a truck may drive, with the speed that we assume where no limit is mapped."""

_FASTEST_MPS = 130 / 3.6
_SLOWEST_MPS = 5 / 3.6
_LIMIT = re.compile(r"\s*(\d{1,3}(?:\.\d+)?)\s*(mph)?")
_ROUNDABOUTS = ("roundabout", "circular")
_BARRED_SERVICES = {
    "alley",
    "driveway",
    "emergency_access",
    "parking",
    "parking_aisle",
    "private",
}


def is_drivable(tags: Tags) -> bool:
    """A public road for motor vehicles: OSMnx's "drive" network, less roads closed to all."""
    return (
        tags.get("highway") in _SPEED_KMH
        and tags["highway"] != "service"
        and tags.get("area") != "yes"
        and "private" not in tags.get("access", "")
        and "no" not in (tags.get("motor_vehicle"), tags.get("motorcar"))
        and tags.get("service") not in _BARRED_SERVICES
        and _most_specific_access(tags) != "no"
    )


def _most_specific_access(tags: Tags) -> str | None:
    """A bus lane is closed to all and then opened to buses; a toll road may be opened to cars."""
    keys = ("motorcar", "motor_vehicle", "vehicle", "access")
    return next((tags[key] for key in keys if key in tags), None)


def is_road_class(highway: str) -> bool:
    return highway in _SPEED_KMH


def directions(tags: Tags) -> tuple[bool, bool]:
    """Whether a way may be driven along its nodes, and against them."""
    oneway = tags.get("oneway", "").lower()
    if oneway in ("-1", "reverse"):
        return False, True
    if oneway in ("no", "false", "0"):
        return True, True
    implied = tags.get("junction") in _ROUNDABOUTS or tags.get("highway") == "motorway"
    return True, not (implied or oneway in ("yes", "true", "1"))


def speed_mps(tags: Tags) -> float:
    """The mapped limit, else the speed of the road's class."""
    limit = _LIMIT.match(tags.get("maxspeed", ""))
    if limit is None or float(limit[1]) == 0:
        return _SPEED_KMH.get(tags.get("highway", ""), _SPEED_KMH["road"]) / 3.6
    limit_kmh = float(limit[1]) * (1.609344 if limit[2] else 1.0)
    return min(max(limit_kmh / 3.6, _SLOWEST_MPS), _FASTEST_MPS)
