"""How long a leg takes in a steady wind."""

from dataclasses import dataclass

import numpy as np

from droneroute.geo.earth import Floats

# Slower than this over the ground is standing still, give or take rounding.
_STANDSTILL_MPS = 1e-6


@dataclass(frozen=True, slots=True)
class Wind:
    """One wind, or arrays of many, which broadcast against the legs."""

    speed_mps: float | Floats = 0.0
    from_deg: float | Floats = 0.0
    """Where it blows from, clockwise from north."""

    @property
    def velocity_mps(self) -> tuple[Floats, Floats]:
        """Towards the east and towards the north."""
        source = np.radians(self.from_deg)
        return -self.speed_mps * np.sin(source), -self.speed_mps * np.cos(source)


CALM = Wind()


def cruise_s(legs_m: Floats, airspeed_mps: float, wind: Wind) -> Floats:
    """Time for each straight leg, whose last axis holds metres east and north.

    With airspeed V, wind W, and d the direction that the wind comes from minus the course,
    ground speed = V sqrt(1 - (W sin d / V)^2) - W cos d. Where that is not positive, or the
    drone cannot hold its course, the time is infinite.
    """
    east_m, north_m = legs_m[..., 0], legs_m[..., 1]
    wind_east_mps, wind_north_mps = wind.velocity_mps
    length_m = np.sqrt(east_m**2 + north_m**2)
    with np.errstate(invalid="ignore", divide="ignore"):
        tail_mps = (east_m * wind_east_mps + north_m * wind_north_mps) / length_m
        ground_mps = np.sqrt(airspeed_mps**2 - wind.speed_mps**2 + tail_mps**2) + tail_mps
        time_s = np.where(ground_mps > _STANDSTILL_MPS, length_m / ground_mps, np.inf)
    return np.where(length_m == 0, 0.0, time_s)
