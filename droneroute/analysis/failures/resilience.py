"""Fails each drone, vehicle and hub in turn, before the day starts, and ranks them by harm."""

from collections.abc import Callable
from dataclasses import dataclass, replace

from droneroute.analysis.executor import Executor, Run
from droneroute.analysis.failures.resources import (
    Resource,
    ResourceKind,
    equivalence_key,
    regrouped_for,
    resources_of,
    without,
)
from droneroute.analysis.pipeline import result_of
from droneroute.analysis.result import Result
from droneroute.analysis.subproblems import remapped
from droneroute.geo.mapped import MappedProblem
from droneroute.model.evaluate import evaluate
from droneroute.model.problem import Problem
from droneroute.model.report import Report
from droneroute.model.transfer import carry_over
from droneroute.solvers.protocol import Search


@dataclass(frozen=True, eq=False)
class Failure:
    resource: Resource
    report: Report
    """The best plan found without `shown`."""
    shown: Resource
    """The resource itself or, if its search went better, an identical one."""


@dataclass(frozen=True, eq=False)
class Resilience:
    mapped: MappedProblem
    intact: Report
    """The best plan found with nothing lost."""
    failures: tuple[Failure, ...]
    """The most harmful first: by the priority left unserved, then lateness, then the objective."""
    untried: tuple[Resource, ...]
    """Those that were not reached because the search was stopped."""

    def result_of(self, failure: Failure) -> Result:
        return result_of(remapped(self.mapped, failure.report.problem), failure.report)


def resilience(
    mapped: MappedProblem,
    start: Report,
    search: Search,
    executor: Executor,
    on_done: Callable[[int, int], object] = lambda done, total: None,
) -> Resilience:
    """`start` is a plan for `mapped`, and `search` limits each failure's search."""
    problem = replace(mapped.problem, locked=())
    mapped, intact = replace(mapped, problem=problem), evaluate(problem, start.plan)
    resources = list(
        dict.fromkeys(each for kind in ResourceKind for each in resources_of(problem, kind))
    )
    to_try = [resource for resource in resources if resource.is_used_in(intact)]

    def run_without(resource: Resource) -> Run:
        left = without(regrouped_for(mapped, resource).problem, resource)
        return Run(left, replace(search, start=carry_over(intact.plan, problem, left)))

    reports: dict[Resource, Report] = {}
    for index, searched in executor.searches(map(run_without, to_try), search.stop):
        reports[to_try[index]] = searched.report
        on_done(len(reports), len(to_try))
    reports |= {resource: intact for resource in resources if resource not in to_try}

    # A lucky search must not make a loss look like a gain: its plan suits the whole fleet too.
    best = intact
    for report in reports.values():
        whole = evaluate(problem, carry_over(report.plan, report.problem, problem))
        if whole.feasible and whole.score.beats(best.score):
            best = whole
    reports |= {resource: best for resource in reports if not resource.is_used_in(best)}
    failures = _with_best_of_equivalent(problem, reports)
    failures.sort(key=_harm, reverse=True)
    untried = tuple(resource for resource in resources if resource not in reports)
    return Resilience(mapped, best, tuple(failures), untried)


def _harm(failure: Failure) -> tuple[float, ...]:
    score = failure.report.score
    # Equal figures may add up differently in another order.
    return float(f"{score.unserved_priority:.13g}"), round(score.late_cost, 6), score.value


def _with_best_of_equivalent(problem: Problem, reports: dict[Resource, Report]) -> list[Failure]:
    """Give identical resources the best of their results, so that search noise cannot rank them."""
    best: dict[object, Resource] = {}
    for resource, report in reports.items():
        key = equivalence_key(problem, resource)
        if key not in best or report.score.beats(reports[best[key]].score):
            best[key] = resource
    shown = {resource: best[equivalence_key(problem, resource)] for resource in reports}
    return [Failure(resource, reports[other], other) for resource, other in shown.items()]
