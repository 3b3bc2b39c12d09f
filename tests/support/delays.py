"""The brute force's choice of a route's departure and launch times, by linear programming.

It is exact but for three cases, in which it may settle for worse times or find none:

- The program lets a drone wait before it must, which matters if it picks up and waits for a window.
- It may put a flight on another battery pack than the evaluator will.
- In traffic it follows tangents to the driving times, and never waits for lighter traffic.
"""

import math
from dataclasses import replace
from itertools import product

import numpy as np
from scipy.optimize import linprog

from droneroute.model import Objective
from droneroute.model.departure import leave_late
from droneroute.model.evaluate import plan_values
from droneroute.model.goods import trips_of
from droneroute.model.plan import Plan, TaskKind
from droneroute.model.problem import NodeKind
from droneroute.model.report import late_cost
from droneroute.model.timeline import Timeline
from droneroute.model.traffic import driving_s
from droneroute.model.visits import carrier_batch
from tests.support.flights import batches_of, fly, leg, loads_of

_TANGENTS = 4
_LATENESS_WEIGHT, _OBJECTIVE_WEIGHT, _EARLINESS_WEIGHT = 1e7, 1e2, 1e-4


def with_best_delays(problem, route):
    """The route with the best times that break no limit, or None if there are none."""
    tried = [earliest := Timeline(problem, route)]
    for packs in _choices_of_packs(problem, route):
        near = earliest
        for _ in range(_TANGENTS if problem.traffic else 1):
            delayed = _Program(problem, earliest, near, packs).solve()
            if delayed in (None, near.route):
                break
            tried.append(near := Timeline(problem, delayed))

    if problem.traffic:
        # Tangents can swing past the change of an hour, and back.
        later = [leave_late(problem, Plan((each.route,))).routes[0] for each in tried]
        tried += [Timeline(problem, each) for each in later]

    def score(timeline):
        value = plan_values(problem, timeline.lanes, timeline.services, ())[problem.objective]
        late = late_cost(problem, timeline.services) * (problem.objective is not Objective.COST)
        return round(late, 9), value

    feasible = [timeline for timeline in tried if not timeline.violations]
    return min(feasible, key=score).route if feasible else None


def _choices_of_packs(problem, route):
    """Each is a pack for every sortie. Of full packs that have not yet flown, any will do."""
    slots, choices = [sortie.slot for sortie in route.sorties], []
    for index, slot in enumerate(slots):
        count = problem.pack_count(problem.drone_in(route.carrier, slot)) or 1
        earlier = slots[:index].count(slot)
        if problem.carriers[route.carrier].origin.pack_used_wh:
            choices.append(range(count))
        else:
            choices.append([earlier] if earlier < count else range(count))
    return product(*choices)


class _Program:
    """Each time is a row of coefficients over the variables, with a constant in the last place."""

    def __init__(self, problem, earliest, near, packs):
        self.problem, self.route, self.packs = problem, earliest.route, packs
        self.carrier, self.near = earliest.carrier, near
        tasks = sum(1 + len(stop.tasks) for stop in self.route.stops)
        self.one, *self.unused = np.eye(3 * tasks + 2 * len(self.route.served) + 4)[::-1]
        self.zero = 0 * self.one
        self.at_most, self.equal, self.either = [self.zero], [self.zero], []
        """Rows that must be at most 0, rows that must be 0, and pairs with one row at most 0."""
        self.launches, self.starts, self.batteries = {}, [], {}
        self.waits_s = self.hover_wh = self.late_cost = self.zero
        self.depart = earliest.start_s * self.one + self._variable() * (not self.carrier.on_duty)
        self.finish = self._play()
        self._limit(self.finish, problem.back_by_s(self.carrier))
        self._limit(self.finish - self.depart, self.carrier.max_duty_s)
        taken = {task.break_index for stop in self.route.stops for task in stop.tasks}
        for index, rest in enumerate(self.carrier.breaks):
            if index not in taken and (self.carrier.on_duty or earliest.start_s < rest.closes_s):
                self._limit(self.finish, rest.closes_s)

    def solve(self):
        late_weight = (
            _OBJECTIVE_WEIGHT if self.problem.objective is Objective.COST else _LATENESS_WEIGHT
        )
        goal = late_weight * self.late_cost + _OBJECTIVE_WEIGHT * self._objective()
        goal = goal + _EARLINESS_WEIGHT * sum(self.launches.values(), self.depart + self.finish)
        best = min(self._solutions(goal, self.at_most), key=goal.dot, default=None)
        if best is None:
            return None

        def held(task):
            if task.kind is not TaskKind.LAUNCH:
                return task
            return replace(task, not_before_s=float(self.launches[task.sortie] @ best))

        stops = tuple(replace(s, tasks=tuple(map(held, s.tasks))) for s in self.route.stops)
        return replace(self.route, stops=stops, depart_s=float(self.depart @ best))

    def _solutions(self, goal, at_most):
        """Branches on each service that the program starts between two windows."""
        upper, equal = np.array(at_most), np.array(self.equal)
        found = linprog(goal[:-1], upper[:, :-1], -upper[:, -1], equal[:, :-1], -equal[:, -1])
        if not found.success:
            return
        values = np.append(found.x, 1)
        for rows in self.either:
            if all(row @ values > 1e-6 for row in rows):
                for row in rows:
                    yield from self._solutions(goal, [*at_most, row])
                return
        yield values

    def _objective(self):
        match self.problem.objective:
            case Objective.MAKESPAN | Objective.RETURN_TIMES:
                return self.finish
            case Objective.TOTAL_WAIT:
                return sum((node.wait_share * start for node, start in self.starts), self.zero)
            case Objective.WEIGHTED_WAIT:
                return sum((node.priority * start for node, start in self.starts), self.zero)
            case Objective.LAST_DELIVERY:
                last = self._variable()
                self.at_most += [start - last for _, start in self.starts]
                return last
            case Objective.COST:
                return self.carrier.cost_per_hour * self.waits_s / 3600
            case Objective.ENERGY:
                return self.hover_wh

    def _variable(self):
        return self.unused.pop()

    def _limit(self, amount, most):
        if math.isfinite(most):
            self.at_most.append(amount - most * self.one)

    def _wait(self, clock, until_s=0.0):
        """The carrier waits for as long as the program likes, and at least until this time."""
        wait = self._variable()
        self.waits_s = self.waits_s + wait
        self._limit(-clock - wait, -until_s)
        return clock + wait

    def _serve(self, start, nodes):
        for node in nodes:
            self.starts.append((node, start))
            self._limit(-start, -node.opens_s)
            for begins_s, ends_s in node.gaps:
                self.either.append((start - begins_s * self.one, ends_s * self.one - start))
            if node.late_cost_per_hour is None:
                self._limit(start, node.closes_s)
            else:
                late_s = self._variable()
                self._limit(start - late_s, node.closes_s)
                self.late_cost = self.late_cost + node.late_cost_per_hour * late_s / 3600

    def _drive(self, clock, index):
        origin, end = (stop.node for stop in self.route.stops[index - 1 : index + 1])
        travel_s, traffic = leg(self.problem, self.carrier, origin, end)[0], self.problem.traffic
        if self.carrier.flies or not traffic:
            return clock + travel_s * self.one
        leave_s = self.near.stop_times[index - 1].depart_s
        now_s, later_s = (driving_s(traffic, leave_s + each, travel_s) for each in (0, 0.01))
        return clock + now_s * self.one + (later_s - now_s) / 0.01 * (clock - leave_s * self.one)

    def _play(self):
        """Returns the finish."""
        problem, carrier, stops = self.problem, self.carrier, self.route.stops
        trip, *trips = trips_of(problem, self.route)
        ready_s = 0.0 if carrier.starts_away else max(trip.ready_s, self._opens_s(0))
        clock = self._wait(self.depart, max(ready_s, carrier.available_from_s))
        origins, served_to = {}, -1
        for index, stop in enumerate(stops):
            clock, opens_s = self._drive(clock, index) if index else clock, self._opens_s(index)
            alone = index == len(stops) - 1 and not problem.rules.depot_recovery_needs_carrier
            for task in stop.tasks:
                if task.kind is TaskKind.BREAK:
                    rest = carrier.breaks[task.break_index]
                    self._limit(clock := self._wait(clock, rest.opens_s), rest.closes_s)
                    clock = clock + rest.duration_s * self.one
                elif task.kind is TaskKind.RELOAD:
                    clock = self._wait(clock, max(opens_s, trips.pop(0).ready_s - carrier.reload_s))
                    clock = clock + carrier.reload_s * self.one
                elif task.kind is TaskKind.LAUNCH:
                    self.launches[task.sortie] = clock = self._wait(clock, opens_s)
                    origins[task.sortie] = stop.node
                    clock = clock + self._drone(task.sortie).launch_s * self.one
                elif task.kind is TaskKind.RECOVER:
                    back = self._fly(task.sortie, origins[task.sortie], stop.node, alone)
                    done, clock = (
                        back + self._drone(task.sortie).recovery_s * self.one,
                        self._wait(clock),
                    )
                    self._limit(-back, -opens_s)
                    if alone:
                        self.at_most.append(done - clock)
                    else:
                        self.equal.append(back - clock)
                        clock = done
                elif index > served_to:
                    nodes = [problem.nodes[s.node] for s in carrier_batch(problem, stops, index)]
                    self._serve(clock := self._wait(clock), nodes)
                    service_s = sum(node.handling_s for node in nodes)
                    if index == 1 or not problem.same_place(stops[index - 1].node, stop.node):
                        service_s += carrier.service_s + nodes[0].service_s
                    clock, served_to = clock + service_s * self.one, index + len(nodes) - 1
            if self._has_hours(index):
                self._limit(clock := self._wait(clock, opens_s), problem.nodes[stop.node].closes_s)
        return clock

    def _has_hours(self, index):
        kind = self.problem.nodes[self.route.stops[index].node].kind
        is_real = self.carrier.returns or index < len(self.route.stops) - 1
        return is_real and kind is not NodeKind.CUSTOMER

    def _opens_s(self, index):
        return self.problem.nodes[self.route.stops[index].node].opens_s * self._has_hours(index)

    def _drone(self, sortie):
        return self.problem.drone_in(self.route.carrier, self.route.sorties[sortie].slot)

    def _fly(self, index, origin, end, alone):
        """Returns the start of the sortie's recovery."""
        problem, visits, drone = self.problem, self.route.sorties[index].visits, self._drone(index)
        clock, waits = self.launches[index] + drone.launch_s * self.one, []
        for batch in batches_of(problem, drone, origin, visits):
            wait = self._variable() * bool(batch.nodes[0].opens_s or batch.nodes[0].gaps)
            waits.append((wait, batch.load_kg))
            self._serve(clock := clock + batch.travel_s * self.one + wait, batch.nodes)
            clock = clock + batch.service_s * self.one
        clock = (
            clock + leg(problem, drone, visits[-1], end)[0] * self.one + (wait := self._variable())
        )
        waits += [] if alone else [(wait, loads_of(problem, visits)[-1].kg)]
        bare = fly(problem, drone, (origin, *visits, end), len(visits))
        hovers = waits if problem.rules.hover else []
        hover_wh = sum((each * drone.rates(kg).hover_w / 3600 for each, kg in hovers), self.zero)
        flight_s = sum((each for each, _ in hovers), bare.flight_s * self.one)
        self._limit(flight_s, problem.flight_limit_s(drone))
        self.hover_wh = self.hover_wh + hover_wh
        self._drain(
            index, hover_wh + bare.energy_wh * self.one, clock + drone.recovery_s * self.one
        )
        return clock

    def _drain(self, index, flight_wh, recovered):
        problem, drone, origin = self.problem, self._drone(index), self.carrier.origin
        slot, pack = self.route.sorties[index].slot, self.packs[index]
        if problem.pack_count(drone):
            at_start = dict(enumerate(dict(enumerate(origin.pack_used_wh)).get(slot, ()))).get(
                pack, 0
            )
            wh_per_s = drone.battery_wh / drone.charge_s
        elif not problem.rules.swap_batteries:
            at_start, wh_per_s = dict(enumerate(origin.drone_used_wh)).get(slot, 0), 0.0
        else:
            self._limit(flight_wh, drone.usable_wh)
            return
        unused = at_start * self.one, origin.time_s * self.one
        (used_wh, since), lacks_wh = self.batteries.get((slot, pack), unused), self._variable()
        self.at_most.append(used_wh - wh_per_s * (self.launches[index] - since) - lacks_wh)
        self._limit(lacks_wh + flight_wh, drone.usable_wh)
        self.batteries[slot, pack] = lacks_wh + flight_wh, recovered
