"""What a map shows of a plan: who serves each stop, and each vehicle's path and timing."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from typing import Any

from droneroute import units
from droneroute.figures.charts import activity_label, battery_points, working_lanes
from droneroute.figures.colours import vehicle_colours
from droneroute.figures.scene import Scene, rounded, scenario_scene, site_positions
from droneroute.figures.visits import Visit, amount_text, parts_of, visits_by_site, visits_on
from droneroute.geo.earth import LatLon
from droneroute.geo.mapped import MappedProblem
from droneroute.model.problem import NodeKind
from droneroute.model.report import Activity, ActivityKind, Lane, Report, is_leg, served_in

_MOST_NUMBERED_STOPS = 99
_MOST_LISTED_VISITS = 5
_DRONE_EVENTS = {ActivityKind.LAUNCH: "launched", ActivityKind.RECOVER: "recovered"}
# How far a diagram's legs bow, as a share of their length, so that both directions show.
_BOW = 0.07


def plan_scene(
    mapped: MappedProblem, report: Report, reasons: Mapping[str, str] | None = None
) -> Scene:
    """`reasons` says, by site id, why something there is not delivered."""
    builder = _SceneBuilder(mapped, report, reasons or {})
    scene = scenario_scene(mapped.scenario)
    return scene | {
        "sites": [site | builder.outcome_at(site) for site in scene["sites"]],
        "closedStreets": [rounded(street) for street in mapped.closed_streets],
        "vehicles": [builder.vehicle(lane) for lane in working_lanes(report)],
        "dayStartS": mapped.scenario.start_at,
        "startS": min((lane.start_s for lane in working_lanes(report)), default=0.0),
        "finishS": max((lane.finish_s for lane in report.lanes), default=0.0),
    }


class _SceneBuilder:
    def __init__(self, mapped: MappedProblem, report: Report, reasons: Mapping[str, str]) -> None:
        self.mapped, self.report, self.reasons = mapped, report, reasons
        self._positions = site_positions(mapped.scenario)
        self._colours = vehicle_colours(report.problem)
        self._visits = visits_by_site(report)
        self._stop_numbers = _stop_numbers(report)
        self._shipments = {shipment.id: shipment for shipment in mapped.scenario.shipments}
        self._nodes_by_site = defaultdict(list)
        for index, node in enumerate(report.problem.nodes):
            self._nodes_by_site[node.site_id].append(index)

    def outcome_at(self, site: dict[str, Any]) -> dict[str, Any]:
        nodes, visits = self._nodes_by_site[site["id"]], self._visits[site["id"]]
        if site["kind"] == NodeKind.HUB and not set(nodes) & set(self.report.open_hubs):
            return {"state": "unused", "lines": [site["lines"][0], "Hub, not used"]}
        if site["kind"] != NodeKind.CUSTOMER or not nodes:
            return {}
        missed = [self.report.problem.nodes[n] for n in nodes if n not in self.report.services]
        lines = [*site["lines"], *self._visit_lines(visits, says_what=bool(missed or visits[1:]))]
        # A collection that is left out is marked where it was to be delivered.
        if lacks := any(node.delivered_at is None for node in missed):
            lines.append(self.reasons.get(site["id"], "Not delivered"))
        if not visits and lacks:
            return {"state": "unserved", "mark": "×", "lines": lines}
        if not visits:
            return {"state": "unused", "lines": [*lines, "Nothing is collected"]}
        # A visit by road comes first, since the driver's sheet refers to its number.
        visit = min(visits, key=self._is_flown)
        flown = self._is_flown(visit)
        return {
            "state": "partly" if lacks else "by-air" if flown else "by-road",
            "mark": None if flown else self._stop_numbers.get(visit.nodes[0]),
            "vehicle": visit.lane.name,
            "colour": self._colours[visit.lane.name],
            "lines": lines,
        } | ({"late": True} if any(each.late_s for each in visits) else {})

    def vehicle(self, lane: Lane) -> dict[str, Any]:
        carrier = self.report.problem.carriers[lane.carrier]
        stops = len({self.report.problem.places[node] for node in served_in(lane.activities)})
        flights = sum(each.kind is ActivityKind.LAUNCH for each in lane.activities)
        work = units.count(stops, "customer") if stops else units.count(flights, "flight")
        summary = f"{work}, {units.distance(lane.distance_m)}"
        ends = "Back" if carrier.returns or lane.slot is not None else "Finished"
        levels = [round(level, 1) for _, level in battery_points(self.report, lane)]
        return {
            "name": lane.name,
            "colour": self._colours[lane.name],
            "flies": carrier.flies or lane.slot is not None,
            "rides": None if lane.slot is None else carrier.name,
            "summary": summary,
            "lines": [lane.name, summary, f"{ends} at {self._clock(lane.finish_s)}"],
            "steps": [
                step | {"battery": levels[2 * i : 2 * i + 2] or None}
                for i, step in enumerate(self._steps(lane))
            ],
            "droneEvents": [
                self._drone_event(lane, each)
                for each in lane.activities
                if lane.slot is not None and each.kind in _DRONE_EVENTS
            ],
        }

    def _steps(self, lane: Lane) -> list[dict[str, Any]]:
        steps: list[dict[str, Any]] = []
        for activity in lane.activities:
            moves = is_leg(activity)
            if moves:
                path = rounded(self._path(lane, activity))
            elif steps and lane.slot is None:
                # A truck stands where its last leg ended: at the kerb, not at the door.
                path = steps[-1]["path"][-1:]
            else:
                path = rounded([self._position(activity.node)])
            place = self.report.problem.nodes[activity.node].label
            doing = f"{activity_label(activity.kind)} {'to' if moves else 'at'} {place}"
            steps.append(
                {"startS": activity.start_s, "endS": activity.end_s, "doing": doing, "path": path}
            )
        return steps

    def _path(self, lane: Lane, leg: Activity) -> list[LatLon]:
        start, end = self._position(leg.origin), self._position(leg.node)
        if self.mapped.roads == "matrix":
            return _bowed(start, end)
        if lane.slot is None:
            return self.mapped.carrier_path(lane.carrier, leg.origin, leg.node) or [end]
        return self.mapped.drone_path(leg.origin, leg.node) or [end]

    def _drone_event(self, lane: Lane, activity: Activity) -> dict[str, Any]:
        place = self.report.problem.nodes[activity.node].label
        event = f"{_DRONE_EVENTS[activity.kind].capitalize()} at {place}"
        return {
            "kind": activity.kind.value,
            "at": self._position(activity.node),
            "lines": [lane.name, f"{event}, {self._clock(activity.start_s)}"],
        }

    def _is_flown(self, visit: Visit) -> bool:
        return visit.lane.slot is not None or self.report.problem.carriers[visit.lane.carrier].flies

    def _visit_lines(self, visits: list[Visit], *, says_what: bool) -> Iterator[str]:
        for visit in visits[:_MOST_LISTED_VISITS]:
            line = f"{visit.lane.name} at {self._clock(visit.start_s)}"
            if visit.late_s:
                line += f", {units.duration(visit.late_s)} late"
            if says_what:
                nodes = (self.report.problem.nodes[node] for node in visit.nodes)
                line += f": {amount_text(parts_of(nodes, self._shipments))}"
            yield line
        if more := len(visits[_MOST_LISTED_VISITS:]):
            yield f"and {units.count(more, 'more visit')}"

    def _clock(self, time_s: float) -> str:
        return units.clock(self.mapped.scenario.start_at + time_s)

    def _position(self, node: int) -> LatLon:
        site_id = self.report.problem.nodes[node].site_id
        return self.mapped.position(node) or self._positions[site_id]


def _stop_numbers(report: Report) -> dict[int, int]:
    """Each truck's visits, numbered in order, by their first node."""
    routes = (visits_on(report, lane) for lane in report.lanes if lane.slot is None)
    numbers = {visit.nodes[0]: n for route in routes for n, visit in enumerate(route, start=1)}
    places = {report.problem.places[node] for node in report.services}
    return numbers if len(places) <= _MOST_NUMBERED_STOPS else {}


def _bowed(start: LatLon, end: LatLon, pieces: int = 8) -> list[LatLon]:
    north, east = end[0] - start[0], end[1] - start[1]
    shares = [piece / pieces for piece in range(pieces + 1)]
    bulges = [4 * _BOW * share * (1 - share) for share in shares]
    return [
        (start[0] + north * share - east * bulge, start[1] + east * share + north * bulge)
        for share, bulge in zip(shares, bulges, strict=True)
    ]
