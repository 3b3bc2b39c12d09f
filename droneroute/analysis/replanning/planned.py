"""What one carrier and its drones were to do."""

from collections.abc import Iterable

from droneroute.model.report import SERVING, Activity, ActivityKind, Report, served_in


class Planned:
    def __init__(self, report: Report, carrier: int) -> None:
        lanes = [lane for lane in report.lanes if lane.carrier == carrier]
        self._nodes = report.problem.nodes
        self.driver = next((lane.activities for lane in lanes if lane.slot is None), ())
        self.drones = {lane.slot: lane.activities for lane in lanes if lane.slot is not None}
        """By slot."""

    def flight(self, sortie: int | None) -> list[Activity]:
        return [each for lane in self.drones.values() for each in lane if each.sortie == sortie]

    def deliveries_until_reload(self, steps: Iterable[Activity]) -> set[int]:
        """The customers whose parcels the driver hands over, or sends off by drone."""
        loads: set[int] = set()
        for step in steps:
            if step.kind is ActivityKind.RELOAD:
                break
            if step.kind in (ActivityKind.DELIVER, ActivityKind.LAUNCH):
                loads.update(n for n in self._handled(step) if self._nodes[n].has_delivery)
        return loads

    def pickups(self, steps: Iterable[Activity]) -> list[int]:
        """The customers whose parcels the driver collects, or takes off a drone."""
        taking_on = (s for s in steps if s.kind in (ActivityKind.PICKUP, ActivityKind.RECOVER))
        return [n for step in taking_on for n in self._handled(step) if self._nodes[n].has_pickup]

    def _handled(self, step: Activity) -> list[int]:
        return [step.node] if step.kind in SERVING else served_in(self.flight(step.sortie))
