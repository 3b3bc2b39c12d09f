"""Searches first with each customer's shipments together, and then lets them travel apart.

A group is moved in one step, so the first stage is as quick as with one shipment for each customer.
"""

import time
from dataclasses import replace

from droneroute.model.evaluate import evaluate
from droneroute.model.grouping import Grouping, group_nodes
from droneroute.model.problem import Problem
from droneroute.solvers.engine.search.run import SearchRun
from droneroute.solvers.engine.search.tuning import Tuning
from droneroute.solvers.protocol import Progress, Search, Solution

_LEAST_TIME_S = 1e-3


def solve_in_stages(problem: Problem, search: Search, tuning: Tuning) -> Solution:
    began = time.perf_counter()
    grouping = _grouping(problem, tuning)
    if grouping is None:
        return SearchRun(problem, search, tuning).solve()

    is_short = search.seconds_allowed * tuning.refined_jobs_per_s < len(problem.customers)
    share, given = 1.0 if is_short else tuning.grouped_share, search.start
    first_search = _stage(search, 0.0, share, time.perf_counter() - began)
    first_search = replace(first_search, start=given and grouping.contract(given))
    first = SearchRun(grouping.problem, first_search, tuning).solve()

    start = grouping.expand(first.plan)
    report = given and evaluate(problem, given)
    if report and report.feasible and report.score.beats(evaluate(problem, start).score):
        start = report.plan
    if is_short and sum(len(route.served) for route in start.routes) == len(problem.customers):
        return replace(first, plan=start)
    spent_s = time.perf_counter() - began
    second_search = replace(_stage(search, share, 1.0, spent_s), start=start)
    second = SearchRun(problem, second_search, tuning).solve()
    trace = (
        *(_shifted(each, 0.0, share, 0.0) for each in first.trace),
        *(_shifted(each, share, 1.0, spent_s) for each in second.trace),
    )
    return Solution(second.plan, first.iterations + second.iterations, trace)


def _grouping(problem: Problem, tuning: Tuning) -> Grouping | None:
    """None where groups would not make the search much quicker."""
    if not problem.shares_places or len(problem.customers) <= tuning.ungrouped_job_count:
        return None
    groups = group_nodes(problem)
    merged = len(problem.nodes) - len(groups)
    is_worth_it = merged >= tuning.least_merged_share * len(problem.customers)
    return Grouping(problem, groups) if is_worth_it else None


def _stage(search: Search, first: float, last: float, spent_s: float) -> Search:
    """The part of a search between two shares of its limits."""
    limit, seconds, listener = search.iterations, search.seconds_allowed, search.on_progress
    is_timed = search.time_limit_s is not None or limit is None
    return replace(
        search,
        iterations=None if limit is None else round(last * limit) - round(first * limit),
        time_limit_s=max(last * seconds - spent_s, _LEAST_TIME_S) if is_timed else None,
        on_progress=listener and (lambda each: listener(_shifted(each, first, last, spent_s))),
    )


def _shifted(progress: Progress, first: float, last: float, spent_s: float) -> Progress:
    fraction = first + (last - first) * progress.fraction
    return replace(progress, seconds=spent_s + progress.seconds, fraction=fraction)
