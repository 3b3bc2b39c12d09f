"""Converts a result to a saved plan, and back."""

from dataclasses import replace

from droneroute.analysis.pipeline import Result, result_of
from droneroute.errors import InputError
from droneroute.geo.mapped import MappedProblem
from droneroute.io.store import PlanRecord, SavedPlan
from droneroute.model.evaluate import evaluate
from droneroute.solvers.protocol import Solution


def to_saved(result: Result) -> SavedPlan:
    details = {
        "method": result.method,
        "seconds": result.seconds,
        "proven": result.solution.proven,
        "roads": result.mapped.roads_name,
    }
    record = PlanRecord.of(result.report.plan, result.report.problem)
    return SavedPlan(result.scenario, record, details)


def reopened(saved: SavedPlan, mapped: MappedProblem) -> Result:
    """`mapped` is the saved scenario on the current roads. Raises InputError if they changed."""
    details = saved.details
    problem = replace(mapped.problem, locked=saved.record.locked_routes(mapped.problem))
    report = evaluate(problem, saved.record.plan_for(problem))
    if not report.feasible or details.get("roads") != mapped.roads_name:
        raise InputError("The roads have changed since it was saved. Plan it again.")
    return replace(
        result_of(replace(mapped, problem=problem), report),
        solution=Solution(report.plan, proven=details.get("proven", False)),
        seconds=details.get("seconds", 0.0),
        method=details.get("method", "engine"),
    )
