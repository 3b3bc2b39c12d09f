"""Keeps a workspace's plan up to date, in the background."""

from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any

from droneroute.analysis import pipeline
from droneroute.analysis.locks import carry_over_locks
from droneroute.analysis.result import Result
from droneroute.analysis.studies.study import quick_limit_s as quick_limit_s
from droneroute.errors import InputError
from droneroute.geo.builder.build import build_problem
from droneroute.geo.mapped import MappedProblem
from droneroute.io.store import SavedPlan
from droneroute.scenario import Scenario
from droneroute.solvers.protocol import Progress, Search
from droneroute.ui.session.compiling import prepare
from droneroute.ui.session.jobs import Job, Track
from droneroute.ui.session.saved_plans import reopened
from droneroute.ui.session.workspace import Workspace

JOB = "plan"
PROOF_LIMIT_S = 120.0

_AFTER_STOP_S = 1.0
_SOLVED_AGAIN = (
    "The roads have changed since this plan was saved, so it has been solved again. "
    "Files that were exported before may no longer match it."
)


def long_limit_s(scenario: Scenario) -> float:
    return min(120.0, max(15.0, 6 * quick_limit_s(scenario)))


def keep_current(workspace: Workspace) -> None:
    """Solve if the plan is out of date, unless a solve of these inputs failed or was stopped."""
    job = workspace.jobs.get(JOB)
    if job and workspace.has_inputs_of(job.subject):
        return
    workspace.cancel(JOB)
    saved = workspace.work and workspace.work.plan
    if workspace.result is None and saved and workspace.has_inputs_of(saved.scenario):
        workspace.start(JOB, partial(_restore, saved), track=Track.PLAN, then=workspace.adopt)
    elif not workspace.is_current and not workspace.scenario.input_errors():
        solve(workspace)


def is_busy(workspace: Workspace) -> bool:
    return workspace.is_busy(JOB)


def solve(workspace: Workspace) -> None:
    _start(workspace, quick_limit_s(workspace.scenario), Track.PLAN)


def search_longer(workspace: Workspace) -> None:
    _start(workspace, long_limit_s(workspace.scenario), Track.STUDY)


def prove(workspace: Workspace) -> None:
    _start(workspace, PROOF_LIMIT_S, Track.STUDY, "exact")


def roads_changed(workspace: Workspace) -> None:
    workspace.cancel(JOB)
    workspace.roads_changed = True


def search_for(job: Job[Any], limit_s: float, message: str, **options: Any) -> Search:
    """Search options that connect the solver to the job's Stop button and progress bar."""

    def on_progress(progress: Progress) -> None:
        job.report(progress.fraction, message)

    job.report(0.0, message)
    return Search(time_limit_s=limit_s, stop=job.stop, on_progress=on_progress, **options)


def _start(workspace: Workspace, limit_s: float, track: Track, method: str = "engine") -> None:
    scenario, start = workspace.scenario, workspace.result
    known_baseline = start.findings.baseline if start and workspace.is_current else None
    message = "Looking for the best plan" if method == "engine" else "Proving that none is better"
    # Searching again with the same seed would only repeat the last search.
    seed = workspace.memory["searches"] = workspace.memory.get("searches", -1) + 1

    def work(job: Job[Any]) -> Result | None:
        mapped = _build_and_compile(scenario, job, method)
        if mapped is None:
            return None
        if start is not None:
            mapped = carry_over_locks(mapped, start.report.problem)
        search = search_for(job, limit_s, message, seed=seed)
        result = pipeline.solve_mapped(mapped, method=method, search=search, start=start)
        if result.findings.baseline is None and known_baseline:
            # A stopped search skips the trucks-only baseline, but the earlier one is still valid.
            after_stop = Search(time_limit_s=_AFTER_STOP_S)
            return pipeline.with_baseline(result, after_stop, known_baseline.report)
        return result

    workspace.start(JOB, work, track=track, then=workspace.adopt)


def _build_and_compile(
    scenario: Scenario, job: Job[Any], method: str = "engine"
) -> MappedProblem | None:
    """Returns None if the job is stopped meanwhile."""
    job.report(0.0, "Finding the road routes and flight paths")
    mapped = build_problem(scenario)
    return mapped if all(prepare(each, job) for each in ("engine", method)) else None


def _restore(saved: SavedPlan, job: Job[Any]) -> Result | None:
    """The saved plan as it was or, if the roads are no longer the same, a new one."""
    mapped = _build_and_compile(saved.scenario, job)
    if mapped is None:
        return None
    search = search_for(job, quick_limit_s(saved.scenario), "Opening the saved plan")
    try:
        result = reopened(saved, mapped)
    except InputError:
        return _solve_again(saved, mapped, search)
    return pipeline.with_baseline(result, search)


def _solve_again(saved: SavedPlan, mapped: MappedProblem, search: Search) -> Result:
    problem = mapped.problem
    with suppress(InputError):
        search = replace(search, start=saved.record.plan_for(problem))
        mapped = carry_over_locks(
            mapped, replace(problem, locked=saved.record.locked_routes(problem))
        )
    result = pipeline.solve_mapped(mapped, search=search)
    notices = (_SOLVED_AGAIN, *result.notices)
    return replace(result, findings=replace(result.findings, notices=notices))
