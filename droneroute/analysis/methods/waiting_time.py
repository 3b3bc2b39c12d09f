"""The tools of Moshref-Javadi, Hemmati and Winkenbach (2020), for one truck with drones."""

import math
from bisect import bisect_left

import numpy as np

from droneroute.errors import InputError
from droneroute.model.problem import Matrix, Problem
from droneroute.model.report import Report


def customer_places(problem: Problem) -> list[int]:
    """A customer counts once, however many shipments it has."""
    return list(dict.fromkeys(problem.places[node] for node in problem.customers))


def flight_limit_for_coverage_s(problem: Problem, coverage_pct: float, step_s: float = 1) -> float:
    """The least multiple of `step_s` that allows this share of all flights (Algorithm 9).

    A flight is a customer with two other nodes, where it starts and ends. The depot counts as
    two nodes, which gives the paper's c²(c + 1) flights. Only the time on the move counts.
    """
    if not 0 < coverage_pct <= 100:
        raise InputError(f"The coverage is {coverage_pct}%. Give a share above 0, up to 100.")
    if not 0 < step_s < math.inf:
        raise InputError(f"The step is {step_s} s. Give a number above 0.")
    _drones_of_one_truck(problem)
    if len(set(problem.carriers[0].drones)) > 1:
        raise InputError("A flight limit is for one kind of drone, and this truck has several.")
    depot, sites = problem.places[problem.carriers[0].depot], customer_places(problem)
    customers, places = len(sites), [*sites, depot, depot]
    travel_s = problem.drone_in(0, 0).network.travel_s[np.ix_(places, places)]
    flights = customers**2 * (customers + 1)
    most_steps = math.ceil(2 * travel_s[np.isfinite(travel_s)].max(initial=0) / step_s) + 1

    def covers(steps: int) -> bool:
        return 100 * _flights_within(travel_s, steps * step_s) >= coverage_pct * flights

    if not covers(most_steps):
        possible_pct = 100 * _flights_within(travel_s, most_steps * step_s) / flights
        raise InputError(
            f"The coverage is {coverage_pct}%, but only {possible_pct:.1f}% of flights can be "
            "flown at all. Give a lower share."
        )
    return step_s * bisect_left(range(most_steps), True, lo=1, key=covers)


def wait_ratio_bound(customers: int, drones: int, speed_ratio: float) -> float:
    """How many times longer, at most, customers wait for a truck alone (Theorem 1).

    `speed_ratio` is the drones' speed over the truck's. Both totals are taken at their optimum.
    """
    _require_counts(customers, drones)
    if not 0 < speed_ratio < math.inf:
        raise InputError(f"The speed ratio is {speed_ratio}. Give a number above 0.")
    return 2 * customers + speed_ratio * (2 * customers * (drones - 1) + 1)


def greatest_speed_ratio(problem: Problem) -> float:
    """The most, and at least 1, by which a drone is faster than the truck on any leg.

    On roads the ratio differs from leg to leg, and Theorem 1 holds for the greatest.
    """
    _drones_of_one_truck(problem)
    truck = problem.carriers[0]
    legs = np.ix_(*[[problem.places[truck.depot], *customer_places(problem)]] * 2)
    truck_s = truck.network.travel_s[legs]
    drone_s = np.min([problem.drone_types[k].network.travel_s[legs] for k in set(truck.drones)], 0)
    if not np.isfinite(truck_s).all() or not all(
        problem.nodes[node].by_ground for node in problem.customers
    ):
        raise InputError("There is no bound, since the truck alone cannot serve every customer.")
    flown = drone_s > 0
    return float(np.max(truck_s[flown] / drone_s[flown], initial=1.0))


def savings_bound_pct(customers: int, drones: int, speed_ratio: float) -> float:
    """The most of the total wait that drones can save, by Theorem 1."""
    return 100 * (1 - 1 / wait_ratio_bound(customers, drones, speed_ratio))


def most_drone_customers(customers: int, drones: int) -> int:
    """How many customers can be flown to, one a flight and to a later stop (Proposition 1).

    The proposition is misprinted; this is equation 30, rounded down as in Tables D.6 to D.13.
    Table C.5 rounds it up, to a count that no plan can reach.
    """
    _require_counts(customers, drones)
    return min(customers, drones * (customers + 1) // (drones + 1))


def drone_utilisation_pct(report: Report) -> float:
    """The customers flown to, of the most that could be (the paper's omega).

    It can pass 100 under rules that allow several parcels a flight or a return to the same stop.
    """
    drones = _drones_of_one_truck(report.problem)
    places = report.problem.places
    flown = {places[node] for node, service in report.services.items() if service.slot is not None}
    return 100 * len(flown) / most_drone_customers(len(customer_places(report.problem)), drones)


def _flights_within(travel_s: Matrix, limit_s: float) -> int:
    """The last two nodes of the matrix are the depot, and the others are customers."""
    count = 0
    for customer in range(len(travel_s) - 2):
        spare_s = limit_s - np.delete(travel_s[:, customer], customer)
        back_s = np.delete(travel_s[customer], customer)
        to_any_node = np.searchsorted(np.sort(back_s), spare_s, side="right").sum()
        count += int(to_any_node - (back_s <= spare_s).sum())
    return count


def _drones_of_one_truck(problem: Problem) -> int:
    if len(problem.carriers) != 1:
        raise InputError(f"This is defined for one truck, and there are {len(problem.carriers)}.")
    drones = len(problem.carriers[0].drones)
    _require_counts(len(problem.customers), drones)
    return drones


def _require_counts(customers: int, drones: int) -> None:
    if customers < 1 or drones < 1:
        raise InputError(f"There are {customers} customers and {drones} drones. Give 1 or more.")
