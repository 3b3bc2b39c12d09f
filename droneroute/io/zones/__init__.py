"""Zones from GeoJSON, KML and KMZ files."""

from droneroute.io.zones.reading import ZoneList, read_zones

__all__ = ["ZoneList", "read_zones"]
