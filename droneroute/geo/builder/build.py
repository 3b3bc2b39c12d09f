"""Builds the `Problem` that solvers take from the `Scenario` that a planner edits."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from droneroute.geo.builder.day_notices import day_notices
from droneroute.geo.builder.groups import with_depots_at
from droneroute.geo.builder.layout import SiteLayout, require_depots_unswapped
from droneroute.geo.builder.nodes import site_nodes, with_shipments
from droneroute.geo.builder.notices import require_sites_on_map, site_notices, zone_notices
from droneroute.geo.builder.travel import MapTravel, given_networks
from droneroute.geo.builder.vehicles import NetworkOf, carriers_of, drone_types_of
from droneroute.geo.earth import LatLon
from droneroute.geo.mapped import MappedProblem, Place
from droneroute.geo.roads.roadmap import RoadMap
from droneroute.geo.roads.sources import choose_roads
from droneroute.model.problem import Node, NodeKind, Problem, Traffic
from droneroute.scenario import Matrices, Scenario
from droneroute.scenario.hours import DAY_S


def build_problem(
    scenario: Scenario,
    *,
    roads: Path | str | RoadMap | None = None,
    waypoints: Mapping[str, LatLon] | None = None,
) -> MappedProblem:
    """Places and nodes follow the order of the sites, and carriers that of the fleet.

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


def with_new_nodes(
    mapped: MappedProblem, available: Callable[[Problem], Problem] | None = None
) -> MappedProblem:
    """Build the customers' nodes again, for the problem's rules and on the same matrices.

    Parts and groups are sized for the vehicles and hubs that `available` leaves of a problem. The
    result still has them all.
    """
    scenario, problem = mapped.scenario, mapped.problem
    place_at = dict(zip(problem.places, mapped.places, strict=True))
    sites = site_nodes(scenario, [place_at[row] for row in range(len(scenario.sites))])
    waypoints = (n for n, at in zip(problem.nodes, problem.places, strict=True) if at >= len(sites))
    empty = replace(
        problem,
        nodes=(*sites, *waypoints),
        carriers=tuple(with_depots_at(each, problem.places) for each in problem.carriers),
        locked=(),
        restricted=False,
    )
    problem = with_shipments(scenario, empty, available)
    places = tuple(place_at[row] for row in problem.places)
    return replace(mapped, problem=problem, places=places)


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
    problem = _problem(scenario, places, travel.network, list(waypoints))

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
        *day_notices(scenario),
    )
    return MappedProblem(
        scenario=scenario,
        problem=problem,
        roads="osm" if road_map else "estimate",
        roads_name=road_map.name if road_map else "",
        notices=tuple(dict.fromkeys(notices)),
        places=tuple(places[row] for row in problem.places),
        base_map=road_map,
        closed_streets=travel.ground.closed_streets,
        carrier_paths=tuple(map(travel.paths, carriers)),
        drone_paths=travel.drone_paths,
    )


def _of_matrices(scenario: Scenario, matrices: Matrices, *, roads_given: bool) -> MappedProblem:
    ground, air = given_networks(matrices, [site.id for site in scenario.sites])
    places = [Place()] * len(scenario.sites)
    problem = _problem(scenario, places, lambda spec: air if spec.flies else ground)
    notices = list(day_notices(scenario))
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
) -> Problem:
    waypoints = [
        Node(name, NodeKind.WAYPOINT, place=place)
        for place, name in enumerate(waypoint_ids, start=len(scenario.sites))
    ]
    site_index = {site.id: index for index, site in enumerate(scenario.sites)}
    factors = scenario.roads.traffic_by_hour
    has_traffic = factors is not None and set(factors) != {1}
    empty = Problem(
        nodes=(*site_nodes(scenario, places), *waypoints),
        carriers=carriers_of(scenario, network_of, site_index),
        drone_types=drone_types_of(scenario, network_of),
        rules=scenario.rules,
        objective=scenario.objective,
        traffic=Traffic(factors, scenario.start_at % DAY_S) if factors and has_traffic else None,
    )
    return with_shipments(scenario, empty)
