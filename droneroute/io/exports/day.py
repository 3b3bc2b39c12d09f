"""A plan with the names, clock times and trips that all exports share, so that they agree."""

import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from itertools import count

from droneroute import units
from droneroute.geo.earth import LatLon
from droneroute.geo.mapped import MappedProblem
from droneroute.model.findings import Findings
from droneroute.model.report import SERVING, Activity, ActivityKind, Lane, Report, is_leg, served_in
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

    def shipments(self, node: int) -> list[Shipment]:
        return [self._shipments[each] for each in self.nodes[node].shipment_ids]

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
        return [trip for lane in flying for trip in self.trips(lane) if trip.legs]

    @cached_property
    def arrivals(self) -> dict[int, tuple[Lane, float]]:
        """For each served customer, who comes and when. Service may start later."""
        found: dict[int, tuple[Lane, float]] = {}
        for lane in self.lanes:
            arrival_s = lane.activities[0].start_s  # A re-planned vehicle may start at a customer.
            for each in lane.activities:
                if is_leg(each):
                    arrival_s = each.end_s
                elif each.kind in SERVING:
                    found[each.node] = lane, arrival_s
        return found

    def reason(self, node: int) -> str:
        """Why a customer is not served, if that has been looked into."""
        return self._reasons.get(node, "")

    @property
    def reasons_by_site(self) -> dict[str, str]:
        return {self.site_id(node): self.reason(node) for node in self.report.unserved}

    def file_stem(self, lane: Lane) -> str:
        return self._stems[lane.name]

    def has_mission(self, flight: Trip) -> bool:
        """Whether a flight gets a mission file. One that ended before a re-plan does not."""
        is_over = self.replan_notes and (
            flight.end_s <= self.replan_notes.time_s or not flight.comes_back
        )
        return self.has_map and not is_over

    def mission_name(self, flight: Trip) -> str:
        return f"{self.file_stem(flight.lane)}-flight-{flight.number}.plan"

    @cached_property
    def _shipments(self) -> dict[str, Shipment]:
        return {shipment.id: shipment for shipment in self.scenario.shipments}

    @cached_property
    def _reasons(self) -> dict[int, str]:
        return {each.node: each.reason for each in self.findings.unserved} if self.findings else {}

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
