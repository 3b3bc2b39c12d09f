"""The energy models. Each turns a payload into consumption rates for legs and hovering."""

import math
from dataclasses import dataclass
from enum import StrEnum
from typing import Protocol

SECONDS_PER_HOUR = 3600.0


class Phase(StrEnum):
    DRIVE = "drive"
    CLIMB = "climb"
    CRUISE = "cruise"
    DESCENT = "descent"
    HOVER = "hover"


@dataclass(frozen=True, slots=True)
class Rates:
    """Consumption while moving and hovering, with a given payload."""

    wh_per_m: float = 0.0
    cruise_w: float = 0.0
    hover_w: float = 0.0
    climb_wh: float = 0.0
    descent_wh: float = 0.0
    vertical_s: float = 0.0
    """The part of a leg's travel time that is spent climbing and descending."""

    def leg_wh(self, travel_s: float, distance_m: float, *, flies: bool) -> dict[Phase, float]:
        """Energy of one leg by phase. A leg that takes no time and goes nowhere is free."""
        if travel_s == 0 and distance_m == 0:
            return {}
        level_wh = (
            self.wh_per_m * distance_m
            + self.cruise_w * (travel_s - self.vertical_s) / SECONDS_PER_HOUR
        )
        if not flies:
            return {Phase.DRIVE: level_wh}
        return {Phase.CLIMB: self.climb_wh, Phase.CRUISE: level_wh, Phase.DESCENT: self.descent_wh}


class EnergyModel(Protocol):
    def rates(self, payload_kg: float) -> Rates: ...

    def __hash__(self) -> int: ...


@dataclass(frozen=True, slots=True)
class PerKgKm:
    """Wh = c x km x (vehicle mass + payload), after Kyriakakis et al. (2022).

    With `airspeed_mps`, the kilometres are those flown through the air, so that wind counts.
    """

    wh_per_kg_km: float
    mass_kg: float
    hover_w_per_kg: float = 0.0
    airspeed_mps: float | None = None
    vertical_s: float = 0.0

    def rates(self, payload_kg: float) -> Rates:
        total_kg = self.mass_kg + payload_kg
        wh_per_m = self.wh_per_kg_km * total_kg / 1000
        hover_w = self.hover_w_per_kg * total_kg
        if self.airspeed_mps is None:
            return Rates(wh_per_m=wh_per_m, hover_w=hover_w)
        cruise_w = wh_per_m * self.airspeed_mps * SECONDS_PER_HOUR
        return Rates(cruise_w=cruise_w, hover_w=hover_w, vertical_s=self.vertical_s)


@dataclass(frozen=True, slots=True)
class ByPhase:
    """A power for each flight phase, given empty, that grows with (mass + payload)^1.5."""

    mass_kg: float
    climb_w: float
    cruise_w: float
    descent_w: float
    hover_w: float
    climb_s: float
    descent_s: float

    def rates(self, payload_kg: float) -> Rates:
        growth = math.pow(1 + payload_kg / self.mass_kg, 1.5)
        return Rates(
            cruise_w=self.cruise_w * growth,
            hover_w=self.hover_w * growth,
            climb_wh=self.climb_w * growth * self.climb_s / SECONDS_PER_HOUR,
            descent_wh=self.descent_w * growth * self.descent_s / SECONDS_PER_HOUR,
            vertical_s=self.climb_s + self.descent_s,
        )


@dataclass(frozen=True, slots=True)
class MeasuredQuadcopter:
    """Flight phases with the coefficients of Liu et al. (2017), as in Murray and Raj (2020).

    They were measured on a 1.5 kg frame and hold for no other.
    """

    cruise_mps: float
    climb_mps: float
    descent_mps: float
    climb_s: float
    descent_s: float

    def rates(self, payload_kg: float) -> Rates:
        climb_w = _rotor_w(payload_kg, 0.0, self.climb_mps)
        descent_w = _rotor_w(payload_kg, 0.0, self.descent_mps)
        return Rates(
            cruise_w=_rotor_w(payload_kg, self.cruise_mps, 0.0),
            hover_w=_rotor_w(payload_kg, 0.0, 0.0),
            climb_wh=climb_w * self.climb_s / SECONDS_PER_HOUR,
            descent_wh=descent_w * self.descent_s / SECONDS_PER_HOUR,
            vertical_s=self.climb_s + self.descent_s,
        )


def _rotor_w(payload_kg: float, airspeed_mps: float, vertical_mps: float) -> float:
    """Induced, profile and parasite power, at an angle of attack of 10 degrees."""
    lift_n = 0.0279 * (airspeed_mps * math.cos(math.radians(10))) ** 2
    drag_n = 0.0296 * airspeed_mps**2
    thrust_n = math.hypot((1.5 + payload_kg) * 9.8 - lift_n, drag_n)
    inflow_mps = vertical_mps / 2 + math.sqrt(vertical_mps**2 / 4 + thrust_n / 0.3051**2)
    return 0.8554 * thrust_n * inflow_mps + 0.3177 * math.pow(thrust_n, 1.5) + drag_n * airspeed_mps
