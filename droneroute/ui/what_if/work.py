"""Runs the page's studies in the background, and keeps them."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

from droneroute.analysis.executor import Executor, open_executor
from droneroute.analysis.studies.study import Case, Point, solve_cases
from droneroute.analysis.studies.sweep import Sweep
from droneroute.analysis.studies.tradeoffs import with_co2_factors
from droneroute.geo.roads.sources import choose_roads
from droneroute.scenario import Objective, Scenario
from droneroute.solvers.protocol import Search
from droneroute.ui.session.compiling import prepare
from droneroute.ui.session.jobs import Job
from droneroute.ui.session.workspace import Workspace
from droneroute.ui.studies.inputs import Inputs
from droneroute.ui.studies.study_controls import is_running

Solve = Callable[..., Iterator[tuple[int, Point]]]
"""Takes an executor, a search and the keyword `start`."""


@dataclass(eq=False)
class Study:
    name: str
    inputs: Inputs
    size: int
    """The most plans that it will make."""
    solve: Solve
    notes: Sequence[str] = ()
    sweep: Sweep | None = None
    against: Objective = Objective.COST
    """Of a front."""
    is_complete: bool = False
    opened: int | None = None
    _points: dict[int, Point] = field(default_factory=dict)

    @classmethod
    def of_cases(cls, name: str, inputs: Inputs, cases: Sequence[Case], **rest: Any) -> "Study":
        return cls(name, inputs, len(cases), partial(solve_cases, cases), **rest)

    @property
    def scenario(self) -> Scenario:
        return self.inputs.scenario

    @property
    def points(self) -> dict[int, Point]:
        """Those done so far, in order. A copy, as the job adds to them meanwhile."""
        return dict(sorted(self._points.copy().items()))

    def run(self, executor: Executor, search: Search, job: Job[Any], **options: Any) -> None:
        where = "" if executor.is_local else ", on the cluster"
        job.report(0.0, f"0 of {self.size} plans{where}")
        for index, point in self.solve(executor, search, **options):
            self._points[index] = point
            done = len(self._points)
            job.report(done / self.size, f"{done} of {self.size} plans{where}")
        self.is_complete = len(self._points) == self.size or not job.stop.is_set()


def latest(workspace: Workspace, name: str) -> Study | None:
    """A run that made no plan, as when the cluster is down, leaves the one before it in view."""
    kept: list[Study] = workspace.memory.get(f"study-{name}", [])
    return next((each for each in kept if each.points or is_running(workspace, name)), None)


def start(workspace: Workspace, study: Study, time_limit_s: float) -> None:
    # From the plan on the Plan page, so that no study contradicts it.
    known = workspace.result.report if workspace.result else None

    def work(job: Job[Any]) -> None:
        if study.scenario.matrices is None:
            # Roads that the study itself downloads must not outdate it.
            choose_roads(study.scenario)
            study.inputs = Inputs.of(study.scenario, study.inputs.choices)
        with open_executor() as executor:
            if not executor.is_local or prepare("engine", job):
                search = Search(time_limit_s=time_limit_s, stop=job.stop)
                study.run(executor, search, job, start=known)

    before = latest(workspace, study.name)
    workspace.memory[f"study-{study.name}"] = [study, before] if before else [study]
    workspace.lasting_keys.add(f"study-{study.name}")
    workspace.start(study.name, work)


def inputs_as_of_now(workspace: Workspace, study: Study) -> Inputs:
    """Taking up one of its own plans does not outdate a study, and nor does a CO₂ factor."""
    studied = (study.scenario, *(point.case.scenario for point in study.points.values()))
    fleet = workspace.scenario.fleet
    is_covered = any(
        with_co2_factors(each.fleet, fleet) == fleet
        and workspace.has_inputs_of(each.changed(fleet=fleet))
        for each in studied
    )
    return replace(study.inputs, scenario=workspace.scenario) if is_covered else study.inputs
