"""From a scenario to a checked plan: build, search, evaluate, compare and explain."""

import time
from dataclasses import replace
from pathlib import Path

from droneroute.analysis.baseline import baseline_for, better_of, trucks_alone
from droneroute.analysis.result import Result
from droneroute.analysis.searching import checked_search, supporting_solver
from droneroute.analysis.unserved.reasons import explain_unserved
from droneroute.geo.builder.build import build_problem
from droneroute.geo.mapped import MappedProblem
from droneroute.model.findings import Findings
from droneroute.model.report import Report
from droneroute.model.transfer import carry_over
from droneroute.scenario import Scenario
from droneroute.solvers.protocol import DEFAULT_TIME_LIMIT_S, Search, Solution

__all__ = ["Result", "result_of", "solve", "solve_mapped", "with_baseline"]

_STOPPED = "The search was stopped early; this is the best plan that it had found."


def solve(
    scenario: Scenario,
    *,
    roads: Path | None = None,
    method: str = "engine",
    search: Search | None = None,
    start: Result | None = None,
    compare: bool = True,
) -> Result:
    """Build the problem, on the road file `roads` if given, and solve it as `solve_mapped` does."""
    scenario.require_complete()
    mapped = build_problem(scenario, roads=roads)
    return solve_mapped(mapped, method=method, search=search, start=start, compare=compare)


def solve_mapped(
    mapped: MappedProblem,
    *,
    method: str = "engine",
    search: Search | None = None,
    start: Result | None = None,
    compare: bool = True,
) -> Result:
    """Search from the plan of `start`, as far as it still applies.

    `search` holds the limits, the stop event and the progress callback. With `compare`, trucks
    alone are solved too, after the time limit and in a share of it, unless they are cached.
    """
    problem, search = mapped.problem, search or Search()
    if start is not None:
        search = replace(search, start=carry_over(start.report.plan, start.report.problem, problem))
    supporting_solver(problem, method).prepare()
    began = time.perf_counter()
    report, solution = checked_search(problem, search, method)
    seconds = time.perf_counter() - began
    stopped = search.stop.is_set()
    if solution.proven and search.time_limit_s:
        # A proof may end long before its limit, and the comparison must not outlast it.
        spent_s = max(seconds, DEFAULT_TIME_LIMIT_S)
        search = replace(search, time_limit_s=min(search.time_limit_s, spent_s))

    trucks = trucks_alone(mapped, search) if compare else None
    if trucks is not None:
        trucks = better_of(trucks, report)
        # Another method's plan is shown as that method made it.
        if method == "engine":
            report = better_of(report, trucks)
            solution = replace(solution, plan=report.plan)
    findings = Findings(
        baseline=None if trucks is None else baseline_for(mapped, report, trucks, search),
        unserved=explain_unserved(mapped, report),
        notices=(*mapped.notices, *filter(None, [solution.notice]), *[_STOPPED] * stopped),
    )
    return Result(mapped, report, solution, findings, seconds, method)


def result_of(mapped: MappedProblem, report: Report) -> Result:
    """For a feasible plan that needs no search, such as a saved one. It has no baseline."""
    findings = Findings(unserved=explain_unserved(mapped, report), notices=mapped.notices)
    return Result(mapped, report, Solution(report.plan), findings, seconds=0.0)


def with_baseline(result: Result, search: Search, trucks: Report | None = None) -> Result:
    """Add the trucks-alone baseline to a result. It is solved here unless `trucks` is given."""
    mapped, report = result.mapped, result.report
    trucks = trucks or trucks_alone(mapped, search)
    baseline = baseline_for(mapped, report, better_of(trucks, report), search) if trucks else None
    return replace(result, findings=replace(result.findings, baseline=baseline))
