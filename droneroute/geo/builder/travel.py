"""The travel matrices of each vehicle between places, shared wherever vehicles move alike."""

from collections.abc import Callable, Hashable, Sequence

import numpy as np

from droneroute.geo.air.airspace import Airspace, airspace_for
from droneroute.geo.air.corridors import Corridors
from droneroute.geo.air.wind import WindVector, follows_roads, why_grounded
from droneroute.geo.builder.layout import SiteLayout
from droneroute.geo.mapped import Paths
from droneroute.geo.roads.ground import EstimatedGround, RoadGround, zone_area
from droneroute.geo.roads.roadmap import RoadMap
from droneroute.model.problem import Network
from droneroute.scenario import Legs, Matrices, Scenario, VehicleSpec, ZoneKind


class MapTravel:
    """Places are identified by their index in the layout."""

    def __init__(self, scenario: Scenario, layout: SiteLayout, road_map: RoadMap | None) -> None:
        self._scenario = scenario
        self._wind = WindVector(scenario.wind.speed_mps, scenario.wind.from_deg)
        self.ground = (
            RoadGround(scenario, layout, road_map)
            if road_map
            else EstimatedGround(scenario, layout)
        )
        no_fly_zones = map(zone_area, scenario.zones_of(ZoneKind.NO_FLY))
        self.airspace = airspace_for(layout.points.tolist(), no_fly_zones)
        self.drone_paths: Airspace | Corridors = self.airspace
        if road_map and scenario.rules.drones_follow_roads:
            self.drone_paths = Corridors(road_map, layout, self.airspace)
        self._networks: dict[Hashable, Network] = {}

    def why_grounded(self, spec: VehicleSpec) -> str | None:
        return why_grounded(self._scenario, spec, has_road_map=isinstance(self.ground, RoadGround))

    def paths(self, spec: VehicleSpec) -> Paths:
        return self._flight_paths(spec) if spec.flies else self.ground.paths(spec.speed_mps)

    def network(self, spec: VehicleSpec) -> Network:
        if self.why_grounded(spec):
            return self._shared("grounded", self._grounded)
        if not spec.flies:
            return self._shared(spec.speed_mps, lambda: self.ground.network(spec.speed_mps))
        key = spec.speed_mps, spec.climb_s + spec.descent_s, follows_roads(self._scenario, spec)
        return self._shared(key, lambda: self._flights(spec))

    def _grounded(self) -> Network:
        """The diagonal is infinite too, so nothing flies even between two nodes of one site."""
        never = np.full((len(self.airspace.positions),) * 2, np.inf)
        return Network(never, never)

    def _flights(self, spec: VehicleSpec) -> Network:
        assert spec.speed_mps is not None, "a complete scenario gives every drone an airspeed"
        paths, vertical_s = self._flight_paths(spec), spec.climb_s + spec.descent_s
        travel_s, distance_m = paths.travel_s(spec.speed_mps, self._wind), paths.distance_m
        if follows_roads(self._scenario, spec) and not isinstance(paths, Corridors):
            # With no roads to follow, a flight gets the same detour factor as a drive.
            travel_s *= self._scenario.roads.detour_factor
            distance_m = distance_m * self._scenario.roads.detour_factor
        for row in travel_s:
            row[row > 0] += vertical_s
        return Network(travel_s, distance_m)

    def _flight_paths(self, spec: VehicleSpec) -> Airspace | Corridors:
        return self.drone_paths if follows_roads(self._scenario, spec) else self.airspace

    def _shared(self, key: Hashable, make: Callable[[], Network]) -> Network:
        if key not in self._networks:
            self._networks[key] = make()
        return self._networks[key]


def given_networks(matrices: Matrices, site_ids: Sequence[str]) -> tuple[Network, Network]:
    """On the ground and in the air, between these sites."""
    row_of = {site_id: row for row, site_id in enumerate(matrices.site_ids)}
    rows = np.array([row_of[site_id] for site_id in site_ids])

    def network(legs: Legs | None) -> Network:
        if legs is None:
            return Network(*(np.zeros((len(rows),) * 2),) * 2)
        travel_s, distance_m = (
            np.array(given, dtype=np.float64)[np.ix_(rows, rows)]
            for given in (legs.travel_s, legs.distance_m)
        )
        no_way = np.isnan(travel_s) | np.isnan(distance_m)
        for matrix in (travel_s, distance_m):
            matrix[no_way] = np.inf
            np.fill_diagonal(matrix, 0.0)
        return Network(travel_s, distance_m)

    return network(matrices.ground), network(matrices.air)
