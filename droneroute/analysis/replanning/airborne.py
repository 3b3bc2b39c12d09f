"""What a drone in the air can still do: hover, or fly to another meeting place."""

from droneroute.model.load import UNLIMITED, Load
from droneroute.model.logbook import Logbook
from droneroute.model.problem import Problem
from droneroute.model.report import Activity, ActivityKind, is_leg
from droneroute.model.tolerance import exceeds

_ON_THE_GROUND = (ActivityKind.LAUNCH, ActivityKind.RECOVER, ActivityKind.WAIT)


def aloft(flight: list[Activity]) -> list[Activity]:
    return [each for each in flight if each.kind not in _ON_THE_GROUND]


class Airborne:
    """`done` is the drone's day up to the place where it was to be met, and is added to."""

    def __init__(self, world: Problem, carrier: int, slot: int, done: list[Activity]) -> None:
        self._world, self._done, self.sortie = world, done, done[-1].sortie
        self._model = world.drone_in(carrier, slot)
        self.name = world.carriers[carrier].drone_name(slot)

    def logbook(self) -> Logbook:
        return self._logbook(self._done)

    def can_hover_until(self, time_s: float) -> bool:
        trial = self._logbook(list(self._done))
        trial.wait_until(time_s, hover=True, sortie=self.sortie)
        return self._is_within_limits(trial)

    def divert(self, node: int, time_s: float) -> bool:
        """Fly to `node`, if it can: straight from its last customer, if it has not left by then."""
        last = self._done[-1]
        trial = self._logbook(self._done[: -1 if is_leg(last) and last.start_s >= time_s else None])
        trial.move_to(node, self.sortie)
        if trial.violations or not self._is_within_limits(trial):
            return False
        self._done[:] = trial.activities
        return True

    def _is_within_limits(self, book: Logbook) -> bool:
        flight = aloft([each for each in book.activities if each.sortie == self.sortie])
        flown_s = sum(each.end_s - each.start_s for each in flight)
        return not (
            exceeds(flown_s, self._world.flight_limit_s(self._model))
            or exceeds(book.used_wh, self._model.usable_wh)
        )

    def _logbook(self, done: list[Activity]) -> Logbook:
        one_charge = not self._world.rules.swap_batteries
        return Logbook(
            self._world,
            self._model,
            self.name,
            flies=True,
            capacity=UNLIMITED,
            violations=[],
            node=done[-1].node,
            clock_s=done[-1].end_s,
            load=Load(done[-1].load_kg),
            used_wh=sum(
                each.energy_wh for each in done if one_charge or each.sortie == self.sortie
            ),
            activities=done,
        )
