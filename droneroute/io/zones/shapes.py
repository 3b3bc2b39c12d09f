"""The shapes in a zone file, before they are checked."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

from droneroute.errors import InputError
from droneroute.geo.air.zones import Ring


@dataclass(frozen=True)
class RawShape:
    place: str
    """For messages: the file, and the feature in it."""
    rings: tuple[Ring, ...]
    """The outline, then the holes. Empty for a shape that is no area."""
    properties: Mapping[str, object] = field(default_factory=dict)
    """With keys in lower case."""
    is_line: bool = False
    """A closed line, which may be an outline or just a route that returns to its start."""


def ring_of(lon_lats: Iterable[tuple[float, float]], place: str) -> Ring:
    """As (lat, lon), without the closing corner."""
    corners = []
    for lon, lat in lon_lats:
        if not (math.isfinite(lat) and math.isfinite(lon)) or abs(lat) > 90 or abs(lon) > 360:
            fix = "Export it in degrees, WGS 84 (EPSG:4326)."
            if abs(lon) <= 90 and abs(lat) <= 180:
                fix = "Are the two swapped? The longitude comes first."
            raise InputError(f"{place}: longitude {lon:g}, latitude {lat:g} is off the map. {fix}")
        corners.append((lat, math.remainder(lon, 360)))
    return tuple(corners[:-1] if len(corners) > 1 and corners[0] == corners[-1] else corners)


def number(value: object, place: str) -> float:
    """Exporters often write numbers as text."""
    try:
        if isinstance(value, str | int | float) and not isinstance(value, bool):
            return float(value)
    except (ValueError, OverflowError):
        pass
    raise InputError(f"{place}: {str(value)[:30]!r} is not a number. Write one such as 24.95.")
