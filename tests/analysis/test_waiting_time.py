"""The tools of Moshref-Javadi et al. (2020)."""

import math
from itertools import permutations

import numpy as np
import pytest

from droneroute.analysis.methods.waiting_time import (
    drone_utilisation_pct,
    flight_limit_for_coverage_s,
    greatest_speed_ratio,
    most_drone_customers,
    savings_bound_pct,
    wait_ratio_bound,
)
from droneroute.errors import InputError
from droneroute.model.evaluate import evaluate
from droneroute.model.problem import Network
from tests.support.builders import SERVE, launch, make_problem, network, plan, recover, route, tour


@pytest.mark.parametrize("coverage_pct", [1, 25, 75, 100])
def test_the_flight_limit_is_what_algorithm_9_finds_step_by_step(coverage_pct):
    travel_s = np.random.default_rng(0).uniform(1, 60, (7, 7))
    problem = make_problem(range(7), drone={"network": Network(travel_s, travel_s)})
    flights_s = [
        travel_s[i % 7, j] + travel_s[j, s % 7] for i, j, s in permutations(range(8), 3) if j % 7
    ]
    assert len(flights_s) == 6**2 * 7
    limit_s = 1
    while 100 * sum(flight_s <= limit_s for flight_s in flights_s) < coverage_pct * len(flights_s):
        limit_s += 1
    assert flight_limit_for_coverage_s(problem, coverage_pct) == limit_s


@pytest.mark.parametrize(("step_s", "limit_s"), [(1, 100), (60, 120)])
def test_the_flight_limit_is_a_multiple_of_the_step(step_s, limit_s):
    # The only flight is 1,000 m out and back, at 20 m/s.
    assert flight_limit_for_coverage_s(make_problem([0, 1000]), 100, step_s) == limit_s


def test_a_coverage_that_closed_airspace_rules_out_is_refused():
    air = network([0, 100, 200], 20)
    air.travel_s[2, :2] = air.travel_s[:2, 2] = math.inf
    with pytest.raises(InputError, match=r"only 16\.7% of flights"):
        flight_limit_for_coverage_s(make_problem([0, 100, 200], drone={"network": air}), 25)


def test_the_bound_follows_theorem_1():
    # 2 x 10 + 1.5 x (2 x 10 x 1 + 1)
    assert wait_ratio_bound(customers=10, drones=2, speed_ratio=1.5) == 51.5
    assert savings_bound_pct(customers=1, drones=1, speed_ratio=2) == 75


@pytest.mark.parametrize(
    ("customers", "drones", "flown", "printed_pct"),
    [(48, 2, 31, 96.9), (28, 2, 18, 94.7), (48, 1, 23, 95.8), (48, 3, 34, 94.4), (20, 2, 12, 85.7)],
)
def test_the_most_flights_give_the_shares_printed_in_the_appendices(
    customers, drones, flown, printed_pct
):
    assert round(100 * flown / most_drone_customers(customers, drones), 1) == printed_pct


def test_drones_cannot_serve_more_customers_than_there_are():
    assert most_drone_customers(customers=2, drones=9) == 2


def test_utilisation_is_the_share_of_possible_flights_that_are_flown():
    # With three customers, one drone could fly twice: to the truck's one stop, and from it.
    problem = make_problem([0, 100, 200, 300])
    one_flight = route((0, launch()), (1, recover(), SERVE), (2, SERVE), 0, sorties=[(0, 3)])
    assert drone_utilisation_pct(evaluate(problem, plan(one_flight))) == 50
    assert drone_utilisation_pct(evaluate(problem, plan(tour(1, 2, 3)))) == 0


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: flight_limit_for_coverage_s(make_problem([0, 1]), 0), "coverage is 0%"),
        (lambda: flight_limit_for_coverage_s(make_problem([0, 1]), 25, 0), "step is 0 s"),
        (lambda: flight_limit_for_coverage_s(make_problem([0, 1], trucks=2), 25), "one truck"),
        (lambda: flight_limit_for_coverage_s(make_problem([0, 1], drones=0), 25), "0 drones"),
        (lambda: wait_ratio_bound(10, 2, math.nan), "speed ratio is nan"),
        (lambda: most_drone_customers(0, 2), "0 customers"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(InputError, match=message):
        call()


def test_the_speed_ratio_on_roads_is_that_of_the_slowest_leg():
    roads = network([0, 100, 300], 10)
    roads.travel_s[2, 1] = 70  # A one-way street. The drone flies these 200 m in 10 s.
    problem = make_problem([0, 100, 300], truck={"network": roads})
    assert greatest_speed_ratio(problem) == 7

    roads.travel_s[:2, 2] = math.inf
    with pytest.raises(InputError, match="cannot serve every customer"):
        greatest_speed_ratio(problem)
