"""One vehicle and its drones at the time of an event, once tasks in progress are finished."""

import math
from collections.abc import Iterable
from dataclasses import replace

from droneroute.analysis.replanning.events import ClosureExit, IndexedEvent
from droneroute.analysis.replanning.state.activities import (
    PlannedActivities,
    begun_by,
    cut_at,
    last_trip,
)
from droneroute.model.evaluate import evaluate
from droneroute.model.load import UNLIMITED, Load
from droneroute.model.plan import Plan
from droneroute.model.problem import Node, Start
from droneroute.model.report import SERVING, Activity, ActivityKind, Report, is_leg, served_in
from droneroute.model.vehicle_log import VehicleLog

SAME_LEG_S = 1.0
"""Tolerance for an unchanged leg: splitting a road at a waypoint changes its rounding."""


class VehicleState:
    """Where a vehicle is and what it carries. `recall_drones.recalled_state` makes one."""

    def __init__(self, report: Report, event: IndexedEvent, index: int) -> None:
        self.index, self._event, self._problem = index, event, event.problem
        self.carrier, self.planned = self._problem.carriers[index], PlannedActivities(report, index)
        self._old_network = report.problem.carriers[index].network
        self.is_lost = event.lost_carrier == index
        self.is_locked = False
        """It drives the whole of its old route, and takes no other work."""
        self.notes: list[str] = []
        self.out_of_service: set[int] = set()
        """Drone slots."""
        self.lost_parcels: set[int] = set()
        """Customers whose parcels went down with a drone."""
        self.interrupted: Activity | None = None
        """The rest of the leg on which it stopped, if that road is still open."""
        self.airborne: dict[int | None, int] = {}
        """For each sortie that the vehicle has yet to recover, the drone's slot."""

        past = begun_by(self.planned.driver, event.time_s)
        self.ahead = list(self.planned.driver[len(past) :])
        """The vehicle's planned activities that are neither done nor skipped."""
        self.aboard = self.planned.deliveries_until_reload(self.ahead) if past else set()
        """Customers whose deliveries are aboard."""
        is_away = past and (past[-1].origin, past[-1].node) != (self.carrier.depot,) * 2
        self.dispatched = set(self.aboard) if is_away else set()
        """Customers whose deliveries had left the depot, and so stay with this vehicle."""
        self.drones = {
            slot: begun_by(activities, event.time_s)
            for slot, activities in self.planned.drones.items()
        }
        for slot in self.drones:
            self._finish_flight(slot)
        if event.lost_drone and event.lost_drone[0] == index:
            self.out_of_service.add(event.lost_drone[1])
        self.driver = self._driver_after(self._stopped(past))
        if self.is_lost:
            # Without a map there is no waypoint, so `is_home` is true on the last leg too.
            is_on_its_way = past and is_leg(past[-1]) and past[-1].end_s > event.time_s
            if is_on_its_way or not self.is_home:
                self.notes += self.pickups_note()
        elif (way_out := event.exits.get(index)) and not self.can_go_home:
            self._leave_closure(way_out)

    @property
    def lanes(self) -> dict[int | None, list[Activity]]:
        lanes: dict[int | None, list[Activity]] = {None: self.driver.activities}
        lanes.update((slot, done) for slot, done in self.drones.items() if done)
        return lanes

    @property
    def is_home(self) -> bool:
        return self.driver.node == self.carrier.depot

    @property
    def can_go_home(self) -> bool:
        return self.can_reach(self.carrier.depot)

    def can_reach(self, node: int) -> bool:
        here = self.driver.node
        return here == node or math.isfinite(self.carrier.network.travel_s[here, node])

    def drive_home(self) -> Report:
        """The evaluator's report on driving straight home, with no time limit and no reserve."""
        driver, problem = self.driver, self._problem
        start = Start(driver.node, 0.0, driver.used_wh, driver.used_range_m, driver.load)
        carrier = replace(self.carrier, start=start, shift_s=math.inf, reserve=0.0)
        rules = problem.rules.changed(deadline_s=None)
        return evaluate(replace(problem, carriers=(carrier,), rules=rules, locked=()), Plan())

    def drone_log(self, slot: int, done: list[Activity] | None = None) -> VehicleLog:
        """A log that appends to the drone's activities, or to `done` if that is given."""
        done = done or self.drones[slot]
        last, swaps = done[-1], self._problem.rules.swap_batteries
        return VehicleLog(
            self._problem,
            self._problem.drone_in(self.index, slot),
            self.carrier.drone_name(slot),
            flies=True,
            capacity=UNLIMITED,
            violations=[],
            node=last.node,
            clock_s=last.end_s,
            load=Load(last.load_kg),
            used_wh=sum(a.energy_wh for a in done if not swaps or a.sortie == last.sortie),
            activities=done,
            slot=slot,
        )

    def nodes(self, indices: Iterable[int]) -> list[Node]:
        return [self._problem.nodes[index] for index in sorted(indices)]

    def pickups_note(self) -> list[str]:
        """For a carrier that will not get home. Empty if it has collected nothing."""
        collected = self.planned.pickups(last_trip(self.driver.activities))
        return self._holding(self.carrier.name, collected)

    def _holding(self, holder: str, customers: list[int]) -> list[str]:
        names = ", ".join(node.label for node in self.nodes(customers))
        return [f"{holder} still holds what it collected from {names}."] if names else []

    def _finish_flight(self, slot: int) -> None:
        """An airborne drone continues as planned to its meeting place."""
        done, time_s = self.drones[slot], self._event.time_s
        if not done:
            return
        sortie, model = done[-1].sortie, self._problem.drone_in(self.index, slot)
        if done[-1].kind is ActivityKind.RECOVER:
            if any(step.sortie == sortie for step in self.ahead):
                self.out_of_service.add(slot)  # It has landed at the depot without its carrier.
            return
        flight = self.planned.flight(sortie)
        if self._event.lost_drone == (self.index, slot):
            if done[-1].kind not in (*SERVING, ActivityKind.LAUNCH):
                done[-1] = cut_at(done[-1], time_s, model.battery_wh)
            missed = set(served_in(flight)) - set(served_in(done))
            self.lost_parcels = {node for node in missed if self._problem.nodes[node].has_delivery}
            collected = [
                a.node for a in done if a.sortie == sortie and a.kind is ActivityKind.PICKUP
            ]
            self.notes += self._holding(self.carrier.drone_name(slot), collected)
            return
        begun = sum(each.sortie == sortie for each in done)
        arrival = max(index for index, each in enumerate(flight) if is_leg(each))
        if begun > arrival + 1:
            done[-1] = cut_at(done[-1], time_s, model.battery_wh)
        done += flight[begun : arrival + 1]
        meeting = next(i for i, a in enumerate(self.ahead) if a.sortie == sortie)
        is_last_stop = all(
            a.kind in (ActivityKind.WAIT, ActivityKind.RECOVER) for a in self.ahead[meeting:]
        )
        at_depot = flight[-1].node == self.carrier.depot and is_last_stop
        if at_depot and not self._problem.rules.depot_recovery_needs_carrier:
            done.append(flight[-1])
            self.out_of_service.add(slot)
        else:
            self.airborne[sortie] = slot

    def _stopped(self, past: list[Activity]) -> list[Activity]:
        """Interrupts a wait, and also a drive unless there are drones to meet at its end."""
        time_s, waypoint = self._event.time_s, self._event.waypoints.get(self.index)
        if not past or past[-1].end_s <= time_s:
            return past
        *before, last = past
        battery_wh = self.carrier.battery_wh
        if last.kind is ActivityKind.WAIT or (is_leg(last) and self.is_lost and waypoint is None):
            return [*before, cut_at(last, time_s, battery_wh)]
        if not is_leg(last) or waypoint is None:
            return past
        leg = last.origin, last.node
        is_open = self.carrier.network.travel_s[leg] <= self._old_network.travel_s[leg] + SAME_LEG_S
        if is_open and self.airborne and not self.is_lost:
            return past
        driven = replace(cut_at(last, time_s, battery_wh), node=waypoint)
        rest_m = last.distance_m - driven.distance_m
        rest = replace(last, origin=waypoint, start_s=time_s, distance_m=rest_m)
        self.ahead.insert(0, rest)
        self.interrupted = rest if is_open else None
        return [*before, driven]

    def _driver_after(self, past: list[Activity]) -> VehicleLog:
        carrier, trip = self.carrier, last_trip(past)
        driver = VehicleLog(
            self._problem,
            carrier,
            carrier.name,
            carrier.flies,
            capacity=carrier.capacity,
            violations=[],
            node=past[-1].node if past else carrier.depot,
            clock_s=past[-1].end_s if past else 0.0,
            used_wh=sum(each.energy_wh for each in trip),
            used_range_m=sum(each.distance_m for each in trip),
            activities=past,
        )
        driver.load_deliveries(self.nodes(self.aboard))
        driver.load_pickups(self.nodes(self.planned.pickups(trip)))
        return driver

    def _leave_closure(self, way_out: ClosureExit) -> None:
        driver = self.driver
        driver.wait_until(self._event.time_s)
        origin, driver.node = driver.node, way_out.node
        time_s, way_m = way_out.travel_s, way_out.distance_m
        energy = self.carrier.rates(driver.load.kg).leg_wh(time_s, way_m, flies=False)
        driver.log(ActivityKind.DRIVE, time_s, origin=origin, distance_m=way_m, energy=energy)
        self.notes.append(f"{driver.name} is inside the closure, and drives out to {driver.place}.")
