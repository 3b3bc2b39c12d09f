"""How safe is this plan? Replays it on days with other traffic, service times and wind."""

import math
from dataclasses import dataclass

import numpy as np

from droneroute.analysis.safety.replay_days import Days, Landing, PlayedRoute, Variation
from droneroute.errors import InputError
from droneroute.geo.earth import Flags, Floats
from droneroute.geo.mapped import MappedProblem
from droneroute.limits import MAX_REPLAYS
from droneroute.model.problem import DroneType, Problem
from droneroute.model.report import Report
from droneroute.model.tolerance import TOLERANCE

__all__ = ["DEFAULT_RUNS", "FlightRisk", "Replay", "Variation", "WindowRisk", "replay"]

DEFAULT_RUNS = 300

BAD_DAY = 0.95
"""A bad day is worse than this share of all days."""


@dataclass(frozen=True, slots=True)
class WindowRisk:
    node: int
    chance: float
    """That service starts after the window has closed."""
    planned_s: float
    bad_day_s: float
    """When service starts."""


@dataclass(frozen=True, slots=True)
class FlightRisk:
    """Of a small drone's flight, or of a cargo drone's trip from its depot and back."""

    vehicle: str
    path: tuple[int, ...]
    take_off_s: float
    """As planned."""
    chance: float
    """That it eats into its reserve."""
    empty_chance: float
    """That it needs more than its whole battery."""
    overtime_chance: float
    """That it is in the air for longer than its flight limit."""
    planned_battery_pct: float | None
    bad_day_battery_pct: float | None
    """Left on landing; below 0 if it runs out. None without a battery."""


@dataclass(frozen=True, eq=False)
class Replay:
    """All but `grounded_chance` and `trouble_chance` are over the days that can be flown."""

    runs: int
    finish_s: Floats
    """When all are back, for each such day. It is empty if there is none."""
    windows: tuple[WindowRisk, ...]
    """Every served customer whose window closes, the likeliest to be missed first."""
    flights: tuple[FlightRisk, ...]
    """Every flight, the likeliest to eat its reserve or pass its flight limit first."""
    late_return_chance: float
    """That a vehicle is back after the deadline, or after its shift."""
    grounded_chance: float
    """That the wind is over a drone's rating, or too strong for one of its legs."""
    trouble_chance: float
    """That any of these happens, or that a window, a reserve or a flight limit is broken."""


def replay(
    mapped: MappedProblem,
    report: Report,
    variation: Variation,
    *,
    runs: int = DEFAULT_RUNS,
    seed: int = 0,
) -> Replay:
    if not 1 <= runs <= MAX_REPLAYS:
        raise InputError(f"The number of replays is {runs:,}. Give 1 to {MAX_REPLAYS:,}.")
    if seed < 0:
        raise InputError(f"The seed is {seed}. Give 0 or more.")
    problem, days = report.problem, Days(mapped, variation, runs, seed)
    played = {each.carrier: PlayedRoute(mapped, report, each, days) for each in report.plan.routes}
    if days.grounded.all():
        return Replay(runs, np.empty(0), (), (), 0.0, 1.0, 1.0)

    tally = _Tally(~days.grounded)
    finish_s, late = np.zeros(runs), np.zeros(runs, dtype=np.bool_)
    for carrier, route in played.items():
        finish_s = np.maximum(finish_s, route.finish_s)
        late |= _over(route.finish_s, problem.back_by_s(problem.carriers[carrier]))
    windows = [
        WindowRisk(
            node,
            tally.chance(_over(start_s, problem.nodes[node].closes_s)),
            report.services[node].start_s,
            tally.bad_day(start_s),
        )
        for route in played.values()
        for node, start_s in route.service_starts_s.items()
        if math.isfinite(problem.nodes[node].closes_s)
    ]
    flights = [
        _flight_risk(problem, landing, tally)
        for route in played.values()
        for landing in route.landings
    ]
    late_return_chance = tally.chance(late)
    return Replay(
        runs=runs,
        finish_s=finish_s[tally.flyable],
        windows=tuple(sorted(windows, key=lambda risk: -risk.chance)),
        flights=tuple(sorted(flights, key=_riskiest_first)),
        late_return_chance=late_return_chance,
        grounded_chance=float(days.grounded.mean()),
        trouble_chance=float(tally.troubled.mean()),
    )


class _Tally:
    """Figures over the days that can be flown, and a note of each day that had any trouble."""

    def __init__(self, flyable: Flags) -> None:
        self.flyable, self.troubled = flyable, ~flyable

    def chance(self, happened: Flags) -> float:
        self.troubled |= happened
        return float(happened[self.flyable].mean())

    def bad_day(self, amounts: Floats) -> float:
        return float(np.quantile(amounts[self.flyable], BAD_DAY))


def _flight_risk(problem: Problem, landing: Landing, tally: _Tally) -> FlightRisk:
    vehicle, legs = landing.vehicle, landing.legs
    limit_s = problem.flight_limit_s(vehicle) if isinstance(vehicle, DroneType) else math.inf
    bad_day_pct = None
    if math.isfinite(vehicle.battery_wh):
        bad_day_pct = 100 * (1 - tally.bad_day(landing.used_wh) / vehicle.battery_wh)
    return FlightRisk(
        vehicle=landing.lane.name,
        path=(legs[0].origin, *(leg.node for leg in legs)),
        take_off_s=legs[0].start_s,
        chance=tally.chance(_over(landing.used_wh, vehicle.usable_wh)),
        empty_chance=tally.chance(_over(landing.used_wh, vehicle.battery_wh)),
        overtime_chance=tally.chance(_over(landing.aloft_s, limit_s)),
        planned_battery_pct=landing.planned_battery_pct,
        bad_day_battery_pct=bad_day_pct,
    )


def _riskiest_first(risk: FlightRisk) -> tuple[float, float]:
    battery_pct = math.inf if risk.bad_day_battery_pct is None else risk.bad_day_battery_pct
    return -max(risk.chance, risk.overtime_chance), battery_pct


def _over(amounts: Floats, limit: float) -> Flags:
    return amounts > limit + TOLERANCE * (1 + abs(limit))
