"""What a map shows of a plan: who serves each stop, and each vehicle's path and timing."""

from collections import Counter, defaultdict
from collections.abc import Mapping
from typing import Any

from droneroute import units
from droneroute.figures.charts import activity_label, battery_points, working_lanes
from droneroute.figures.colours import vehicle_colours
from droneroute.figures.scene import Scene, rounded, scenario_scene, site_positions
from droneroute.geo.earth import LatLon
from droneroute.geo.mapped import MappedProblem
from droneroute.model.problem import NodeKind
from droneroute.model.report import Activity, ActivityKind, Lane, Report, is_leg

_MOST_NUMBERED_STOPS = 99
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
        "finishS": max((lane.finish_s for lane in report.lanes), default=0.0),
    }


def vehicle_serving(report: Report, node: int) -> str:
    service = report.services[node]
    carrier = report.problem.carriers[service.carrier]
    return carrier.name if service.slot is None else carrier.drone_name(service.slot)


class _SceneBuilder:
    def __init__(self, mapped: MappedProblem, report: Report, reasons: Mapping[str, str]) -> None:
        self.mapped, self.report, self.reasons = mapped, report, reasons
        self._positions = site_positions(mapped.scenario)
        self._colours = vehicle_colours(report.problem)
        self._stop_numbers = _stop_numbers(report)
        self._served_by = {node: vehicle_serving(report, node) for node in report.services}
        self._customer_counts = Counter(self._served_by.values())
        self._nodes_by_site = defaultdict(list)
        for index, node in enumerate(report.problem.nodes):
            self._nodes_by_site[node.site_id].append(index)

    def outcome_at(self, site: dict[str, Any]) -> dict[str, Any]:
        nodes = self._nodes_by_site[site["id"]]
        if site["kind"] == NodeKind.HUB and not set(nodes) & set(self.report.open_hubs):
            return {"state": "unused", "lines": [site["lines"][0], "Hub, not used"]}
        if site["kind"] != NodeKind.CUSTOMER or not nodes:
            return {}
        served = [node for node in nodes if node in self.report.services]
        lines = [*site["lines"], *map(self._service_line, served)]
        if len(served) < len(nodes):
            reason = self.reasons.get(site["id"], "Not delivered")
            return {"state": "unserved", "mark": "×", "lines": [*lines, reason]}
        service, name = self.report.services[served[0]], self._served_by[served[0]]
        flown = service.slot is not None or self.report.problem.carriers[service.carrier].flies
        return {
            "state": "by-air" if flown else "by-road",
            "mark": None if flown else self._stop_numbers.get(served[0]),
            "vehicle": name,
            "colour": self._colours[name],
            "lines": lines,
        }

    def vehicle(self, lane: Lane) -> dict[str, Any]:
        carrier = self.report.problem.carriers[lane.carrier]
        stops = self._customer_counts[lane.name]
        flights = sum(each.kind is ActivityKind.LAUNCH for each in lane.activities)
        work = units.count(stops, "customer") if stops else units.count(flights, "flight")
        summary = f"{work}, {units.distance(lane.distance_m)}"
        levels = [round(level, 1) for _, level in battery_points(self.report, lane)]
        return {
            "name": lane.name,
            "colour": self._colours[lane.name],
            "flies": carrier.flies or lane.slot is not None,
            "rides": None if lane.slot is None else carrier.name,
            "summary": summary,
            "lines": [lane.name, summary, f"Back at {self._clock(lane.finish_s)}"],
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

    def _service_line(self, node: int) -> str:
        return f"{self._served_by[node]} at {self._clock(self.report.services[node].start_s)}"

    def _clock(self, time_s: float) -> str:
        return units.clock(self.mapped.scenario.start_at + time_s)

    def _position(self, node: int) -> LatLon:
        site_id = self.report.problem.nodes[node].site_id
        return self.mapped.position(node) or self._positions[site_id]


def _stop_numbers(report: Report) -> dict[int, int]:
    """Each truck's customers, numbered in the order that it serves them."""
    if len(report.services) > _MOST_NUMBERED_STOPS:
        return {}
    routes = (
        [n for n in route.served if report.services[n].slot is None] for route in report.plan.routes
    )
    return {node: number for route in routes for number, node in enumerate(route, start=1)}


def _bowed(start: LatLon, end: LatLon, pieces: int = 8) -> list[LatLon]:
    north, east = end[0] - start[0], end[1] - start[1]
    shares = [piece / pieces for piece in range(pieces + 1)]
    bulges = [4 * _BOW * share * (1 - share) for share in shares]
    return [
        (start[0] + north * share - east * bulge, start[1] + east * share + north * bulge)
        for share, bulge in zip(shares, bulges, strict=True)
    ]
