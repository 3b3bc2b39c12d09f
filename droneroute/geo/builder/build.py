"""Builds the `Problem` that solvers take from the `Scenario` that a planner edits."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from droneroute.geo.builder.layout import Layout, require_depots_unswapped
from droneroute.geo.builder.nodes import Consignments, site_nodes
from droneroute.geo.builder.notices import require_sites_on_map, site_notices, zone_notices
from droneroute.geo.builder.travel import MapTravel, given_networks
from droneroute.geo.builder.vehicles import NetworkOf, carriers_of, drone_types_of
from droneroute.geo.earth import LatLon
from droneroute.geo.mapped import MappedProblem, Place
from droneroute.geo.roads.sources import RoadMap, choose_roads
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
    layout = Layout.of(scenario)
    require_depots_unswapped(scenario, layout)
    road_map, source_notices = choose_roads(scenario, roads)
    if road_map:
        require_sites_on_map(scenario, layout, road_map)
    points = np.vstack([layout.points, *waypoints.values()])
    layout = Layout(points, np.pad(layout.is_depot, (0, len(waypoints))))

    travel = MapTravel(scenario, layout, road_map)
    places = [
        replace(place, no_fly_zone=zone.name) if zone else place
        for place, zone in zip(travel.ground.places(), travel.airspace.zone_at, strict=True)
    ]
    waypoint_nodes = [Node(name, NodeKind.WAYPOINT) for name in waypoints]

    def by_site() -> Problem:
        nodes = [*site_nodes(scenario, places), *waypoint_nodes]
        return _problem(scenario, nodes, lambda spec: travel.network(spec, range(len(points))))

    grouping = Consignments(scenario, places, by_site)
    nodes = [*grouping.nodes, *waypoint_nodes]
    rows = (*grouping.rows, *range(len(scenario.sites), len(points)))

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
        *grouping.notices,
    )
    return MappedProblem(
        scenario=scenario,
        problem=_problem(scenario, nodes, lambda spec: travel.network(spec, rows)),
        roads="osm" if road_map else "estimate",
        roads_name=road_map.name if road_map else "",
        notices=tuple(dict.fromkeys(notices)),
        places=tuple(places[row] for row in rows),
        base_map=road_map.base_map if road_map else None,
        closed_streets=travel.ground.closed_streets,
        rows=rows,
        carrier_paths=tuple(map(travel.paths, carriers)),
        drone_paths=travel.drone_paths,
    )


def _of_matrices(scenario: Scenario, matrices: Matrices, *, roads_given: bool) -> MappedProblem:
    def problem_of(nodes: Sequence[Node]) -> Problem:
        ground, air = given_networks(matrices, [node.site_id for node in nodes])
        return _problem(scenario, nodes, lambda spec: air if spec.flies else ground)

    places = [Place()] * len(scenario.sites)
    grouping = Consignments(scenario, places, lambda: problem_of(site_nodes(scenario, places)))
    notices = grouping.notices
    if roads_given or scenario.zones or scenario.wind.speed_mps:
        notices.append("Travel is given as matrices here, so roads, zones and wind play no part.")
    return MappedProblem(
        scenario=scenario,
        problem=problem_of(grouping.nodes),
        roads="matrix",
        notices=tuple(notices),
        places=(Place(),) * len(grouping.nodes),
    )


def _problem(scenario: Scenario, nodes: Sequence[Node], network_of: NetworkOf) -> Problem:
    node_index = {node.id: index for index, node in enumerate(nodes)}
    return Problem(
        nodes=tuple(nodes),
        carriers=carriers_of(scenario, network_of, node_index),
        drone_types=drone_types_of(scenario, network_of),
        rules=scenario.rules,
        objective=scenario.objective,
    )
