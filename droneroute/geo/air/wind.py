"""How long a leg takes in a steady wind, and which winds keep a drone on the ground."""

from dataclasses import dataclass

import numpy as np

from droneroute.geo.earth import Floats
from droneroute.scenario import DroneSpec, Scenario, VehicleSpec

_MAX_WIND_SHARE_OVER_STREETS = 0.9
"""Of the airspeed. A street may lead straight into the wind, so a drone needs speed to spare."""

# Slower than this over the ground is standing still, give or take rounding.
_STANDSTILL_MPS = 1e-6


@dataclass(frozen=True, slots=True)
class WindVector:
    """One wind, or arrays of many, which broadcast against the legs."""

    speed_mps: float | Floats = 0.0
    from_deg: float | Floats = 0.0
    """Where it blows from, clockwise from north."""


CALM = WindVector()


def follows_roads(scenario: Scenario, spec: VehicleSpec) -> bool:
    return isinstance(spec, DroneSpec) and scenario.rules.drones_follow_roads


def why_grounded(
    scenario: Scenario, spec: VehicleSpec, *, has_road_map: bool, wind_mps: float | None = None
) -> str | None:
    """A clause that says why the wind, by default the scenario's, keeps a vehicle from flying."""
    wind_mps = scenario.wind.speed_mps if wind_mps is None else wind_mps
    if not spec.flies or scenario.matrices is not None:
        return None
    wind, rating_mps = f"the wind of {wind_mps:g} m/s", spec.wind_rating_mps
    if rating_mps is not None and wind_mps > rating_mps:
        return f"{wind} is over the {rating_mps:g} m/s that {spec.name} is rated for"
    over_streets = has_road_map and follows_roads(scenario, spec)
    if over_streets and wind_mps > _MAX_WIND_SHARE_OVER_STREETS * (spec.speed_mps or 0.0):
        return f"{wind} is too strong for {spec.name} to follow roads at {spec.speed_mps:g} m/s"
    return None


def cruise_s(legs_m: Floats, airspeed_mps: float, wind: WindVector) -> Floats:
    """Time for each straight leg, whose last axis holds metres east and north.

    With airspeed V, wind W, and d the direction that the wind comes from minus the course,
    ground speed = V sqrt(1 - (W sin d / V)^2) - W cos d. Where that is not positive, or the
    drone cannot hold its course, the time is infinite.
    """
    east_m, north_m = legs_m[..., 0], legs_m[..., 1]
    source = np.radians(wind.from_deg)
    wind_east_mps = -wind.speed_mps * np.sin(source)
    wind_north_mps = -wind.speed_mps * np.cos(source)
    length_m = np.sqrt(east_m**2 + north_m**2)
    with np.errstate(invalid="ignore", divide="ignore"):
        tail_mps = (east_m * wind_east_mps + north_m * wind_north_mps) / length_m
        ground_mps = np.sqrt(airspeed_mps**2 - wind.speed_mps**2 + tail_mps**2) + tail_mps
        time_s = np.where(ground_mps > _STANDSTILL_MPS, length_m / ground_mps, np.inf)
    return np.where(length_m == 0, 0.0, time_s)
