"""The questions that can be asked, and their answers."""

from dataclasses import dataclass
from enum import StrEnum

from droneroute.analysis.failures.resources import Resource, ResourceKind
from droneroute.errors import InputError
from droneroute.limits import MAX_CLOCK_S
from droneroute.model.report import Report
from droneroute.scenario import Objective


class Question(StrEnum):
    """The first six are Q1 to Q8 of Sitek et al. (2022): Q3 and Q4 add a deadline to Q1 and Q2."""

    FEASIBLE = "feasible"
    CHEAPEST = "cheapest"
    FEWEST_HUBS = "fewest-hubs"
    FEWEST_DRONES = "fewest-drones"
    WITHOUT_DRONE = "without-drone"
    WITHOUT_HUB = "without-hub"
    WITHOUT_VEHICLE = "without-vehicle"
    FEWEST_VEHICLES = "fewest-vehicles"
    EARLIEST_FINISH = "earliest-finish"

    @classmethod
    def named(cls, name: str) -> "Question":
        try:
            return cls("-".join(name.lower().replace("_", " ").split()))
        except ValueError:
            choices = ", ".join(cls)
            raise InputError(f"There is no question {name!r}. Choose from: {choices}.") from None

    @property
    def loses(self) -> ResourceKind | None:
        prefix, _, kind = self.partition("-")
        return ResourceKind(kind) if prefix == "without" else None

    @property
    def counts(self) -> ResourceKind | None:
        prefix, _, kinds = self.partition("-")
        return ResourceKind(kinds.removesuffix("s")) if prefix == "fewest" else None

    @property
    def objective(self) -> Objective | None:
        return {"cheapest": Objective.COST, "earliest-finish": Objective.MAKESPAN}.get(self)

    @property
    def is_yes_or_no(self) -> bool:
        return self.counts is None and self.objective is None


@dataclass(frozen=True, slots=True)
class Query:
    question: Question
    subject: str | None = None
    """The drone, hub or vehicle to do without."""
    deadline_s: float | None = None
    """Replaces the problem's own deadline."""

    def __post_init__(self) -> None:
        if self.subject is not None and self.question.loses is None:
            raise InputError(
                f"The question {self.question} is about the whole fleet. Leave out "
                f"{self.subject!r}, or ask without-drone, without-hub or without-vehicle."
            )
        if self.deadline_s is not None and not 0 < self.deadline_s <= MAX_CLOCK_S:
            raise InputError(
                f"The deadline is {self.deadline_s / 60:g} min. "
                f"Give more than 0, and at most {MAX_CLOCK_S // 60:,}."
            )


@dataclass(frozen=True, slots=True)
class ProblemAnswer:
    question: Question
    value: bool | int | float
    """Yes or no, a count, a cost, or seconds. A figure is for the shipments that are served."""
    proof: str | None
    """Why the answer is certain, as a clause. None if it is only the best found."""
    report: Report
    """The plan that shows it, with the problem's real costs, and without the part that is lost."""
    lost: Resource | None = None
    infeasible: bool = False
    """No plan serves everyone. This can be certain while a figure is not."""

    @property
    def proven(self) -> bool:
        return self.proof is not None
