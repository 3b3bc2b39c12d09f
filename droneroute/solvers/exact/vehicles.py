"""What the provers need to know about a vehicle: its limits, its symmetry and its energy."""

import math
from dataclasses import astuple, replace
from typing import NamedTuple

import numpy as np
from scipy.sparse.csgraph import csgraph_from_dense, floyd_warshall

from droneroute.model import Objective
from droneroute.model.energy import PerKgKm
from droneroute.model.features import Feature
from droneroute.model.problem import Carrier, Matrix, Problem, Vehicle
from droneroute.model.tolerance import TOLERANCE
from droneroute.solvers.problem_data import energy_line, leg_tables

LONGEST_OBJECTIVES = (Objective.MAKESPAN, Objective.LAST_DELIVERY)
"""These take the greatest of the routes' values. The others take their sum."""

SLACK = 0.9 * TOLERANCE


def with_tolerance(limit: float) -> float:
    """A limit plus most of the evaluator's tolerance, so both agree on a sum that just fits."""
    return limit + SLACK * (1 + abs(limit))


def shortest_paths(legs: Matrix) -> Matrix:
    """All-pairs shortest paths, since matrices may break the triangle inequality."""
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


def starts_together(problem: Problem, first: int, second: int) -> bool:
    """Whether `second`, if served directly after `first`, is in the same batch."""
    one_place = first != second and problem.places[first] == problem.places[second]
    return one_place and problem.nodes[second].starts_with(problem.nodes[first])


def flown_service_s(problem: Problem, drone: Vehicle, node: int, after: int) -> float:
    """A batch's service time is put after its last node, so that all of them start at once."""
    is_last = not starts_together(problem, node, after)
    return (drone.service_s + problem.nodes[node].service_s) * is_last


def pays_for_waiting(problem: Problem) -> bool:
    return bool(Feature.PAID_WAITING.use.test(problem))


def are_identical(problem: Problem, one: int, other: int) -> bool:
    """Whether two carriers could swap their routes in any plan."""
    first, second = problem.carriers[one], problem.carriers[other]
    assigned = any(node.carrier in (one, other) for node in problem.nodes)
    return one == other or (not assigned and replace(first, name=second.name) == second)


class LegEnergy(NamedTuple):
    """A carrier's energy on each leg, as a linear function of its load. Zero if it is unused.

    Power is convex in the load, so the line through no load and the lightest load never
    overstates it. Where the line is not exact, the evaluator gives each route's true energy.
    """

    empty_wh: Matrix
    wh_per_kg: Matrix
    is_exact: bool


def leg_energy(problem: Problem, carrier: Carrier) -> LegEnergy:
    travel_s, distance_m = leg_tables(problem, carrier.network)
    if not energy_matters(problem, carrier):
        return LegEnergy(np.zeros_like(travel_s), np.zeros_like(travel_s), is_exact=True)
    lightest_kg = _lightest_kg(problem)
    empty_wh, loaded_wh = (
        energy_line(carrier, load_kg).legs_wh(travel_s, distance_m)
        for load_kg in (0.0, lightest_kg)
    )
    wh_per_kg = (loaded_wh - empty_wh) / lightest_kg
    return LegEnergy(empty_wh, wh_per_kg, isinstance(carrier.energy, PerKgKm))


def load_saves_energy(problem: Problem, carrier: Carrier) -> bool:
    """True of a fast drone whose body lift exceeds its weight. The bounds assume otherwise."""
    empty, loaded = carrier.rates(0.0), carrier.rates(_lightest_kg(problem))
    falls = any(
        after < before for before, after in zip(astuple(empty), astuple(loaded), strict=True)
    )
    return falls and energy_matters(problem, carrier)


def _lightest_kg(problem: Problem) -> float:
    weights_kg = (kg for node in problem.nodes for kg in (node.delivery.kg, node.pickup.kg))
    return min((kg for kg in weights_kg if kg > 0), default=1.0)
