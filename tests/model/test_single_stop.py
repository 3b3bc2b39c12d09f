"""A truck does 10 m/s and its drone 20 m/s, along a line."""

from random import Random

import pytest

from droneroute.model.energy import PerKgKm
from droneroute.model.evaluate import evaluate
from droneroute.model.problem import Network, Start
from droneroute.model.single_stop.check import SingleStopCheck
from droneroute.solvers.protocol import Search
from droneroute.solvers.registry import get_solver
from tests.support.builders import customer, hub, make_problem, network, waypoint
from tests.support.random_problems import random_problem


def check_of(problem):
    return SingleStopCheck(problem, carrier_detours=True, drone_detours=True)


def violations(problem, slot, node=1):
    (option,) = (each for each in check_of(problem).options(node) if each.slot == slot)
    return {each.rule: (each.amount, each.limit) for each in option.violations}


def test_a_violation_has_the_amount_and_the_limit():
    nodes = {1: customer(12, closes_s=500)}
    problem = make_problem([0, 6000], nodes, truck={"range_m": 10_000}, deadline_s=900)
    expected = {"time-window": (600, 500), "range": (12_000, 10_000), "deadline": (1200, 900)}
    assert violations(problem, slot=None) == expected


def test_the_nearest_site_bounds_the_flight_and_the_quickest_bounds_the_arrival():
    # From the hub the flight takes 2 x 50 s, but the drone is there soonest from the depot.
    nodes, drone = {1: customer(closes_s=299), 2: hub()}, {"max_flight_s": 99}
    problem = make_problem([0, 6000, 5000], nodes, drone=drone, limit_flight_time=True)
    assert violations(problem, slot=0) == {"flight-time": (100, 99), "time-window": (300, 299)}


@pytest.mark.parametrize(("range_m", "flight_s"), [(10_000, 100), (9_999, 600)])
def test_another_customer_is_a_launch_site_if_the_carrier_can_get_there(range_m, flight_s):
    limits = {"truck": {"range_m": range_m}, "drone": {"max_flight_s": 1}}
    nodes = {2: customer(closes_s=1)}
    problem = make_problem([0, 6000, 5000], nodes, limit_flight_time=True, **limits)
    assert violations(problem, slot=0) == {"flight-time": (flight_s, 1)}


def test_a_launch_is_delayed_so_that_the_drone_does_not_hover_for_the_window():
    energy = PerKgKm(wh_per_kg_km=1, mass_kg=2, hover_w_per_kg=100)
    nodes = {1: customer(opens_s=3600, by_ground=False)}
    problem = make_problem([0, 1000], nodes, drone={"energy": energy, "battery_wh": 5})
    assert violations(problem, slot=0) == {}
    assert check_of(problem).finds_route(1, problem.nodes[1])


@pytest.mark.parametrize(("moves_on", "broken"), [(True, {}), (False, {"flight-time": (110, 50)})])
def test_a_drone_that_must_return_to_its_site_cannot_combine_two(moves_on, broken):
    # It is 10 s from hub 2 and 10 s to hub 3, but 100 s the other way.
    air = network([0, 6000, 6000, 6000], 20)
    travel_s = air.travel_s.copy()
    travel_s[2, 1], travel_s[1, 2], travel_s[3, 1], travel_s[1, 3] = 10, 100, 100, 10
    travel_s[2, 3] = travel_s[3, 2] = 100
    problem = make_problem(
        [0, 6000, 6000, 6000],
        {1: customer(by_ground=False), 2: hub(), 3: hub()},
        drone={"network": Network(travel_s, air.distance_m), "max_flight_s": 50},
        limit_flight_time=True,
        recover_at_later_stop=moves_on,
    )
    assert violations(problem, slot=0) == broken
    assert check_of(problem).finds_route(1, problem.nodes[1]) == moves_on


def test_a_carrier_under_way_must_fetch_the_parcel_and_then_has_its_whole_range():
    truck = {"start": Start(2, time_s=100, used_range_m=900), "range_m": 999}
    problem = make_problem([0, 1000, -500], {2: waypoint()}, truck=truck, deadline_s=300)
    assert violations(problem, slot=None) == {"range": (2000, 999), "deadline": (350, 300)}


def test_nothing_that_the_engine_serves_is_ruled_out():
    ruled_out = 0
    for seed in range(150):
        problem = random_problem(Random(seed), 6)
        search = Search(iterations=100, threads=1)
        report = evaluate(problem, get_solver("engine").solve(problem, search).plan)
        check = check_of(problem)
        for node in problem.customers:
            if all(option.violations for option in check.options(node)):
                assert node not in report.services, seed
                ruled_out += 1
    assert ruled_out > 50
