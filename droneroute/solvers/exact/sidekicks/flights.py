"""The columns of the sidekick MILP: each flight that a drone could make."""

import math
from collections.abc import Iterator, Sequence
from itertools import permutations
from typing import NamedTuple

import numpy as np

from droneroute.model.problem import Problem
from droneroute.solvers.exact.proof import Proof
from droneroute.solvers.exact.tours import TourFinder
from droneroute.solvers.exact.vehicles import energy_matters, with_tolerance
from droneroute.solvers.problem_data import hover_wh_per_s, leg_tables

START, END = -1, -2
"""A carrier's depot, as its first stop and as its last."""


class FlightColumn(NamedTuple):
    slot: int
    origin: int
    customer: int
    end: int
    outward_s: float
    flight_s: float
    distance_m: float
    energy_wh: float
    loaded_hover_wh_per_s: float
    empty_hover_wh_per_s: float


def flights_of(proof: Proof, index: int, stops: Sequence[int]) -> Iterator[FlightColumn]:
    problem, carrier = proof.problem, proof.problem.carriers[index]
    ends = [pair for pair in permutations(stops, 2) if _is_allowed(problem, *pair)]
    for slot in range(len(carrier.drones)):
        drone = problem.drone_in(index, slot)
        finder, counted = TourFinder(proof, drone), energy_matters(problem, drone)
        for tour in finder.open_tours():
            (customer,), load_kg = tour.path, finder.cargo[tour.members].delivery.kg
            if problem.nodes[customer].carrier not in (None, index):
                continue
            for origin, end in (pair for pair in ends if customer not in pair):
                out_s, out_m, out_wh = finder.leg(
                    carrier.depot if origin == START else origin, customer, load_kg
                )
                back_s, back_m, back_wh = finder.leg(
                    customer, carrier.depot if end == END else end, 0.0
                )
                flight = FlightColumn(
                    slot,
                    origin,
                    customer,
                    end,
                    out_s,
                    out_s + tour.flight_s + back_s,
                    out_m + back_m,
                    out_wh + back_wh,
                    hover_wh_per_s(problem, drone, load_kg) * counted,
                    hover_wh_per_s(problem, drone, 0.0) * counted,
                )
                in_time = flight.flight_s < with_tolerance(problem.flight_limit_s(drone))
                if in_time and flight.energy_wh <= with_tolerance(drone.usable_wh):
                    yield flight


def horizon_s(problem: Problem) -> float:
    """An upper bound on any time: all work done in sequence, after the last window opens."""
    longest_s = 0.0
    for vehicle in (*problem.carriers, *problem.drone_types):
        travel_s = leg_tables(problem, vehicle.network)[0]
        longest_s = max(longest_s, np.max(travel_s, where=travel_s < math.inf, initial=0.0))
    handling_s = max(
        (d.launch_s + d.recovery_s + d.service_s for d in problem.drone_types), default=0
    )
    handling_s = max(handling_s, *(carrier.service_s for carrier in problem.carriers))
    work_s = sum(2 * longest_s + handling_s + node.service_s for node in problem.nodes)
    return float(1 + work_s + max(node.opens_s for node in problem.nodes))


def _is_allowed(problem: Problem, origin: int, end: int) -> bool:
    rules = problem.rules
    return (
        origin != END
        and end != START
        and (rules.launch_at_depot if origin == START else rules.flights_at_customers)
        and (rules.recover_at_depot if end == END else rules.flights_at_customers)
        and (rules.depot_to_depot or (origin, end) != (START, END))
    )
