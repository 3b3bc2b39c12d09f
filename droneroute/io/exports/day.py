"""A plan with the names, clock times and trips that all exports share, so that they agree."""

import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from itertools import count, pairwise

from droneroute import units
from droneroute.figures.periods import Window
from droneroute.figures.visits import Part, Visit, parts_of, reasons_by_site, visits_of
from droneroute.geo.earth import LatLon
from droneroute.geo.mapped import MappedProblem
from droneroute.model.findings import Findings
from droneroute.model.report import Activity, ActivityKind, Lane, Report, is_leg, served_in
from droneroute.scenario.clock import clock_text
from droneroute.scenario.sites import Shipment

PLANNING_AID = "This is a planning aid, and no flight authorisation."
ESTIMATE = "Driving times and distances are estimates from straight lines: there was no road map."
OSM_CREDIT = "Roads © OpenStreetMap contributors, ODbL."

_LONGEST_STEM = 40


@dataclass(frozen=True)
class Trip:
    """A small drone's flight, or a carrier's trip from one loading to the next."""

    lane: Lane
    number: int
    """From 1, on its lane."""
    activities: tuple[Activity, ...]

    @property
    def legs(self) -> list[Activity]:
        return list(filter(is_leg, self.activities))

    @property
    def start_s(self) -> float:
        return self.activities[0].start_s

    @property
    def end_s(self) -> float:
        return self.activities[-1].end_s

    @property
    def distance_m(self) -> float:
        return sum(each.distance_m for each in self.activities)

    @property
    def energy_wh(self) -> float:
        return sum(each.energy_wh for each in self.activities)

    @property
    def comes_back(self) -> bool:
        """False for the last flight of a small drone that a re-plan has lost."""
        return self.lane.slot is None or self.activities[-1].kind is ActivityKind.RECOVER

    @property
    def served(self) -> list[int]:
        return served_in(self.activities)


@dataclass(frozen=True)
class Omission:
    """What one site does not get, or keeps, for one reason."""

    nodes: tuple[int, ...]
    reason: str
    """Empty if that has not been looked into."""
    window: Window


class Day:
    def __init__(
        self, mapped: MappedProblem, report: Report, findings: Findings | None = None
    ) -> None:
        self.mapped, self.report, self.findings = mapped, report, findings
        self.scenario, self.problem = mapped.scenario, report.problem
        self.nodes = report.problem.nodes
        self.lanes = [lane for lane in report.lanes if lane.activities]
        self.has_map = all(place.position is not None for place in mapped.places)
        self.baseline = findings.baseline if findings else None
        self.replan_notes = findings.replan_notes if findings else None
        self.is_estimate = mapped.roads == "estimate"

    @property
    def warnings(self) -> list[str]:
        """What a reader must know before acting on the plan."""
        broken = [f"This plan breaks a rule: {each.message}" for each in self.report.violations]
        changed = self.replan_notes.notes if self.replan_notes else ()
        return [*broken, *changed, *([ESTIMATE] if self.is_estimate else [])]

    @property
    def footnotes(self) -> list[str]:
        return [PLANNING_AID, *([OSM_CREDIT] if self.mapped.roads == "osm" else [])]

    @property
    def wind_text(self) -> str:
        wind = self.scenario.wind
        return f"{wind.speed_mps:g} m/s from {wind.from_deg:g}°" if wind.speed_mps else "calm"

    def clock(self, time_s: float, *, seconds: bool = False) -> str:
        """As people read it, such as 08:05."""
        return units.clock(self.scenario.start_at + time_s, seconds=seconds)

    def timestamp(self, time_s: float) -> str:
        """For programs: always HH:MM:SS, with hours that run on past 24."""
        return clock_text(self.scenario.start_at + time_s, always_seconds=True)

    def site_id(self, node: int) -> str:
        return self.nodes[node].site_id or self.nodes[node].id

    def position(self, node: int) -> LatLon:
        """A node's coordinates. The scenario must have a map."""
        position = self.mapped.position(node)
        assert position is not None
        return position

    def path(self, lane: Lane, activities: Iterable[Activity]) -> list[LatLon]:
        return self.mapped.path_along(lane, list(filter(is_leg, activities)))

    def parts(self, nodes: Iterable[int]) -> list[Part]:
        return parts_of((self.nodes[node] for node in nodes), self._shipments)

    def carrier_name(self, lane: Lane) -> str:
        """Empty except for a small drone."""
        return "" if lane.slot is None else self.problem.carriers[lane.carrier].name

    def flies(self, lane: Lane) -> bool:
        return lane.slot is not None or self.problem.carriers[lane.carrier].flies

    def trips(self, lane: Lane) -> list[Trip]:
        """Each begins with a launch or a reload, or with the lane."""
        opener = ActivityKind.RELOAD if lane.slot is None else ActivityKind.LAUNCH
        groups: list[list[Activity]] = []
        for activity in lane.activities:
            if not groups or activity.kind is opener:
                groups.append([])
            groups[-1].append(activity)
        return [Trip(lane, number, tuple(each)) for number, each in enumerate(groups, start=1)]

    @cached_property
    def flights(self) -> list[Trip]:
        """Of small drones and cargo drones."""
        flying = (lane for lane in self.lanes if self.flies(lane))
        return [trip for lane in flying for trip in self.trips(lane) if trip.legs or trip.served]

    def pack(self, flight: Trip) -> int | None:
        """The battery pack that a flight takes, where packs are counted."""
        if flight.lane.slot is None:
            return None
        return self._packs.get((flight.lane.carrier, flight.activities[0].sortie))

    def battery_swaps(self, carrier: int) -> int:
        """How often the crew changes a drone's battery."""
        own = (f for f in self.flights if f.lane.carrier == carrier and f.lane.slot is not None)
        return self.problem.rules.swap_batteries * sum(
            self.pack(after) is None or self.pack(after) != self.pack(before)
            for before, after in pairwise(own)
            if after.lane is before.lane and after.activities[0].battery_pct is not None
        )

    @cached_property
    def visits(self) -> list[Visit]:
        """In order of time."""
        return visits_of(self.report)

    @cached_property
    def omissions(self) -> list[Omission]:
        """A collection is left out with its delivery, so only the delivery is listed."""
        groups: dict[tuple[str, str, Window], list[int]] = {}
        for index in self.report.unserved:
            node = self.nodes[index]
            if node.delivered_at is None:
                reason = self._reasons.get((*node.shipment_ids, node.id)[0], "")
                key = self.site_id(index), reason, (node.opens_s, node.closes_s)
                groups.setdefault(key, []).append(index)
        return [Omission(tuple(nodes), *key[1:]) for key, nodes in groups.items()]

    @property
    def outcomes(self) -> list[Visit | Omission]:
        """In the order of the sites, and at each its visits first."""
        outcomes: list[Visit | Omission] = [*self.visits, *self.omissions]
        return sorted(outcomes, key=lambda each: self.problem.places[each.nodes[0]])

    @property
    def reasons_by_site(self) -> dict[str, str]:
        return reasons_by_site(self.problem, self.findings.unserved if self.findings else ())

    def file_stem(self, lane: Lane) -> str:
        return self._stems[lane.name]

    def has_mission(self, flight: Trip) -> bool:
        """Whether a flight gets a mission file. One that ended before a re-plan does not."""
        is_over = self.replan_notes and (
            flight.end_s <= self.replan_notes.time_s or not flight.comes_back
        )
        return self.has_map and bool(flight.legs) and not is_over

    def mission_name(self, flight: Trip) -> str:
        return f"{self.file_stem(flight.lane)}-flight-{flight.number}.plan"

    @cached_property
    def _shipments(self) -> dict[str, Shipment]:
        return {shipment.id: shipment for shipment in self.scenario.shipments}

    @cached_property
    def _reasons(self) -> dict[str, str]:
        return {each.id: each.reason for each in self.findings.unserved} if self.findings else {}

    @cached_property
    def _packs(self) -> dict[tuple[int, int | None], int | None]:
        return {(flight.carrier, flight.sortie): flight.pack for flight in self.report.flights}

    @cached_property
    def _stems(self) -> dict[str, str]:
        return unique_stems(lane.name for lane in self.lanes)


def unique_stems(names: Iterable[str]) -> dict[str, str]:
    """Letters, digits and hyphens only, and distinct even where a disk ignores case.

    Every file name adds a word to its stem, so none is a device name such as Windows's CON.
    """
    stems: dict[str, str] = {}
    taken: set[str] = set()
    for name in names:
        stem = "-".join(re.findall(r"[^\W_]+", unicodedata.normalize("NFKC", name).casefold()))
        if len(stem) > _LONGEST_STEM:  # The end holds the vehicle's number.
            stem = stem[: _LONGEST_STEM // 2] + stem[-_LONGEST_STEM // 2 :]
        stem = stem or "vehicle"
        choices = (stem if copy == 1 else f"{stem}-copy-{copy}" for copy in count(1))
        stems[name] = next(choice for choice in choices if choice not in taken)
        taken.add(stems[name])
    return stems
