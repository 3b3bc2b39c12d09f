"""How far a drone can take a parcel from a hub and still return, in the day's wind."""

import math
from typing import Any

import numpy as np

from droneroute import units
from droneroute.figures.scene import rounded
from droneroute.geo.air.plane import FlightPlane
from droneroute.geo.air.wind import Wind, cruise_s
from droneroute.geo.earth import Floats, LatLon
from droneroute.geo.mapped import MappedProblem
from droneroute.model.problem import DroneType

_BEARINGS = np.radians(np.arange(0, 360, 5))
_HEADINGS = np.column_stack([np.sin(_BEARINGS), np.cos(_BEARINGS)])
_FARTHEST_M = 200_000.0


def reach_m(mapped: MappedProblem, drone: DroneType, payload_kg: float) -> Floats:
    """For every 5° from north: straight out with the payload, and back empty. Zones are ignored."""
    scenario = mapped.scenario
    spec, wind = scenario.fleet.drone(drone.name), Wind(**dict(scenario.wind))
    grounded = spec.wind_rating_mps is not None and wind.speed_mps > spec.wind_rating_mps
    if grounded or spec.speed_mps is None or payload_kg > mapped.problem.sortie_capacity(drone).kg:
        return np.zeros(len(_BEARINGS))
    paces = [cruise_s(way * _HEADINGS, spec.speed_mps, wind) for way in (1, -1)]
    flyable = np.isfinite(paces[0] + paces[1])
    vertical_s = spec.climb_s + spec.descent_s

    # Time and energy are each a fixed part, for climbing and descending, and a part per metre.
    fixed_wh, wh_per_m = 0.0, np.zeros(len(_BEARINGS))
    for load_kg, pace in zip((payload_kg, 0.0), paces, strict=True):
        rates = drone.rates(load_kg)
        fixed_wh += rates.climb_wh + rates.descent_wh
        wh_per_m += rates.wh_per_m + rates.cruise_w * np.where(flyable, pace, 0.0) / 3600
    spare_s = mapped.problem.flight_limit_s(drone) - 2 * vertical_s - drone.service_s
    by_time_m = spare_s / np.where(flyable, paces[0] + paces[1], 1.0)
    by_battery_m = (drone.usable_wh - fixed_wh) / np.maximum(wh_per_m, math.ulp(1.0))
    return np.where(flyable, np.minimum(by_time_m, by_battery_m).clip(0, _FARTHEST_M), 0.0)


def reach_ring(centre: LatLon, radii_m: Floats, title: str) -> dict[str, Any]:
    """For Frame.reach."""
    points = FlightPlane(*centre).to_positions(_HEADINGS * radii_m[:, None])
    return {"points": rounded(points), "lines": [title, reach_text(radii_m)]}


def reach_text(radii_m: Floats) -> str:
    least, most = units.distance(radii_m.min()), units.distance(radii_m.max())
    return f"up to {most} away" if least == most else f"{least} to {most} away, by direction"
