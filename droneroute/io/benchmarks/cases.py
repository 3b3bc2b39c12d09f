"""A set's list of cases, each read as a Problem and reported as a line of `bench --json`."""

import csv
import io
import math
from collections import Counter
from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path
from typing import Any

from droneroute.errors import InputError
from droneroute.io.benchmarks import hubs, sidekicks, trucks, vrplib
from droneroute.io.benchmarks.parsing import CaseRow, read_text
from droneroute.model.plan import Route, TaskKind
from droneroute.model.problem import Problem
from droneroute.model.report import Report
from droneroute.units import listed

_READERS: dict[str, Callable[[CaseRow], Problem]] = {
    "waiting-time": sidekicks.read_waiting_time,
    "relief": sidekicks.read_relief,
    "hub-questions": hubs.read_hub_questions,
    "ev-energy": hubs.read_ev_energy,
    "mfstsp": sidekicks.read_mfstsp,
    "tspd": sidekicks.read_tspd,
    "vrpd": sidekicks.read_vrpd,
    "cvrp": trucks.read_cvrp,
    "solomon": trucks.read_solomon,
    "pdptw": trucks.read_pdptw,
    "multi-trip": vrplib.read_multi_trip,
    "site-dependent": vrplib.read_limited_duty,
    "mdvrptw": vrplib.read_limited_duty,
    "hfvrp": vrplib.read_hfvrp,
    "open": vrplib.read_open,
    "split": trucks.read_split,
    "vrptw1000": vrplib.read_vrptw1000,
}

SETS = tuple(_READERS)

_TRUCKS_DIFFER = ("site-dependent", "mdvrptw", "hfvrp")


@dataclass(frozen=True)
class BenchmarkCase:
    set_name: str
    name: str
    group: str
    reference: float
    """The value to compare with. No solver sees it."""
    row: CaseRow
    """All its columns in cases.csv."""

    @property
    def reference_trucks(self) -> int | None:
        """Where the fewest trucks come before the value, how many the reference uses."""
        return self.row.count("reference_vehicles") if self.set_name == "pdptw" else None

    def problem(self) -> Problem:
        """Read the instance. A node's place, or else its id, is its number in a plan line."""
        try:
            return _READERS[self.set_name](self.row)
        except InputError:
            raise
        except (ValueError, LookupError, TypeError) as error:
            raise InputError(
                f"{self.row.path('file')} is not an instance of {self.set_name} ({error}). "
                "Restore the file from the set's source."
            ) from error


def load_cases(
    set_name: str, data_dir: Path, *, groups: Collection[str] = (), names: Collection[str] = ()
) -> list[BenchmarkCase]:
    """The cases of `data_dir/set_name`, narrowed to these groups and then to these names."""
    if set_name not in _READERS:
        raise InputError(f"There is no benchmark set {set_name!r}. Choose from: {', '.join(SETS)}.")
    listing = Path(data_dir) / set_name / "cases.csv"
    if not listing.is_file():
        raise InputError(f"{listing} does not exist. Give the folder that holds {set_name}/.")
    table = csv.DictReader(io.StringIO(read_text(listing), newline=""), restval="")
    rows = [
        CaseRow(listing, table.line_num, {key.strip(): cells[key].strip() for key in cells if key})
        for cells in table
    ]
    cases = [
        BenchmarkCase(set_name, row.text("case"), row.text("group"), row.number("reference"), row)
        for row in rows
        if any(row.cells.values())
    ]
    if not cases:
        raise InputError(f"{listing} lists no cases. Restore it from the set's source.")
    _require_known(f"{set_name} has no group", groups, (case.group for case in cases))
    cases = [case for case in cases if not groups or case.group in groups]
    within = f"{set_name} {', '.join(groups)}".strip()
    _require_known(f"{within} has no case", names, (case.name for case in cases))
    return [case for case in cases if not names or case.name in names]


def _require_known(message: str, asked: Iterable[str], known: Iterable[str]) -> None:
    choices = list(dict.fromkeys(known))
    for name in asked:
        if name not in choices:
            raise InputError(f"{message} {name!r}. Choose from: {listed(choices, 10)}.")


def plan_line(
    case: BenchmarkCase, report: Report, *, seconds: float, proven: bool = False
) -> dict[str, Any]:
    """Ready for `json.dumps`. Vehicles that serve nobody are left out."""
    routes = [_route(case, report, route) for route in report.plan.routes if route.served]
    objective = report.value
    if case.set_name in ("pdptw", "split"):
        # The distance alone, of the stops as they are written.
        lengths = report.problem.carriers[0].network.distance_m
        objective = math.fsum(lengths[leg] for route in routes for leg in pairwise(route["stops"]))
    return {
        "case": case.name,
        "objective": objective,
        "seconds": round(seconds, 3),
        "proven": proven,
        "routes": routes,
    }


def _route(case: BenchmarkCase, report: Report, route: Route) -> dict[str, Any]:
    problem, carrier = report.problem, report.problem.carriers[route.carrier]
    if case.set_name == "split":
        # The set allows one visit to a customer on each route.
        amounts: Counter[int] = Counter()
        for node in route.served:
            amounts[problem.places[node]] += int(problem.nodes[node].delivery.parcels)
        return {"kind": "truck", "stops": [0, *amounts, 0], "amounts": [0, *amounts.values(), 0]}
    line = _timed_route(report, route)
    if not carrier.returns:
        for key in ("stops", "arrive", "serve", "depart"):
            line[key].pop()
    if case.set_name in _TRUCKS_DIFFER:
        line["vehicle"] = int(carrier.name.split()[-1]) - 1
    return line


def _timed_route(report: Report, route: Route) -> dict[str, Any]:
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
