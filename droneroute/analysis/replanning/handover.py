"""Follows one carrier up to the moment from which it can be given a new plan.

What has begun is finished. A carrier with drones in the air keeps to its stops, launching no more,
until they are all back.
"""

import math
from collections.abc import Iterable
from dataclasses import replace

from droneroute.analysis.replanning.airborne import Airborne
from droneroute.analysis.replanning.events import Exit, Upset
from droneroute.analysis.replanning.lanes import SERVING, begun_by, cut_at, is_leg, served_in
from droneroute.model.logbook import Logbook
from droneroute.model.problem import Node
from droneroute.model.report import Activity, ActivityKind, Report, exceeds

SAME_LEG_S = 1.0
"""Roads that are cut at a closure or a waypoint round their times a little differently."""


class Handover:
    """After construction, its fields say where the carrier stands and what it holds."""

    def __init__(self, report: Report, upset: Upset, index: int) -> None:
        self.index, self._upset, self._world = index, upset, upset.world
        self.carrier = self._world.carriers[index]
        self._planned = {
            each.slot: each.activities for each in report.lanes if each.carrier == index
        }
        self._old_network = report.problem.carriers[index].network
        self.is_lost = upset.lost_carrier == index
        self.notes: list[str] = []
        self.out_of_service: set[int] = set()
        """Drone slots."""
        self.lost_parcels: set[int] = set()
        """Customers whose parcels went down with a drone."""
        self.interrupted: Activity | None = None
        """What was left of the leg that it was stopped on, if that is still open."""

        planned = self._planned.get(None, ())
        past = begun_by(planned, upset.time_s)
        self.ahead = list(planned[len(past) :])
        """The carrier's planned activities that are neither done nor passed over."""
        self.drones = {
            slot: begun_by(activities, upset.time_s)
            for slot, activities in self._planned.items()
            if slot is not None
        }
        self._in_the_air: dict[int | None, int] = {}
        """The slot of each sortie that needs the carrier."""
        self._take_stock(past)
        for slot in self.drones:
            self._fly_on(slot)
        self.driver = self._driver_after(self._stopped(past))
        if upset.lost_drone and upset.lost_drone[0] == index:
            self.out_of_service.add(upset.lost_drone[1])
        if not self.is_lost:
            self._gather_drones()
        elif not self.is_home:
            self._note_pickups(self.carrier.name, self._collected)
        for sortie, slot in list(self._in_the_air.items()):
            self._land_alone(sortie, slot, f"{self.carrier.name} cannot meet it")

    @property
    def planned_slots(self) -> set[int]:
        return {slot for slot in self._planned if slot is not None}

    @property
    def lanes(self) -> dict[int | None, list[Activity]]:
        lanes: dict[int | None, list[Activity]] = {None: self.driver.activities}
        lanes.update((slot, done) for slot, done in self.drones.items() if done)
        return lanes

    @property
    def is_home(self) -> bool:
        return self.driver.node == self.carrier.depot

    def _take_stock(self, past: list[Activity]) -> None:
        kinds = [each.kind for each in past]
        trip = (
            len(past) - kinds[::-1].index(ActivityKind.RELOAD)
            if ActivityKind.RELOAD in kinds
            else 0
        )
        self._trip_began = trip
        self.held = self._loads_until_reload(self.ahead) if past else set()
        """Customers whose deliveries are aboard."""
        is_away = past and (past[-1].origin, past[-1].node) != (self.carrier.depot,) * 2
        self.taken_out = set(self.held) if is_away else set()
        """Those that were on the road at the time. It may bring them back, but only later."""
        self._collected = [
            node for each in past[trip:] for node in self._handled(each) if self._brings(each, node)
        ]

    def _handled(self, activity: Activity) -> list[int]:
        if activity.kind in SERVING:
            return [activity.node]
        if activity.kind in (ActivityKind.LAUNCH, ActivityKind.RECOVER):
            return served_in(self._flight(activity.sortie)[1])
        return []

    def _brings(self, activity: Activity, node: int) -> bool:
        takes_on = activity.kind in (ActivityKind.PICKUP, ActivityKind.RECOVER)
        return takes_on and self._world.nodes[node].has_pickup

    def _loads_until_reload(self, activities: Iterable[Activity]) -> set[int]:
        loads: set[int] = set()
        for each in activities:
            if each.kind is ActivityKind.RELOAD:
                break
            if each.kind in (ActivityKind.DELIVER, ActivityKind.LAUNCH):
                loads.update(n for n in self._handled(each) if self._world.nodes[n].has_delivery)
        return loads

    def _flight(self, sortie: int | None) -> tuple[int, list[Activity]]:
        """Its slot, and its activities as planned."""
        return next(
            (slot, flight)
            for slot, activities in self._planned.items()
            if slot is not None and (flight := [a for a in activities if a.sortie == sortie])
        )

    def _fly_on(self, slot: int) -> None:
        """A drone in the air flies as planned, as far as the place where it was to be met."""
        done, time_s = self.drones[slot], self._upset.time_s
        if not done or done[-1].kind is ActivityKind.RECOVER:
            return
        sortie = done[-1].sortie
        flight = self._flight(sortie)[1]
        if self._upset.lost_drone == (self.index, slot):
            if done[-1].kind not in (*SERVING, ActivityKind.LAUNCH):
                done[-1] = cut_at(done[-1], time_s)
            missed = set(served_in(flight)) - set(served_in(done))
            self.lost_parcels = {node for node in missed if self._world.nodes[node].has_delivery}
            collected = [
                a.node for a in done if a.sortie == sortie and a.kind is ActivityKind.PICKUP
            ]
            self._note_pickups(self.carrier.drone_name(slot), collected)
            return
        begun = sum(each.sortie == sortie for each in done)
        arrival = max(index for index, each in enumerate(flight) if is_leg(each))
        if begun > arrival + 1:
            done[-1] = cut_at(done[-1], time_s)
        done += flight[begun : arrival + 1]
        meeting = next(i for i, a in enumerate(self.ahead) if a.sortie == sortie)
        is_last_stop = all(
            a.kind in (ActivityKind.WAIT, ActivityKind.RECOVER) for a in self.ahead[meeting:]
        )
        at_depot = flight[-1].node == self.carrier.depot and is_last_stop
        if at_depot and not self._world.rules.depot_recovery_needs_carrier:
            done.append(flight[-1])
            self.out_of_service.add(slot)
        else:
            self._in_the_air[sortie] = slot

    def _note_pickups(self, holder: str, customers: list[int]) -> None:
        if names := ", ".join(node.label for node in self._nodes(customers)):
            self.notes.append(f"{holder} still holds what it collected from {names}.")

    def _stopped(self, past: list[Activity]) -> list[Activity]:
        """A wait is broken off. So is a drive, unless there are drones to meet along it."""
        time_s, waypoint = self._upset.time_s, self._upset.waypoints.get(self.index)
        if not past or past[-1].end_s <= time_s:
            return past
        *before, last = past
        if last.kind is ActivityKind.WAIT or (is_leg(last) and self.is_lost and waypoint is None):
            return [*before, cut_at(last, time_s)]
        if not is_leg(last) or waypoint is None:
            return past
        leg = last.origin, last.node
        is_open = self.carrier.network.travel_s[leg] <= self._old_network.travel_s[leg] + SAME_LEG_S
        if is_open and self._in_the_air and not self.is_lost:
            return past
        driven = replace(cut_at(last, time_s), node=waypoint)
        rest_m = last.distance_m - driven.distance_m
        rest = replace(last, origin=waypoint, start_s=time_s, distance_m=rest_m)
        self.ahead.insert(0, rest)
        self.interrupted = rest if is_open else None
        return [*before, driven]

    def _driver_after(self, past: list[Activity]) -> Logbook:
        carrier, trip = self.carrier, past[self._trip_began :]
        driver = Logbook(
            self._world, carrier, carrier.name, carrier.flies, math.inf, [], carrier.depot
        )
        if past:
            driver.node, driver.clock_s, driver.activities = past[-1].node, past[-1].end_s, past
        driver.used_wh = sum(each.energy_wh for each in trip)
        driver.used_range_m = sum(each.distance_m for each in trip)
        driver.load_deliveries(self._nodes(self.held))
        driver.load_pickups(self._nodes(self._collected))
        way_out = self._upset.exits.get(self.index)
        if way_out and not self.is_lost and not self._can_reach(driver, carrier.depot):
            self._leave_closure(driver, way_out)
        return driver

    def _leave_closure(self, driver: Logbook, way_out: Exit) -> None:
        driver.wait_until(self._upset.time_s)
        origin, driver.node = driver.node, way_out.node
        model, time_s, way_m = self.carrier.energy, way_out.travel_s, way_out.distance_m
        energy = model.rates(driver.load_kg).leg_wh(time_s, way_m, flies=False) if model else None
        driver.log(ActivityKind.DRIVE, time_s, origin=origin, distance_m=way_m, energy=energy)
        self.notes.append(f"{driver.name} is inside the closure, and drives out to {driver.place}.")

    def _gather_drones(self) -> None:
        driver = self.driver
        while self._in_the_air and self.ahead:
            step = self.ahead.pop(0)
            if is_leg(step):
                if step.node != self._upset.cancelled or self._meets_drone_next():
                    self._drive_to(step.node)
            elif step.kind is ActivityKind.RECOVER and step.sortie in self._in_the_air:
                if driver.node == step.node or self._divert(step.sortie):
                    self._recover(step.sortie)
            elif driver.node != step.node:
                continue
            elif step.kind is ActivityKind.RELOAD:
                self._reload()
            elif step.kind in SERVING and step.node not in served_in(driver.activities):
                self._serve(step.node)

    def _meets_drone_next(self) -> bool:
        for step in self.ahead:
            if is_leg(step) or step.sortie in self._in_the_air:
                return not is_leg(step)
        return False

    def _drive_to(self, node: int) -> None:
        if self._can_reach(self.driver, node):
            self.driver.wait_until(self._upset.time_s)
            self.driver.move_to(node)

    def _can_reach(self, driver: Logbook, node: int) -> bool:
        return driver.node == node or math.isfinite(
            self.carrier.network.travel_s[driver.node, node]
        )

    def _reload(self) -> None:
        driver = self.driver
        self.held = self._loads_until_reload(self.ahead) - {self._upset.cancelled}
        driver.empty()
        driver.used_wh = driver.used_range_m = 0.0
        driver.load_deliveries(self._nodes(self.held))
        driver.log(ActivityKind.RELOAD, self.carrier.reload_s)

    def _serve(self, index: int) -> None:
        node = self._world.nodes[index]
        if (
            index != self._upset.cancelled
            and not exceeds(self.driver.clock_s, node.closes_s)
            and (index in self.held or not node.has_delivery)
            and self._has_room(
                node.pickup_kg - node.delivery_kg, node.pickup_parcels - node.delivery_parcels
            )
        ):
            self.driver.serve()
            self.held.discard(index)

    def _has_room(self, kg: float, parcels: int) -> bool:
        """Parcels that were to fly out are still aboard, so a planned pickup may not fit."""
        return (
            not exceeds(self.driver.load_kg + kg, self.carrier.capacity_kg)
            and self.driver.load_parcels + parcels <= self.carrier.capacity_parcels
        )

    def _recover(self, sortie: int | None) -> None:
        driver, slot = self.driver, self._in_the_air[sortie]
        visits = self._nodes(served_in(self._flight(sortie)[1]))
        pickups = sum(n.pickup_kg for n in visits), sum(n.pickup_parcels for n in visits)
        if not self._has_room(*pickups):
            self._land_alone(sortie, slot, f"{driver.name} has no room for its pickup")
            return
        del self._in_the_air[sortie]
        airborne, model = self._airborne(slot), self._world.drone_in(self.index, slot)
        drone = airborne.logbook()
        driver.wait_until(drone.clock_s)
        hovers = self._world.rules.hover
        if hovers and not airborne.can_hover_until(driver.clock_s):
            hovers = False
            self.notes.append(f"{drone.name} must land at {drone.place} to wait for {driver.name}.")
        drone.wait_until(driver.clock_s, hover=hovers, sortie=sortie)
        drone.empty()
        driver.load_pickups(visits)
        for book in (driver, drone):
            book.log(ActivityKind.RECOVER, model.recovery_s, sortie=sortie)

    def _divert(self, sortie: int | None) -> bool:
        """The meeting place is cut off, so the drone comes to where the carrier stands."""
        airborne, driver = self._airborne(self._in_the_air[sortie]), self.driver
        if not airborne.divert(driver.node, self._upset.time_s):
            return False
        self.notes.append(f"Send {airborne.name} to {driver.place}: its meeting place is cut off.")
        return True

    def _land_alone(self, sortie: int | None, slot: int, cause: str) -> None:
        del self._in_the_air[sortie]
        drone = self._airborne(slot).logbook()
        drone.log(ActivityKind.RECOVER, 0.0, sortie=sortie)
        self.out_of_service.add(slot)
        fetch = "" if drone.node in self._world.depots else " It must be fetched."
        self.notes.append(f"{drone.name} ends its flight at {drone.place}: {cause}.{fetch}")

    def _airborne(self, slot: int) -> Airborne:
        return Airborne(self._world, self.index, slot, self.drones[slot])

    def _nodes(self, indices: Iterable[int]) -> list[Node]:
        return [self._world.nodes[index] for index in sorted(indices)]
