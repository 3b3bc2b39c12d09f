"""What is reported with a plan: the trucks-only baseline, and why shipments are unserved."""

from dataclasses import dataclass

from droneroute.model.report import Report
from droneroute.scenario.rules import Objective


@dataclass(frozen=True, slots=True)
class Unserved:
    """A shipment that the plan leaves out."""

    id: str
    """The shipment's id."""
    node: int
    reason: str
    """Whole sentences, in plain text."""
    impossible: bool
    """No plan can serve it. If not, it did not fit in the best plan found."""


@dataclass(frozen=True, slots=True)
class Comparison:
    """Two plans that serve exactly the same customers: the only basis for claiming a saving."""

    fleet: Report
    """The plan itself or, if trucks alone miss some of its customers, a plan without those."""
    trucks: Report

    @property
    def customers(self) -> int:
        """Those whose only part in it is to give goods for others are not counted."""
        nodes, places = self.trucks.problem.nodes, self.trucks.problem.places
        return len({places[n] for n in self.trucks.services if nodes[n].delivered_at is None})

    def saving(self, objective: Objective) -> float | None:
        """As a share of the trucks' figure; negative if trucks alone do better."""
        trucks = self.trucks.values[objective]
        return 1 - self.fleet.values[objective] / trucks if trucks else None


@dataclass(frozen=True, slots=True)
class Baseline:
    """The same trucks and EVs with no drones, each delivering to the door."""

    report: Report
    """Its nodes are those of the plan's problem, but its carriers are only those on the ground."""
    unreachable: tuple[int, ...]
    """Customer nodes that trucks alone cannot serve at all."""
    comparison: Comparison | None
    """None if the two have no customers in common."""
    summary: str
    """Whole sentences, in plain text: whom trucks alone miss, and on whom savings are claimed."""


@dataclass(frozen=True, slots=True)
class ReplanNotes:
    """When a day was re-planned, and the instructions for its crews."""

    time_s: float
    notes: tuple[str, ...]


@dataclass(frozen=True, slots=True)
class Findings:
    baseline: Baseline | None = None
    """None where ground travel is free, there are no trucks, or the search was stopped."""
    unserved: tuple[Unserved, ...] = ()
    notices: tuple[str, ...] = ()
    """The mapped problem's notices, then the search's."""
    replan_notes: ReplanNotes | None = None
