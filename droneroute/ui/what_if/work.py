"""A what-if study as a background job. Nothing here touches Streamlit."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, Self

from droneroute.analysis.executor import Executor
from droneroute.analysis.studies.study import Case, Point, solve_cases
from droneroute.analysis.studies.sweep import Sweep
from droneroute.analysis.studies.tradeoffs import with_co2_factors
from droneroute.geo.roads.sources import choose_roads
from droneroute.model.report import Report
from droneroute.scenario import Objective, Scenario
from droneroute.solvers.protocol import Search
from droneroute.ui.session.jobs import Job
from droneroute.ui.session.workspace import Workspace
from droneroute.ui.studies.batch import Batch
from droneroute.ui.studies.inputs import Inputs


@dataclass(eq=False, kw_only=True)
class Study(Batch[Point]):
    noun = "plans"

    solve: Callable[..., Iterator[tuple[int, Point]]]
    """Takes an executor, a search and the keyword `start`."""
    time_limit_s: float | None = None
    warm_start: Report | None = None
    notes: Sequence[str] = ()
    sweep: Sweep | None = None
    against: Objective = Objective.COST
    """For a trade-off, the objective that is set against the finish time."""
    opened: int | None = None

    @classmethod
    def of_cases(cls, inputs: Inputs, cases: Sequence[Case], **rest: Any) -> Self:
        return cls(inputs=inputs, size=len(cases), solve=partial(solve_cases, cases), **rest)

    @property
    def scenario(self) -> Scenario:
        return self.inputs.scenario

    def search(self, executor: Executor, job: Job[Any]) -> None:
        if self.scenario.matrices is None:
            # Roads that the study itself downloads must not mark it out of date.
            choose_roads(self.scenario)
            self.inputs = Inputs.of(self.scenario, self.inputs.choices)
        start, self.warm_start = self.warm_start, None  # Frees its matrices after the run.
        search = Search(time_limit_s=self.time_limit_s, stop=job.stop)
        self.collect(self.solve(executor, search, start=start), executor, job)

    def current_inputs(self, workspace: Workspace) -> Inputs:
        """Using one of its own plans does not outdate a study, and nor does a CO₂ factor."""
        studied = (self.scenario, *(point.case.scenario for point in self.results.values()))
        fleet = workspace.scenario.fleet
        is_covered = any(
            with_co2_factors(each.fleet, fleet) == fleet
            and workspace.has_inputs_of(each.changed(fleet=fleet))
            for each in studied
        )
        return replace(self.inputs, scenario=workspace.scenario) if is_covered else self.inputs
