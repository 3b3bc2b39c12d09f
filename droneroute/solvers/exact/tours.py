"""Every order of customers that a drone could usefully fly, by dynamic programming.

Tours are built backwards, since the load on a leg is what is still to be delivered. Of tours
with the same customers and the same ends, one is dropped if another is no worse in every way
that the problem can tell.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from functools import cache, partial
from operator import le
from typing import NamedTuple

from droneroute.model import Objective
from droneroute.model.problem import DroneType, Problem
from droneroute.solvers.exact.proof import Proof
from droneroute.solvers.exact.vehicles import (
    energy_matters,
    flight_wh,
    has_window,
    hover_wh_per_s,
    leg_tables,
    lenient,
    rates_of,
    wait_weight,
)


class Tour(NamedTuple):
    """Figures run from the arrival at the first node to the end of the last, with no waiting."""

    path: tuple[int, ...]
    members: int
    """One bit for each customer's node."""
    flight_s: float = 0.0
    distance_m: float = 0.0
    energy_wh: float = 0.0
    weighted_wait_s: float = 0.0
    latest_s: float = math.inf
    """To start at the first node and keep every window."""


class Cargo(NamedTuple):
    """The totals of a set of customers."""

    members: int = 0
    delivery_kg: float = 0.0
    delivery_parcels: int = 0
    pickup_kg: float = 0.0
    pickup_parcels: int = 0
    parcels: int = 0

    def plus(self, problem: Problem, customer: int) -> "Cargo":
        node = problem.nodes[customer]
        return Cargo(
            self.members | 1 << customer,
            self.delivery_kg + node.delivery_kg,
            self.delivery_parcels + node.delivery_parcels,
            self.pickup_kg + node.pickup_kg,
            self.pickup_parcels + node.pickup_parcels,
            self.parcels + node.parcels,
        )


def nodes_in(members: int) -> list[int]:
    return [node for node in range(members.bit_length()) if members >> node & 1]


def loads_by_customer(problem: Problem, drone: DroneType) -> Iterator[list[Cargo]]:
    """For each customer in turn, the sets that it forms with earlier ones and that could fly."""
    loads, most_kg = [Cargo()], lenient(problem.sortie_capacity_kg(drone))
    for customer in problem.customers:
        node = problem.nodes[customer]
        flyable = node.by_air and (problem.rules.drone_pickups or not node.has_pickup)
        new = [
            cargo
            for cargo in (load.plus(problem, customer) for load in loads if flyable)
            if max(cargo.delivery_kg, cargo.pickup_kg) <= most_kg
            and max(cargo.delivery_parcels, cargo.pickup_parcels) <= drone.capacity_parcels
            and cargo.parcels <= (problem.rules.max_sortie_parcels or math.inf)
        ]
        yield new
        loads += new


class TourFinder:
    def __init__(self, proof: Proof, drone: DroneType) -> None:
        problem = self._problem = proof.problem
        self._proof, self._drone = proof, drone
        self._travel_s, self._distance_m = (table.tolist() for table in leg_tables(drone))
        self._rates = cache(partial(rates_of, drone))
        self._counts_energy = energy_matters(problem, drone)
        self._windows = sum(1 << node for node in problem.customers if has_window(problem, node))
        self._limits = lenient(problem.flight_limit_s(drone)), lenient(drone.usable_wh)
        loads = [load for new in loads_by_customer(problem, drone) for load in new]
        self.cargo = {load.members: load for load in (Cargo(), *loads)}
        self._pickups = sum(1 << n for n in problem.customers if problem.nodes[n].has_pickup)
        self._weight = cache(
            lambda members: sum(wait_weight(problem, n) for n in nodes_in(members))
        )
        self._joiners = cache(self._who_may_join)

    def leg(self, origin: int, end: int, load_kg: float) -> tuple[float, float, float]:
        """Seconds, metres and watt-hours."""
        travel_s, distance_m = self._travel_s[origin][end], self._distance_m[origin][end]
        if not self._counts_energy or math.isinf(travel_s):
            return travel_s, distance_m, 0.0
        return travel_s, distance_m, flight_wh(self._rates(load_kg), travel_s, distance_m)

    def open_tours(self) -> list[Tour]:
        """Paths of customers alone, to be launched and recovered anywhere."""
        return list(self._tours(Tour((), 0)))

    def loops(self, hub: int, figures: Callable[[Tour], Sequence[float]]) -> list[Tour]:
        """Paths from a hub and back. Those of one set are compared by `figures`, low being good."""
        best: dict[int, list[tuple[Sequence[float], Tour]]] = {}
        for tour in self._tours(Tour((hub,), 0)):
            cargo = self.cargo[tour.members]
            if loop := self._extended(tour, hub, cargo.delivery_kg, tour.members):
                self._keep(best.setdefault(tour.members, []), loop, figures(loop))
        return [loop for rivals in best.values() for _, loop in rivals]

    def _tours(self, end: Tour) -> Iterator[Tour]:
        """The load on a leg also holds the pickups before it, so each set of those goes apart."""
        for pickups in [load for load in self.cargo.values() if not load.members & ~self._pickups]:
            hover = hover_wh_per_s(self._problem, self._drone, pickups.pickup_kg)
            layer = [end]
            while layer:
                longer: dict[tuple[int, int, int], list[tuple[Sequence[float], Tour]]] = {}
                for tour in layer:
                    self._proof.go_on()
                    for new in self._one_longer(tour, pickups):
                        rivals = longer.setdefault((new.members, new.path[0], new.path[-1]), [])
                        self._keep(rivals, new, self._figures(new, hover))
                layer = [tour for rivals in longer.values() for _, tour in rivals]
                yield from (tour for tour in layer if not pickups.members & ~tour.members)

    def _one_longer(self, tour: Tour, pickups: Cargo) -> Iterator[Tour]:
        ahead, behind = self.cargo[tour.members], self.cargo[pickups.members & ~tour.members]
        load_kg = ahead.delivery_kg + behind.pickup_kg
        if (
            load_kg <= lenient(self._problem.sortie_capacity_kg(self._drone))
            and ahead.delivery_parcels + behind.pickup_parcels <= self._drone.capacity_parcels
        ):
            for customer in (
                *nodes_in(behind.members),
                *self._joiners(tour.members | pickups.members),
            ):
                if new := self._extended(tour, customer, load_kg, tour.members | 1 << customer):
                    yield new

    def _who_may_join(self, members: int) -> list[int]:
        others = (n for n in self._problem.customers if not (members | self._pickups) >> n & 1)
        return [node for node in others if members | 1 << node in self.cargo]

    def _extended(self, tour: Tour, first: int, load_kg: float, members: int) -> Tour | None:
        node = self._problem.nodes[first]
        step_s, leg_m, leg_wh = self.leg(first, tour.path[0] if tour.path else first, load_kg)
        if members != tour.members:
            step_s += self._drone.service_s + node.service_s
        flight_s, energy_wh = tour.flight_s + step_s, tour.energy_wh + leg_wh
        if math.isinf(flight_s) or flight_s > self._limits[0] or energy_wh > self._limits[1]:
            return None
        latest_s = min(node.closes_s, tour.latest_s - step_s)
        if node.opens_s > lenient(latest_s):
            return None
        wait_s = tour.weighted_wait_s + step_s * self._weight(tour.members)
        distance_m = tour.distance_m + leg_m
        return Tour((first, *tour.path), members, flight_s, distance_m, energy_wh, wait_s, latest_s)

    def _figures(self, tour: Tour, hover_wh_per_s: float) -> tuple[float, ...]:
        """A quicker tour hovers longer for the same recovery, so that energy counts against it."""
        return (
            tour.flight_s,
            tour.distance_m if self._problem.objective is Objective.COST else 0.0,
            tour.energy_wh - hover_wh_per_s * tour.flight_s if self._counts_energy else 0.0,
            tour.weighted_wait_s,
        )

    def _keep(
        self, rivals: list[tuple[Sequence[float], Tour]], tour: Tour, figures: Sequence[float]
    ) -> None:
        if not tour.members & self._windows:
            if any(all(map(le, theirs, figures)) for theirs, _ in rivals):
                return
            rivals[:] = [rival for rival in rivals if not all(map(le, figures, rival[0]))]
        rivals.append((figures, tour))
