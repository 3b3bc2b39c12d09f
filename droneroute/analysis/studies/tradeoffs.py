"""Trade-offs between objectives: one plan for each, and a Pareto front against time."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import reduce

import numpy as np

from droneroute.analysis.executor import Executor
from droneroute.analysis.studies.study import Case, Point, solve_cases
from droneroute.model.report import Report
from droneroute.model.tolerance import exceeds
from droneroute.scenario import Fleet, Objective, Scenario, VehicleSpec
from droneroute.scenario.settings import OBJECTIVE_LABELS
from droneroute.solvers.protocol import Search

FRONT_DEADLINES = 8
FRONT_CASES = FRONT_DEADLINES + 2

_FASTEST, _LEANEST = 0, 1


def objective_cases(scenario: Scenario) -> tuple[Case, ...]:
    """The same scenario under each objective, after Moshref-Javadi et al. (2020), Table 3."""
    scenario.require_complete()
    weighs_alike = all(
        each.priority * len(site.shipments) == 1
        for site in scenario.customers
        for each in site.shipments
    )
    same_as_another = {
        Objective.WEIGHTED_WAIT: weighs_alike,
        Objective.RETURN_TIMES: len(scenario.fleet.vehicles) == 1,
    }
    return tuple(
        Case(label, scenario.changed(objective=objective))
        for objective, label in OBJECTIVE_LABELS.items()
        if objective is scenario.objective or not same_as_another.get(objective)
    )


def best_for_each(points: Mapping[int, Point]) -> dict[int, Point]:
    """A plan made for one objective is valid for all, so each takes the best that any found."""

    def best_for(own: Point) -> Point:
        goal = own.case.scenario.objective

        def better(first: Point, second: Point) -> Point:
            return second if second.score_for(goal).beats(first.score_for(goal)) else first

        report = reduce(better, points.values(), own).report
        if report is own.report:
            return own
        return replace(own, report=replace(report, problem=own.report.problem))

    return {index: best_for(point) for index, point in points.items()}


def trace_front(
    scenario: Scenario,
    against: Objective,
    executor: Executor,
    search: Search,
    *,
    start: Report | None = None,
) -> Iterator[tuple[int, Point]]:
    """The fastest plan, the best by `against`, and the best under deadlines between the two."""
    name = OBJECTIVE_LABELS[against].lower()
    lean = scenario.changed(objective=against)
    cases = [
        Case("Earliest finish", scenario.changed(objective=Objective.MAKESPAN)),
        Case(f"Least {name}", lean),
    ]
    ends: dict[int, Point] = {}
    for index, point in solve_cases(cases, executor, search, start=start):
        ends[index] = point
        yield index, point
    if len(ends) < len(cases):
        return
    soonest_s, latest_s = (ends[end].report.makespan_s for end in (_FASTEST, _LEANEST))
    if not soonest_s or not exceeds(latest_s, soonest_s):
        return
    before = _FASTEST
    # Closer together at the fast end, where a front is steepest.
    for deadline_s in np.geomspace(soonest_s, latest_s, FRONT_DEADLINES, endpoint=False).tolist():
        with_deadline = lean.changed(rules=scenario.rules.changed(deadline_s=deadline_s))
        cases.append(
            Case(f"Least {name} within {deadline_s / 60:.1f} min", with_deadline, (before,))
        )
        before = len(cases) - 1
    yield from solve_cases(cases, executor, search, start=start, solved=ends)


def front(points: Mapping[int, Point], against: Objective) -> list[int]:
    """Fastest first: the plans that serve the most, and that no other beats on both figures."""
    least_unserved = min((p.report.unserved_priority for p in points.values()), default=0.0)
    figures = sorted(
        (round(point.report.makespan_s, 3), point.report.values[against], index)
        for index, point in points.items()
        if not exceeds(point.report.unserved_priority, least_unserved)
    )
    kept: list[tuple[float, int]] = []
    for _, amount, index in figures:
        if not kept or exceeds(kept[-1][0], amount):
            kept.append((amount, index))
    return [index for _, index in kept]


def co2_kg(report: Report, fleet: Fleet) -> float:
    """Each vehicle's energy times the factor of its type."""
    carriers = list(fleet.vehicles.values())
    total_g = 0.0
    for lane in report.lanes:
        carrier = carriers[lane.carrier]
        spec = carrier if lane.slot is None else fleet.drone(carrier.slots[lane.slot])
        total_g += lane.energy_wh / 1000 * spec.co2_g_per_kwh
    return total_g / 1000


def with_co2_factors(fleet: Fleet, source: Fleet) -> Fleet:
    """Copies the CO₂ factors from the vehicle types of the same name in `source`."""

    def updated(specs: Sequence[VehicleSpec], others: Sequence[VehicleSpec]) -> list[VehicleSpec]:
        factors = {spec.name: spec.co2_g_per_kwh for spec in others}
        return [s.changed(co2_g_per_kwh=factors.get(s.name, s.co2_g_per_kwh)) for s in specs]

    return fleet.changed(
        carriers=updated(fleet.carriers, source.carriers),
        drones=updated(fleet.drones, source.drones),
    )
