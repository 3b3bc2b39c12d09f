"""Recovers a vehicle's airborne drones before its route is re-planned.

The vehicle keeps to its planned stops and launches nothing, until its drones are back, its visit
is over and it could go straight home. Each step is first tried on a vehicle log, which checks the
rules.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace

from droneroute.analysis.replanning.events import IndexedEvent
from droneroute.analysis.replanning.state.activities import until_next_leg
from droneroute.analysis.replanning.state.limits import LimitsLeft, take_break
from droneroute.analysis.replanning.state.vehicle import VehicleState
from droneroute.model.goods import Trip, left_at_recovery
from droneroute.model.plan import Sortie
from droneroute.model.problem import NodeKind
from droneroute.model.report import (
    SERVING,
    Activity,
    ActivityKind,
    Report,
    Service,
    is_leg,
    served_in,
)
from droneroute.model.tolerance import exceeds
from droneroute.model.vehicle_log import VehicleLog
from droneroute.model.visits import lateness_s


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
        while state.ahead and not state.is_lost:
            if not (self._airborne or self._is_mid_visit() or self._needs_planned_way()):
                break
            step = state.ahead.pop(0)
            is_here = self._problem.same_place(driver.node, step.node)
            if is_leg(step):
                is_needed = self._has_work_next() or self._needs_planned_way()
                if is_needed and self._can_drive_to(step.node):
                    driver.wait_until(self._event.time_s)
                    driver.move_to(step.node)
                    state.interrupted = None
            elif step.kind is ActivityKind.RECOVER and step.sortie in self._airborne:
                if is_here or self._divert(step.sortie):
                    self._recover(step.sortie)
            elif step.kind is ActivityKind.BREAK and not self._airborne:
                (index,) = state.planned.breaks_among([step])
                if take_break(driver, state.carrier.breaks[index]):
                    state.breaks_taken.append(index)
            elif step.kind is ActivityKind.RELOAD and is_here:
                self._reload()
            elif step.kind in SERVING and is_here:
                self._serve(self._batch_of(step))
        for sortie in list(self._airborne):
            self._land_alone(sortie, f"{driver.name} cannot meet it")

    def _is_mid_visit(self) -> bool:
        """To break it off would cost a second stop, and the site's service time again."""
        to_serve = set(served_in(until_next_leg(self._state.ahead))) - self._event.cancelled
        return self._driver.in_visit and bool(to_serve)

    def _needs_planned_way(self) -> bool:
        """Whether the straight way home breaks a rule that the planned way may keep.

        That way may have a reload, a better place for a break or, in given matrices, quicker legs.
        """
        state = self._state
        if state.may_stop_here:
            return False
        broken = {each.rule for each in LimitsLeft(state).way_home().violations}
        will_reload = any(step.kind is ActivityKind.RELOAD for step in state.ahead)
        if "no-way" in broken or (will_reload and broken & {"battery", "range"}):
            return True
        # With parcels that it was to be rid of, the longer way would take even more charge.
        is_heavier = state.aboard & self._event.cancelled or state.out_of_service
        return bool(broken - {"battery"} if is_heavier else broken) and not state.roads_are_slower

    def _can_drive_to(self, node: int) -> bool:
        """It may use its reserve, but no more."""
        trial = replace(self._driver, activities=[], violations=[])
        trial.move_to(node)
        return not (trial.violations or exceeds(trial.used_wh, trial.vehicle.battery_wh))

    def _has_work_next(self) -> bool:
        steps = until_next_leg(self._state.ahead)
        served = served_in(steps)
        is_cancelled = served and self._event.cancelled.issuperset(served)
        return not is_cancelled or any(step.sortie in self._airborne for step in steps)

    def _wait_until_open(self) -> None:
        if (node := self._problem.nodes[self._driver.node]).kind is not NodeKind.CUSTOMER:
            self._driver.wait_until(node.opens_s)

    def _reload(self) -> None:
        driver, state, reload_s = self._driver, self._state, self._state.carrier.reload_s
        state.aboard = state.planned.loads_until_reload(state.ahead) - self._event.cancelled
        trip = Trip(driver.node, state.nodes(state.aboard))
        self._wait_until_open()
        driver.wait_until(trip.ready_s - reload_s)
        driver.reload(trip.loads, reload_s)

    def _batch_of(self, step: Activity) -> list[int]:
        """The nodes that were to start with this step, in order, and that it can still serve."""
        state, planned = self._state, self._state.planned
        nodes, start_s = set(step.served), planned.start_s(step)
        while (
            state.ahead[:1] and state.ahead[0].served and planned.start_s(state.ahead[0]) == start_s
        ):
            nodes.update(state.ahead.pop(0).served)
        assert planned.route is not None
        return [
            node
            for node in planned.route.served
            if node in nodes - self._event.cancelled
            and (node in state.aboard or not self._problem.nodes[node].has_delivery)
        ]

    def _serve(self, batch: Sequence[int]) -> None:
        """Serve what is still feasible: the vehicle may be late, or full of unflown parcels."""
        state, driver = self._state, self._driver

        def serve(log: VehicleLog) -> float:
            log.move_to(batch[0])
            return log.serve(batch=tuple(batch))

        if batch and _is_feasible(driver, serve):
            start_s = serve(driver)
            state.aboard = state.aboard.difference(batch) | state.destinations(batch)
            for node in batch:
                late_s = lateness_s(self._problem.nodes[node], start_s)
                state.services[node] = Service(start_s, state.index, None, late_s)
        elif len(batch) > 1:
            for node in batch:
                self._serve([node])

    def _recover(self, sortie: int | None) -> None:
        driver, state = self._driver, self._state
        flown = Sortie(self._airborne[sortie], tuple(served_in(state.planned.flight(sortie))))
        visits = left_at_recovery(self._problem, flown)
        if not _is_feasible(driver, lambda trial: trial.load_pickups(visits)):
            self._land_alone(sortie, f"{driver.name} has no room for its pickup")
            return
        self._wait_until_open()
        state.aboard |= state.destinations(flown.visits).difference(flown.visits)
        drone = state.drone_log(flown.slot)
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
        fetch = "" if drone.node in self._problem.depots else " It must be fetched."
        self._state.notes.append(f"{drone.name} ends its flight at {drone.place}: {cause}.{fetch}")
        self._state.lose_drone(slot)
