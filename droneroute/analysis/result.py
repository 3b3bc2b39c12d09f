"""A solved scenario."""

from dataclasses import dataclass
from typing import Any

from droneroute.geo.mapped import MappedProblem, RoadsKind
from droneroute.model.findings import Findings, Unserved
from droneroute.model.report import ActivityKind, Report
from droneroute.scenario import Objective, Scenario
from droneroute.solvers.protocol import Solution


@dataclass(frozen=True, eq=False, repr=False)
class Result:
    """A plan that has passed the evaluator, with its figures and findings."""

    mapped: MappedProblem
    report: Report
    solution: Solution
    findings: Findings
    seconds: float
    """Search time, without roads, compiling or the trucks-alone baseline."""
    method: str = "engine"

    @property
    def scenario(self) -> Scenario:
        return self.mapped.scenario

    @property
    def objective(self) -> Objective:
        return self.report.problem.objective

    @property
    def value(self) -> float:
        """The objective's value, in seconds, watt-hours or money."""
        return self.report.value

    @property
    def makespan_s(self) -> float:
        return self.report.makespan_s

    @property
    def energy_wh(self) -> float:
        return self.report.energy_wh

    @property
    def cost(self) -> float:
        return self.report.cost

    @property
    def late_s(self) -> float:
        """After the close of soft windows, summed over the shipments."""
        return self.report.late_s

    @property
    def drive_km(self) -> float:
        return self._km(ActivityKind.DRIVE)

    @property
    def fly_km(self) -> float:
        """By small drones and cargo drones."""
        return self._km(ActivityKind.FLY)

    @property
    def served(self) -> int:
        """How many shipments are served in full."""
        return self.report.shipments_served

    @property
    def unserved(self) -> tuple[Unserved, ...]:
        return self.findings.unserved

    @property
    def roads(self) -> RoadsKind:
        return self.mapped.roads

    @property
    def notices(self) -> tuple[str, ...]:
        return self.findings.notices

    def to_dict(self) -> dict[str, Any]:
        """What `droneroute solve --json` prints."""
        return {
            "scenario": self.scenario.name,
            "method": self.method,
            "objective": self.objective.value,
            "value": self.value,
            "served": self.served,
            "unserved": [
                {"id": each.id, "reason": each.reason, "impossible": each.impossible}
                for each in self.unserved
            ],
            "makespan_s": self.makespan_s,
            "energy_wh": self.energy_wh,
            "cost": self.cost,
            "late_s": self.late_s,
            "drive_km": self.drive_km,
            "fly_km": self.fly_km,
            "flights": len(self.report.flights),
            "roads": self.roads,
            "seconds": self.seconds,
            "proven": self.solution.proven,
            "bound": self.solution.bound,
            "trucks_alone": self._trucks_alone(),
            "notices": list(self.notices),
        }

    def _km(self, kind: ActivityKind) -> float:
        activities = (each for lane in self.report.lanes for each in lane.activities)
        return sum((each.distance_m for each in activities if each.kind is kind), 0.0) / 1000

    def _trucks_alone(self) -> dict[str, Any] | None:
        baseline = self.findings.baseline
        if baseline is None:
            return None
        nodes, comparison = self.report.problem.nodes, baseline.comparison
        unreachable = (each for node in baseline.unreachable for each in nodes[node].shipment_ids)
        return {
            "value": baseline.report.value,
            "served": baseline.report.shipments_served,
            "unreachable": list(dict.fromkeys(unreachable)),
            "compared_customers": comparison.customers if comparison else 0,
            "saving": comparison.saving(self.objective) if comparison else None,
        }

    def __repr__(self) -> str:
        return (
            f"<Result of {self.scenario.name!r}: {self.objective} {self.value:g}, "
            f"{self.served} served, {len(self.unserved)} unserved>"
        )
