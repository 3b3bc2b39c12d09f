"""Every order of customers that a drone could usefully fly, by dynamic programming.

Tours are built backwards, since the load on a leg is what is still to be delivered. Among tours
with the same customers and the same ends, dominated ones are dropped.
"""

import math
import operator
from collections.abc import Callable, Iterator, Sequence
from functools import cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from droneroute.model import Objective
from droneroute.model.load import EMPTY, Load
from droneroute.model.problem import DroneType, Matrix, Node, Problem
from droneroute.model.tolerance import TOLERANCE
from droneroute.solvers.exact.proof import Proof
from droneroute.solvers.exact.vehicles import (
    energy_matters,
    flown_service_s,
    starts_together,
    with_tolerance,
)
from droneroute.solvers.load_vectors import KG
from droneroute.solvers.problem_data import (
    drones_may_serve,
    energy_line,
    has_window,
    hover_wh_per_s,
    leg_tables,
    wait_weight,
)

Indices = NDArray[np.intp]
_NO_SET = -1


class Tour(NamedTuple):
    """Totals run from the arrival at the first node to the end of service at the last."""

    path: tuple[int, ...]
    members: int
    """One bit for each customer's node."""
    flight_s: float
    distance_m: float
    energy_wh: float
    latest_s: float
    """The latest start at the first node that meets every time window."""


class CustomerSet(NamedTuple):
    """The totals of a set of customers."""

    members: int = 0
    delivery: Load = EMPTY
    pickup: Load = EMPTY
    parcels: int = 0

    def plus(self, customer: int, node: Node) -> "CustomerSet":
        pickup = self.pickup + node.pickup if node.pickup else self.pickup
        members, parcels = self.members | 1 << customer, self.parcels + node.parcels
        return CustomerSet(members, self.delivery + node.delivery, pickup, parcels)


def nodes_in(members: int) -> list[int]:
    return [node for node in range(members.bit_length()) if members >> node & 1]


def sets_by_customer(problem: Problem, drone: DroneType) -> Iterator[list[CustomerSet]]:
    """For each customer in turn, the sets that it forms with earlier ones and that could fly."""
    loads, capacity = [CustomerSet()], list(map(with_tolerance, problem.sortie_capacity(drone)))
    most_parcels = problem.rules.max_sortie_parcels or math.inf
    for customer in problem.customers:
        node = problem.nodes[customer]
        flyable = drones_may_serve(problem, node)
        new = [
            cargo
            for cargo in (load.plus(customer, node) for load in loads if flyable)
            if cargo.parcels <= most_parcels
            and all(map(operator.le, cargo.delivery, capacity))
            and all(map(operator.le, cargo.pickup, capacity))
        ]
        yield new
        loads += [cargo for cargo in new if cargo.parcels < most_parcels]


class Layer(NamedTuple):
    """Tours of one length, as arrays. A set is an index into the finder's list of sets."""

    paths: Indices
    served: Indices
    pickups: Indices
    """All that the finished tour will collect, since earlier pickups ride on these legs."""
    planned: Indices
    """The union of `served` and `pickups`."""
    flight_s: Matrix
    distance_m: Matrix
    energy_wh: Matrix
    weighted_wait_s: Matrix
    latest_s: Matrix

    def rows(self, chosen: NDArray[Any]) -> "Layer":
        return Layer._make(column[chosen] for column in self)


Criteria = Callable[[Layer, Matrix], Sequence[Matrix]]
"""The criteria for dominance, lower being better, from tours and their hover in Wh a second."""


class TourFinder:
    def __init__(self, proof: Proof, drone: DroneType) -> None:
        problem = self._problem = proof.problem
        self._proof, self._drone = proof, drone
        self._travel_s, self._distance_m = leg_tables(problem, drone.network)
        self._counts_energy = energy_matters(problem, drone)
        self._energy_line = cache(self._line_for)
        loads = [CustomerSet(), *(load for new in sets_by_customer(problem, drone) for load in new)]
        self._loads, self.cargo = loads, {load.members: load for load in loads}
        self._delivery = np.array([load.delivery for load in loads], float)
        self._pickup = np.array([load.pickup for load in loads], float)
        self._capacity = np.array(list(map(with_tolerance, problem.sortie_capacity(drone))))
        number = {load.members: index for index, load in enumerate(loads)}
        self._joined = np.full((len(loads), len(problem.nodes)), _NO_SET)
        self._holds = np.zeros(self._joined.shape, dtype=bool)
        for members, index in number.items():
            for node in nodes_in(members):
                self._joined[number[members ^ 1 << node], node] = index
                self._holds[index, node] = True
        nodes = range(len(problem.nodes))
        self._is_pickup = np.array([node.has_pickup for node in problem.nodes])
        self._pickup_count = self._holds[:, self._is_pickup].sum(axis=1)
        self._weight = self._holds @ np.array([wait_weight(problem, node) for node in nodes])
        windowed = self._holds[:, [has_window(node) for node in problem.nodes]]
        self._has_window: Any = windowed.any(axis=1)
        self._windows_s = np.array([(node.opens_s, node.closes_s) for node in problem.nodes])
        self._in_batch = np.array([[starts_together(problem, a, b) for b in nodes] for a in nodes])
        self._service_s = np.array(
            [[flown_service_s(problem, drone, a, b) for b in nodes] for a in nodes]
        )

    def leg(self, origin: int, end: int, load_kg: float) -> tuple[float, float, float]:
        """Seconds, metres and watt-hours."""
        travel_s = float(self._travel_s[origin, end])
        distance_m = float(self._distance_m[origin, end])
        if math.isinf(travel_s) or travel_s == distance_m == 0:
            return travel_s, distance_m, 0.0
        fixed_wh, wh_per_s, wh_per_m, _ = self._energy_line(load_kg)
        return travel_s, distance_m, fixed_wh + wh_per_s * travel_s + wh_per_m * distance_m

    def open_tours(self) -> list[Tour]:
        """Paths of customers alone, to be launched and recovered anywhere."""
        return [tour for layer in self._finished_layers(()) for tour in self._listed(layer)]

    def loops(self, hub: int, criteria: Criteria) -> Iterator[Tour]:
        """Paths from a hub and back, shortest first. `criteria` compares those of one set."""
        for layer in self._finished_layers((hub,)):
            load_kg = self._delivery[layer.served, KG]
            closed = self._with_first(layer, np.full(len(load_kg), hub), load_kg, layer.served)
            yield from self._listed(self._best(closed, [closed.served], criteria))

    def _listed(self, layer: Layer) -> Iterator[Tour]:
        columns = layer.paths, layer.served, layer.flight_s, layer.distance_m, layer.energy_wh
        for path, served, *figures in zip(
            *(c.tolist() for c in (*columns, layer.latest_s)), strict=True
        ):
            yield Tour(tuple(path), self._loads[served].members, *figures)

    def _finished_layers(self, end: tuple[int, ...]) -> Iterator[Layer]:
        pickups = np.flatnonzero(~self._holds[:, ~self._is_pickup].any(axis=1))
        zeros, paths = np.zeros(len(pickups)), np.tile(np.array(end, np.intp), (len(pickups), 1))
        layer = Layer(
            paths, 0 * pickups, pickups, pickups, zeros, zeros, zeros, zeros, zeros + math.inf
        )
        while len(layer.paths):
            self._proof.raise_if_stopped()
            layer = self._one_longer(layer)
            keys = [layer.served, layer.pickups, layer.paths[:, 0], layer.paths[:, -1]]
            layer = self._best(layer, keys, self._criteria)
            yield layer.rows(self._pickup_count[layer.served] == self._pickup_count[layer.pickups])

    def _one_longer(self, layer: Layer) -> Layer:
        collected = self._pickup[layer.pickups] - self._pickup[layer.served]
        aboard = self._delivery[layer.served] + collected
        fits = (aboard <= self._capacity).all(axis=1)[:, None]
        if layer.paths.shape[1]:
            # A batch unloads before it loads, so there is no load between its nodes to check.
            fits = fits | self._in_batch[:, layer.paths[:, 0]].T
        still_to_collect = self._holds[layer.pickups] & ~self._holds[layer.served]
        may_join = np.where(
            self._is_pickup, still_to_collect, self._joined[layer.planned] != _NO_SET
        )
        rows, first = np.nonzero(may_join & fits)
        layer = layer.rows(rows)
        planned = np.where(
            self._is_pickup[first], layer.planned, self._joined[layer.planned, first]
        )
        served = self._joined[layer.served, first]
        return self._with_first(layer._replace(planned=planned), first, aboard[rows, KG], served)

    def _with_first(self, layer: Layer, first: Indices, load_kg: Matrix, served: Indices) -> Layer:
        """Put a node before each path, and keep those that break no limit."""
        drone = self._drone
        opens_s, closes_s = self._windows_s[first].T
        legs = first, layer.paths[:, 0] if layer.paths.shape[1] else first
        is_open = np.isfinite(self._travel_s[legs])
        travel_s, distance_m = np.where(is_open, self._travel_s[legs], 0.0), self._distance_m[legs]
        fixed_wh, wh_per_s, wh_per_m, _ = self._energy_lines(load_kg)
        leg_wh = (fixed_wh + wh_per_s * travel_s + wh_per_m * distance_m) * (
            travel_s + distance_m > 0
        )
        step_s = travel_s + self._service_s[legs] * (served != layer.served)
        longer = layer._replace(
            paths=np.column_stack([first, layer.paths]),
            served=served,
            flight_s=layer.flight_s + step_s,
            distance_m=layer.distance_m + distance_m,
            energy_wh=layer.energy_wh + leg_wh,
            weighted_wait_s=layer.weighted_wait_s + step_s * self._weight[layer.served],
            latest_s=np.minimum(closes_s, layer.latest_s - step_s),
        )
        return longer.rows(
            is_open
            & (longer.flight_s <= with_tolerance(self._problem.flight_limit_s(drone)))
            & (longer.energy_wh <= with_tolerance(drone.usable_wh))
            & (opens_s - TOLERANCE * (1 + opens_s) <= longer.latest_s)
        )

    def _line_for(self, load_kg: float) -> tuple[float, float, float, float]:
        """Energy per leg, per second and per metre of flight, and per second of hover."""
        if not self._counts_energy:
            return 0.0, 0.0, 0.0, 0.0
        drone = self._drone
        return *energy_line(drone, load_kg), hover_wh_per_s(self._problem, drone, load_kg)

    def _energy_lines(self, loads_kg: Matrix) -> Matrix:
        distinct, which = np.unique(loads_kg, return_inverse=True)
        return np.array(list(map(self._energy_line, distinct.tolist()))).reshape(-1, 4)[which].T

    def _criteria(self, layer: Layer, hover_wh_per_s: Matrix) -> Sequence[Matrix]:
        """A quicker tour hovers longer for the same recovery, so its energy includes that hover."""
        return (
            layer.flight_s,
            layer.distance_m * (self._problem.objective is Objective.COST),
            layer.energy_wh - hover_wh_per_s * layer.flight_s,
            layer.weighted_wait_s,
        )

    def _best(self, layer: Layer, keys: Sequence[Indices], criteria: Criteria) -> Layer:
        """Drop each tour that one with the same keys dominates. Those with windows all stay."""
        *_, hover = self._energy_lines(self._pickup[layer.pickups, KG])
        scores, groups = np.array(criteria(layer, hover)), np.array(keys)
        order = np.lexsort([*scores, *groups])
        order = order[~self._has_window[layer.served[order]]]
        scores, groups = scores[:, order], groups[:, order]
        kept, undecided = np.ones(len(layer.paths), dtype=bool), np.arange(len(order))
        # Whatever beats a tour is sorted before it, in its own group.
        for shift in range(1, len(order)):
            undecided = undecided[undecided >= shift]
            undecided = undecided[
                (groups[:, undecided - shift] == groups[:, undecided]).all(axis=0)
            ]
            if not len(undecided):
                break
            beaten = (scores[:, undecided - shift] <= scores[:, undecided]).all(axis=0)
            kept[order[undecided[beaten]]], undecided = False, undecided[~beaten]
        return layer.rows(kept)
