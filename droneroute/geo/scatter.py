"""Adds customers at random but plausible places."""

from pathlib import Path

import numpy as np

from droneroute.errors import InputError
from droneroute.geo.air.plane import FlightPlane
from droneroute.geo.builder.layout import SiteLayout
from droneroute.geo.earth import Bounds, Floats, Plane
from droneroute.geo.roads.access import snap_to_roads
from droneroute.geo.roads.roadmap import RoadMap
from droneroute.geo.roads.sources import choose_roads
from droneroute.limits import MAX_STOPS
from droneroute.scenario import Scenario, Shipment, Site, SiteKind
from droneroute.scenario.editing import free_ids, with_sites

_LEAST_RADIUS_M = 1000.0
_DOORSTEP_M = 12.0
_FARTHEST_BUILDING_M = 80.0
_FEWEST_BUILDINGS = 200
"""With fewer, the map holds only landmarks, and the streets tell better where people live."""
_CANDIDATES_EACH = 4
_DECIMALS = 6


def add_random_customers(
    scenario: Scenario, count: int, seed: int = 0, *, roads: Path | RoadMap | None = None
) -> Scenario:
    """Among the sites: at buildings, else beside streets that a truck reaches, never in water.

    Without a map, anywhere. Weights are drawn from the scenario's own, or from 0.5 to 2 kg.
    """
    layout = SiteLayout.of(scenario)
    _require_room(scenario, layout, count)
    # Seeded by the number of sites too, so that a second batch does not land on the first.
    random = np.random.default_rng([abs(seed), len(scenario.sites)])
    road_map = choose_roads(scenario, roads).road_map
    places, anchors = layout.points[~layout.is_stray], layout.anchors
    if road_map is None:
        # On a plane, since degrees have a seam at the 180th meridian.
        plane = FlightPlane.around(places)
        anchors_m = plane.to_metres(anchors)
        area_m = np.vstack(
            [plane.to_metres(places), anchors_m - _LEAST_RADIUS_M, anchors_m + _LEAST_RADIUS_M]
        )
        points_m = random.uniform(area_m.min(axis=0), area_m.max(axis=0), (count, 2))
        points = np.array(plane.to_positions(points_m))
    else:
        round_depots = np.reshape(Bounds.around(anchors).grown(_LEAST_RADIUS_M), (2, 2))
        area = Bounds.around(np.vstack([places, round_depots]))
        points = _plausible(scenario, layout, road_map, area, count, random)
    known_kg = [shipment.weight_kg for shipment in scenario.shipments]
    weights_kg = random.choice(known_kg or np.arange(5, 21) / 10, count).tolist()
    positions, ids = points.round(_DECIMALS).tolist(), free_ids(scenario, SiteKind.CUSTOMER)
    added = [
        Site(
            id=site_id,
            name=f"Customer {site_id[1:]}",
            lat=lat,
            lon=lon,
            shipments=(Shipment(id=site_id, weight_kg=weight_kg),),
        )
        for (lat, lon), weight_kg, site_id in zip(positions, weights_kg, ids, strict=False)
    ]
    return with_sites(scenario, (*scenario.sites, *added))


def _require_room(scenario: Scenario, layout: SiteLayout, count: int) -> None:
    if scenario.matrices is not None:
        raise InputError(
            f"{scenario.name} is given as travel matrices, so customers cannot be placed in it. "
            "Start from a scenario on a map."
        )
    if not len(layout.points):
        raise InputError("There is nowhere to put customers yet. Place a depot first.")
    room = MAX_STOPS - len(scenario.sites)
    if not 1 <= count <= room:
        raise InputError(f"{count:,} customers cannot be added. There is room for 1 to {room:,}.")


def _plausible(
    scenario: Scenario,
    layout: SiteLayout,
    road_map: RoadMap,
    area: Bounds,
    count: int,
    random: np.random.Generator,
) -> Floats:
    wanted = _CANDIDATES_EACH * count + _FEWEST_BUILDINGS
    buildings = np.unique(road_map.buildings.centres.round(_DECIMALS), axis=0)
    taken = set(map(tuple, layout.points.tolist()))
    is_free = np.array([point not in taken for point in map(tuple, buildings.tolist())], dtype=bool)
    buildings = buildings[area.holds(buildings) & is_free]
    chosen = random.permutation(buildings)[: wanted if len(buildings) >= _FEWEST_BUILDINGS else 0]
    candidates = np.vstack([chosen, _by_streets(road_map, area, wanted, random)])

    anchors, limit_m = layout.anchors, scenario.roads.snap_limit_m
    stops, plane = np.vstack([anchors, candidates]), road_map.plane
    is_depot = np.arange(len(stops)) < len(anchors)
    gap_m = snap_to_roads(road_map.graph, plane, stops, is_depot, limit_m=limit_m).gap_m[~is_depot]
    near_road = gap_m <= min(limit_m, _FARTHEST_BUILDING_M)
    on_land = road_map.bounds.holds(candidates) & ~road_map.in_water(candidates)
    candidates = candidates[near_road & on_land]
    if not len(candidates):
        raise InputError(
            f"The map {road_map.name} has no streets here that a truck could reach. "
            "Move the depot nearer to a road."
        )
    return np.resize(candidates, (count, 2))


def _by_streets(road_map: RoadMap, area: Bounds, count: int, random: np.random.Generator) -> Floats:
    """Spread evenly along the streets, a few steps from them."""
    graph = road_map.graph
    middles = graph.ends.mean(axis=1)
    length_m = graph.length_m * (area.holds(middles) & road_map.bounds.holds(middles))
    if not length_m.any():
        return np.empty((0, 2))
    ends = graph.ends[random.choice(len(length_m), count, p=length_m / length_m.sum())]
    on_street = ends[:, 0] + random.random((count, 1)) * (ends[:, 1] - ends[:, 0])
    aside_m = random.uniform(-_DOORSTEP_M, _DOORSTEP_M, (count, 2))
    return np.asarray(on_street + aside_m / Plane(area.centre).metres_per_degree)
