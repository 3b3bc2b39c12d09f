"""How far a drone can take a parcel from a hub and still return, in the day's wind."""

from bisect import bisect_left
from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np

from droneroute import units
from droneroute.figures.scene import rounded
from droneroute.geo.air.plane import FlightPlane
from droneroute.geo.air.wind import WindVector, cruise_s
from droneroute.geo.earth import Floats, LatLon
from droneroute.geo.mapped import MappedProblem
from droneroute.model.load import Load
from droneroute.model.problem import Carrier, DroneType, Network, Node, NodeKind, Problem
from droneroute.model.single_stop.routes import sortie_violations

_BEARINGS = np.radians(np.arange(0, 360, 5))
_HEADINGS = np.column_stack([np.sin(_BEARINGS), np.cos(_BEARINGS)])
_RADII_M = range(1, 200_001)


def reach_m(mapped: MappedProblem, drone: DroneType, payload_kg: float) -> Floats:
    """For every 5° from north: straight out with the payload, and back empty. Zones are ignored."""
    spec, wind = mapped.scenario.fleet.drone(drone.name), WindVector(**dict(mapped.scenario.wind))
    if spec.speed_mps is None or mapped.why_grounded(spec):
        return np.zeros(len(_BEARINGS))
    network = Network(np.zeros((2, 2)), np.zeros((2, 2)))
    problem = _one_sortie_problem(mapped.problem, replace(drone, network=network), payload_kg)

    @cache
    def radius_m(out_s_per_m: float, back_s_per_m: float) -> int:
        def is_too_far(distance_m: int) -> bool:
            for leg, s_per_m in (((0, 1), out_s_per_m), ((1, 0), back_s_per_m)):
                network.distance_m[leg] = distance_m
                network.travel_s[leg] = distance_m * s_per_m + spec.climb_s + spec.descent_s
            return bool(sortie_violations(problem, carrier=0, slot=0, path=(0, 1, 0)))

        return bisect_left(_RADII_M, True, key=is_too_far)

    # Rounded, so that bearings with the same paces share one search.
    paces = (cruise_s(way * _HEADINGS, spec.speed_mps, wind).round(12) for way in (1, -1))
    return np.array(list(map(radius_m, *paces)), dtype=np.float64)


def _one_sortie_problem(problem: Problem, drone: DroneType, payload_kg: float) -> Problem:
    """A depot and one customer, under the problem's rules but with nothing to limit the carrier."""
    nodes = (
        Node("hub", NodeKind.DEPOT),
        Node("parcel", NodeKind.CUSTOMER, delivery=Load(payload_kg)),
    )
    carrier = Carrier(name="carrier", network=drone.network, drones=(0,))
    rules = problem.rules.changed(
        launch_at_depot=True, recover_at_depot=True, depot_to_depot=True, deadline_s=None
    )
    return Problem(nodes, (carrier,), (replace(drone, pool=None),), rules)


def reach_ring(centre: LatLon, radii_m: Floats, title: str) -> dict[str, Any]:
    """One ring for `MapSpec.reach`."""
    points = FlightPlane(*centre).to_positions(_HEADINGS * radii_m[:, None])
    return {"points": rounded(points), "lines": [title, reach_text(radii_m)]}


def reach_text(radii_m: Floats) -> str:
    least, most = units.distance(radii_m.min()), units.distance(radii_m.max())
    return f"up to {most} away" if least == most else f"{least} to {most} away, by direction"
