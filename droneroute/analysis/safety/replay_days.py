"""Draws many possible days, and plays a route through all of them at once.

Every clock and battery here is an array with one entry a day. The crew keeps to the plan's
order and to its deliberate waits, and does each task as early as the day allows.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Annotated, Self

import numpy as np
from pydantic import Field, model_validator

from droneroute.geo.air.plane import FlightPlane
from droneroute.geo.air.wind import Wind, cruise_s
from droneroute.geo.earth import Floats, LatLon
from droneroute.geo.lanes import path_along, spec_of
from droneroute.geo.mapped import MappedProblem
from droneroute.model.energy import SECONDS_PER_HOUR, Rates
from droneroute.model.plan import Route, Task, TaskKind
from droneroute.model.problem import Vehicle
from droneroute.model.report import Activity, ActivityKind, Lane, Report, is_leg
from droneroute.scenario.base import Frozen
from droneroute.scenario.fleet import VehicleSpec
from droneroute.scenario.scenario import Scenario

Factor = Annotated[float, Field(ge=0.1, le=20)]
WindSpeed = Annotated[float, Field(ge=0, le=120)]


class Variation(Frozen):
    """Ranges, as (least, most), that are drawn from evenly. By default nothing varies."""

    traffic: tuple[Factor, Factor] = (1.0, 1.0)
    """Times the planned driving time. Drawn once a day: a slow day is slow everywhere."""
    service: tuple[Factor, Factor] = (1.0, 1.0)
    """Times the planned service time. Drawn for each customer."""
    wind_mps: tuple[WindSpeed, WindSpeed] | None = None
    """Drawn once a day. None: the scenario's."""
    wind_swing_deg: float = Field(default=0.0, ge=0, le=180)
    """To either side of the scenario's direction; 180 is from anywhere."""

    @classmethod
    def usual(cls, scenario: Scenario) -> Self:
        """Ranges to start from. They are our assumptions, and no measurements."""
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

    def __init__(self, mapped: MappedProblem, variation: Variation, count: int, seed: int) -> None:
        random, wind = np.random.default_rng(seed), mapped.scenario.wind
        self.count, self._seed, self._service = count, seed, variation.service
        self.traffic = random.uniform(*variation.traffic, count)
        self._forecast = Wind(wind.speed_mps, wind.from_deg)
        self._has_wind = mapped.scenario.matrices is None
        self._wind = Wind(
            random.uniform(*(variation.wind_mps or (wind.speed_mps, wind.speed_mps)), count),
            wind.from_deg + variation.wind_swing_deg * random.uniform(-1, 1, count),
        )
        self.grounded = np.zeros(count, dtype=np.bool_)
        """Days on which the wind rules out a flight that has been played."""

    def service(self, node: int) -> Floats:
        return np.random.default_rng([self._seed, 1, node]).uniform(*self._service, self.count)

    def wind_delay_s(self, path: list[LatLon], distance_m: float, spec: VehicleSpec) -> Floats:
        """How much longer than planned a leg takes; notes the days when it cannot be flown."""
        if not self._has_wind or len(path) < 2 or spec.speed_mps is None:
            return np.zeros(self.count)
        legs_m = np.diff(FlightPlane.around(path).to_metres(path), axis=0)[:, np.newaxis]
        # A flight along estimated roads is longer than its path.
        legs_m *= distance_m / np.linalg.norm(legs_m, axis=-1).sum()
        with np.errstate(invalid="ignore"):
            delay_s = cruise_s(legs_m, spec.speed_mps, self._wind).sum(axis=0)
            delay_s -= cruise_s(legs_m, spec.speed_mps, self._forecast).sum()
        self.grounded |= ~np.isfinite(delay_s)
        if spec.wind_rating_mps is not None:
            self.grounded |= self._wind.speed_mps > spec.wind_rating_mps
        return np.where(np.isfinite(delay_s), delay_s, 0.0)


@dataclass(frozen=True)
class Landing:
    """The end of a small drone's flight, or of a cargo drone's trip from its depot."""

    lane: Lane
    vehicle: Vehicle
    legs: tuple[Activity, ...]
    """As planned."""
    used_wh: Floats
    aloft_s: Floats

    @property
    def planned_battery_pct(self) -> float | None:
        last = self.legs[-1]
        if last.sortie is not None:  # A hover may follow the last leg.
            *_, last = (each for each in self.lane.activities if each.sortie == last.sortie)
        return last.battery_pct


@dataclass
class _Mover:
    lane: Lane
    vehicle: Vehicle
    spec: VehicleSpec
    node: int
    clock_s: Floats
    used_wh: Floats
    aloft_s: Floats
    legs: Iterator[Activity]
    legs_flown: list[Activity] = field(default_factory=list)
    rates: Rates = field(default_factory=Rates)

    def wait_until(self, time_s: Floats | float, *, hover: bool = False) -> None:
        if hover:
            hover_s = np.maximum(time_s - self.clock_s, 0)
            self.aloft_s = self.aloft_s + hover_s
            self.used_wh = self.used_wh + self.rates.hover_w * hover_s / SECONDS_PER_HOUR
        self.clock_s = np.maximum(self.clock_s, time_s)

    def spend(self, time_s: Floats) -> None:
        self.clock_s, self.aloft_s = self.clock_s + time_s, self.aloft_s + time_s


class PlayedRoute:
    def __init__(self, mapped: MappedProblem, report: Report, route: Route, days: Days) -> None:
        self._mapped, self._problem, self._route, self._days = mapped, report.problem, route, days
        self._carrier = report.problem.carriers[route.carrier]
        self._movers = {
            lane.slot: self._mover(lane) for lane in report.lanes if lane.carrier == route.carrier
        }
        self._driver = self._movers[None]
        self.service_starts_s: dict[int, Floats] = {}
        self.landings: list[Landing] = []
        for stop in route.stops:
            self._move(self._driver, stop.node)
            for task in stop.tasks:
                self._do(task, at_end=stop is route.stops[-1])
        self._land(self._driver)
        self.finish_s: Floats = np.max([each.clock_s for each in self._movers.values()], axis=0)

    def _do(self, task: Task, *, at_end: bool) -> None:
        driver = self._driver
        alone = at_end and not self._problem.rules.depot_recovery_needs_carrier
        if not alone:
            driver.wait_until(task.not_before_s)
        if task.kind is TaskKind.RELOAD:
            self._land(driver)
            driver.used_wh = np.zeros(self._days.count)
            driver.clock_s = driver.clock_s + self._carrier.reload_s
        elif task.sortie is None:
            self._serve(driver, hover=False)
        elif task.kind is TaskKind.LAUNCH:
            self._launch(task.sortie)
        else:
            self._recover(self._route.sorties[task.sortie].slot, alone=alone)

    def _launch(self, index: int) -> None:
        sortie, driver, rules = self._route.sorties[index], self._driver, self._problem.rules
        drone, zeros = self._movers[sortie.slot], np.zeros(self._days.count)
        launch_s = self._problem.drone_in(self._route.carrier, sortie.slot).launch_s
        driver.clock_s = drone.clock_s = driver.clock_s + launch_s
        drone.node, drone.aloft_s = driver.node, zeros
        if rules.swap_batteries:
            drone.used_wh = zeros
        for node in sortie.visits:
            self._move(drone, node)
            self._serve(drone, hover=rules.hover)

    def _recover(self, slot: int, *, alone: bool) -> None:
        driver, drone = self._driver, self._movers[slot]
        self._move(drone, driver.node)
        if not alone:
            drone.wait_until(driver.clock_s, hover=self._problem.rules.hover)
        self._land(drone)
        drone.clock_s = drone.clock_s + self._problem.drone_in(self._route.carrier, slot).recovery_s
        driver.wait_until(drone.clock_s)

    def _serve(self, mover: _Mover, *, hover: bool) -> None:
        node = self._problem.nodes[mover.node]
        mover.wait_until(node.opens_s, hover=hover)
        self.service_starts_s[mover.node] = mover.clock_s
        mover.spend((mover.vehicle.service_s + node.service_s) * self._days.service(mover.node))

    def _move(self, mover: _Mover, node: int) -> None:
        if mover.node == node:
            return
        leg, energy = next(mover.legs), mover.vehicle.energy
        planned_s = leg.end_s - leg.start_s
        if leg.kind is ActivityKind.DRIVE:
            delay_s = planned_s * (self._days.traffic - 1)
        else:
            path = path_along(self._mapped, mover.lane, [leg])
            delay_s = self._days.wind_delay_s(path, leg.distance_m, mover.spec)
            mover.legs_flown.append(leg)
        mover.node, mover.rates = node, energy.rates(leg.load_kg) if energy else Rates()
        extra_wh = mover.rates.cruise_w * delay_s / SECONDS_PER_HOUR
        mover.used_wh = mover.used_wh + leg.energy_wh + extra_wh
        mover.spend(planned_s + delay_s)

    def _land(self, mover: _Mover) -> None:
        if legs := tuple(mover.legs_flown):
            self.landings.append(
                Landing(mover.lane, mover.vehicle, legs, mover.used_wh, mover.aloft_s)
            )
        mover.legs_flown.clear()

    def _mover(self, lane: Lane) -> _Mover:
        origin, zeros = self._carrier.origin, np.zeros(self._days.count)
        vehicle: Vehicle = self._carrier
        used_wh = origin.used_wh
        if lane.slot is not None:
            vehicle = self._problem.drone_in(lane.carrier, lane.slot)
            used_wh = dict(enumerate(origin.drone_used_wh)).get(lane.slot, 0.0)
        return _Mover(
            lane,
            vehicle,
            spec_of(self._mapped, lane),
            origin.node,
            clock_s=zeros + origin.time_s,
            used_wh=zeros + used_wh,
            aloft_s=zeros,
            legs=filter(is_leg, lane.activities),
        )
