"""The page's background jobs, and what they leave. Nothing here touches Streamlit."""

from dataclasses import dataclass, field
from functools import partial
from typing import Any

from droneroute.analysis.executor import Executor, open_executor
from droneroute.analysis.methods.standings import Standings
from droneroute.analysis.methods.suitability import Misfit, misfits
from droneroute.analysis.methods.trials import EXACT, Design, Trial, run_proof, run_trials
from droneroute.geo.builder.build import build_problem
from droneroute.geo.mapped import MappedProblem
from droneroute.scenario import Scenario
from droneroute.ui.session.compiling import prepare
from droneroute.ui.session.jobs import Job, Track
from droneroute.ui.session.workspace import Workspace
from droneroute.ui.studies.inputs import Inputs

JOB = "methods"
SETUP_JOB = "methods-setup"
CHOICE = "methods-choice"
"""How the keys of the form's values begin."""


@dataclass(frozen=True, eq=False)
class Setup:
    """The present scenario as a problem, and the methods that cannot take it."""

    mapped: MappedProblem
    misfits: dict[str, Misfit]


@dataclass(eq=False)
class Comparison:
    mapped: MappedProblem
    design: Design
    trials: list[Trial] = field(default_factory=list)
    """The job adds to these as they finish."""
    proof: Trial | None = None

    def standings(self) -> Standings | None:
        order = self.design.methods.index
        trials = sorted(self.trials.copy(), key=lambda each: (order(each.method), each.seed))
        return Standings(trials, self.proof) if trials else None


def keep_set_up(workspace: Workspace) -> None:
    """Building a problem may wait for a download, so it is a job too."""
    known = Inputs.of_job(workspace, SETUP_JOB)
    if not (known and known.hold_in(workspace)):
        inputs = Inputs.of(workspace.scenario)
        work = partial(_set_up, workspace.scenario)
        workspace.start(SETUP_JOB, work, track=Track.ROADS, subject=inputs)


def start(workspace: Workspace, setup: Setup, design: Design, *, one_at_a_time: bool) -> None:
    comparison = workspace.memory[JOB] = Comparison(setup.mapped, design)
    workspace.lasting_keys.add(JOB)
    work = partial(_compare, comparison, 1 if one_at_a_time else None)
    workspace.start(JOB, work, subject=Inputs.of(workspace.scenario, design))


def latest(workspace: Workspace) -> Comparison | None:
    comparison: Comparison | None = workspace.memory.get(JOB)
    return comparison


def _set_up(scenario: Scenario, job: Job[Any]) -> Setup:
    job.report(0.0, "Working out the roads and flight paths")
    mapped = build_problem(scenario)
    job.report(0.5, "Checking which methods fit")
    return Setup(mapped, misfits(mapped.problem))


def _compare(comparison: Comparison, cores: int | None, job: Job[Any]) -> None:
    design, trials = comparison.design, comparison.trials
    with open_executor(cores=cores) as executor:
        if executor.is_local and not all(prepare(method, job) for method in design.methods):
            return
        job.report(0.0, f"0 of {design.size} runs")
        for trial in run_trials(comparison.mapped.problem, design, executor, job.stop):
            trials.append(trial)
            job.report(len(trials) / design.size, f"{len(trials)} of {design.size} runs")
        if design.proof_s and not job.stop.is_set():
            _prove(comparison, executor, job)


def _prove(comparison: Comparison, executor: Executor, job: Job[Any]) -> None:
    if any(trial.solution.proven for trial in comparison.trials):
        return
    if executor.is_local and not prepare(EXACT, job):
        return
    problem, limit_s = comparison.mapped.problem, comparison.design.proof_s
    job.report(1.0, f"Looking for a proof, for up to {limit_s:g} s")
    best = Standings(comparison.trials).best
    comparison.proof = run_proof(problem, best, limit_s, executor, job.stop)
