"""Times one route, task by task, and records every limit that it exceeds."""

from typing import NamedTuple, assert_never

from droneroute.model.plan import Route, Task, TaskKind
from droneroute.model.problem import Node, Problem
from droneroute.model.report import ActivityKind, Flight, Lane, Service, StopTimes, Violation
from droneroute.model.tolerance import exceeds
from droneroute.model.vehicle_log import AS_PLANNED, Conditions, VehicleLog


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
        self._trips = self._deliveries_by_trip()
        self._run()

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

    def _run(self) -> None:
        self._load_first_trip()
        last = len(self.route.stops) - 1
        for index, stop in enumerate(self.route.stops):
            self._driver.move_to(stop.node)
            arrive_s = self._driver.clock_s
            alone = index == last and not self._problem.rules.depot_recovery_needs_carrier
            for task in stop.tasks:
                if alone:
                    self._land_alone(task)
                else:
                    self._do(task)
            self.stop_times.append(StopTimes(arrive_s, self._driver.clock_s))
        self._end_trip()
        finish_s, back_by_s = self.finish_s, self._problem.back_by_s(self.carrier)
        if exceeds(finish_s, back_by_s):
            rule = "deadline" if back_by_s == self._problem.rules.deadline_s else "shift"
            message = f"is back {finish_s - back_by_s:.0f} s after its {rule}"
            self._driver.add_violation(rule, message, finish_s, back_by_s, "s")

    def _do(self, task: Task) -> None:
        driver = self._driver
        driver.wait_until(task.not_before_s)
        match task.kind:
            case TaskKind.SERVE:
                self.services[driver.node] = Service(driver.serve(), self.route.carrier, None)
            case TaskKind.RELOAD:
                self._reload()
            case TaskKind.LAUNCH:
                self._launch(_sortie_of(task))
            case TaskKind.RECOVER:
                self._recover(_sortie_of(task))
            case _:
                assert_never(task.kind)

    def _reload(self) -> None:
        self._end_trip()
        self._driver.reload(self._trips.pop(0), self.carrier.reload_s)

    def _launch(self, index: int) -> None:
        sortie, driver, rules = self.route.sorties[index], self._driver, self._problem.rules
        drone = self._drones[sortie.slot]
        launch_s = self._problem.drone_in(self.route.carrier, sortie.slot).launch_s
        self._in_the_air[index] = _TakeOff(driver.node, driver.clock_s)
        drone.node, drone.clock_s = driver.node, driver.clock_s
        if rules.swap_batteries:
            drone.used_wh = 0.0
        drone.load_deliveries(self._visits(index))
        driver.unload_deliveries(self._visits(index))
        for log in (driver, drone):
            log.log(ActivityKind.LAUNCH, launch_s, sortie=index)
        for node in sortie.visits:
            drone.move_to(node, index)
            start_s = drone.serve(hover=rules.hover, sortie=index)
            self.services[node] = Service(start_s, self.route.carrier, sortie.slot)

    def _recover(self, index: int) -> None:
        driver, drone = self._driver, self._drones[self.route.sorties[index].slot]
        drone.move_to(driver.node, index)
        driver.wait_until(drone.clock_s)
        drone.wait_until(driver.clock_s, hover=self._problem.rules.hover, sortie=index)
        recovery_s = self._end_flight(index)
        driver.load_pickups(self._visits(index))
        driver.log(ActivityKind.RECOVER, recovery_s, sortie=index)

    def _land_alone(self, task: Task) -> None:
        """Depot staff recover the drone; the carrier's lane only notes that it is back."""
        index = _sortie_of(task)
        drone = self._drones[self.route.sorties[index].slot]
        drone.move_to(self._driver.node, index)
        self._end_flight(index)
        self._driver.wait_until(drone.clock_s)
        self._driver.log(ActivityKind.RECOVER, 0.0, sortie=index)

    def _end_flight(self, index: int) -> float:
        """Recover the drone where it is now. Returns how long that takes."""
        sortie = self.route.sorties[index]
        drone, take_off = self._drones[sortie.slot], self._in_the_air.pop(index)
        model = self._problem.drone_in(self.route.carrier, sortie.slot)
        aloft = drone.since_launch()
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
        )
        self.flights.append(flight)
        drone.log(ActivityKind.RECOVER, model.recovery_s, sortie=index)
        return model.recovery_s

    def _load_first_trip(self) -> None:
        deliveries = self._trips.pop(0)
        if self.carrier.starts_away:
            for node in deliveries:
                if node.has_delivery and not node.aboard:
                    message = f"has not loaded the parcel for {node.label}"
                    self._driver.add_violation("not-aboard", message)
            deliveries = self._problem.aboard(self.route.carrier)
        self._driver.load_deliveries(deliveries)

    def _end_trip(self) -> None:
        used_m, range_m = self._driver.used_range_m, self.carrier.range_m
        if exceeds(used_m, range_m):
            message = f"covers {used_m:.0f} m on one trip, over {range_m:.0f} m"
            self._driver.add_violation("range", message, used_m, range_m, "m")
        self._driver.end_trip()

    def _deliveries_by_trip(self) -> list[list[Node]]:
        trips: list[list[Node]] = [[]]
        for stop in self.route.stops:
            for task in stop.tasks:
                if task.kind is TaskKind.RELOAD:
                    trips.append([])
                elif task.kind is TaskKind.SERVE:
                    trips[-1].append(self._problem.nodes[stop.node])
                elif task.kind is TaskKind.LAUNCH:
                    trips[-1].extend(self._visits(_sortie_of(task)))
        return trips

    def _visits(self, sortie: int) -> list[Node]:
        return [self._problem.nodes[node] for node in self.route.sorties[sortie].visits]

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


def _sortie_of(task: Task) -> int:
    assert task.sortie is not None  # The route is well formed.
    return task.sortie
