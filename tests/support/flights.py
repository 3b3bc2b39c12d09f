"""The brute force's sums for one flight, and its choice of launch delays."""

import math
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy.optimize import linprog

from droneroute.model import Objective
from droneroute.model.plan import Plan, TaskKind


class BareFlight(NamedTuple):
    flight_s: float
    energy_wh: float
    cost: float


def leg(vehicle, origin, end):
    """Seconds and metres."""
    if origin == end:
        return 0.0, 0.0
    way = vehicle.network
    return float(way.travel_s[origin, end]), float(way.distance_m[origin, end])


def leg_wh(vehicle, load_kg, travel_s, distance_m):
    if vehicle.energy is None:
        return 0.0
    rates, flies = vehicle.energy.rates(max(0.0, load_kg)), getattr(vehicle, "flies", True)
    return sum(rates.leg_wh(travel_s, distance_m, flies=flies).values())


def fly(problem, drone, path, visits):
    """Along `path`, serving the `visits` nodes after the first. None if that cannot be done."""
    served = [problem.nodes[node] for node in path[1 : 1 + visits]]
    if sum(node.parcels for node in served) > (problem.rules.max_sortie_parcels or math.inf):
        return None
    loads_kg = [
        sum(node.pickup.kg for node in served[:n]) + sum(node.delivery.kg for node in served[n:])
        for n in range(visits + 1)
    ]
    legs = [leg(drone, *ends) for ends in pairwise(path)]
    travel_s, distance_m = map(sum, zip(*legs, strict=True))
    if max(loads_kg) > problem.sortie_capacity(drone).kg + 1e-6 or math.isinf(travel_s):
        return None
    return BareFlight(
        travel_s + sum(drone.service_s + node.service_s for node in served),
        sum(leg_wh(drone, kg, *each) for kg, each in zip(loads_kg, legs, strict=False)),
        drone.cost_per_km * distance_m / 1000,
    )


def with_best_delays(report):
    """The report's plan with the launch times that a linear program finds best.

    They are the earliest that keep to every limit, or for the energy objective those with least
    hover. The program lets a drone wait before it must, so where a drone both picks up and
    waits for a window, the times may be worse than the best.
    """
    return Plan(tuple(_Delays(report, route).solve() for route in report.plan.routes))


class _Delays:
    """Each time is a row of coefficients over the waits, with a constant in the last place."""

    def __init__(self, report, route):
        self.problem, self.route = report.problem, route
        self.carrier = self.problem.carriers[route.carrier]
        size = sum(len(stop.tasks) for stop in route.stops) + len(route.served) + len(route.sorties)
        self.one, *self.unused = np.eye(size + 1)[::-1]
        self.at_most, self.equal, self.launches = [], [], {}
        self.hover_wh = {sortie.slot: 0 * self.one for sortie in route.sorties}
        self.spent_wh = dict(self.hover_wh)

    def solve(self):
        self._play()
        wasteful = self.problem.objective is Objective.ENERGY
        goal = sum((self.hover_wh if wasteful else self.launches).values(), 0 * self.one)
        at_most = np.array([0 * self.one, *self.at_most])
        equal = np.array([0 * self.one, *self.equal])
        found = linprog(goal[:-1], at_most[:, :-1], -at_most[:, -1], equal[:, :-1], -equal[:, -1])
        if not found.success:
            return self.route

        def delayed(task):
            if task.kind is not TaskKind.LAUNCH:
                return task
            return replace(task, not_before_s=float(self.launches[task.sortie] @ [*found.x, 1]))

        stops = tuple(replace(s, tasks=tuple(map(delayed, s.tasks))) for s in self.route.stops)
        return replace(self.route, stops=stops)

    def _limit(self, amount, most):
        if math.isfinite(most):
            self.at_most.append(amount - most * self.one)

    def _serve(self, start, node, vehicle):
        self._limit(-start, -node.opens_s)
        self._limit(start, node.closes_s)
        return start + (vehicle.service_s + node.service_s) * self.one

    def _play(self):
        problem, stops = self.problem, self.route.stops
        clock, here, origins = 0 * self.one, stops[0].node, {}
        for index, stop in enumerate(stops):
            clock, here = clock + leg(self.carrier, here, stop.node)[0] * self.one, stop.node
            alone = index == len(stops) - 1 and not problem.rules.depot_recovery_needs_carrier
            for task in stop.tasks:
                start = clock + self.unused.pop()
                if task.kind is TaskKind.SERVE:
                    clock = self._serve(start, problem.nodes[here], self.carrier)
                elif task.kind is TaskKind.RELOAD:
                    clock = start + self.carrier.reload_s * self.one
                elif task.kind is TaskKind.LAUNCH:
                    self.launches[task.sortie], origins[task.sortie] = start, here
                    clock = start + self._drone(task.sortie).launch_s * self.one
                else:
                    back = self._fly(task.sortie, origins[task.sortie], here)
                    done = back + self._drone(task.sortie).recovery_s * self.one
                    self._limit(done, problem.back_by_s(self.carrier))
                    if not alone:
                        self.equal.append(back - start)
                        clock = done
        self._limit(clock, problem.back_by_s(self.carrier))

    def _drone(self, sortie):
        return self.problem.drone_in(self.route.carrier, self.route.sorties[sortie].slot)

    def _fly(self, index, origin, end):
        """The start of the sortie's recovery."""
        problem, sortie, drone = self.problem, self.route.sorties[index], self._drone(index)
        path = (origin, *sortie.visits, end)
        clock = airborne = self.launches[index] + drone.launch_s * self.one
        load_kg = sum(problem.nodes[node].delivery.kg for node in sortie.visits)
        hover_wh = 0 * self.one
        for n, (before, here) in enumerate(pairwise(path)):
            wait, node = self.unused.pop(), problem.nodes[here]
            clock = clock + leg(drone, before, here)[0] * self.one + wait
            if drone.energy:
                hover_wh = hover_wh + wait * drone.energy.rates(max(0.0, load_kg)).hover_w / 3600
            if n < len(sortie.visits):
                self._limit(wait, math.inf if node.opens_s else 0.0)
                clock = self._serve(clock, node, drone)
                load_kg += node.pickup.kg - node.delivery.kg
        self._limit(clock - airborne, problem.flight_limit_s(drone))
        spent_wh = hover_wh + fly(problem, drone, path, len(sortie.visits)).energy_wh * self.one
        if not problem.rules.swap_batteries:
            spent_wh = self.spent_wh[sortie.slot] = self.spent_wh[sortie.slot] + spent_wh
        self._limit(spent_wh, drone.usable_wh)
        self.hover_wh[sortie.slot] = self.hover_wh[sortie.slot] + hover_wh
        return clock
