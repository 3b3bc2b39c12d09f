"""Areas in KML: polygons and closed lines. Links to other files are never followed."""

import re
from collections.abc import Iterator
from xml.etree.ElementTree import Element

from droneroute.decoding import parse_kml
from droneroute.errors import InputError
from droneroute.geo.air.zones import Ring
from droneroute.io.zones.shapes import RawShape, number, ring_of

_NOT_SHAPES = ("NetworkLink", "GroundOverlay")
_SPACED_COMMA = re.compile(" ?, ?")


def kml_shapes(text: str, source: str) -> list[RawShape]:
    root = parse_kml(text, source)
    shapes = [RawShape(source, ()) for each in root.iter() if each.tag in _NOT_SHAPES]
    for index, placemark in enumerate(root.iter("Placemark"), start=1):
        place, properties = f"{source}, placemark {index}", _properties(placemark)
        shapes += [
            RawShape(place, rings, properties, is_line=tag == "LineString")
            for tag, rings in _areas(placemark, place)
        ]
    return shapes


def _properties(placemark: Element) -> dict[str, object]:
    properties: dict[str, object] = {}
    for data in placemark.iterfind("ExtendedData//*[@name]"):
        properties[data.attrib["name"].strip().lower()] = data.findtext("value", data.text)
    if name := placemark.findtext("name", "").strip():
        properties["name"] = name
    return properties


def _areas(placemark: Element, place: str) -> Iterator[tuple[str, tuple[Ring, ...]]]:
    """The tag and the rings of each single shape."""
    pending = list(reversed(placemark))
    while pending:
        shape = pending.pop()
        if shape.tag == "MultiGeometry":
            pending += reversed(shape)
        elif shape.tag == "Polygon":
            outline = _points(shape.find("outerBoundaryIs//coordinates"), place)
            holes = (_points(h, place) for h in shape.iterfind("innerBoundaryIs//coordinates"))
            yield shape.tag, tuple(ring_of(points, place) for points in (outline, *holes))
        elif shape.tag in ("LinearRing", "LineString"):
            points = _points(shape.find("coordinates"), place)
            closed = shape.tag == "LinearRing" or (len(points) > 3 and points[0] == points[-1])
            yield shape.tag, (ring_of(points, place),) if closed else ()
        elif shape.tag == "Point":
            yield shape.tag, ()


def _points(coordinates: Element | None, place: str) -> list[tuple[float, float]]:
    words = [] if coordinates is None else (coordinates.text or "").split()
    points = []
    for corner in _SPACED_COMMA.sub(",", " ".join(words)).split():
        parts = corner.split(",")
        if len(parts) not in (2, 3):
            raise InputError(
                f"{place}: {corner[:40]!r} is not a corner. Write longitude,latitude with decimal "
                "points, and a space between corners."
            )
        points.append((number(parts[0], place), number(parts[1], place)))
    return points
