"""The trucks-alone baseline: the same ground vehicles without drones, and what drones save."""

import hashlib
import math
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from droneroute import units
from droneroute.analysis.searching import checked_search
from droneroute.analysis.subproblems import without_carriers
from droneroute.analysis.unserved.obstacles import Obstacles
from droneroute.geo.mapped import MappedProblem
from droneroute.geo.memo import Memo
from droneroute.limits import MAX_CACHED_BASELINES
from droneroute.model.evaluate import evaluate
from droneroute.model.findings import Baseline, Comparison
from droneroute.model.plan import Plan
from droneroute.model.problem import NodeKind, Problem
from droneroute.model.report import Report
from droneroute.model.transfer import carry_over
from droneroute.scenario import Rules, Scenario
from droneroute.solvers.protocol import Search

_TRUCKS_SHARE = 1 / 3
_FLEET_SHARE = 1 / 4
"""Shares of the time limit: for trucks alone, and for the fleet on the trucks' customers."""

_LEAST_S = 0.15
_LEAST_ITERATIONS = 10_000
"""Minimum effort, since a poor baseline would exaggerate the saving."""

_NAMES_SHOWN = 12


@dataclass
class _CacheEntry:
    """The plan of the longest search so far."""

    plan: Plan | None = None
    seconds: float = 0.0


_cache: Memo[_CacheEntry] = Memo(MAX_CACHED_BASELINES, most=MAX_CACHED_BASELINES)


def ground_is_free(scenario: Scenario) -> bool:
    return scenario.matrices is not None and scenario.matrices.ground is None


def trucks_alone_rules(own: Rules) -> Rules:
    return Rules(flights_at_hubs=False, reloads=own.reloads, deadline_s=own.deadline_s)


def trucks_alone(mapped: MappedProblem, search: Search) -> Report | None:
    """None if there is nothing to compare with, or a stop cut the search short."""
    carriers = mapped.problem.carriers
    under_way = any(carrier.start is not None for carrier in carriers)
    if ground_is_free(mapped.scenario) or under_way or all(carrier.flies for carrier in carriers):
        return None
    return _solve_trucks(_trucks_problem(mapped.problem), search)


def better_of(report: Report, other: Report) -> Report:
    """Returns `report`, unless the other plan is feasible for its problem and at least as good.

    This stops the noise between two searches from showing as a saving or loss due to the drones.
    Plans that tie may differ in their other figures, so a tie goes to the other's plan too.
    """
    borrowed = evaluate(report.problem, carry_over(other.plan, other.problem, report.problem))
    return borrowed if borrowed.feasible and not report.score.beats(borrowed.score) else report


def baseline_for(mapped: MappedProblem, report: Report, trucks: Report, search: Search) -> Baseline:
    obstacles = Obstacles(replace(mapped, problem=trucks.problem))
    unreachable = tuple(
        node
        for node in trucks.unserved
        if trucks.problem.nodes[node].delivered_at is None and obstacles.to(node)
    )
    comparison = _compare(report, trucks, search)
    summary = " ".join(_sentences(report, trucks, unreachable, comparison))
    return Baseline(trucks, unreachable, comparison, summary)


def _trucks_problem(problem: Problem) -> Problem:
    """The problem with no drones in it, so that a change to them still hits the cache."""
    ground = without_carriers(problem, [c for c, each in enumerate(problem.carriers) if each.flies])
    return replace(
        ground,
        nodes=tuple(replace(node, by_air=False) for node in ground.nodes),
        carriers=tuple(replace(each, drones=(), max_airborne=None) for each in ground.carriers),
        drone_types=(),
        rules=trucks_alone_rules(problem.rules),
    )


def _compare(fleet: Report, trucks: Report, search: Search) -> Comparison | None:
    """Compares on the same parcels: those of the fleet's plan that trucks can serve."""
    if not fleet.services:
        return None
    if not trucks.services.keys() <= fleet.services.keys():
        fewer = _solve_trucks(_only(trucks.problem, fleet.services), search, start=trucks.plan)
        if fewer is None:
            return None
        trucks = fewer
    if trucks.services and fleet.services.keys() != trucks.services.keys():
        shorter = _share_of(search, _FLEET_SHARE, start=fleet.plan)
        fleet, _ = checked_search(_only(fleet.problem, trucks.services), shorter)
        fleet, trucks = better_of(fleet, trucks), better_of(trucks, fleet)
    return Comparison(fleet, trucks) if fleet.services.keys() == trucks.services.keys() else None


def _only(problem: Problem, customers: Collection[int]) -> Problem:
    """Restrict a problem to these customers. Others stay as unservable nodes, to keep indices."""
    nodes = tuple(
        replace(node, by_ground=False, by_air=False)
        if node.kind is NodeKind.CUSTOMER and index not in customers
        else node
        for index, node in enumerate(problem.nodes)
    )
    return replace(problem, nodes=nodes, locked=())


def _share_of(search: Search, share: float, start: Plan | None) -> Search:
    seconds = search.seconds_allowed
    return Search(
        time_limit_s=max(share * seconds, _LEAST_S) if math.isfinite(seconds) else None,
        iterations=None if search.iterations is None else max(search.iterations, _LEAST_ITERATIONS),
        seed=search.seed,
        threads=search.threads,
        stop=search.stop,
        start=start,
    )


def _solve_trucks(problem: Problem, search: Search, start: Plan | None = None) -> Report | None:
    search = _share_of(search, _TRUCKS_SHARE, start)
    known = _cache.get(_fingerprint(problem, search), _CacheEntry)
    if known.plan is not None and known.seconds >= search.seconds_allowed:
        return evaluate(problem, known.plan)
    if search.stop.is_set():
        return None
    report, _ = checked_search(problem, replace(search, start=known.plan or start))
    if search.stop.is_set():
        return None
    known.plan, known.seconds = report.plan, search.seconds_allowed
    return report


def _fingerprint(problem: Problem, search: Search) -> bytes:
    networks = list(dict.fromkeys(carrier.network for carrier in problem.carriers))
    carriers = [
        [
            networks.index(carrier.network) if name == "network" else getattr(carrier, name)
            for name in carrier.__dataclass_fields__
        ]
        for carrier in problem.carriers
    ]
    # A search by iterations must give the same answer whatever was solved before it.
    counted = search.iterations and (search.iterations, search.seed, search.threads, search.start)
    facts = (problem.nodes, carriers, problem.rules, problem.objective, problem.traffic, counted)
    digest = hashlib.sha256(repr(facts).encode())
    matrices = {id(m): m for each in networks for m in (each.travel_s, each.distance_m)}
    for matrix in matrices.values():
        digest.update(np.ascontiguousarray(matrix).data)
    return digest.digest()


def _sentences(
    fleet: Report, trucks: Report, unreachable: Sequence[int], comparison: Comparison | None
) -> Iterator[str]:
    problem = trucks.problem
    total = problem.count_shipments(problem.customers)
    is_one_each = total == len({problem.places[node] for node in problem.customers})
    noun = "customer" if is_one_each else "shipment"
    if not trucks.unserved:
        yield f"Trucks alone serve every {noun}."
    if out_of_reach := problem.count_shipments(unreachable):
        names = list(dict.fromkeys(problem.nodes[node].label for node in unreachable))
        yield (
            f"Trucks alone cannot reach {out_of_reach} of the {total} {noun}s: "
            f"{units.listed(names, _NAMES_SHOWN)}."
        )
    if left_out := problem.count_shipments(trucks.unserved) - out_of_reach:
        yield f"The best plan for trucks alone leaves out {left_out} that they can reach."
    if comparison is None:
        yield f"No saving is claimed, as the two plans do not serve the same {noun}s."
        return
    if fleet.unserved or trucks.unserved:
        shared = problem.count_shipments(comparison.trucks.services)
        in_part = shared - comparison.trucks.shipments_served
        counted = f"{shared} of {total}" + f", {in_part} of them in part" * bool(in_part)
        yield f"Savings count only those that both serve: {counted}."
    if comparison.trucks.late_s or comparison.fleet.late_s:
        alone, with_drones = (
            units.duration(each.late_s) if each.late_s else "none"
            for each in (comparison.trucks, comparison.fleet)
        )
        yield f"Lateness in all: {alone} with trucks alone, and {with_drones} with drones."
