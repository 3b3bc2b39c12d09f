"""Re-solving with more margin: plan for a worse day, then keep the plan that replays best."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from time import perf_counter
from typing import TypeVar

from droneroute.analysis.baseline import baseline_for
from droneroute.analysis.pipeline import Result, result_of
from droneroute.analysis.safety.replay import DEFAULT_RUNS, Replay, Variation, replay
from droneroute.analysis.searching import supporting_solver
from droneroute.geo.mapped import MappedProblem
from droneroute.model.departure import leave_late
from droneroute.model.evaluate import evaluate
from droneroute.model.problem import Network, Problem, Vehicle
from droneroute.model.report import Report
from droneroute.scenario.fleet import VehicleSpec
from droneroute.solvers.protocol import Search
from droneroute.units import chance

MARGINS = (0.25, 0.5, 1.0)
"""Shares of the way from the planned day to the worst that the ranges allow."""

# A difference in the chance of trouble that is within the noise of a few hundred replays.
_SAME_CHANCE = 0.02
_MAX_AIRSPEED_LOST = 0.5
# One worse day cannot show a quick drone hovering for a slow truck, so endurance is held back too.
_MAX_ENDURANCE_HELD_BACK = 0.3

AnyVehicle = TypeVar("AnyVehicle", bound=Vehicle)


@dataclass(frozen=True, eq=False)
class MarginResult:
    result: Result
    """For the same scenario. It is the given result if no safer plan was found."""
    before: Replay
    after: Replay
    margin: float
    """One of MARGINS, or 0 if the plan is unchanged."""

    @property
    def summary(self) -> str:
        before, after = self.before.trouble_chance, self.after.trouble_chance
        if self.margin:
            return f"The chance of trouble falls from {chance(before)} to {chance(after)}."
        if before <= _SAME_CHANCE:
            return f"The plan is kept, since its chance of trouble is {chance(before)} already."
        grounded = self.before.grounded_chance
        advice = "Add a vehicle or a larger battery, or widen the windows and shifts."
        if before - grounded <= _SAME_CHANCE:
            advice = (
                f"The wind grounds a drone on {chance(grounded)} of days. "
                "Use drones that are rated for more wind, or plan without them."
            )
        return f"No safer plan was found that serves the same customers. {advice}"


def solve_with_margin(
    result: Result,
    variation: Variation,
    search: Search | None = None,
    *,
    runs: int = DEFAULT_RUNS,
    seed: int = 0,
) -> MarginResult:
    """Searches once for each of MARGINS, within the limits of `search` each time.

    The scenario is not changed, so the new plan's figures and its replay compare with the old
    plan's. No customer is given up for safety.
    """
    mapped, search, began = result.mapped, search or Search(), perf_counter()
    before = replay(mapped, result.report, variation, runs=runs, seed=seed)
    choices = [(0.0, result.report, before)]
    if before.trouble_chance > _SAME_CHANCE:
        choices += [
            (margin, report, replay(mapped, report, variation, runs=runs, seed=seed))
            for margin, report in _plans_with_margin(result, before, variation, search)
        ]
    least = min(replayed.trouble_chance for *_, replayed in choices)
    safest = [choice for choice in choices if choice[2].trouble_chance <= least + _SAME_CHANCE]
    margin, report, after = min(safest, key=lambda choice: (choice[0] > 0, choice[1].score))
    if not margin:
        return MarginResult(result, before, before, 0.0)

    safer = replace(result_of(mapped, report), seconds=perf_counter() - began)
    if trucks := result.findings.baseline:
        baseline = baseline_for(mapped, report, trucks.report, search)
        safer = replace(safer, findings=replace(safer.findings, baseline=baseline))
    return MarginResult(safer, before, after, margin)


def worse_day(mapped: MappedProblem, variation: Variation, margin: float) -> Problem:
    """The problem with slower roads, longer stops, and any extra wind as a head wind."""
    problem, scenario = mapped.problem, mapped.scenario
    traffic, service = (
        1 + margin * max(most - 1, 0) for _, most in (variation.traffic, variation.service)
    )
    head_wind_mps = margin * _unforeseen_wind_mps(mapped, variation)
    networks: dict[tuple[Network, float], Network] = {}

    def slowed(vehicle: AnyVehicle, spec: VehicleSpec) -> AnyVehicle:
        factor = traffic
        if spec.flies:
            factor = 1 / (1 - min(head_wind_mps / (spec.speed_mps or math.inf), _MAX_AIRSPEED_LOST))
        key = vehicle.network, factor
        if key not in networks:
            networks[key] = replace(vehicle.network, travel_s=vehicle.network.travel_s * factor)
        return replace(vehicle, network=networks[key], service_s=vehicle.service_s * service)

    specs = scenario.fleet.vehicles
    return replace(
        problem,
        nodes=tuple(
            replace(node, service_s=node.service_s * service, handling_s=node.handling_s * service)
            for node in problem.nodes
        ),
        carriers=tuple(slowed(each, specs[each.name]) for each in problem.carriers),
        drone_types=tuple(slowed(d, scenario.fleet.drone(d.name)) for d in problem.drone_types),
    )


def _plans_with_margin(
    result: Result, before: Replay, variation: Variation, search: Search
) -> Iterator[tuple[float, Report]]:
    for margin in MARGINS:
        if search.stop.is_set():
            return
        worse = worse_day(result.mapped, variation, margin)
        if any(flight.chance or flight.overtime_chance for flight in before.flights):
            worse = _with_less_endurance(worse, 1 - margin * _MAX_ENDURANCE_HELD_BACK)
        solver = supporting_solver(worse, "engine")
        plan = solver.solve(worse, replace(search, start=result.report.plan)).plan
        report = evaluate(result.report.problem, leave_late(worse, plan))
        if report.feasible and report.services.keys() >= result.report.services.keys():
            yield margin, report


def _with_less_endurance(problem: Problem, share: float) -> Problem:
    drones = (
        replace(
            each, reserve=1 - share * (1 - each.reserve), max_flight_s=share * each.max_flight_s
        )
        for each in problem.drone_types
    )
    return replace(problem, drone_types=tuple(drones))


def _unforeseen_wind_mps(mapped: MappedProblem, variation: Variation) -> float:
    """The most that the wind can differ from the scenario's, by the law of cosines."""
    if mapped.scenario.matrices is not None:
        return 0.0
    planned_mps = mapped.scenario.wind.speed_mps
    cosine = math.cos(math.radians(variation.wind_swing_deg))
    return max(
        math.sqrt(max(0.0, planned_mps**2 + wind_mps**2 - 2 * planned_mps * wind_mps * cosine))
        for wind_mps in variation.wind_mps or (planned_mps,)
    )
