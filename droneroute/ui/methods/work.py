"""The page's background jobs and their results. Nothing here touches Streamlit."""

from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple, Self

from droneroute.analysis.executor import Executor
from droneroute.analysis.methods.rankings import Ranking
from droneroute.analysis.methods.suitability import Unsupported, unsupported_methods
from droneroute.analysis.methods.trials import EXACT, Experiment, Trial, run_proof, run_trials
from droneroute.geo.builder.build import build_problem
from droneroute.geo.mapped import MappedProblem
from droneroute.scenario import Scenario
from droneroute.ui.session.compiling import prepare
from droneroute.ui.session.jobs import Job, Track
from droneroute.ui.session.workspace import Workspace
from droneroute.ui.studies.batch import Batch
from droneroute.ui.studies.inputs import Inputs

JOB = "methods"
SETUP_JOB = "methods-setup"


class MethodSupport(NamedTuple):
    """The present scenario as a problem, and the methods that do not support it."""

    mapped: MappedProblem
    unsupported: dict[str, Unsupported]


@dataclass(eq=False, kw_only=True)
class MethodComparison(Batch[Trial]):
    noun = "runs"

    mapped: MappedProblem
    experiment: Experiment
    proof: Trial | None = None

    @classmethod
    def of(cls, mapped: MappedProblem, experiment: Experiment, cores: int | None = None) -> Self:
        return cls(
            inputs=Inputs.of(mapped.scenario, experiment),
            size=experiment.size,
            methods=experiment.methods,
            cores=cores,
            mapped=mapped,
            experiment=experiment,
        )

    def ranking(self) -> Ranking | None:
        order = self.methods.index
        trials = sorted(self.results.values(), key=lambda each: (order(each.method), each.seed))
        return Ranking(trials, self.proof) if trials else None

    def search(self, executor: Executor, job: Job[Any]) -> None:
        problem, limit_s = self.mapped.problem, self.experiment.proof_s
        trials = run_trials(problem, self.experiment, executor, job.stop)
        self.collect(enumerate(trials), executor, job)
        ranking = self.ranking()
        if not (limit_s and ranking) or any(each.solution.proven for each in ranking.trials):
            return
        if not job.stop.is_set() and (not executor.is_local or prepare(EXACT, job)):
            job.report(1.0, f"Looking for a proof, for up to {limit_s:g} s")
            self.proof = run_proof(problem, ranking.best, limit_s, executor, job.stop)


def ensure_setup(workspace: Workspace) -> None:
    """Building a problem may wait for a download, so it is a job too."""
    known = Inputs.of_job(workspace, SETUP_JOB)
    if not (known and known.hold_in(workspace)):
        inputs = Inputs.of(workspace.scenario)
        work = partial(_set_up, workspace.scenario)
        workspace.start(SETUP_JOB, work, track=Track.ROADS, subject=inputs)


def _set_up(scenario: Scenario, job: Job[Any]) -> MethodSupport:
    job.report(0.0, "Working out the roads and flight paths")
    mapped = build_problem(scenario)
    job.report(0.5, "Checking which methods fit")
    return MethodSupport(mapped, unsupported_methods(mapped.problem))
