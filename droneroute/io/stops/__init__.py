"""Lists of stops, in and out.

A file becomes a `Table` (formats/), its header and columns are found (`layout`), its positions
are settled together (`positions`), and its rows become sites (`sites`).
"""

from droneroute.io.stops.coordinates import read_position
from droneroute.io.stops.export import stops_csv, template_csv
from droneroute.io.stops.reader import apply_stops, read_stops, read_stops_file
from droneroute.io.stops.records import Column, ReadOptions, Rejection, Role, StopList
from droneroute.io.stops.skills import read_skills, skills_text
from droneroute.io.stops.vocabulary import NO_SHIPMENT
from droneroute.io.stops.weights import KG_PER_UNIT
from droneroute.io.stops.windows import typed_windows, windows_text

__all__ = [
    "KG_PER_UNIT",
    "NO_SHIPMENT",
    "Column",
    "ReadOptions",
    "Rejection",
    "Role",
    "StopList",
    "apply_stops",
    "read_position",
    "read_skills",
    "read_stops",
    "read_stops_file",
    "skills_text",
    "stops_csv",
    "template_csv",
    "typed_windows",
    "windows_text",
]
