"""What several solvers derive from a problem: leg tables, energy coefficients and weights."""

import math
from typing import NamedTuple, Self

import numpy as np

from droneroute.model import Objective
from droneroute.model.energy import SECONDS_PER_HOUR, Rates
from droneroute.model.problem import (
    Carrier,
    DroneType,
    Matrix,
    Network,
    Node,
    NodeKind,
    Problem,
    Vehicle,
)

FINISH_OBJECTIVES = (Objective.MAKESPAN, Objective.RETURN_TIMES)
"""Those for which a route's value is its finish time."""


def leg_tables(problem: Problem, network: Network) -> tuple[Matrix, Matrix]:
    """Times and distances by node. A leg that cannot be made has infinite time and no distance."""
    by_node = np.ix_(problem.places, problem.places)
    travel_s, distance_m = network.travel_s[by_node], network.distance_m[by_node]
    closed = ~np.isfinite(travel_s + distance_m)
    travel_s, distance_m = np.where(closed, math.inf, travel_s), np.where(closed, 0.0, distance_m)
    np.fill_diagonal(travel_s, 0.0)
    np.fill_diagonal(distance_m, 0.0)
    return travel_s, distance_m


class EnergyLine(NamedTuple):
    """A leg's energy with one load aboard, as a linear function of its time and length."""

    wh_per_leg: float = 0.0
    wh_per_s: float = 0.0
    wh_per_m: float = 0.0

    @classmethod
    def of(cls, rates: Rates, *, flies: bool) -> Self:
        vertical_wh = rates.climb_wh + rates.descent_wh if flies else 0.0
        wh_per_s = rates.cruise_w / SECONDS_PER_HOUR
        return cls(vertical_wh - wh_per_s * rates.vertical_s, wh_per_s, rates.wh_per_m)

    def legs_wh(self, travel_s: Matrix, distance_m: Matrix) -> Matrix:
        """A leg that goes nowhere is free, and so is one that cannot be made."""
        moves = np.isfinite(travel_s) & (travel_s + distance_m > 0)
        level_wh = self.wh_per_s * np.where(moves, travel_s, 0.0) + self.wh_per_m * distance_m
        return np.where(moves, self.wh_per_leg + level_wh, 0.0)


def energy_line(vehicle: Vehicle, load_kg: float) -> EnergyLine:
    flies = not isinstance(vehicle, Carrier) or vehicle.flies
    return EnergyLine.of(vehicle.rates(load_kg), flies=flies)


def hover_wh_per_s(problem: Problem, drone: Vehicle, load_kg: float) -> float:
    return drone.rates(load_kg).hover_w / SECONDS_PER_HOUR if problem.rules.hover else 0.0


def wait_weight(problem: Problem, node: int) -> float:
    """What a second of this customer's wait adds to the objective."""
    if problem.objective is Objective.WEIGHTED_WAIT:
        return problem.nodes[node].priority
    return problem.nodes[node].wait_share if problem.objective is Objective.TOTAL_WAIT else 0.0


def drones_may_serve(problem: Problem, node: Node) -> bool:
    """Whether the rules allow it, regardless of weight and distance."""
    return node.by_air and (problem.rules.drone_pickups or not node.has_pickup)


def has_window(node: Node) -> bool:
    return node.opens_s > 0 or math.isfinite(node.closes_s)


def has_windows(problem: Problem) -> bool:
    return any(map(has_window, problem.nodes))


def warm_up_problem() -> Problem:
    """The smallest problem that makes a solver compile its kernels. Nodes 1 and 2 are customers."""
    kinds = (NodeKind.DEPOT, NodeKind.CUSTOMER, NodeKind.CUSTOMER, NodeKind.HUB)
    network = Network(1 - np.eye(len(kinds)), 1 - np.eye(len(kinds)))
    return Problem(
        nodes=tuple(Node(str(index), kind) for index, kind in enumerate(kinds)),
        carriers=(Carrier(name="truck", network=network, drones=(0,)),),
        drone_types=(DroneType(name="drone", network=network),),
    )
