"""The output of a solver: routes, sorties and the order of tasks. The evaluator adds times."""

from dataclasses import dataclass
from enum import StrEnum


class TaskKind(StrEnum):
    SERVE = "serve"
    LAUNCH = "launch"
    RECOVER = "recover"
    RELOAD = "reload"
    BREAK = "break"


@dataclass(frozen=True, slots=True)
class Task:
    """One thing that the driver does at a stop, as early as it can be done."""

    kind: TaskKind
    sortie: int | None = None
    """For a launch or a recovery: an index into Route.sorties."""
    not_before_s: float = 0.0
    """A deliberate wait, such as a launch held back to shorten a hover."""
    break_index: int | None = None
    """For a break: an index into Carrier.breaks."""


@dataclass(frozen=True, slots=True)
class Stop:
    """A customer stop has one SERVE task; a depot stop in mid-route has one RELOAD task."""

    node: int
    tasks: tuple[Task, ...] = ()


@dataclass(frozen=True, slots=True)
class Sortie:
    """A small drone's flight. Its launch and recovery are tasks of the route's stops."""

    slot: int
    visits: tuple[int, ...]


@dataclass(frozen=True, slots=True)
class Route:
    """One carrier's day, from its start to its end depot. Nothing is launched at the last stop.

    The last stop of a carrier that does not return repeats the node before it, with no tasks.
    """

    carrier: int
    stops: tuple[Stop, ...]
    sorties: tuple[Sortie, ...] = ()
    depart_s: float = 0.0
    """Its duty starts no earlier than this."""

    def stop_indices(self, kind: TaskKind) -> dict[int, int]:
        """For each sortie, the index of the stop where it is launched, or recovered."""
        return {
            task.sortie: index
            for index, stop in enumerate(self.stops)
            for task in stop.tasks
            if task.kind is kind and task.sortie is not None
        }

    @property
    def served(self) -> tuple[int, ...]:
        """The customers that the carrier serves, then those that its drones do."""
        stops = [s.node for s in self.stops for task in s.tasks if task.kind is TaskKind.SERVE]
        return (*stops, *(node for sortie in self.sorties for node in sortie.visits))


@dataclass(frozen=True, slots=True)
class Plan:
    """Unused carriers have no route, and a customer on no route is unserved."""

    routes: tuple[Route, ...] = ()
