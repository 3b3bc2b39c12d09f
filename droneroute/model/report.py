"""The evaluator's output: timelines, loads, energy, objective values and violations."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from enum import StrEnum
from typing import NamedTuple

from droneroute.model.energy import SECONDS_PER_HOUR, Phase
from droneroute.model.plan import Plan
from droneroute.model.problem import Problem
from droneroute.scenario.rules import Objective


class ActivityKind(StrEnum):
    DRIVE = "drive"
    FLY = "fly"
    DELIVER = "deliver"
    PICKUP = "pickup"
    LAUNCH = "launch"
    RECOVER = "recover"
    WAIT = "wait"
    HOVER = "hover"
    RELOAD = "reload"
    BREAK = "break"


@dataclass(frozen=True, slots=True)
class Activity:
    """One bar of a timeline. `origin` differs from `node` only when driving or flying."""

    kind: ActivityKind
    origin: int
    node: int
    start_s: float
    end_s: float
    distance_m: float
    load_kg: float
    """Aboard when the activity ends."""
    energy_by_phase: Mapping[Phase, float]
    battery_pct: float | None
    """When the activity ends, of the whole battery. None without a battery."""
    sortie: int | None = None
    served: tuple[int, ...] = ()
    """For a delivery or a pickup: the nodes of one place that are served together."""

    @property
    def energy_wh(self) -> float:
        return sum(self.energy_by_phase.values())


SERVING = (ActivityKind.DELIVER, ActivityKind.PICKUP)


def is_leg(activity: Activity) -> bool:
    return activity.origin != activity.node


def served_in(activities: Iterable[Activity]) -> list[int]:
    return list(dict.fromkeys(node for each in activities for node in each.served))


@dataclass(frozen=True, slots=True)
class Lane:
    """The timeline of one carrier (slot is None) or of one of its drones."""

    name: str
    carrier: int
    slot: int | None
    activities: tuple[Activity, ...]

    @property
    def start_s(self) -> float:
        """For a carrier, its departure."""
        return self.activities[0].start_s if self.activities else 0.0

    @property
    def finish_s(self) -> float:
        return self.activities[-1].end_s if self.activities else 0.0

    @property
    def distance_m(self) -> float:
        return sum(activity.distance_m for activity in self.activities)

    @property
    def energy_wh(self) -> float:
        return sum(activity.energy_wh for activity in self.activities)

    @property
    def energy_by_phase(self) -> dict[Phase, float]:
        return {
            phase: sum(activity.energy_by_phase.get(phase, 0.0) for activity in self.activities)
            for phase in Phase
        }


@dataclass(frozen=True, slots=True)
class Flight:
    """A sortie as flown."""

    carrier: int
    slot: int
    sortie: int
    path: tuple[int, ...]
    """The launch node, the customers, the recovery node."""
    launch_s: float
    recover_s: float
    """The starts of those two tasks."""
    flight_s: float
    """The time that counts against the flight limit."""
    hover_s: float
    energy_wh: float
    battery_pct: float | None
    """On landing."""
    pack: int | None = None
    """Which of the drone's battery packs it flies on, where they are counted."""


@dataclass(frozen=True, slots=True)
class StopTimes:
    arrive_s: float
    depart_s: float


@dataclass(frozen=True, slots=True)
class Service:
    """When service starts at a customer, and which vehicle serves it."""

    start_s: float
    carrier: int
    slot: int | None
    late_s: float = 0.0
    """After the close of a soft window."""


@dataclass(frozen=True, slots=True)
class Violation:
    rule: str
    """A short fixed name, such as "battery" or "time-window"."""
    message: str
    amount: float = 0.0
    limit: float = 0.0
    unit: str = ""
    """Of `amount` and the `limit` that it exceeds. Empty for a rule that has no numbers."""
    node: int | None = None
    """Where the timeline found it. None for a rule that does not depend on timing."""
    slot: int | None = None
    """The drone that breaks the rule, or None for its carrier."""
    trip: int = 0
    """How many trips (for a drone, sorties) that vehicle had finished by then."""


class PlanScore(NamedTuple):
    """What plans are compared by, field by field. Less is better."""

    unserved_priority: float
    idle_carriers: int
    """Counted only under Rules.use_every_vehicle."""
    late_cost: float
    """Zero where the objective is cost, which includes it."""
    value: float
    energy_wh: float
    distance_m: float

    @property
    def without_tie_breaks(self) -> tuple[float, ...]:
        return self[:4]

    def beats(self, other: "PlanScore") -> bool:
        """Strictly better, with differences of rounding size taken as ties."""
        # However small a priority is, it counts.
        if not math.isclose(self.unserved_priority, other.unserved_priority, rel_tol=1e-14):
            return self.unserved_priority < other.unserved_priority
        for mine, theirs in zip(self[1:], other[1:], strict=True):
            if not math.isclose(mine, theirs, rel_tol=1e-9, abs_tol=1e-9):
                return mine < theirs
        return False


@dataclass(frozen=True, eq=False)
class Report:
    """A plan with everything that follows from it. A malformed route has no timeline."""

    problem: Problem
    plan: Plan
    lanes: tuple[Lane, ...]
    flights: tuple[Flight, ...]
    stop_times: Mapping[int, tuple[StopTimes, ...]]
    """By carrier, one entry for each stop of its route."""
    services: Mapping[int, Service]
    """By customer node."""
    open_hubs: tuple[int, ...]
    idle_carriers: tuple[int, ...]
    values: Mapping[Objective, float]
    """The plan's value under every objective."""
    violations: tuple[Violation, ...] = ()

    @property
    def feasible(self) -> bool:
        return not self.violations

    @property
    def value(self) -> float:
        return self.values[self.problem.objective]

    @property
    def makespan_s(self) -> float:
        return self.values[Objective.MAKESPAN]

    @property
    def energy_wh(self) -> float:
        return self.values[Objective.ENERGY]

    @property
    def cost(self) -> float:
        return self.values[Objective.COST]

    @property
    def shipments_served(self) -> int:
        """Those of which every part is served."""
        problem = self.problem
        return problem.count_shipments(problem.customers) - problem.count_shipments(self.unserved)

    @property
    def distance_m(self) -> float:
        return sum(lane.distance_m for lane in self.lanes)

    @property
    def late_s(self) -> float:
        """In all. A divided shipment is as late as its last part."""
        by_shipment: dict[str, float] = {}
        for index, service in self.services.items():
            node = self.problem.nodes[index]
            for name in node.shipment_ids or (node.id,):
                by_shipment[name] = max(service.late_s, by_shipment.get(name, 0.0))
        return sum(by_shipment.values(), 0.0)

    @property
    def late_cost(self) -> float:
        return late_cost(self.problem, self.services)

    @property
    def unserved(self) -> tuple[int, ...]:
        return tuple(node for node in self.problem.customers if node not in self.services)

    @property
    def unserved_priority(self) -> float:
        return math.fsum(self.problem.nodes[node].priority for node in self.unserved)

    @property
    def score(self) -> PlanScore:
        idle = len(self.idle_carriers) if self.problem.rules.use_every_vehicle else 0
        late = 0.0 if self.problem.objective is Objective.COST else self.late_cost
        return PlanScore(
            self.unserved_priority, idle, late, self.value, self.energy_wh, self.distance_m
        )


def late_cost(problem: Problem, services: Mapping[int, Service]) -> float:
    return math.fsum(
        (problem.nodes[node].late_cost_per_hour or 0.0) * service.late_s / SECONDS_PER_HOUR
        for node, service in services.items()
    )
