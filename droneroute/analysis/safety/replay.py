"""How safe is a plan? Runs the evaluator's timeline on days with other traffic, stops and wind.

The crew keeps to the plan's order and to its deliberate waits, and otherwise works as early as the
day allows.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from droneroute.analysis.safety.days import Days, Variation
from droneroute.errors import InputError
from droneroute.geo.earth import Floats
from droneroute.geo.mapped import MappedProblem
from droneroute.limits import MAX_REPLAYS
from droneroute.model.report import Activity, ActivityKind, Lane, Report
from droneroute.model.timeline import Timeline
from droneroute.model.tolerance import exceeds
from droneroute.model.vehicle_log import Conditions

__all__ = ["DEFAULT_RUNS", "FlightRisk", "Replay", "Variation", "WindowRisk", "replay"]

DEFAULT_RUNS = 300

BAD_DAY = 0.95
"""A bad day is worse than this share of all days."""

_MAX_VISITS = 50_000
"""Days times customers. A large problem is replayed on fewer days, to answer within seconds."""
_MIN_RUNS = 20

_Trip = tuple[int, int | None, int]
"""A carrier, its drone slot or None, and the number of that vehicle's trip or sortie."""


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
    """That it uses part of its battery reserve."""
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
    """The number of days. For a large problem it is fewer than were asked for."""
    finish_s: Floats
    """When all are back, for each such day. It is empty if there is none."""
    windows: tuple[WindowRisk, ...]
    """Every served customer whose window closes, the likeliest to be missed first."""
    flights: tuple[FlightRisk, ...]
    """Every flight, the likeliest to use its reserve or exceed its flight limit first."""
    late_return_chance: float
    """That a vehicle is back after the deadline, or after its shift."""
    grounded_chance: float
    """That the wind is over a drone's rating, or too strong for one of its legs."""
    trouble_chance: float
    """That a drone is grounded, or that any rule is broken."""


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
    runs = min(runs, max(_MIN_RUNS, _MAX_VISITS // max(1, len(report.problem.customers))))
    flyable = Days(mapped, report, variation, runs, seed).flyable()
    if not flyable:
        return Replay(runs, np.empty(0), (), (), 0.0, 1.0, 1.0)
    outcomes = _Outcomes(report, flyable)
    grounded_days = runs - len(flyable)
    return Replay(
        runs=runs,
        finish_s=np.array(outcomes.finish_s),
        windows=tuple(sorted(outcomes.window_risks(), key=lambda risk: -risk.chance)),
        flights=tuple(sorted(outcomes.flight_risks(), key=_riskiest_first)),
        late_return_chance=outcomes.late_days / len(flyable),
        grounded_chance=grounded_days / runs,
        trouble_chance=(grounded_days + outcomes.troubled_days) / runs,
    )


class _Outcomes:
    """What the timelines of a plan's routes come to, over several days."""

    def __init__(self, report: Report, days: list[Conditions]) -> None:
        self._report, self._days, nodes = report, len(days), report.problem.nodes
        self.finish_s: list[float] = []
        self.late_days = self.troubled_days = 0
        self._service_starts_s: dict[int, list[float]] = {
            node: [] for node in report.services if math.isfinite(nodes[node].closes_s)
        }
        self._battery_pct: dict[_Trip, list[float]] = defaultdict(list)
        self._missed_windows: Counter[int | None] = Counter()
        self._broken_on_trip: Counter[tuple[str, _Trip]] = Counter()
        for day in days:
            self._add([Timeline(report.problem, route, day) for route in report.plan.routes])

    def _add(self, timelines: list[Timeline]) -> None:
        self.finish_s.append(max((timeline.finish_s for timeline in timelines), default=0.0))
        broken = {violation.rule for timeline in timelines for violation in timeline.violations}
        self.troubled_days += bool(broken)
        self.late_days += bool(broken & {"deadline", "shift"})
        for timeline in timelines:
            carrier = timeline.route.carrier
            for node in timeline.services.keys() & self._service_starts_s.keys():
                self._service_starts_s[node].append(timeline.services[node].start_s)
            for each in timeline.violations:
                self._missed_windows[each.node] += each.rule == "time-window"
                self._broken_on_trip[each.rule, (carrier, each.slot, each.trip)] += 1
            for slot, log in timeline.logs.items():
                for number, left_pct in enumerate(log.battery_pct_by_trip):
                    if left_pct is not None:
                        self._battery_pct[carrier, slot, number].append(left_pct)

    def window_risks(self) -> Iterator[WindowRisk]:
        for node, starts_s in self._service_starts_s.items():
            chance, planned = self._missed_windows[node] / self._days, self._report.services[node]
            yield WindowRisk(node, chance, planned.start_s, float(np.quantile(starts_s, BAD_DAY)))

    def flight_risks(self) -> Iterator[FlightRisk]:
        for lane in self._report.lanes:
            for number, activities in enumerate(_trips(lane)):
                legs = [each for each in activities if each.kind is ActivityKind.FLY]
                if not legs:
                    continue
                trip = lane.carrier, lane.slot, number
                left_pct = self._battery_pct[trip]
                bad_day_pct = float(np.quantile(left_pct, 1 - BAD_DAY)) if left_pct else None
                yield FlightRisk(
                    vehicle=lane.name,
                    path=(legs[0].origin, *(leg.node for leg in legs)),
                    take_off_s=legs[0].start_s,
                    chance=self._broken_on_trip["battery", trip] / self._days,
                    empty_chance=sum(exceeds(100 - pct, 100) for pct in left_pct) / self._days,
                    overtime_chance=self._broken_on_trip["flight-time", trip] / self._days,
                    planned_battery_pct=activities[-1].battery_pct,
                    bad_day_battery_pct=bad_day_pct,
                )


def _trips(lane: Lane) -> Iterator[list[Activity]]:
    """A carrier's activities between reloads, or those of each of a drone's sorties."""
    boundary = ActivityKind.RELOAD if lane.slot is None else ActivityKind.RECOVER
    trip: list[Activity] = []
    for activity in lane.activities:
        if activity.kind is boundary:
            yield trip
            trip = []
        else:
            trip.append(activity)
    yield trip


def _riskiest_first(risk: FlightRisk) -> tuple[float, float]:
    battery_pct = math.inf if risk.bad_day_battery_pct is None else risk.bad_day_battery_pct
    return -max(risk.chance, risk.overtime_chance), battery_pct
