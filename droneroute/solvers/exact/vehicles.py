"""What the ways of proving need to know of a vehicle: its limits, its twins and its haul."""

import math
from dataclasses import astuple, replace
from typing import NamedTuple

import numpy as np
from scipy.sparse.csgraph import csgraph_from_dense, floyd_warshall

from droneroute.model import Objective
from droneroute.model.energy import PerKgKm
from droneroute.model.problem import Carrier, Matrix, Problem, Vehicle
from droneroute.model.tolerance import TOLERANCE
from droneroute.solvers.terms import energy_line, leg_tables

FINISH_OBJECTIVES = (Objective.MAKESPAN, Objective.RETURN_TIMES)
LONGEST_OBJECTIVES = (Objective.MAKESPAN, Objective.LAST_DELIVERY)
"""These take the greatest of the routes' values. The others take their sum."""


def lenient(limit: float) -> float:
    """A limit with most of the evaluator's slack, so that both agree on a sum that just fits."""
    return limit + 0.9 * TOLERANCE * (1 + abs(limit))


def shortest(legs: Matrix) -> Matrix:
    """By way of any nodes, since matrices may break the triangle inequality."""
    closure: Matrix = floyd_warshall(csgraph_from_dense(legs, null_value=math.inf))
    return closure


def energy_matters(problem: Problem, vehicle: Vehicle) -> bool:
    counted = problem.objective is Objective.ENERGY or math.isfinite(vehicle.battery_wh)
    return counted and vehicle.energy is not None


def has_one_charge(problem: Problem, drone: Vehicle) -> bool:
    """Whether all its flights of the day draw on one battery."""
    return math.isfinite(drone.battery_wh) and not problem.rules.swap_batteries


def may_stop_at(problem: Problem, carrier: int, customer: int) -> bool:
    node = problem.nodes[customer]
    reaches = node.by_air if problem.carriers[carrier].flies else node.by_ground
    return problem.rules.carriers_serve and reaches and node.carrier in (None, carrier)


def are_twins(problem: Problem, one: int, other: int) -> bool:
    """Whether two carriers could swap their routes in any plan."""
    first, second = problem.carriers[one], problem.carriers[other]
    pinned = any(node.carrier in (one, other) for node in problem.nodes)
    return one == other or (not pinned and replace(first, name=second.name) == second)


class Haulage(NamedTuple):
    """A carrier's energy on each leg, as a line in its load. All zero where it cannot matter.

    Power is convex in the load, so the line through no load and the lightest load never
    overstates it. Where the line is not exact, the evaluator has the last word on each route.
    """

    empty_wh: Matrix
    wh_per_kg: Matrix
    is_exact: bool


def haulage(problem: Problem, carrier: Carrier) -> Haulage:
    travel_s, distance_m = leg_tables(carrier.network)
    if not energy_matters(problem, carrier):
        return Haulage(np.zeros_like(travel_s), np.zeros_like(travel_s), is_exact=True)
    lightest_kg = _lightest_kg(problem)
    empty_wh, loaded_wh = (
        energy_line(carrier, load_kg).legs_wh(travel_s, distance_m)
        for load_kg in (0.0, lightest_kg)
    )
    wh_per_kg = (loaded_wh - empty_wh) / lightest_kg
    return Haulage(empty_wh, wh_per_kg, isinstance(carrier.energy, PerKgKm))


def load_saves_energy(problem: Problem, carrier: Carrier) -> bool:
    """True of a fast flier whose body lifts more than its weight. No bound here allows for it."""
    empty, loaded = carrier.rates(0.0), carrier.rates(_lightest_kg(problem))
    falls = any(
        after < before for before, after in zip(astuple(empty), astuple(loaded), strict=True)
    )
    return falls and energy_matters(problem, carrier)


def _lightest_kg(problem: Problem) -> float:
    weights_kg = (kg for node in problem.nodes for kg in (node.delivery.kg, node.pickup.kg))
    return min((kg for kg in weights_kg if kg > 0), default=1.0)
