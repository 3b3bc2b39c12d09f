"""A problem together with its geography: where each node is, and the path of each leg."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import partial
from itertools import groupby
from typing import Literal, Protocol

from droneroute.geo.air.wind import why_grounded
from droneroute.geo.earth import LatLon
from droneroute.geo.roads.roadmap import RoadMap
from droneroute.model.problem import Problem
from droneroute.model.report import Activity, Lane
from droneroute.scenario import Scenario, VehicleSpec

RoadsKind = Literal["osm", "matrix", "estimate"]


@dataclass(frozen=True, slots=True)
class Place:
    """Where a node is, and what the map says about getting there."""

    position: LatLon | None = None
    """None in a scenario that is given as matrices."""
    on_road: bool = True
    """A truck can drive here from a depot, and back."""
    road_gap_m: float | None = None
    """To the nearest road that a depot reaches when none is closed. None without roads."""
    cut_off_by: str | None = None
    """The name of the closed-road zone that keeps trucks away."""
    no_fly_zone: str | None = None
    """The name of the no-fly zone, margin included, that it lies in."""
    in_water: bool = False
    off_map: bool = False
    """Outside the road map or, without one, very far from the other sites."""


class Paths(Protocol):
    def path(self, origin: int, destination: int) -> list[LatLon]:
        """The points of the leg between two places; none if the leg cannot be made."""


@dataclass(frozen=True, eq=False, kw_only=True)
class MappedProblem:
    """Nodes, carriers and drone types are identified by their index in `problem`."""

    scenario: Scenario
    problem: Problem
    roads: RoadsKind
    roads_name: str = ""
    """The map's name for display: a file's name, or "downloaded roads"."""
    notices: tuple[str, ...] = ()
    """Plain text for the planner. It quotes their names, so never read it as markup."""
    places: tuple[Place, ...]
    """For each node. The paths, like the matrices, are indexed by `problem.places`."""
    base_map: RoadMap | None = None
    closed_streets: tuple[tuple[LatLon, LatLon], ...] = ()
    carrier_paths: tuple[Paths, ...] = ()
    drone_paths: Paths | None = None

    def position(self, node: int) -> LatLon | None:
        return self.places[node].position

    def why_grounded(self, spec: VehicleSpec, wind_mps: float | None = None) -> str | None:
        """Why the wind, by default the scenario's, keeps a vehicle from flying, if it does."""
        has_road_map = self.roads == "osm"
        return why_grounded(self.scenario, spec, has_road_map=has_road_map, wind_mps=wind_mps)

    def carrier_path(self, carrier: int, origin: int, destination: int) -> list[LatLon]:
        """A truck's leg follows the streets between snapped stops. An estimate is straight."""
        if not self.carrier_paths:
            return []
        rows = self.problem.places
        return self.carrier_paths[carrier].path(rows[origin], rows[destination])

    def drone_path(self, origin: int, destination: int) -> list[LatLon]:
        """A small drone's leg, from site to site. It is the same for every drone type."""
        if self.drone_paths is None:
            return []
        rows = self.problem.places
        return self.drone_paths.path(rows[origin], rows[destination])

    def path_along(self, lane: Lane, legs: Iterable[Activity]) -> list[LatLon]:
        """The legs joined end to end, with no point twice in a row. Empty without coordinates."""
        path = partial(self.carrier_path, lane.carrier) if lane.slot is None else self.drone_path
        points = (point for leg in legs for point in path(leg.origin, leg.node))
        return [point for point, _ in groupby(points)]

    def spec_of(self, lane: Lane) -> VehicleSpec:
        fleet = self.scenario.fleet
        if lane.slot is None:
            return fleet.vehicles[self.problem.carriers[lane.carrier].name]
        return fleet.drone(self.problem.drone_in(lane.carrier, lane.slot).name)
