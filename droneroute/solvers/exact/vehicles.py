"""What a leg, a service or a load costs a vehicle, as the evaluator counts it."""

import math
from dataclasses import astuple, replace
from typing import NamedTuple

import numpy as np
from scipy.sparse.csgraph import csgraph_from_dense, floyd_warshall

from droneroute.model import Objective
from droneroute.model.energy import SECONDS_PER_HOUR, PerKgKm, Rates
from droneroute.model.problem import Carrier, Matrix, Problem, Vehicle
from droneroute.model.report import TOLERANCE

FINISH_OBJECTIVES = (Objective.MAKESPAN, Objective.RETURN_TIMES)
LONGEST_OBJECTIVES = (Objective.MAKESPAN, Objective.LAST_DELIVERY)
"""These take the greatest of the routes' values. The others take their sum."""


def lenient(limit: float) -> float:
    """A limit with most of the evaluator's slack, so that both agree on a sum that just fits."""
    return limit + 0.9 * TOLERANCE * (1 + abs(limit))


def leg_tables(vehicle: Vehicle) -> tuple[Matrix, Matrix]:
    """Seconds, infinite where there is no way, and metres, which are 0 there."""
    closed = ~np.isfinite(vehicle.network.travel_s + vehicle.network.distance_m)
    travel_s = np.where(closed, math.inf, vehicle.network.travel_s)
    distance_m = np.where(closed, 0.0, vehicle.network.distance_m)
    np.fill_diagonal(travel_s, 0.0)
    np.fill_diagonal(distance_m, 0.0)
    return travel_s, distance_m


def shortest(legs: Matrix) -> Matrix:
    """By way of any nodes, since matrices may break the triangle inequality."""
    closure: Matrix = floyd_warshall(csgraph_from_dense(legs, null_value=math.inf))
    return closure


def rates_of(vehicle: Vehicle, load_kg: float) -> Rates:
    return vehicle.energy.rates(max(0.0, load_kg)) if vehicle.energy else Rates()


def hover_wh_per_s(problem: Problem, drone: Vehicle, load_kg: float) -> float:
    return rates_of(drone, load_kg).hover_w / SECONDS_PER_HOUR if problem.rules.hover else 0.0


def energy_matters(problem: Problem, vehicle: Vehicle) -> bool:
    counted = problem.objective is Objective.ENERGY or math.isfinite(vehicle.battery_wh)
    return counted and vehicle.energy is not None


def wait_weight(problem: Problem, node: int) -> float:
    """What a second of this customer's wait adds to the objective."""
    if problem.objective is Objective.WEIGHTED_WAIT:
        return problem.nodes[node].priority
    return float(problem.objective is Objective.TOTAL_WAIT)


def has_window(problem: Problem, node: int) -> bool:
    return problem.nodes[node].opens_s > 0 or math.isfinite(problem.nodes[node].closes_s)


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
    travel_s, distance_m = leg_tables(carrier)
    if not energy_matters(problem, carrier):
        return Haulage(np.zeros_like(travel_s), np.zeros_like(travel_s), is_exact=True)
    moves = np.isfinite(travel_s) & (travel_s + distance_m > 0)

    def legs_wh(load_kg: float) -> Matrix:
        rates = rates_of(carrier, load_kg)
        energy_wh = np.zeros_like(travel_s)
        energy_wh[moves] = [
            sum(rates.leg_wh(seconds, metres, flies=carrier.flies).values())
            for seconds, metres in zip(travel_s[moves], distance_m[moves], strict=True)
        ]
        return energy_wh

    lightest_kg, empty_wh = _lightest_kg(problem), legs_wh(0.0)
    wh_per_kg = (legs_wh(lightest_kg) - empty_wh) / lightest_kg
    return Haulage(empty_wh, wh_per_kg, isinstance(carrier.energy, PerKgKm))


def load_saves_energy(problem: Problem, carrier: Carrier) -> bool:
    """True of a fast flier whose body lifts more than its weight. No bound here allows for it."""
    empty, loaded = rates_of(carrier, 0.0), rates_of(carrier, _lightest_kg(problem))
    falls = any(
        after < before for before, after in zip(astuple(empty), astuple(loaded), strict=True)
    )
    return falls and energy_matters(problem, carrier)


def _lightest_kg(problem: Problem) -> float:
    weights_kg = (kg for node in problem.nodes for kg in (node.delivery_kg, node.pickup_kg))
    return min((kg for kg in weights_kg if kg > 0), default=1.0)
