"""What a study was run on, to tell when it is out of date. Nothing here touches Streamlit."""

from dataclasses import dataclass
from typing import Self

from droneroute.geo.roads.sources import local_roads
from droneroute.model.plan import Plan
from droneroute.scenario import Scenario
from droneroute.ui.session.workspace import Workspace


@dataclass(frozen=True)
class Inputs:
    scenario: Scenario
    roads_key: str | None
    choices: object = None
    """The values of the study's form."""
    plan: Plan | None = None
    """Set if the results are valid for one plan only."""

    @classmethod
    def of(cls, scenario: Scenario, choices: object = None, plan: Plan | None = None) -> Self:
        return cls(scenario, _roads_key(scenario), choices, plan)

    @classmethod
    def of_job(cls, workspace: Workspace, name: str) -> Self | None:
        """For a job that was started with its inputs as its subject."""
        job = workspace.jobs.get(name)
        return job.subject if job and isinstance(job.subject, cls) else None

    def hold_in(self, workspace: Workspace) -> bool:
        """Whether the scenario, the roads and the plan are the same. The choices may not be."""
        present = workspace.result.report.plan if workspace.result else None
        return (
            workspace.has_inputs_of(self.scenario)
            and self.roads_key == _roads_key(workspace.scenario)
            and self.plan in (None, present)
        )


def _roads_key(scenario: Scenario) -> str | None:
    road_map = local_roads(scenario)
    return road_map.key if road_map else None
