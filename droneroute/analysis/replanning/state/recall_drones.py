"""Recovers a vehicle's airborne drones before its route is re-planned.

The vehicle keeps to its planned stops and launches nothing, until its drones are back and it has
a road to its depot. Each step is first tried on a vehicle log, which checks the rules.
"""

from collections.abc import Callable
from dataclasses import replace

from droneroute.analysis.replanning.events import IndexedEvent
from droneroute.analysis.replanning.state.vehicle import VehicleState
from droneroute.model.report import SERVING, ActivityKind, Report, is_leg, served_in
from droneroute.model.vehicle_log import VehicleLog


def recalled_state(report: Report, event: IndexedEvent, index: int) -> VehicleState:
    """The state of a vehicle at the first moment when it can take a new route."""
    state = VehicleState(report, event, index)
    _Recall(state, event).run()
    return state


def _is_feasible(vehicle: VehicleLog, action: Callable[[VehicleLog], object]) -> bool:
    """Try an action on a copy of the log. A drone must then be able to end its flight."""
    trial = replace(vehicle, activities=list(vehicle.activities), violations=[])
    action(trial)
    if vehicle.slot is not None:
        trial.end_flight()
    return not trial.violations


class _Recall:
    def __init__(self, state: VehicleState, event: IndexedEvent) -> None:
        self._state, self._event, self._problem = state, event, event.problem
        self._driver, self._airborne = state.driver, state.airborne

    def run(self) -> None:
        state, driver = self._state, self._driver
        # In a scenario given as matrices, the only way home may lead through other stops.
        while state.ahead and not state.is_lost and (self._airborne or not state.can_go_home):
            step = state.ahead.pop(0)
            if is_leg(step):
                is_needed = step.node != self._event.cancelled or self._meets_drone_next()
                if (is_needed or not state.can_go_home) and state.can_reach(step.node):
                    driver.wait_until(self._event.time_s)
                    driver.move_to(step.node)
            elif step.kind is ActivityKind.RECOVER and step.sortie in self._airborne:
                if driver.node == step.node or self._divert(step.sortie):
                    self._recover(step.sortie)
            elif driver.node != step.node:
                continue
            elif step.kind is ActivityKind.RELOAD:
                self._reload()
            elif step.kind in SERVING and step.node not in served_in(driver.activities):
                self._serve(step.node)
        for sortie in list(self._airborne):
            self._land_alone(sortie, f"{driver.name} cannot meet it")

    def _meets_drone_next(self) -> bool:
        for step in self._state.ahead:
            if is_leg(step) or step.sortie in self._airborne:
                return not is_leg(step)
        return False

    def _reload(self) -> None:
        driver, state = self._driver, self._state
        state.aboard = state.planned.deliveries_until_reload(state.ahead) - {self._event.cancelled}
        driver.reload(state.nodes(state.aboard), state.carrier.reload_s)

    def _serve(self, node: int) -> None:
        """Serve the stop if still feasible: the vehicle may be late, or full of unflown parcels."""
        aboard = self._state.aboard
        has_parcel = node in aboard or not self._problem.nodes[node].has_delivery
        is_wanted = node != self._event.cancelled
        if is_wanted and has_parcel and _is_feasible(self._driver, VehicleLog.serve):
            self._driver.serve()
            aboard.discard(node)

    def _recover(self, sortie: int | None) -> None:
        driver, state = self._driver, self._state
        visits = state.nodes(served_in(state.planned.flight(sortie)))
        if not _is_feasible(driver, lambda trial: trial.load_pickups(visits)):
            self._land_alone(sortie, f"{driver.name} has no room for its pickup")
            return
        drone = state.drone_log(self._airborne[sortie])
        driver.wait_until(drone.clock_s)
        hovers = self._problem.rules.hover
        if hovers and not _is_feasible(
            drone, lambda trial: trial.wait_until(driver.clock_s, hover=True, sortie=sortie)
        ):
            hovers = False
            state.notes.append(
                f"{drone.name} must land at {drone.place} to wait for {driver.name}."
            )
        drone.wait_until(driver.clock_s, hover=hovers, sortie=sortie)
        drone.empty()
        driver.load_pickups(visits)
        recovery_s = self._problem.drone_in(state.index, self._airborne.pop(sortie)).recovery_s
        for vehicle in (driver, drone):
            vehicle.log(ActivityKind.RECOVER, recovery_s, sortie=sortie)

    def _divert(self, sortie: int | None) -> bool:
        """The meeting place is cut off, so fly the drone to the vehicle if it can get there."""
        state, driver, slot = self._state, self._driver, self._airborne[sortie]
        done = state.drones[slot]
        # A drone that has yet to leave its last customer flies straight from there.
        is_early = is_leg(done[-1]) and done[-1].start_s >= self._event.time_s
        drone = state.drone_log(slot, done[:-1] if is_early else done)
        if not _is_feasible(drone, lambda trial: trial.move_to(driver.node, sortie)):
            return False
        drone.move_to(driver.node, sortie)
        state.drones[slot] = drone.activities
        state.notes.append(f"Send {drone.name} to {driver.place}: its meeting place is cut off.")
        return True

    def _land_alone(self, sortie: int | None, cause: str) -> None:
        slot = self._airborne.pop(sortie)
        drone = self._state.drone_log(slot)
        drone.log(ActivityKind.RECOVER, 0.0, sortie=sortie)
        self._state.out_of_service.add(slot)
        fetch = "" if drone.node in self._problem.depots else " It must be fetched."
        self._state.notes.append(f"{drone.name} ends its flight at {drone.place}: {cause}.{fetch}")
