"""A truck's day as GPX 1.1: its stops as waypoints and as a route, its streets as a track."""

import re
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from droneroute.geo.earth import LatLon
from droneroute.io.exports.day import Day
from droneroute.io.exports.itinerary import itinerary
from droneroute.model.report import Lane

_NAMESPACE = "http://www.topografix.com/GPX/1/1"
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def truck_gpx(day: Day, lane: Lane) -> bytes:
    """Clock times go in the descriptions: GPX times need a date, and a plan has none."""
    gpx = Element("gpx", xmlns=_NAMESPACE, version="1.1", creator="droneroute")
    about = " ".join([*day.warnings, *day.footnotes])
    _describe(SubElement(gpx, "metadata"), lane.name, about)

    route = _describe(Element("rte"), lane.name, about)
    for stop in itinerary(day, lane):
        tasks = [
            ". ".join([f"{day.timestamp(task.start_s)} {task.summary}", *task.details])
            for task in stop.tasks
        ]
        arrival = f"{day.timestamp(stop.arrive_s)} {'Arrive' if stop.leg else 'Start'}"
        text = "; ".join([arrival, *tasks])
        for parent, tag in ((gpx, "wpt"), (route, "rtept")):
            _describe(_point(parent, tag, day.position(stop.node)), stop.name, text)
    gpx.append(route)

    if day.mapped.roads == "osm":
        streets = SubElement(_describe(SubElement(gpx, "trk"), lane.name, about), "trkseg")
        for position in day.path(lane, lane.activities):
            _point(streets, "trkpt", position)
    indent(gpx)
    return bytes(tostring(gpx, encoding="utf-8", xml_declaration=True))


def _point(parent: Element, tag: str, position: LatLon) -> Element:
    return SubElement(parent, tag, lat=f"{position[0]:.7f}", lon=f"{position[1]:.7f}")


def _describe(element: Element, name: str, description: str) -> Element:
    for tag, text in (("name", name), ("desc", description)):
        SubElement(element, tag).text = _NOT_IN_XML.sub(" ", text)
    return element
