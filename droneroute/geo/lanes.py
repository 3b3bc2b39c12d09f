"""Links a lane of a report to the scenario's vehicle type, and to its path on the map."""

from collections.abc import Iterable
from itertools import groupby

from droneroute.geo.earth import LatLon
from droneroute.geo.mapped import MappedProblem
from droneroute.model.report import Activity, Lane
from droneroute.scenario.fleet import VehicleSpec


def spec_of(mapped: MappedProblem, lane: Lane) -> VehicleSpec:
    fleet = mapped.scenario.fleet
    if lane.slot is None:
        return fleet.vehicles[mapped.problem.carriers[lane.carrier].name]
    return fleet.drone(mapped.problem.drone_in(lane.carrier, lane.slot).name)


def path_along(mapped: MappedProblem, lane: Lane, legs: Iterable[Activity]) -> list[LatLon]:
    """The legs joined end to end, with no point twice in a row. Empty without coordinates."""
    paths = (
        mapped.carrier_path(lane.carrier, leg.origin, leg.node)
        if lane.slot is None
        else mapped.drone_path(leg.origin, leg.node)
        for leg in legs
    )
    return [point for point, _ in groupby(point for path in paths for point in path)]
