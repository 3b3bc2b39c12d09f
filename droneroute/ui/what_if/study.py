"""The base class of the page's studies. `page.py` lays one out."""

from abc import abstractmethod
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, ClassVar, Self

import plotly.graph_objects as go

from droneroute.analysis.executor import Executor
from droneroute.analysis.studies.study import Case, Point, solve_cases
from droneroute.analysis.studies.tradeoffs import with_co2_factors
from droneroute.figures import study_charts
from droneroute.figures.headline import Measure
from droneroute.geo.roads.sources import choose_roads
from droneroute.model.report import Report
from droneroute.scenario import Objective, Scenario
from droneroute.solvers.protocol import Search
from droneroute.ui.session.jobs import Job
from droneroute.ui.session.workspace import Workspace
from droneroute.ui.studies.batch import Batch
from droneroute.ui.studies.inputs import Inputs
from droneroute.ui.what_if import marks

Points = Mapping[int, Point]


@dataclass(eq=False, kw_only=True)
class Study(Batch[Point]):
    noun = "plans"
    name: ClassVar[str]
    """The name of its job."""
    intro: ClassVar[str]
    """Shown before the first run."""
    button: ClassVar[str] = "Compare"

    cases: Sequence[Case] = ()
    notes: Sequence[str] = ()
    time_limit_s: float | None = None
    warm_start: Report | None = None
    opened: int | None = None

    @classmethod
    @abstractmethod
    def form(cls, workspace: Workspace) -> Self:
        """Draws the controls and returns the study that they describe, or raises InputError."""

    @abstractmethod
    def summary(self, workspace: Workspace, points: Points) -> None: ...

    @abstractmethod
    def first_opened(self, points: Points) -> int: ...

    def chart(self, workspace: Workspace, points: Points) -> go.Figure:
        """By default, a bar for each plan's figure under the scenario's goal."""
        bars, title = marks.of_points(points, self.measure(), workspace.scenario, self.scenario)
        named = [bar._replace(y=points[index].case.label) for index, bar in bars.items()]
        return study_charts.bars(named, title, self.opened)

    def details(self, workspace: Workspace, points: Points) -> None:
        """Drawn below the open plan, once the run is over."""

    def shown(self) -> Points:
        return self.results

    @property
    def scenario(self) -> Scenario:
        return self.inputs.scenario

    def measure(self, objective: Objective | None = None) -> Measure:
        return study_charts.measure_of(self.scenario, objective or self.scenario.objective)

    def solve(self, executor: Executor, search: Search) -> Iterator[tuple[int, Point]]:
        return solve_cases(self.cases, executor, search, start=self.warm_start)

    def search(self, executor: Executor, job: Job[Any]) -> None:
        if self.scenario.matrices is None:
            # Roads that the study itself downloads must not mark it out of date.
            choose_roads(self.scenario)
            self.inputs = Inputs.of(self.scenario, self.inputs.choices)
        points = self.solve(executor, Search(time_limit_s=self.time_limit_s, stop=job.stop))
        self.warm_start = None  # Or the study would keep that plan's matrices in memory.
        self.collect(points, executor, job)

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
