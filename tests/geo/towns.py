"""Small made-up towns on the equator, where metres east and north are easy to check by hand."""

import math
from itertools import pairwise

from droneroute.scenario import CarrierSpec, DroneSlots, DroneSpec, Fleet, Scenario, Site

DEGREE_M = math.radians(6_371_009)
WEST_LON = 30.0
ROAD = {"highway": "residential", "maxspeed": "36"}  # 10 m/s
ONE_WAY = {**ROAD, "oneway": "yes"}


def at(east_m, north_m):
    return north_m / DEGREE_M, WEST_LON + east_m / DEGREE_M


def in_metres(path):
    return [(round((lon - WEST_LON) * DEGREE_M), round(lat * DEGREE_M)) for lat, lon in path]


def box(west, south, east, north):
    return [(west, south), (east, south), (east, north), (west, north), (west, south)]


def osm_xml(*ways, bounds=(-1000, -1000, 3000, 3000), extra=""):
    """Each way is (points in metres, tags). Ways meet where they share a point."""
    ids = {}
    for points, _ in ways:
        for point in points:
            ids.setdefault(point, len(ids) + 1)
    (south, west), (north, east) = at(*bounds[:2]), at(*bounds[2:])
    lines = [f'<bounds minlat="{south}" minlon="{west}" maxlat="{north}" maxlon="{east}"/>']
    lines += [f'<node id="{i}" lat="{at(*p)[0]}" lon="{at(*p)[1]}"/>' for p, i in ids.items()]
    for number, (points, tags) in enumerate(ways, start=1):
        refs = "".join(f'<nd ref="{ids[point]}"/>' for point in points)
        pairs = "".join(f'<tag k="{key}" v="{value}"/>' for key, value in tags.items())
        lines.append(f'<way id="{number}">{refs}{pairs}</way>')
    return '<?xml version="1.0"?>\n<osm version="0.6">\n' + "\n".join(lines) + extra + "\n</osm>"


def write_town(folder, *ways, name="town.osm", **options):
    path = folder / name
    path.write_text(osm_xml(*ways, **options))
    return path


def site(site_id, east_m, north_m, *shipments, kind="customer"):
    lat, lon = at(east_m, north_m)
    if kind == "customer":
        shipments = [{"id": f"{site_id}{i}", **each} for i, each in enumerate(shipments or [{}])]
    return Site(id=site_id, kind=kind, lat=lat, lon=lon, shipments=shipments)


def depot(east_m=0, north_m=0, site_id="D"):
    return site(site_id, east_m, north_m, kind="depot")


def zone(name, *edges, kind="closed-road"):
    return {"name": name, "kind": kind, "outline": [at(*corner) for corner in box(*edges)]}


FLYING = {
    "speed_mps": 20,
    "mass_kg": 4,
    "capacity_kg": 5,
    "battery_wh": 500,
    "wind_rating_mps": 12,
    "energy": {"model": "per-kg-km", "wh_per_kg_km": 3},
}


def town_scenario(*sites, van=None, drone=None, others=(), **fields):
    """One van with one drone."""
    carrier = CarrierSpec(**{"name": "Van", "drones": [DroneSlots(drone="Quad")], **(van or {})})
    quad = DroneSpec(**{"name": "Quad", **FLYING, **(drone or {})})
    return Scenario(sites=sites, fleet=Fleet(carriers=(carrier, *others), drones=(quad,)), **fields)


def path_length_m(path):
    flat = [
        (lat * DEGREE_M, lon * DEGREE_M * math.cos(math.radians(path[0][0]))) for lat, lon in path
    ]
    return sum(math.dist(start, end) for start, end in pairwise(flat))
