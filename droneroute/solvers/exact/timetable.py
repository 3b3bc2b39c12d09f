"""The best times for a route whose stops and sorties are fixed.

The searches work with bounds on hover, energy and waiting. Where those bounds are not met, this
small MILP chooses the departure, the launch delays and, if asked, the order of tasks and each
sortie's drone.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import combinations, pairwise

from droneroute.model import Objective
from droneroute.model.energy import SECONDS_PER_HOUR
from droneroute.model.evaluate import evaluate
from droneroute.model.plan import Plan, Route, Task, TaskKind
from droneroute.model.problem import Problem
from droneroute.model.report import ActivityKind, Report
from droneroute.model.tolerance import exceeds
from droneroute.solvers.exact.milp import Linear, Milp, Values, is_set, total, value_of
from droneroute.solvers.exact.proof import IncompleteProofError, Proof
from droneroute.solvers.exact.vehicles import (
    flown_service_s,
    pays_for_waiting,
    starts_together,
    with_tolerance,
)
from droneroute.solvers.problem_data import (
    FINISH_OBJECTIVES,
    hover_wh_per_s,
    leg_tables,
    wait_weight,
)

_StopTask = tuple[int, Task]
"""A task, with the index of its stop."""


def route_value(report: Report) -> float:
    """The objective of a one-route plan, less the hubs' costs, which routes share."""
    if report.problem.objective is not Objective.COST:
        return report.value
    return report.value - sum(report.problem.nodes[hub].fixed_cost for hub in report.open_hubs)


def best_timetable(
    proof: Proof, route: Route, slots: Sequence[Sequence[int]] | None = None
) -> Report | None:
    """The route with its best timing, or None if no timing makes it feasible.

    With `slots`, the drones of one type that each sortie may take, tasks may change their order
    within a stop. Without, only delays are chosen.
    """
    route = _without_delays(route)
    untimed = evaluate(proof.problem, Plan((route,)))
    usable_wh = proof.problem.carriers[route.carrier].usable_wh
    if exceeds(_most_wh_of_a_trip(untimed), usable_wh):
        return None
    timed = _Timetable(proof, untimed, slots).solve()
    if timed is None:
        return None
    report = evaluate(proof.problem, Plan((timed,)))
    if not report.feasible:
        raise IncompleteProofError
    return without_idle_delays(report)


def without_idle_delays(report: Report) -> Report:
    """The same plan without its delays, if they gain nothing."""
    prompt = evaluate(report.problem, Plan(tuple(map(_without_delays, report.plan.routes))))
    keep_delays = not prompt.feasible or report.score.beats(prompt.score)
    return report if report.feasible and keep_delays else prompt


def _without_delays(route: Route) -> Route:
    stops = (
        replace(stop, tasks=tuple(Task(task.kind, task.sortie) for task in stop.tasks))
        for stop in route.stops
    )
    return replace(route, stops=tuple(stops), depart_s=0.0)


def _most_wh_of_a_trip(report: Report) -> float:
    trips_wh = [0.0]
    for activity in report.lanes[0].activities:
        trips_wh[-1] += activity.energy_wh
        if activity.kind is ActivityKind.RELOAD:
            trips_wh.append(0.0)
    return max(trips_wh)


class _Timetable:
    def __init__(
        self, proof: Proof, untimed: Report, slots: Sequence[Sequence[int]] | None
    ) -> None:
        self.problem: Problem = proof.problem
        self.milp, self.untimed, self.reorders = Milp(proof), untimed, slots is not None
        route = self.route = untimed.plan.routes[0]
        self.carrier = self.problem.carriers[route.carrier]
        self.slots = slots or [[sortie.slot] for sortie in route.sorties]
        self.drones = [self.problem.drone_in(route.carrier, s.slot) for s in route.sorties]
        # In any order, no task has to wait longer than all the other work takes.
        worked_s = sum(a.end_s - a.start_s for lane in untimed.lanes for a in lane.activities)
        self.horizon_s = 1 + worked_s + max(node.opens_s for node in self.problem.nodes)
        places = [(index, task) for index, stop in enumerate(route.stops) for task in stop.tasks]
        self.start = {place: self.milp.continuous(self.horizon_s) for place in places}
        self.rank = {place: self.milp.continuous(len(places)) for place in places}
        self.launch = {p[1].sortie: p for p in places if p[1].kind is TaskKind.LAUNCH}
        self.recovery = {p[1].sortie: p for p in places if p[1].kind is TaskKind.RECOVER}
        self.before: dict[tuple[_StopTask, _StopTask], Linear] = {}
        self.finish = self.milp.continuous(with_tolerance(self.problem.back_by_s(self.carrier)))
        self.leaves_late = pays_for_waiting(self.problem)
        self.departure = self.milp.continuous(self.horizon_s * self.leaves_late)
        self.batch_of, self.service_s = self._batches(places)
        self.services: dict[int, Linear] = {}
        self.takes: list[dict[int, Linear]] = []

    def solve(self) -> Route | None:
        self._drive()
        energies = [self._fly(index) for index in range(len(self.route.sorties))]
        self._share_drones(energies)
        values = self.milp.minimise_exactly(self._objective(energies))
        return None if values is None else self._read(values)

    def _batches(
        self, places: Sequence[_StopTask]
    ) -> tuple[dict[_StopTask, _StopTask], dict[_StopTask, float]]:
        """The first task of each task's batch, and how long each batch of services lasts."""
        problem, nodes = self.problem, [stop.node for stop in self.route.stops]
        batch_of = {place: place for place in places}
        service_s: dict[_StopTask, float] = {}
        for index, place in enumerate(places):
            stop, task = place
            if task.kind is not TaskKind.SERVE:
                continue
            before = (stop - 1, task)
            if places[index - 1] == before and starts_together(
                problem, nodes[stop - 1], nodes[stop]
            ):
                batch_of[place] = batch_of[before]
            else:
                arrives = problem.places[nodes[stop - 1]] != problem.places[nodes[stop]]
                service_s[place] = (
                    self.carrier.service_s + problem.nodes[nodes[stop]].service_s
                ) * arrives
        return batch_of, service_s

    def _objective(self, energies: Sequence[Linear]) -> Linear:
        objective = self.problem.objective
        if objective is Objective.ENERGY:
            return total(energies)
        if objective is Objective.COST:
            return Linear(
                (self.finish - self.departure) * (self.carrier.cost_per_hour / SECONDS_PER_HOUR)
            )
        if objective in FINISH_OBJECTIVES:
            return self.finish
        if objective is Objective.LAST_DELIVERY:
            return self.milp.maximum(self.services.values())
        return total(start * wait_weight(self.problem, n) for n, start in self.services.items())

    def _lands_alone(self, stop: int) -> bool:
        needs_carrier = self.problem.rules.depot_recovery_needs_carrier
        return stop == len(self.route.stops) - 1 and not needs_carrier

    def _end(self, place: _StopTask) -> Linear:
        task = place[1]
        if task.sortie is not None:
            drone = self.drones[task.sortie]
            is_launch = task.kind is TaskKind.LAUNCH
            return Linear(self.start[place] + (drone.launch_s if is_launch else drone.recovery_s))
        if task.kind is TaskKind.RELOAD:
            return Linear(self.start[place] + self.carrier.reload_s)
        return Linear(self.start[place] + self.service_s[self.batch_of[place]])

    def _drive(self) -> None:
        require, travel_s = (
            self.milp.require,
            leg_tables(self.problem, self.carrier.network)[0].tolist(),
        )
        departs, here = self.departure, self.route.stops[0].node
        for index, stop in enumerate(self.route.stops):
            arrives = departs + travel_s[here][stop.node]
            departs, here = self.milp.continuous(), stop.node
            require(departs >= arrives)
            places = [(index, task) for task in stop.tasks]
            for place in places:
                require(departs >= self._end(place))
                if place[1].kind is TaskKind.SERVE:
                    self._serve(here, self.start[place])
            if not self._lands_alone(index):
                for place in places:
                    first = self.batch_of[place]
                    start = self.start[place]
                    require(start >= arrives if first == place else start == self.start[first])
                self._one_at_a_time(places)
                if self.reorders:
                    self._limit_load(index, places)
        require(self.finish >= departs)

    def _serve(self, customer: int, start: Linear) -> None:
        node = self.problem.nodes[customer]
        self.services[customer] = start
        self.milp.require(start >= node.opens_s)
        latest_s = with_tolerance(node.closes_s)
        if self.leaves_late:
            # The tolerance is for rounding, and not for a later departure.
            latest_s = min(latest_s, max(node.closes_s, self.untimed.services[customer].start_s))
        self.milp.require(start <= latest_s)

    def _one_at_a_time(self, places: Sequence[_StopTask]) -> None:
        """Ranks keep the order consistent among tasks that take no time."""
        for one, other in combinations(places, 2):
            first = self._forced_order(one, other)
            self.before[one, other] = self.milp.binary() if first is None else Linear(float(first))
            self.before[other, one] = 1 - self.before[one, other]
            for early, late in ((one, other), (other, one)):
                unless = 1 - self.before[early, late]
                self.milp.require(
                    self.start[late] + unless * 2 * self.horizon_s >= self._end(early)
                )
                ranks = len(self.rank) + 1
                self.milp.require(self.rank[late] + unless * ranks >= self.rank[early] + 1)

    def _forced_order(self, one: _StopTask, other: _StopTask) -> bool | None:
        """Whether `one` comes before `other`, which follows it in the route; None if free."""
        if not self.reorders or one[1].sortie == other[1].sortie:
            return True
        for stop, task in (one, other):
            if task.kind is TaskKind.RECOVER and self.launch[task.sortie][0] == stop:
                return None
        mine, theirs = (self.problem.rules.task_order.rank(task.kind) for _, task in (one, other))
        return None if mine == theirs else mine < theirs

    def _limit_load(self, index: int, places: Sequence[_StopTask]) -> None:
        """A pickup may have to wait until a launch has made room."""
        for unit, capacity in enumerate(self.carrier.capacity):
            moved = {place: self._moved(place, unit) for place in self.start}
            aboard = sum(on if stop < index else off for (stop, _), (off, on) in moved.items())
            gain = {place: moved[place][1] - moved[place][0] for place in places}
            for place in (place for place in places if gain[place] > 0):
                earlier = total(self.before[p, place] * gain[p] for p in places if p != place)
                self.milp.require(earlier + aboard + gain[place] <= with_tolerance(capacity))

    def _moved(self, place: _StopTask, unit: int) -> tuple[float, float]:
        """What a task takes off the carrier, and puts on it."""
        stop, task = place
        if task.sortie is None:
            nodes = [self.problem.nodes[self.route.stops[stop].node]]
        else:
            nodes = [self.problem.nodes[n] for n in self.route.sorties[task.sortie].visits]
        off, on = sum(n.delivery[unit] for n in nodes), sum(n.pickup[unit] for n in nodes)
        return off * (task.kind is not TaskKind.RECOVER), on * (task.kind is not TaskKind.LAUNCH)

    def _fly(self, index: int) -> Linear:
        """Time one sortie, and return its energy."""
        problem, drone, milp = self.problem, self.drones[index], self.milp
        flight = next(flight for flight in self.untimed.flights if flight.sortie == index)
        lane = next(lane for lane in self.untimed.lanes if lane.slot == flight.slot)
        legs = [a for a in lane.activities if a.sortie == index and a.origin != a.node]
        load_kg = sum(problem.nodes[node].delivery.kg for node in flight.path[1:-1])
        clock = airborne = self._end(self.launch[index])
        energy, waited = Linear(sum(leg.energy_wh for leg in legs)), Linear(0.0)
        for step, (origin, end) in enumerate(pairwise(flight.path), start=1):
            node, wait = problem.nodes[end], milp.continuous()
            clock = clock + problem.travel_s(drone, origin, end) + wait
            energy, waited = energy + wait * hover_wh_per_s(problem, drone, load_kg), waited + wait
            if step < len(flight.path) - 1:
                # A drone waits only if it is early, and then only until the window opens.
                early = milp.binary() if node.opens_s else Linear(0.0)
                milp.require(wait <= early * self.horizon_s)
                milp.require(clock <= node.opens_s + (1 - early) * self.horizon_s)
                self._serve(end, clock)
                clock = clock + flown_service_s(problem, drone, end, flight.path[step + 1])
                load_kg += node.pickup.kg - node.delivery.kg
            elif self._lands_alone(self.recovery[index][0]):
                milp.require(wait <= 0)
        milp.require(self.start[self.recovery[index]] == clock)
        aloft = clock - airborne if problem.rules.hover else clock - airborne - waited
        # The flight without hover is known to fit within tolerance. Hover gets no tolerance.
        milp.require(aloft <= max(problem.flight_limit_s(drone), aloft.constant or 0.0))
        milp.require(energy <= max(drone.usable_wh, energy.constant or 0.0))
        return energy

    def _share_drones(self, energies: Sequence[Linear]) -> None:
        milp, rules = self.milp, self.problem.rules
        for index, slots in enumerate(self.slots):
            # Equal drones are taken in order, so the first sortie has no choice.
            earlier = sum(others == slots for others in self.slots[:index])
            choice = slots[: earlier + 1]
            self.takes.append({s: milp.binary() if choice[1:] else Linear(1.0) for s in choice})
            milp.require(total(self.takes[-1].values()) == 1)
        for slot in {slot for takes in self.takes for slot in takes}:
            users = {index: takes[slot] for index, takes in enumerate(self.takes) if slot in takes}
            for one, other in combinations(users, 2):
                apart = self._is_back_for(one, other) + self._is_back_for(other, one)
                milp.require(users[one] + users[other] - 1 <= apart)
            if rules.one_sortie_per_drone:
                milp.require(total(users.values()) <= 1)
            if not rules.swap_batteries:
                self._share_one_charge(slot, users, energies)

    def _is_back_for(self, one: int, other: int) -> Linear:
        recovery, launch = self.recovery[one], self.launch[other]
        return self.before.get((recovery, launch), Linear(float(recovery[0] < launch[0])))

    def _share_one_charge(
        self, slot: int, users: Mapping[int, Linear], energies: Sequence[Linear]
    ) -> None:
        usable_wh = with_tolerance(self.problem.drone_in(self.route.carrier, slot).usable_wh)
        if math.isfinite(usable_wh):
            shares = {index: self.milp.continuous() for index in users}
            for index, takes in users.items():
                self.milp.require(shares[index] >= energies[index] - (1 - takes) * usable_wh)
                self.milp.require(shares[index] >= takes * (energies[index].constant or 0.0))
            self.milp.require(total(shares.values()) <= usable_wh)

    def _read(self, values: Values) -> Route:
        def timed(place: _StopTask) -> Task:
            held = place[1].kind is TaskKind.LAUNCH
            return replace(place[1], not_before_s=value_of(self.start[place], values) * held)

        order = sorted(self.start, key=lambda place: value_of(self.rank[place], values))
        stops = (
            replace(stop, tasks=tuple(timed(place) for place in order if place[0] == index))
            for index, stop in enumerate(self.route.stops)
        )
        sorties = (
            replace(sortie, slot=next(slot for slot in takes if is_set(takes[slot], values)))
            for sortie, takes in zip(self.route.sorties, self.takes, strict=True)
        )
        depart_s = value_of(self.departure, values)
        return Route(self.route.carrier, tuple(stops), tuple(sorties), depart_s)
