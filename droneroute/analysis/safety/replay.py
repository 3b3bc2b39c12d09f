"""How safe is a plan? Runs the evaluator's timeline on days with other traffic, stops and wind.

The crew keeps to the plan's departure, order, breaks and deliberate waits, and waits for a battery
pack that is not yet charged enough. Otherwise it works as early as the day allows.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from droneroute.analysis.safety.days import Days, Variation
from droneroute.errors import InputError
from droneroute.geo.earth import Floats
from droneroute.geo.mapped import MappedProblem
from droneroute.limits import MAX_REPLAYS
from droneroute.model.plan import Route
from droneroute.model.problem import Problem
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
    """That service starts after `due_s`."""
    due_s: float
    """The close of the window that the plan serves it in. There may be later ones."""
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
    """Every visit whose window closes, the likeliest to be missed first."""
    flights: tuple[FlightRisk, ...]
    """Every flight, the likeliest to use its reserve or exceed its flight limit first."""
    late_return_chance: float
    """That a vehicle is back after the deadline or its shift, or is on duty for too long."""
    grounded_chance: float
    """That the wind is over a drone's rating, or too strong for one of its legs."""
    trouble_chance: float
    """That a drone is grounded, or that any rule is broken. A soft window is no such rule."""
    closed_chance: float = 0.0
    """That a vehicle is at a depot or hub after it has closed."""
    missed_break_chance: float = 0.0
    """That a break starts too late, or falls due although the plan has none."""
    bad_day_late_s: float = 0.0
    """The lateness in all, after the close of soft windows."""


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
        late_return_chance=outcomes.chance_of("deadline", "shift", "duty"),
        grounded_chance=grounded_days / runs,
        trouble_chance=(grounded_days + sum(map(bool, outcomes.broken_rules))) / runs,
        closed_chance=outcomes.chance_of("opening-hours"),
        missed_break_chance=outcomes.chance_of("break-window", "break-missed"),
        bad_day_late_s=float(np.quantile(outcomes.late_s, BAD_DAY)),
    )


class _CrewTimeline(Timeline):
    """A launch waits until the best pack is enough for the flight as it was planned."""

    def __init__(
        self, problem: Problem, route: Route, day: Conditions, flights_wh: Mapping[int, float]
    ) -> None:
        self._flights_wh = flights_wh
        super().__init__(problem, route, day)

    def _launch(self, index: int) -> None:
        slot, driver = self.route.sorties[index].slot, self.logs[None]
        drone = self._problem.drone_in(self.route.carrier, slot)
        if slot in self.packs and math.isfinite(drone.charge_s):
            may_lack_wh = max(0.0, drone.usable_wh - self._flights_wh[index])
            short_wh = min(self.packs[slot].used_wh_at(driver.clock_s)) - may_lack_wh
            driver.wait_until(driver.clock_s + drone.charge_s * short_wh / drone.battery_wh)
        super()._launch(index)


class _Outcomes:
    """What the timelines of a plan's routes come to, over several days."""

    def __init__(self, report: Report, days: list[Conditions]) -> None:
        self._report, self._days, problem = report, len(days), report.problem
        self.finish_s: list[float] = []
        self.late_s: list[float] = []
        self.broken_rules: list[set[str]] = []
        self._due_s = _due_times_s(report)
        self._service_starts_s: dict[int, list[float]] = {node: [] for node in self._due_s}
        self._battery_pct: dict[_Trip, list[float]] = defaultdict(list)
        self._broken_on_trip: Counter[tuple[str, _Trip]] = Counter()
        flights_wh: dict[int, dict[int, float]] = defaultdict(dict)
        for flight in report.flights:
            flights_wh[flight.carrier][flight.sortie] = flight.energy_wh
        routes = report.plan.routes
        for day in days:
            self._add(
                [_CrewTimeline(problem, each, day, flights_wh[each.carrier]) for each in routes]
            )

    def chance_of(self, *rules: str) -> float:
        return sum(not broken.isdisjoint(rules) for broken in self.broken_rules) / self._days

    def _add(self, timelines: Sequence[Timeline]) -> None:
        self.finish_s.append(max((timeline.finish_s for timeline in timelines), default=0.0))
        self.broken_rules.append({v.rule for timeline in timelines for v in timeline.violations})
        late = {n: s for each in timelines for n, s in each.services.items() if s.late_s}
        self.late_s.append(replace(self._report, services=late).late_s)
        for timeline in timelines:
            carrier = timeline.route.carrier
            for node in timeline.services.keys() & self._service_starts_s.keys():
                self._service_starts_s[node].append(timeline.services[node].start_s)
            for each in timeline.violations:
                self._broken_on_trip[each.rule, (carrier, each.slot, each.trip)] += 1
            for slot, log in timeline.logs.items():
                for number, left_pct in enumerate(log.battery_pct_by_trip):
                    if left_pct is not None:
                        self._battery_pct[carrier, slot, number].append(left_pct)

    def window_risks(self) -> Iterator[WindowRisk]:
        for node, starts_s in self._service_starts_s.items():
            due_s, planned_s = self._due_s[node], self._report.services[node].start_s
            chance = sum(exceeds(start_s, due_s) for start_s in starts_s) / self._days
            yield WindowRisk(node, chance, due_s, planned_s, float(np.quantile(starts_s, BAD_DAY)))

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


def _due_times_s(report: Report) -> dict[int, float]:
    """When each node's planned window closes. Of those that share one and a start, the first."""
    first: dict[object, tuple[int, float]] = {}
    for index, service in report.services.items():
        node = report.problem.nodes[index]
        closes_s = (begins_s for begins_s, _ in node.gaps if not exceeds(service.start_s, begins_s))
        if math.isfinite(due_s := next(closes_s, node.closes_s)):
            key = report.problem.places[index], service, due_s, node.latest_s
            first.setdefault(key, (index, due_s))
    return dict(first.values())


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
