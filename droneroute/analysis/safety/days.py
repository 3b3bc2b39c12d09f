"""Random days with other traffic, service times and wind, as conditions for the evaluator."""

from dataclasses import dataclass
from typing import Annotated, Self

import numpy as np
from pydantic import Field, model_validator

from droneroute.geo.air.plane import FlightPlane
from droneroute.geo.air.wind import WindVector, cruise_s
from droneroute.geo.earth import Floats
from droneroute.geo.mapped import MappedProblem
from droneroute.model.report import Activity, ActivityKind, Lane, Report
from droneroute.model.vehicle_log import Conditions, VehicleLog
from droneroute.scenario import Scenario
from droneroute.scenario.base import Frozen

Factor = Annotated[float, Field(ge=0.1, le=20)]
WindSpeed = Annotated[float, Field(ge=0, le=120)]


class Variation(Frozen):
    """Ranges, as (least, most), that are sampled uniformly. By default nothing varies."""

    traffic: tuple[Factor, Factor] = (1.0, 1.0)
    """Times the driving time, on top of any traffic by the hour.

    Drawn once a day: a slow day is slow everywhere.
    """
    service: tuple[Factor, Factor] = (1.0, 1.0)
    """Times the planned service time. Drawn for each customer."""
    wind_mps: tuple[WindSpeed, WindSpeed] | None = None
    """Drawn once a day. None: the scenario's."""
    wind_swing_deg: float = Field(default=0.0, ge=0, le=180)
    """To either side of the scenario's direction; 180 is from anywhere."""

    @classmethod
    def usual(cls, scenario: Scenario) -> Self:
        """Ranges to start from. They are assumptions, not measurements."""
        forecast_mps = scenario.wind.speed_mps
        return cls(
            traffic=(0.9, 1.3),
            service=(0.8, 1.5),
            wind_mps=(max(0.0, forecast_mps - 2), min(120.0, forecast_mps + 3)),
            wind_swing_deg=30 if forecast_mps else 180,
        )

    @model_validator(mode="after")
    def _ranges_are_in_order(self) -> Self:
        for name in ("traffic", "service", "wind_mps"):
            least, most = getattr(self, name) or (0, 0)
            if least > most:
                raise ValueError(f"{name} runs from {least:g} down to {most:g}. Swap the two")
        return self


class Days:
    """The same seed gives the same days to every plan for a problem, so plans compare fairly."""

    def __init__(
        self, mapped: MappedProblem, report: Report, variation: Variation, count: int, seed: int
    ) -> None:
        random, wind = np.random.default_rng(seed), mapped.scenario.wind
        self._mapped, self._forecast = mapped, WindVector(wind.speed_mps, wind.from_deg)
        self.traffic: list[float] = random.uniform(*variation.traffic, count).tolist()
        speeds_mps = random.uniform(*(variation.wind_mps or (wind.speed_mps,) * 2), count)
        swings_deg = variation.wind_swing_deg * random.uniform(-1, 1, count)
        self._winds = WindVector(speeds_mps, wind.from_deg + swings_deg)
        self.service = {
            place: np.random.default_rng([seed, 1, place]).uniform(*variation.service, count)
            for place in {report.problem.places[node] for node in report.services}
        }
        flown = [
            (lane, leg)
            for lane in report.lanes
            for leg in lane.activities
            if leg.kind is ActivityKind.FLY
        ]
        self.wind_delay_s = {
            (lane.name, leg.origin, leg.node): self._wind_delay_s(lane, leg) for lane, leg in flown
        }
        self._is_grounded = np.zeros(count, dtype=np.bool_)
        for delay_s in self.wind_delay_s.values():
            self._is_grounded |= ~np.isfinite(delay_s)
        for spec in {mapped.spec_of(lane) for lane, _ in flown}:
            self._is_grounded |= [bool(mapped.why_grounded(spec, mps)) for mps in speeds_mps]

    def flyable(self) -> list[Conditions]:
        """The days on which the wind allows every flight of the plan."""
        return [
            _DayConditions(self, index) for index in np.flatnonzero(~self._is_grounded).tolist()
        ]

    def _wind_delay_s(self, lane: Lane, leg: Activity) -> Floats:
        """How much longer than planned a leg takes each day. Not finite if it cannot be flown."""
        path = self._mapped.path_along(lane, [leg])
        airspeed_mps = self._mapped.spec_of(lane).speed_mps
        if len(path) < 2 or airspeed_mps is None:
            return np.zeros(len(self.traffic))
        parts_m = np.diff(FlightPlane.around(path).to_metres(path), axis=0)[:, np.newaxis]
        # A flight along estimated roads is longer than its path.
        parts_m *= leg.distance_m / np.linalg.norm(parts_m, axis=-1).sum()
        planned_s = cruise_s(parts_m, airspeed_mps, self._forecast).sum()
        with np.errstate(invalid="ignore"):
            return np.asarray(cruise_s(parts_m, airspeed_mps, self._winds).sum(axis=0) - planned_s)


@dataclass(frozen=True)
class _DayConditions(Conditions):
    days: Days
    index: int

    def travel_s(self, log: VehicleLog, destination: int) -> float:
        planned_s = super().travel_s(log, destination)
        if not log.flies:
            return planned_s * self.days.traffic[self.index]
        delays_s = self.days.wind_delay_s[log.name, log.node, destination]
        return planned_s + float(delays_s[self.index])

    def service_s(self, log: VehicleLog) -> float:
        factors = self.days.service[log.problem.places[log.node]]
        return super().service_s(log) * float(factors[self.index])
