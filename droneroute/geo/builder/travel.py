"""The travel matrices of each vehicle between nodes, shared wherever vehicles move alike."""

from collections.abc import Callable, Hashable, Sequence

import numpy as np

from droneroute.geo.air.airspace import Airspace, airspace_for
from droneroute.geo.air.corridors import Corridors
from droneroute.geo.air.wind import Wind, follows_roads, why_grounded
from droneroute.geo.builder.layout import Layout
from droneroute.geo.earth import Floats
from droneroute.geo.mapped import Paths
from droneroute.geo.roads.ground import EstimatedGround, RoadGround, area_of
from droneroute.geo.roads.roadmap import RoadMap
from droneroute.model.problem import Network
from droneroute.scenario import Legs, Matrices, Scenario, VehicleSpec, ZoneKind


class MapTravel:
    """`rows` gives each node's index in the layout; the nodes of one site share it."""

    def __init__(self, scenario: Scenario, layout: Layout, road_map: RoadMap | None) -> None:
        self._scenario = scenario
        self._wind = Wind(scenario.wind.speed_mps, scenario.wind.from_deg)
        self.ground = (
            RoadGround(scenario, layout, road_map)
            if road_map
            else EstimatedGround(scenario, layout)
        )
        no_fly_zones = map(area_of, scenario.zones_of(ZoneKind.NO_FLY))
        self.airspace = airspace_for(layout.points.tolist(), no_fly_zones)
        self.drone_paths: Airspace | Corridors = self.airspace
        if road_map and scenario.rules.drones_follow_roads:
            self.drone_paths = Corridors(road_map, layout, self.airspace)
        self._networks: dict[Hashable, Network] = {}
        self._distances_m: dict[int, tuple[Floats, Floats]] = {}

    def why_grounded(self, spec: VehicleSpec) -> str | None:
        return why_grounded(self._scenario, spec, has_road_map=isinstance(self.ground, RoadGround))

    def paths(self, spec: VehicleSpec) -> Paths:
        return self._flight_paths(spec) if spec.flies else self.ground.paths(spec.speed_mps)

    def network(self, spec: VehicleSpec, rows: Sequence[int]) -> Network:
        if self.why_grounded(spec):
            return self._shared(("grounded", len(rows)), lambda: _no_legs(len(rows)))
        if not spec.flies:
            by_site = self._shared(spec.speed_mps, lambda: self.ground.network(spec.speed_mps))
        else:
            key = spec.speed_mps, spec.climb_s + spec.descent_s, follows_roads(self._scenario, spec)
            by_site = self._shared(key, lambda: self._flights(spec))
        return self._shared((by_site, len(rows)), lambda: self._by_node(by_site, rows))

    def _flights(self, spec: VehicleSpec) -> Network:
        assert spec.speed_mps is not None, "a complete scenario gives every drone an airspeed"
        ways, vertical_s = self._flight_paths(spec), spec.climb_s + spec.descent_s
        if not follows_roads(self._scenario, spec) or isinstance(ways, Corridors):
            return Network(ways.travel_s(spec.speed_mps, self._wind, vertical_s), ways.distance_m)
        # With no roads to follow, a flight gets the same detour factor as a drive.
        detour = self._scenario.roads.detour_factor
        travel_s = ways.travel_s(spec.speed_mps, self._wind)
        travel_s *= detour
        np.add(travel_s, vertical_s, out=travel_s, where=travel_s > 0)
        return Network(travel_s, ways.distance_m * detour)

    def _flight_paths(self, spec: VehicleSpec) -> Airspace | Corridors:
        return self.drone_paths if follows_roads(self._scenario, spec) else self.airspace

    def _shared(self, key: Hashable, make: Callable[[], Network]) -> Network:
        if key not in self._networks:
            self._networks[key] = make()
        return self._networks[key]

    def _by_node(self, by_site: Network, rows: Sequence[int]) -> Network:
        if len(rows) == len(by_site.travel_s):
            return by_site
        picked, distance_m = np.ix_(rows, rows), by_site.distance_m
        # The entry holds the original too, so that its id is not given to another array.
        if id(distance_m) not in self._distances_m:
            self._distances_m[id(distance_m)] = distance_m, distance_m[picked]
        return Network(by_site.travel_s[picked], self._distances_m[id(distance_m)][1])


def given_networks(matrices: Matrices, site_ids: Sequence[str]) -> tuple[Network, Network]:
    """On the ground and in the air, between nodes at these sites."""
    row_of = {site_id: row for row, site_id in enumerate(matrices.site_ids)}
    rows = np.array([row_of[site_id] for site_id in site_ids])

    def network(legs: Legs | None) -> Network:
        if legs is None:
            return Network(*(np.zeros((len(rows),) * 2),) * 2)
        travel_s, distance_m = (
            np.array(given, dtype=np.float64)[np.ix_(rows, rows)]
            for given in (legs.travel_s, legs.distance_m)
        )
        no_way, same_site = np.isnan(travel_s) | np.isnan(distance_m), rows[:, None] == rows
        for matrix in (travel_s, distance_m):
            matrix[no_way], matrix[same_site] = np.inf, 0.0
        return Network(travel_s, distance_m)

    return network(matrices.ground), network(matrices.air)


def _no_legs(size: int) -> Network:
    matrix = np.full((size, size), np.inf)
    np.fill_diagonal(matrix, 0.0)
    return Network(matrix, matrix)
