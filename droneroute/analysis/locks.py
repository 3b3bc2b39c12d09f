"""Locked routes and assigned shipments, which a new search must leave as they are."""

from collections.abc import Collection
from dataclasses import replace

from droneroute.analysis.result import Result
from droneroute.geo.mapped import MappedProblem
from droneroute.model.evaluate import evaluate
from droneroute.model.plan import Plan, Route
from droneroute.model.problem import Problem
from droneroute.model.transfer import carry_over
from droneroute.scenario import Scenario
from droneroute.scenario.editing import replace_site


def with_assignment(scenario: Scenario, site_id: str, **changes: str | None) -> Scenario:
    """Set the `vehicle`, the `access` or both, for every shipment of a customer."""
    site = scenario.site(site_id)
    shipments = [each.changed(**changes) for each in site.shipments]
    return replace_site(scenario, site_id, site.changed(shipments=shipments))


def locked_names(problem: Problem) -> list[str]:
    return [problem.carriers[route.carrier].name for route in problem.locked]


def with_locks(result: Result, names: Collection[str]) -> Result:
    """The same plan, with the routes of these vehicles locked and all others free."""
    problem, plan = result.report.problem, result.report.plan
    locked = tuple(route for route in plan.routes if problem.carriers[route.carrier].name in names)
    problem = replace(problem, locked=locked)
    mapped = replace(result.mapped, problem=problem)
    return replace(result, mapped=mapped, report=replace(result.report, problem=problem))


def carry_over_locks(mapped: MappedProblem, earlier: Problem) -> MappedProblem:
    """Lock the routes that were locked before. A notice explains each that no longer holds."""
    problem, notices = mapped.problem, list(mapped.notices)
    for route, name in zip(earlier.locked, locked_names(earlier), strict=True):
        moved = carry_over(Plan((route,)), earlier, problem).routes
        if fault := _why_not_kept(route, name, moved, problem):
            notices.append(f"The route of {name} could not be kept, and is unlocked. {fault}")
        else:
            problem = replace(problem, locked=(*problem.locked, *moved))
    return replace(mapped, problem=problem, notices=tuple(notices))


def _why_not_kept(old: Route, name: str, moved: tuple[Route, ...], problem: Problem) -> str | None:
    if all(carrier.name != name for carrier in problem.carriers):
        return "It is no longer in the fleet."
    sizes = [(len(route.stops), len(route.served)) for route in (old, *moved)]
    if not moved or sizes[0] != sizes[1]:
        return "A stop or a drone that it needs is gone, or a customer's shipments have changed."
    violations = evaluate(problem, Plan((*problem.locked, *moved))).violations
    return violations[0].message if violations else None
