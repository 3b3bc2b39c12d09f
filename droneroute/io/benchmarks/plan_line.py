"""A report as one line of `droneroute bench --json`."""

from typing import Any

from droneroute.io.benchmarks.cases import Case
from droneroute.model.plan import Route, TaskKind
from droneroute.model.report import Report


def plan_line(
    case: Case, report: Report, *, seconds: float, proven: bool = False
) -> dict[str, Any]:
    """Ready for `json.dumps`. Vehicles that serve nobody are left out."""
    return {
        "case": case.name,
        "objective": report.value,
        "seconds": round(seconds, 3),
        "proven": proven,
        "routes": [_route(report, route) for route in report.plan.routes if route.served],
    }


def _route(report: Report, route: Route) -> dict[str, Any]:
    nodes, carrier = report.problem.nodes, report.problem.carriers[route.carrier]
    times = report.stop_times[route.carrier]
    launches, recoveries = route.stop_indices(TaskKind.LAUNCH), route.stop_indices(TaskKind.RECOVER)
    ground_kind = "hybrid_truck" if carrier.drones else "truck"
    return {
        "kind": "cargo_drone" if carrier.flies else ground_kind,
        "stops": [int(nodes[stop.node].id) for stop in route.stops],
        "arrive": [time.arrive_s for time in times],
        "serve": [
            report.services[stop.node].start_s if stop.node in report.services else time.arrive_s
            for stop, time in zip(route.stops, times, strict=True)
        ],
        "depart": [time.depart_s for time in times],
        "sorties": [
            {
                "drone": flight.slot,
                "launch": launches[flight.sortie],
                "visits": [int(nodes[node].id) for node in flight.path[1:-1]],
                "recover": recoveries[flight.sortie],
                "launch_at": flight.launch_s,
                "recover_at": flight.recover_s,
            }
            for flight in report.flights
            if flight.carrier == route.carrier
        ],
    }
