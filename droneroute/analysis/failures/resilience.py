"""Fails each drone, vehicle and hub in turn, before the day starts, and ranks them by harm."""

from collections.abc import Callable
from dataclasses import dataclass, replace

from droneroute.analysis.executor import Executor, Run
from droneroute.analysis.failures.losses import (
    Part,
    PartKind,
    likeness,
    parts_of,
    repacked_for,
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
    part: Part
    report: Report
    """The best plan found without `shown`."""
    shown: Part
    """The part itself or, if its search went better, one just like it."""


@dataclass(frozen=True, eq=False)
class Resilience:
    mapped: MappedProblem
    intact: Report
    """The best plan found with nothing lost."""
    failures: tuple[Failure, ...]
    """The most harmful first: by the priority left unserved, then by the objective."""
    untried: tuple[Part, ...]
    """After a stop."""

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
    parts = list(dict.fromkeys(part for kind in PartKind for part in parts_of(problem, kind)))
    to_try = [part for part in parts if part.is_used_in(intact)]

    def run_without(part: Part) -> Run:
        left = without(repacked_for(mapped, part).problem, part)
        return Run(left, replace(search, start=carry_over(intact.plan, problem, left)))

    reports: dict[Part, Report] = {}
    for index, searched in executor.searches(map(run_without, to_try), search.stop):
        reports[to_try[index]] = searched.report
        on_done(len(reports), len(to_try))
    reports |= {part: intact for part in parts if part not in to_try}

    # A lucky search must not make a loss look like a gain: its plan is one for the whole fleet too.
    best = intact
    for report in reports.values():
        whole = evaluate(problem, carry_over(report.plan, report.problem, problem))
        if whole.feasible and whole.merit.beats(best.merit):
            best = whole
    reports |= {part: best for part in reports if not part.is_used_in(best)}
    failures = _with_best_of_twins(problem, reports)
    # Equal priorities may add up differently in another order.
    failures.sort(key=lambda each: (-round(each.report.unserved_priority, 9), -each.report.value))
    untried = tuple(part for part in parts if part not in reports)
    return Resilience(mapped, best, tuple(failures), untried)


def _with_best_of_twins(problem: Problem, reports: dict[Part, Report]) -> list[Failure]:
    """Two like vans must not be ranked apart by the luck of their searches."""
    best: dict[object, Part] = {}
    for part, report in reports.items():
        twins = likeness(problem, part)
        if twins not in best or report.merit.beats(reports[best[twins]].merit):
            best[twins] = part
    shown = {part: best[likeness(problem, part)] for part in reports}
    return [Failure(part, reports[twin], twin) for part, twin in shown.items()]
