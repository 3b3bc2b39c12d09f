"""The sets in VRPLIB's format whose rules are in their files: windows, depots, fleets and trips."""

import math
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from droneroute.io.benchmarks.parsing import (
    COST_PER_UNIT,
    CaseRow,
    Tsplib,
    customer,
    cut_to_tenths,
    distances,
    enough_trucks,
)
from droneroute.limits import MAX_CARRIERS
from droneroute.model import Objective, Rules
from droneroute.model.load import capacity_of
from droneroute.model.problem import Carrier, Matrix, Network, Node, NodeKind, Problem

_ALLOWED = "VEHICLES_ALLOWED_CLIENTS_SECTION"
_HUNDREDTHS = 100
"""Costs are written as whole numbers."""


def read_multi_trip(row: CaseRow) -> Problem:
    """Yang (2023): windows, release times, and any number of trips for each truck."""
    return _read(row, cut_to_tenths, reloads=True)


def read_limited_duty(row: CaseRow) -> Problem:
    """Cordeau and Laporte (2001), and Vidal et al. (2013): trucks differ in depot or in sites."""
    return _read(row, lambda lengths: np.round(1000 * lengths) / 1000)


def read_hfvrp(row: CaseRow) -> Problem:
    """Pessoa, Sadykov and Uchoa (2018). Of each type, only as many trucks as could be of use."""
    problem = _read(row)
    demands = [node.delivery.kg for node in problem.nodes[1:]]
    seen: Counter[Carrier] = Counter()
    kept = []
    for truck in problem.carriers:
        model = replace(truck, name="")
        seen[model] += 1
        if seen[model] <= min(len(demands), enough_trucks(sum(demands), truck.capacity.kg)):
            kept.append(truck)
    return replace(problem, carriers=tuple(kept))


def read_open(row: CaseRow) -> Problem:
    """Christofides, Mingozzi and Toth (1979), and Fisher: a route ends at its last customer."""
    problem = _read(row)
    return replace(problem, carriers=tuple(replace(c, returns=False) for c in problem.carriers))


def read_vrptw1000(row: CaseRow) -> Problem:
    """Gehring and Homberger (1999), under Solomon's rules."""
    return _read(row, cut_to_tenths)


def _read(
    row: CaseRow, rounded: Callable[[Matrix], Matrix] = np.asarray, *, reloads: bool = False
) -> Problem:
    """A truck is named after its row in the file."""
    file = Tsplib(row.path("file"))
    size, count = int(file.number("DIMENSION")), int(file.number("VEHICLES"))
    if not 0 < count <= 10 * MAX_CARRIERS:
        raise ValueError(f"its VEHICLES must be from 1 to {10 * MAX_CARRIERS}")
    lengths = rounded(distances(file.section("NODE_COORD_SECTION", columns=2, length=size)))
    windows = [[0.0, math.inf]] * size
    if file.rows("TIME_WINDOW_SECTION"):
        windows = file.section("TIME_WINDOW_SECTION", columns=2, length=size).tolist()
    needs, skills = _skills(file.rows(_ALLOWED), size, count)
    network = Network(lengths, lengths)
    trucks = [
        Carrier(
            name=f"Truck {k + 1}",
            network=network,
            capacity=capacity_of(kg=capacity),
            depot=int(depot) - 1,
            available_from_s=windows[int(depot) - 1][0],
            available_until_s=windows[int(depot) - 1][1],
            max_duty_s=duty_s,
            fixed_cost=fixed_cost / _HUNDREDTHS,
            cost_per_km=COST_PER_UNIT * unit_cost / _HUNDREDTHS,
            skills=skills[k],
        )
        for k, (capacity, depot, duty_s, fixed_cost, unit_cost) in enumerate(
            zip(
                file.column("CAPACITY", count),
                file.column("VEHICLES_DEPOT", count, 1),
                file.column("VEHICLES_MAX_DURATION", count, math.inf),
                file.column("VEHICLES_FIXED_COST", count, 0),
                file.column("VEHICLES_UNIT_DISTANCE_COST", count, _HUNDREDTHS),
                strict=True,
            )
        )
    ]
    nodes = _nodes(file, windows, needs)
    return Problem(nodes, tuple(trucks), rules=Rules(reloads=reloads), objective=Objective.COST)


def _nodes(
    file: Tsplib, windows: Sequence[Sequence[float]], needs: Sequence[frozenset[str]]
) -> tuple[Node, ...]:
    size = len(windows)
    depots = max(1, sum(row[0] > 0 for row in file.rows("DEPOT_SECTION")))
    demand, service_s = file.column("DEMAND", size), file.column("SERVICE_TIME", size, 0)
    ready_s = file.column("RELEASE_TIME", size, 0)
    return tuple(
        Node(str(n), NodeKind.DEPOT)
        if n < depots
        else customer(
            n,
            demand[n],
            opens_s=opens_s,
            closes_s=closes_s,
            service_s=service_s[n],
            ready_s=ready_s[n],
            needs=needs[n],
        )
        for n, (opens_s, closes_s) in enumerate(windows)
    )


def _skills(
    rows: Sequence[Sequence[float]], size: int, count: int
) -> tuple[list[frozenset[str]], list[frozenset[str]]]:
    """Needs by node and skills by truck: a skill for each set of trucks that a node allows."""
    if not rows:
        return [frozenset()] * size, [frozenset()] * count
    if len(rows) != count:
        raise ValueError(f"its {_ALLOWED} has {len(rows)} rows where {count} are expected")
    allowed = [set(row[1:]) for row in rows]
    by_node = [tuple(k for k in range(count) if n + 1 in allowed[k]) for n in range(size)]
    limited = dict.fromkeys(trucks for trucks in by_node if len(trucks) < count)
    names = {trucks: f"access {k}" for k, trucks in enumerate(limited)}
    needs = [frozenset([names[trucks]] if trucks in names else []) for trucks in by_node]
    return needs, [frozenset(names[each] for each in names if k in each) for k in range(count)]
