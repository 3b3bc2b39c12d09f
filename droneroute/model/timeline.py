"""Times one route, task by task, and records every limit that it exceeds."""

from typing import NamedTuple, assert_never

from droneroute.model.battery_packs import BatteryPacks
from droneroute.model.goods import Trip, left_at_recovery, taken_at_launch, trips_of
from droneroute.model.plan import Route, Task, TaskKind
from droneroute.model.problem import NodeKind, Problem
from droneroute.model.report import ActivityKind, Flight, Lane, Service, StopTimes, Violation
from droneroute.model.tolerance import exceeds
from droneroute.model.vehicle_log import AS_PLANNED, Conditions, VehicleLog
from droneroute.model.visits import carrier_batch, lateness_s, sortie_batches
from droneroute.units import duration


class _TakeOff(NamedTuple):
    node: int
    launch_s: float


class Timeline:
    """The timeline of a well-formed route. Every task starts as early as it may."""

    def __init__(self, problem: Problem, route: Route, conditions: Conditions = AS_PLANNED) -> None:
        self.route = route
        self.carrier = carrier = problem.carriers[route.carrier]
        self.violations: list[Violation] = []
        self.flights: list[Flight] = []
        self.stop_times: list[StopTimes] = []
        self.services: dict[int, Service] = {}
        self._problem, self._conditions = problem, conditions
        self._driver = VehicleLog(
            problem,
            carrier,
            carrier.name,
            carrier.flies,
            carrier.capacity,
            self.violations,
            node=carrier.origin.node,
            clock_s=carrier.origin.time_s,
            load=carrier.origin.collected,
            used_wh=carrier.origin.used_wh,
            used_range_m=carrier.origin.used_range_m,
            conditions=conditions,
        )
        self._drones = {slot: self._drone(slot) for slot in sorted({s.slot for s in route.sorties})}
        self.logs: dict[int | None, VehicleLog] = {None: self._driver}
        """By drone slot; None is the carrier."""
        self.logs.update(self._drones.items())
        self._in_the_air: dict[int, _TakeOff] = {}
        self.packs = {slot: packs for slot in self._drones if (packs := self._packs(slot))}
        """By drone slot, where they are counted."""
        self._breaks_not_taken = dict(enumerate(carrier.breaks))
        self._batch_ends_at = 0
        """The index of the last stop that has been served. A batch can reach ahead."""
        first_trip, *self._later_trips = trips_of(problem, route)
        self.start_s = self._start(first_trip)
        """When the carrier's duty starts."""
        self._run()
        self._check_day()

    @property
    def finish_s(self) -> float:
        """When the carrier and all its drones are back."""
        return max(log.clock_s for log in self.logs.values())

    @property
    def lanes(self) -> list[Lane]:
        return [
            Lane(log.name, self.route.carrier, slot, tuple(log.activities))
            for slot, log in self.logs.items()
        ]

    def _start(self, trip: Trip) -> float:
        """Load the first trip, and wait until it may begin. Returns when the duty starts."""
        driver, carrier = self._driver, self.carrier
        ready_s = max(driver.clock_s, carrier.available_from_s)
        if carrier.starts_away:
            for node in trip.loads:
                if not node.aboard:
                    driver.add_violation(
                        "not-aboard", f"has not loaded the parcel for {node.label}"
                    )
            driver.load_deliveries(self._problem.aboard(self.route.carrier))
        else:
            driver.load_deliveries(trip.loads)
            ready_s = max(ready_s, self._problem.nodes[driver.node].opens_s, trip.ready_s)
        if not carrier.on_duty:
            driver.clock_s = max(ready_s, self.route.depart_s)
        start_s = driver.clock_s
        driver.wait_until(ready_s)
        return start_s

    def _run(self) -> None:
        driver, stops = self._driver, self.route.stops
        last = len(stops) - 1
        for index, stop in enumerate(stops):
            driver.move_to(stop.node)
            arrive_s = self.stop_times[-1].depart_s if self._is_served(index) else driver.clock_s
            node = self._problem.nodes[stop.node]
            has_hours = node.kind is not NodeKind.CUSTOMER and (
                index < last or self.carrier.returns
            )
            for task in stop.tasks:
                if has_hours and task.kind is not TaskKind.BREAK:
                    driver.wait_until(node.opens_s)
                if index == last and not self._problem.rules.depot_recovery_needs_carrier:
                    self._land_alone(task)
                else:
                    self._do(task, index)
            if has_hours:
                driver.wait_until(node.opens_s)
                if exceeds(now_s := driver.clock_s, node.closes_s):
                    message = (
                        f"is at {node.label} {duration(now_s - node.closes_s)} after it closes"
                    )
                    driver.add_violation("opening-hours", message, now_s, node.closes_s, "s")
            # The time that a batch takes belongs to its last stop.
            goes_on = self._is_served(index + 1)
            depart_s = self.services[stop.node].start_s if goes_on else driver.clock_s
            self.stop_times.append(StopTimes(arrive_s, depart_s))
        self._end_trip()

    def _is_served(self, stop: int) -> bool:
        """With the batch of an earlier stop."""
        return 0 < stop <= self._batch_ends_at

    def _do(self, task: Task, stop: int) -> None:
        if task.not_before_s:
            self._driver.wait_until(task.not_before_s)
        match task.kind:
            case TaskKind.SERVE:
                self._serve(stop)
            case TaskKind.RELOAD:
                self._reload()
            case TaskKind.LAUNCH:
                self._launch(_sortie_of(task))
            case TaskKind.RECOVER:
                self._recover(_sortie_of(task))
            case TaskKind.BREAK:
                self._take_break(task)
            case _:
                assert_never(task.kind)

    def _serve(self, first: int) -> None:
        if self._is_served(first):
            return
        driver, batch = self._driver, [self._driver.node]
        if self._problem.shares_places:
            for stop in carrier_batch(self._problem, self.route.stops, first)[1:]:
                batch.append(stop.node)
                driver.wait_until(stop.tasks[0].not_before_s)
            self._batch_ends_at = first + len(batch) - 1
        self._record(driver, driver.serve(batch=tuple(batch)))

    def _record(self, log: VehicleLog, start_s: float) -> None:
        for node in log.batch:
            late_s = lateness_s(self._problem.nodes[node], start_s)
            self.services[node] = Service(start_s, self.route.carrier, log.slot, late_s)

    def _reload(self) -> None:
        trip, reload_s = self._later_trips.pop(0), self.carrier.reload_s
        self._driver.wait_until(trip.ready_s - reload_s)
        self._end_trip()
        self._driver.reload(trip.loads, reload_s)

    def _take_break(self, task: Task) -> None:
        assert task.break_index is not None  # The route is well formed.
        driver, rest = self._driver, self._breaks_not_taken.pop(task.break_index)
        driver.wait_until(rest.opens_s)
        if exceeds(start_s := driver.clock_s, rest.closes_s):
            message = f"starts its break at {driver.place} {duration(start_s - rest.closes_s)} late"
            driver.add_violation("break-window", message, start_s, rest.closes_s, "s")
        driver.log(ActivityKind.BREAK, rest.duration_s)

    def _launch(self, index: int) -> None:
        sortie, driver, rules = self.route.sorties[index], self._driver, self._problem.rules
        drone = self._drones[sortie.slot]
        launch_s = self._problem.drone_in(self.route.carrier, sortie.slot).launch_s
        self._in_the_air[index] = _TakeOff(driver.node, driver.clock_s)
        drone.start_flight(driver.node, driver.clock_s)
        taken = taken_at_launch(self._problem, sortie)
        drone.load_deliveries(taken)
        driver.unload_deliveries(taken)
        for log in (driver, drone):
            log.log(ActivityKind.LAUNCH, launch_s, sortie=index)
        for batch in sortie_batches(self._problem, sortie.visits):
            drone.move_to(batch[0], index)
            self._record(drone, drone.serve(batch=batch, hover=rules.hover, sortie=index))
            for node in batch[1:]:
                drone.move_to(node, index)

    def _recover(self, index: int) -> None:
        driver, drone = self._driver, self._drones[self.route.sorties[index].slot]
        drone.move_to(driver.node, index)
        driver.wait_until(drone.clock_s)
        drone.wait_until(driver.clock_s, hover=self._problem.rules.hover, sortie=index)
        recovery_s = self._end_flight(index)
        driver.load_pickups(left_at_recovery(self._problem, self.route.sorties[index]))
        driver.log(ActivityKind.RECOVER, recovery_s, sortie=index)

    def _land_alone(self, task: Task) -> None:
        """Depot staff recover the drone; the carrier's lane only notes that it is back."""
        index = _sortie_of(task)
        drone = self._drones[self.route.sorties[index].slot]
        drone.move_to(self._driver.node, index)
        drone.wait_until(self._problem.nodes[drone.node].opens_s, sortie=index)
        self._end_flight(index)
        self._driver.wait_until(drone.clock_s)
        self._driver.log(ActivityKind.RECOVER, 0.0, sortie=index)

    def _end_flight(self, index: int) -> float:
        """Recover the drone where it is now. Returns how long that takes."""
        sortie = self.route.sorties[index]
        drone, take_off = self._drones[sortie.slot], self._in_the_air.pop(index)
        model = self._problem.drone_in(self.route.carrier, sortie.slot)
        aloft, pack = drone.since_launch(), None
        if packs := self.packs.get(sortie.slot):
            recovered_s = drone.clock_s + model.recovery_s
            pack, lacked_wh = packs.fly(take_off.launch_s, drone.used_wh, recovered_s)
            drone.flew_on_pack(lacked_wh)
        flight = Flight(
            carrier=self.route.carrier,
            slot=sortie.slot,
            sortie=index,
            path=(take_off.node, *sortie.visits, drone.node),
            launch_s=take_off.launch_s,
            recover_s=drone.clock_s,
            flight_s=drone.end_flight(),
            hover_s=sum(a.end_s - a.start_s for a in aloft if a.kind is ActivityKind.HOVER),
            energy_wh=sum(activity.energy_wh for activity in aloft),
            battery_pct=drone.battery_pct,
            pack=pack,
        )
        self.flights.append(flight)
        drone.log(ActivityKind.RECOVER, model.recovery_s, sortie=index)
        return model.recovery_s

    def _end_trip(self) -> None:
        used_m, range_m = self._driver.used_range_m, self.carrier.range_m
        if exceeds(used_m, range_m):
            message = f"covers {used_m:.0f} m on one trip, over {range_m:.0f} m"
            self._driver.add_violation("range", message, used_m, range_m, "m")
        self._driver.end_trip()

    def _check_day(self) -> None:
        driver, carrier, finish_s = self._driver, self.carrier, self.finish_s
        if exceeds(finish_s, back_by_s := self._problem.back_by_s(carrier)):
            rule = "deadline" if back_by_s == self._problem.rules.deadline_s else "shift"
            message = f"is back {finish_s - back_by_s:.0f} s after its {rule}"
            driver.add_violation(rule, message, finish_s, back_by_s, "s")
        if exceeds(duty_s := finish_s - self.start_s, limit_s := carrier.max_duty_s):
            message = (
                f"is on duty for {duration(duty_s)}, {duration(duty_s - limit_s)} over its limit"
            )
            driver.add_violation("duty", message, duty_s, limit_s, "s")
        for each in self._breaks_not_taken.values():
            has_left = carrier.on_duty or exceeds(each.closes_s, self.start_s)
            if has_left and exceeds(finish_s, each.closes_s):
                message = f"works through its break of {duration(each.duration_s)}"
                driver.add_violation("break-missed", message, finish_s, each.closes_s, "s")

    def _drone(self, slot: int) -> VehicleLog:
        model, origin = self._problem.drone_in(self.route.carrier, slot), self.carrier.origin
        return VehicleLog(
            self._problem,
            model,
            self.carrier.drone_name(slot),
            flies=True,
            capacity=self._problem.sortie_capacity(model),
            violations=self.violations,
            node=origin.node,
            used_wh=origin.drone_used_wh[slot] if slot < len(origin.drone_used_wh) else 0.0,
            slot=slot,
            conditions=self._conditions,
        )

    def _packs(self, slot: int) -> BatteryPacks | None:
        model, origin = self._problem.drone_in(self.route.carrier, slot), self.carrier.origin
        count = self._problem.pack_count(model)
        used_wh = origin.pack_used_wh[slot] if slot < len(origin.pack_used_wh) else ()
        return None if count is None else BatteryPacks(model, count, used_wh, origin.time_s)


def _sortie_of(task: Task) -> int:
    assert task.sortie is not None  # The route is well formed.
    return task.sortie
