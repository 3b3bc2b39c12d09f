"""Builds the `Problem` that solvers take from the `Scenario` that a planner edits."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from droneroute.geo.builder.layout import SiteLayout, require_depots_unswapped
from droneroute.geo.builder.nodes import ShipmentGrouping, site_nodes
from droneroute.geo.builder.notices import require_sites_on_map, site_notices, zone_notices
from droneroute.geo.builder.travel import MapTravel, given_networks, with_nodes
from droneroute.geo.builder.vehicles import NetworkOf, carriers_of, drone_types_of
from droneroute.geo.earth import LatLon
from droneroute.geo.mapped import MappedProblem, Place
from droneroute.geo.roads.roadmap import RoadMap
from droneroute.geo.roads.sources import choose_roads
from droneroute.model.problem import Node, NodeKind, Problem
from droneroute.scenario import Matrices, Scenario


def build_problem(
    scenario: Scenario,
    *,
    roads: Path | str | RoadMap | None = None,
    waypoints: Mapping[str, LatLon] | None = None,
) -> MappedProblem:
    """Nodes follow the order of the sites, and carriers that of the fleet.

    `roads` is a road file or a loaded map; without it, the road sources are searched.
    `waypoints` adds a node for each id and position, after all others, on a scenario with a map.
    Matrices are shared with other problems: never write to them.
    """
    scenario.require_complete()
    if scenario.matrices is None:
        return _on_map(scenario, roads, waypoints or {})
    if waypoints:
        raise ValueError("A scenario that is given as matrices has no positions for waypoints.")
    return _of_matrices(scenario, scenario.matrices, roads_given=roads is not None)


def _on_map(
    scenario: Scenario, roads: Path | str | RoadMap | None, waypoints: Mapping[str, LatLon]
) -> MappedProblem:
    layout = SiteLayout.of(scenario)
    require_depots_unswapped(scenario, layout)
    road_map, source_notices = choose_roads(scenario, roads)
    if road_map:
        require_sites_on_map(scenario, layout, road_map)
    points = np.vstack([layout.points, *waypoints.values()])
    layout = SiteLayout(points, np.pad(layout.is_depot, (0, len(waypoints))))

    travel = MapTravel(scenario, layout, road_map)
    places = [
        replace(place, no_fly_zone=zone.name) if zone else place
        for place, zone in zip(travel.ground.places(), travel.airspace.zone_at, strict=True)
    ]
    problem, rows, grouping_notices = _problem(scenario, places, travel.network, list(waypoints))

    carriers = scenario.fleet.vehicles.values()
    drones = map(scenario.fleet.drone, dict.fromkeys(n for spec in carriers for n in spec.slots))
    notices = (
        *source_notices,
        *travel.ground.notices,
        *travel.airspace.notices,
        *zone_notices(scenario, layout),
        *site_notices(scenario, layout, places, road_map),
        *(
            f"{spec.name} stays on the ground: {cause}."
            for spec in (*carriers, *drones)
            if (cause := travel.why_grounded(spec))
        ),
        *grouping_notices,
    )
    return MappedProblem(
        scenario=scenario,
        problem=problem,
        roads="osm" if road_map else "estimate",
        roads_name=road_map.name if road_map else "",
        notices=tuple(dict.fromkeys(notices)),
        places=tuple(places[row] for row in rows),
        base_map=road_map,
        closed_streets=travel.ground.closed_streets,
        rows=rows,
        carrier_paths=tuple(map(travel.paths, carriers)),
        drone_paths=travel.drone_paths,
    )


def _of_matrices(scenario: Scenario, matrices: Matrices, *, roads_given: bool) -> MappedProblem:
    ground, air = given_networks(matrices, [site.id for site in scenario.sites])
    places = [Place()] * len(scenario.sites)
    problem, _, notices = _problem(scenario, places, lambda spec: air if spec.flies else ground)
    if roads_given or scenario.zones or scenario.wind.speed_mps:
        notices.append("Travel is given as matrices here, so roads, zones and wind play no part.")
    return MappedProblem(
        scenario=scenario,
        problem=problem,
        roads="matrix",
        notices=tuple(notices),
        places=(Place(),) * len(problem.nodes),
    )


def _problem(
    scenario: Scenario,
    places: Sequence[Place],
    network_of: NetworkOf,
    waypoint_ids: Sequence[str] = (),
) -> tuple[Problem, tuple[int, ...], list[str]]:
    """The problem, each node's index in `places`, and the notices about shipments."""
    waypoints = [Node(name, NodeKind.WAYPOINT) for name in waypoint_ids]
    site_index = {site.id: index for index, site in enumerate(scenario.sites)}
    by_site = Problem(
        nodes=(*site_nodes(scenario, places), *waypoints),
        carriers=carriers_of(scenario, network_of, site_index),
        drone_types=drone_types_of(scenario, network_of),
        rules=scenario.rules,
        objective=scenario.objective,
    )
    grouping = ShipmentGrouping(scenario, places, by_site)
    nodes = (*grouping.nodes, *waypoints)
    rows = (*grouping.rows, *range(len(scenario.sites), len(places)))
    # Unless a site has several nodes, the matrices fit as they are and need no copy.
    if len(nodes) == len(places):
        return replace(by_site, nodes=nodes), rows, grouping.notices
    return with_nodes(by_site, nodes, rows), rows, grouping.notices
