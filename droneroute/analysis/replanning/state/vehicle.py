"""One vehicle and its drones at the time of an event, once tasks in progress are finished."""

import math
from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple

from droneroute.analysis.replanning.events import ClosureExit, IndexedEvent
from droneroute.analysis.replanning.state.activities import (
    PlannedActivities,
    cut_at,
    last_trip,
    share_done,
    since_last_leg,
)
from droneroute.model.load import UNLIMITED, Load, total_load
from droneroute.model.problem import Node, NodeKind
from droneroute.model.report import SERVING, Activity, ActivityKind, Report, is_leg, served_in
from droneroute.model.vehicle_log import VehicleLog

_SAME_LEG_S = 1.0
"""Tolerance for an unchanged leg: splitting a road at a waypoint changes its rounding."""


class RestOfLeg(NamedTuple):
    node: int
    free_flow_s: float
    distance_m: float


def is_slower(
    report: Report, event: IndexedEvent, carrier: int, leg: Activity, slot: int | None = None
) -> bool:
    """Whether the event lengthens or closes a leg that a carrier, or its drone, was to make."""
    old_s, new_s = (
        each.travel_s(each.vehicle(carrier, slot), leg.origin, leg.node)
        for each in (report.problem, event.problem)
    )
    return new_s > old_s + _SAME_LEG_S


def used_wh(last: Activity, battery_wh: float) -> float:
    """What a battery lacks after an activity."""
    return 0.0 if last.battery_pct is None else battery_wh * (1 - last.battery_pct / 100)


class VehicleState:
    """Where a vehicle is and what it carries. `recall_drones.recalled_state` makes one."""

    def __init__(self, report: Report, event: IndexedEvent, index: int) -> None:
        self.index, self.event, self._problem = index, event, event.problem
        self.carrier, self.planned = self._problem.carriers[index], PlannedActivities(report, index)
        self.is_lost = event.lost_carrier == index
        self.is_locked = False
        """It drives the whole of its old route, and takes no other work."""
        self.notes: list[str] = []
        self.out_of_service: set[int] = set()
        """Drone slots."""
        self.on_drones: dict[int, int] = {}
        """For each node whose parcel is on a drone that is out of service, the drone's slot."""
        self.interrupted: RestOfLeg | None = None
        """Of the leg on which it stopped, if that road is still open."""
        self.airborne: dict[int | None, int] = {}
        """For each sortie that the vehicle has yet to recover, the drone's slot."""

        past = self.planned.begun_by(event.time_s)
        self.ahead = list(self.planned.driver[len(past) :])
        """The vehicle's planned activities that are neither done nor skipped."""
        self.roads_are_slower = any(
            is_leg(step) and step.end_s >= event.time_s and is_slower(report, event, index, step)
            for step in self.planned.driver
        )
        self.breaks_taken = self.planned.breaks_among(past)
        held = self.planned.pickups_held(past)
        self.aboard = self.planned.loads_until_reload(self.ahead) if past else set()
        """The nodes whose deliveries are aboard, collected goods included."""
        self.aboard |= self.destinations(held)
        self.dispatched = set(self.aboard) if any(map(is_leg, last_trip(past))) else set()
        """Those whose deliveries had left the depot, and so stay with this vehicle."""
        self.drones = {
            slot: self.planned.begun_by(event.time_s, slot) for slot in self.planned.drones
        }
        for slot in self.drones:
            self._finish_flight(slot)
        if event.lost_drone and event.lost_drone[0] == index:
            self.out_of_service.add(event.lost_drone[1])
        self.driver = self._driver_after(self._stopped(report, past), held)
        self.services = {
            node: report.services[node] for lane in self.lanes.values() for node in served_in(lane)
        }
        if self.is_lost:
            # Without a map there is no waypoint, so it seems to be there on the last leg too.
            is_on_its_way = past and is_leg(past[-1]) and past[-1].end_s > event.time_s
            if is_on_its_way or not self.is_at_a_depot:
                self.notes += self.pickups_note()
        elif (way_out := event.exits.get(index)) and not self.can_reach(self.carrier.end):
            self._leave_closure(way_out)

    @property
    def lanes(self) -> dict[int | None, list[Activity]]:
        lanes: dict[int | None, list[Activity]] = {None: self.driver.activities}
        lanes.update((slot, done) for slot, done in self.drones.items() if done)
        return lanes

    @property
    def has_begun(self) -> bool:
        return bool(self.driver.activities)

    @property
    def is_at_a_depot(self) -> bool:
        return self.driver.node in self._problem.depots

    @property
    def has_set_out(self) -> bool:
        """It has left the depot since it last loaded."""
        return any(map(is_leg, last_trip(self.driver.activities)))

    @property
    def is_loading(self) -> bool:
        """It has neither set out on its trip nor launched, so its load can still be chosen."""
        done = {each.kind for each in last_trip(self.driver.activities)}
        return not (self.has_set_out or ActivityKind.LAUNCH in done or self.collected)

    @property
    def may_stop_here(self) -> bool:
        """Its day could end now, where it is."""
        driver, carrier = self.driver, self.carrier
        here = self._problem.nodes[driver.node]
        is_open = here.kind is NodeKind.CUSTOMER or driver.clock_s >= here.opens_s
        return not self.has_begun or (driver.node == carrier.last_node(driver.node) and is_open)

    @property
    def collected(self) -> set[int]:
        """The nodes of `aboard` whose goods it has collected from other customers."""
        return {node for node in self.aboard if self._problem.nodes[node].collected_at is not None}

    def can_reach(self, node: int) -> bool:
        here = self.driver.node
        return here == node or math.isfinite(self._problem.travel_s(self.carrier, here, node))

    def destinations(self, pickups: Iterable[int]) -> set[int]:
        """Of those that are collected for another customer."""
        ends = (self._problem.nodes[node].delivered_at for node in pickups)
        return {node for node in ends if node is not None}

    def drone_log(self, slot: int, done: list[Activity] | None = None) -> VehicleLog:
        """A log that appends to the drone's activities, or to `done` if that is given."""
        done, drone = done or self.drones[slot], self._problem.drone_in(self.index, slot)
        return VehicleLog(
            self._problem,
            drone,
            self.carrier.drone_name(slot),
            flies=True,
            capacity=UNLIMITED,
            violations=[],
            node=done[-1].node,
            clock_s=done[-1].end_s,
            load=Load(done[-1].load_kg),
            used_wh=used_wh(done[-1], drone.battery_wh),
            activities=done,
            slot=slot,
        )

    def nodes(self, indices: Iterable[int]) -> list[Node]:
        return [self._problem.nodes[index] for index in sorted(indices)]

    def pickups_note(self) -> list[str]:
        """For a carrier that will not get home. Empty if it has collected nothing."""
        return self._holding(self.carrier.name, self.planned.pickups_held(self.driver.activities))

    def lose_drone(self, slot: int) -> None:
        """Take a drone out of service in mid-flight, with the parcels that it holds."""
        self.out_of_service.add(slot)
        done, sortie = self.drones[slot], self.drones[slot][-1].sortie
        served = served_in(each for each in done if each.sortie == sortie)
        missed = set(served_in(self.planned.flight(sortie))) - set(served)
        nodes = self._problem.nodes
        loaded = {
            n for n in missed if nodes[n].has_delivery and nodes[n].collected_at not in missed
        }
        self.on_drones |= dict.fromkeys(loaded | (self.destinations(served) - set(served)), slot)
        held = [n for n in served if nodes[n].has_pickup and nodes[n].delivered_at not in served]
        self.notes += self._holding(self.carrier.drone_name(slot), held)

    def _holding(self, holder: str, customers: list[int]) -> list[str]:
        names = ", ".join(dict.fromkeys(node.label for node in self.nodes(customers)))
        return [f"{holder} still holds what it collected from {names}."] if names else []

    def _finish_flight(self, slot: int) -> None:
        """An airborne drone continues as planned to its meeting place."""
        done, time_s, problem = self.drones[slot], self.event.time_s, self._problem
        if not done:
            return
        sortie, battery_wh = done[-1].sortie, problem.drone_in(self.index, slot).battery_wh
        if done[-1].kind is ActivityKind.RECOVER:
            if any(step.sortie == sortie for step in self.ahead):
                self.out_of_service.add(slot)  # It has landed at the depot without its carrier.
            return
        if self.event.lost_drone == (self.index, slot):
            if done[-1].kind not in (*SERVING, ActivityKind.LAUNCH):
                done[-1] = cut_at(problem, done[-1], time_s, battery_wh)
            self.lose_drone(slot)
            return
        flight, begun = self.planned.flight(sortie), sum(each.sortie == sortie for each in done)
        if sortie in self.planned.landing_alone:
            done += flight[begun:]
            self.out_of_service.add(slot)
            return
        arrival = max(index for index, each in enumerate(flight) if is_leg(each) or each.served)
        if begun > arrival + 1:
            done[-1] = cut_at(problem, done[-1], time_s, battery_wh)
        done += flight[begun : arrival + 1]
        self.airborne[sortie] = slot

    def _stopped(self, report: Report, past: list[Activity]) -> list[Activity]:
        """Interrupts a wait, and also a drive unless there are drones to meet at its end."""
        time_s, waypoint = self.event.time_s, self.event.waypoints.get(self.index)
        if not past or past[-1].end_s <= time_s:
            return past
        *before, last = past
        problem, battery_wh = report.problem, self.carrier.battery_wh
        if last.kind is ActivityKind.WAIT or (is_leg(last) and self.is_lost and waypoint is None):
            return [*before, cut_at(problem, last, time_s, battery_wh)]
        if not is_leg(last) or waypoint is None:
            return past
        is_open = not is_slower(report, self.event, self.index, last)
        if is_open and self.airborne and not self.is_lost:
            return past
        left = 1 - share_done(problem, last, time_s)
        self.ahead.insert(0, replace(last, origin=waypoint, start_s=time_s))
        if is_open:
            whole_s = problem.travel_s(problem.carriers[self.index], last.origin, last.node)
            self.interrupted = RestOfLeg(last.node, left * whole_s, left * last.distance_m)
        return [*before, replace(cut_at(problem, last, time_s, battery_wh), node=waypoint)]

    def _driver_after(self, past: list[Activity], held: list[int]) -> VehicleLog:
        carrier, trip = self.carrier, last_trip(past)
        deliveries = (node.delivery for node in self.nodes(self.aboard))
        for_depot = (node.pickup for node in self.nodes(held) if node.delivered_at is None)
        return VehicleLog(
            self._problem,
            carrier,
            carrier.name,
            carrier.flies,
            capacity=carrier.capacity,
            violations=[],
            node=past[-1].node if past else carrier.depot,
            clock_s=past[-1].end_s if past else 0.0,
            load=total_load([*deliveries, *for_depot]),
            used_wh=sum(each.energy_wh for each in trip),
            used_range_m=sum(each.distance_m for each in trip),
            activities=past,
            in_visit=bool(served_in(since_last_leg(past))),
        )

    def _leave_closure(self, way_out: ClosureExit) -> None:
        driver = self.driver
        driver.wait_until(self.event.time_s)
        origin, driver.node, driver.in_visit = driver.node, way_out.node, False
        free_flow_s, way_m = way_out.travel_s, way_out.distance_m
        energy = self.carrier.rates(driver.load.kg).leg_wh(free_flow_s, way_m, flies=False)
        time_s = driver.conditions.driving_s(driver, free_flow_s)
        driver.log(ActivityKind.DRIVE, time_s, origin=origin, distance_m=way_m, energy=energy)
        self.notes.append(f"{driver.name} is inside the closure, and drives out to {driver.place}.")
