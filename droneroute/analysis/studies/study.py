"""Solves variants (cases) of a scenario, warm-starting each from its neighbours' plans.

Sweeps, comparisons and trade-offs are all lists of cases. Each case is searched twice. The first
search has no warm start, so it can run at once. The second starts from the best of that plan and
the neighbours' plans. The results do not depend on the order in which searches finish.
"""

import math
from collections import deque
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import reduce
from pathlib import Path
from typing import NamedTuple

import numpy as np

from droneroute.analysis.executor import Executor, Run
from droneroute.analysis.pipeline import Result, result_of
from droneroute.errors import InputError
from droneroute.geo.builder.build import build_problem
from droneroute.geo.roads.roadmap import RoadMap
from droneroute.model.evaluate import evaluate
from droneroute.model.problem import Network
from droneroute.model.report import PlanScore, Report
from droneroute.model.transfer import carry_over
from droneroute.scenario import Objective, Scenario
from droneroute.solvers.protocol import Search

_FRESH_SHARE = 0.6
"""The share of a case's time and iterations that goes to its first search."""


@dataclass(frozen=True, eq=False)
class Case:
    """One variant of the scenario. It refers to other cases by their index in the study."""

    label: str
    scenario: Scenario
    follows: tuple[int, ...] = ()
    """Cases whose plans it starts from."""
    relaxes: tuple[int, ...] = ()
    """Those of `follows` that it must never look worse than."""


@dataclass(frozen=True, eq=False)
class Point:
    """A solved case."""

    case: Case
    report: Report
    """Its problem has blank matrices, to save memory. `result` rebuilds them."""
    planned_for: Case
    """The case itself, or one that it relaxes whose plan is better and cannot be carried over."""
    roads_name: str
    notices: tuple[str, ...]

    @property
    def value(self) -> float:
        return self.report.values[self.case.scenario.objective]

    @property
    def unserved(self) -> frozenset[str]:
        """The ids of shipments."""
        nodes = self.report.problem.nodes
        return frozenset(id_ for n in self.report.unserved for id_ in nodes[n].shipment_ids)

    def score_for(self, objective: Objective) -> PlanScore:
        """For comparing plans made under different rules, so idle vehicles do not count."""
        report = self.report
        late_cost = 0.0 if objective is Objective.COST else report.late_cost
        value = report.values[objective]
        return report.score._replace(idle_carriers=0, late_cost=late_cost, value=value)

    def result(self) -> Result:
        mapped = build_problem(self.planned_for.scenario)
        if mapped.roads_name == self.roads_name:
            report = evaluate(mapped.problem, self.report.plan)
            if report.feasible:
                return result_of(mapped, report)
        raise InputError("The roads have changed since this plan was made. Run it again.")


class _Step(NamedTuple):
    case: int
    is_last: bool
    carried: Report | None
    """The best known plan, kept in case the method ignores its start."""
    roads_name: str
    notices: tuple[str, ...]


def quick_limit_s(scenario: Scenario) -> float:
    """A search time that suits a slider at 50 customers, and grows with their number."""
    return min(20.0, max(0.8, len(scenario.customers) / 64))


def solve_cases(
    cases: Sequence[Case],
    executor: Executor,
    search: Search,
    *,
    method: str = "engine",
    roads: Path | RoadMap | None = None,
    start: Report | None = None,
    solved: Mapping[int, Point] | None = None,
) -> Iterator[tuple[int, Point]]:
    """Yields each case's index and point as it finishes. Ends early if `search.stop` is set.

    The limits of `search` are for each case, which gets one thread. No case ends worse than the
    plan of `start`, if that is valid for it. Cases in `solved` are not solved again.
    """
    if search.time_limit_s is None and search.iterations is None and cases:
        search = replace(search, time_limit_s=quick_limit_s(cases[0].scenario))
    points, given = dict(solved or {}), [start] if start else []
    pending = deque(index for index in range(len(cases)) if index not in points)
    fresh: dict[int, Report] = {}

    def run_for(index: int, known: list[Report], share: float, is_last: bool) -> tuple[_Step, Run]:
        mapped = build_problem(cases[index].scenario, roads=roads)
        problem = mapped.problem
        reports = [evaluate(problem, carry_over(e.plan, e.problem, problem)) for e in known]
        valid = [report for report in reports if report.feasible]
        carried = reduce(_better, valid) if valid else None
        part = replace(
            search,
            time_limit_s=search.time_limit_s and share * search.time_limit_s,
            iterations=search.iterations and math.ceil(share * search.iterations),
            seed=search.seed ^ is_last,
            threads=1,
            start=(carried or reports[0]).plan if reports else None,
        )
        step = _Step(index, is_last, carried, mapped.roads_name, mapped.notices)
        return step, Run(problem, part, method)

    def next_run() -> tuple[_Step, Run] | None:
        """Finishing a case comes first, so that results appear steadily."""
        for index in sorted(fresh):
            if all(other in points for other in cases[index].follows):
                neighbours = [points[other].report for other in cases[index].follows]
                known = [fresh.pop(index), *neighbours, *given]
                return run_for(index, known, 1 - _FRESH_SHARE, is_last=True)
        if not pending:
            return None
        index = pending.popleft()
        if cases[index].follows:
            return run_for(index, [], _FRESH_SHARE, is_last=False)
        return run_for(index, given, 1.0, is_last=True)

    for step, searched in executor.dependent_searches(next_run, search.stop):
        if step.is_last:
            points[step.case] = _point(cases[step.case], step, searched.report, points)
            yield step.case, points[step.case]
        else:
            fresh[step.case] = _without_matrices(searched.report)


def _point(case: Case, step: _Step, report: Report, points: Mapping[int, Point]) -> Point:
    report = _without_matrices(_better(report, step.carried) if step.carried else report)
    point, goal = Point(case, report, case, step.roads_name, step.notices), case.scenario.objective
    for tighter in (points[other] for other in case.relaxes):
        # A larger fleet may divide shipments in another way, so that no plan carries over.
        if tighter.score_for(goal).beats(point.score_for(goal)._replace(energy_wh=-math.inf)):
            point = replace(tighter, case=case)
    return point


def _better(first: Report, second: Report) -> Report:
    """The better plan. A tie goes to the earlier finish, so that it does not look like a loss."""
    if first.score.beats(second.score):
        return first
    wins = second.score.beats(first.score) or second.makespan_s < first.makespan_s
    return second if wins else first


def _without_matrices(report: Report) -> Report:
    problem = report.problem
    zeros = np.broadcast_to(0.0, (max(problem.places) + 1,) * 2)
    blank = Network(zeros, zeros)
    bare = replace(
        problem,
        carriers=tuple(replace(each, network=blank) for each in problem.carriers),
        drone_types=tuple(replace(each, network=blank) for each in problem.drone_types),
    )
    return replace(report, problem=bare)
