"""What holds for all five one-truck methods."""

import math
import threading
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from droneroute.geo.builder.build import build_problem
from droneroute.io.benchmarks import load_cases
from droneroute.limits import MAX_ONE_TRUCK_CUSTOMERS
from droneroute.model import Objective, TaskOrder
from droneroute.model.energy import ByPhase
from droneroute.model.evaluate import evaluate
from droneroute.model.load import UNLIMITED
from droneroute.model.problem import Network, Start
from droneroute.scenario.files import load_builtin
from droneroute.solvers.protocol import Search
from droneroute.solvers.published.truck.instance import build_instance
from droneroute.solvers.published.truck.schedule import truck_only_schedule
from droneroute.solvers.published.truck.timing import STRICT, score
from droneroute.solvers.registry import get_solver
from tests.solvers.published.support import (
    QUICK_PARAMETERS,
    add_flight,
    assert_referee_accepts,
    checked_report,
)
from tests.support.builders import customer, make_problem, network
from tests.support.strategies import preset_problems, problems

every_method = pytest.mark.parametrize("name", QUICK_PARAMETERS)
SCATTERED = np.random.default_rng(1).uniform(0, 3000, (25, 2))


def solved(name, problem, iterations=20, **search):
    search = Search(iterations=iterations, parameters=QUICK_PARAMETERS[name], **search)
    return checked_report(problem, get_solver(name).solve(problem, search))


@st.composite
def one_truck_problems(draw):
    """Any problem, with the rules and the fleet changed just enough to fit."""
    problem = draw(problems(min_customers=0, max_carriers=1, away_starts=False))
    truck = problem.carriers[0]
    assume(not truck.flies)
    drones = (0,) * max(1, len(truck.drones))
    truck = replace(truck, drones=drones, capacity=UNLIMITED)
    rules = problem.rules.changed(
        carriers_serve=True,
        flights_at_customers=True,
        recover_at_later_stop=True,
        swap_batteries=True,
        one_sortie_per_drone=False,
    )
    problem = replace(problem, carriers=(truck,), rules=rules)
    assume(get_solver("tdra").why_unsupported(problem) is None)
    return problem


@every_method
@settings(max_examples=50)
@given(problem=one_truck_problems())
def test_plans_are_valid_and_correctly_valued_under_any_rules_that_fit(name, problem):
    solved(name, problem)


@every_method
@settings(max_examples=10)
@given(problem=preset_problems("flying-sidekicks") | preset_problems("shortest-wait"))
def test_everyone_is_served_in_the_papers_own_problems(name, problem):
    assert solved(name, problem).unserved == ()


@every_method
def test_drones_fly_both_ways_while_the_truck_serves_the_heavy_parcel(name):
    # The truck's round trip takes 200 s. Each flight is 707 m out and 707 m on, or 71 s.
    points = [0, 1000, (500, 500), (500, -500)]
    problem = make_problem(points, {1: customer(9)}, drone={"capacity_kg": 2})
    assert solved(name, problem).makespan_s == pytest.approx(200)


@every_method
def test_a_customer_cut_off_by_road_is_flown_to_and_one_out_of_all_reach_is_left(name):
    points = [0, 1000, (500, 500), 90_000]
    roads = network(points, 10)
    roads.travel_s[2:, :2] = roads.travel_s[:2, 2:] = math.inf
    problem = make_problem(
        points, truck={"network": roads}, drone={"max_flight_s": 300}, limit_flight_time=True
    )
    report = solved(name, problem)
    assert (report.unserved, report.services[2].slot) == ((3,), 0)


@every_method
def test_a_deadline_leaves_out_only_the_customer_who_is_too_far(name):
    nodes = {index: customer(by_air=False) for index in (1, 2, 3)}
    problem = make_problem([0, 100, 200, 5000], nodes, deadline_s=60)
    assert solved(name, problem).unserved == (3,)


@every_method
def test_a_seed_fixes_the_plan(name):
    problem = make_problem(SCATTERED, drones=2)
    assert solved(name, problem, seed=3).plan == solved(name, problem, seed=3).plan


@pytest.mark.parametrize("name", sorted(set(QUICK_PARAMETERS) - {"greedy"}))
def test_other_seeds_search_elsewhere(name):
    problem = make_problem(SCATTERED, drones=2)
    assert len({solved(name, problem, 2, seed=seed).plan for seed in range(6)}) > 1


@pytest.mark.parametrize("name", ["local-search", "hga-feasible", "tdra"])
def test_stop_takes_effect_inside_the_first_iteration_and_leaves_a_whole_plan(name):
    problem, stop = make_problem(SCATTERED), threading.Event()
    search = Search(iterations=10**9, stop=stop, on_progress=lambda _: stop.set())
    solution = get_solver(name).solve(problem, search)
    assert solution.iterations == 0
    assert evaluate(problem, solution.plan).unserved == ()


@pytest.mark.parametrize(
    ("order", "total_wait_s"),
    [
        (TaskOrder.BEST, 110 + 160),
        (TaskOrder.RECOVER_LAUNCH_SERVE, 110 + 160),
        (TaskOrder.RECOVER_SERVE_LAUNCH, 100 + 190),
        (TaskOrder.SERVE_RECOVER_LAUNCH, 100 + 190),
    ],
)
def test_the_order_of_tasks_decides_who_waits(order, total_wait_s):
    # The truck is at customer 1 after 100 s. Launch takes 10 s, service 30 s, the flight 50 s.
    problem = make_problem(
        [0, 1000, 2000],
        truck={"service_s": 30},
        drone={"launch_s": 10},
        objective=Objective.TOTAL_WAIT,
        task_order=order,
    )
    instance, _ = build_instance(problem)
    schedule = truck_only_schedule(instance, [1])
    add_flight(schedule, 2, launch=1, recovery=2)
    assert score(instance, schedule, STRICT) == total_wait_s


def test_the_penalty_counts_the_hover_beyond_the_flight_limit():
    # The truck needs 100 s to meet a drone that may stay up for 80 s, and 100 s to get home.
    problem = make_problem([0, 1000, 500], drone={"max_flight_s": 80}, limit_flight_time=True)
    instance, _ = build_instance(problem)
    schedule = truck_only_schedule(instance, [1])
    add_flight(schedule, 2, launch=0, recovery=1)
    assert score(instance, schedule, 3.0) == 200 + 3 * 20
    assert score(instance, schedule, STRICT) == math.inf


def test_a_flight_from_a_stop_that_the_truck_cannot_reach_does_not_recover_another_drone():
    # TDRA's exchanges make such schedules. The truck skips 1 and 3, so 4 is never launched, and at
    # 2 there is nothing to recover: the second drone is on its way to 3.
    nodes = {1: customer(by_ground=False), 3: customer(by_ground=False)}
    instance, _ = build_instance(make_problem([0, 100, 200, 300, 400, 500], nodes, drones=2))
    schedule = truck_only_schedule(instance, [1, 2, 3])
    add_flight(schedule, 4, launch=1, recovery=2)
    add_flight(schedule, 5, launch=0, recovery=3, drone=1)
    assert score(instance, schedule, STRICT) == math.inf


def mixed_drones():
    problem = make_problem([0, 100], truck={"drones": (0, 0)})
    truck = replace(problem.carriers[0], drones=(0, 1))
    return replace(problem, carriers=(truck,), drone_types=problem.drone_types * 2)


@pytest.mark.parametrize(
    ("problem", "reason"),
    [
        (make_problem([0, 100], trucks=2), "this fleet has 2 vehicles"),
        (make_problem([0, 100], drones=0), "Truck 1 has none"),
        (make_problem([0, 100], drone={"pool": 0}), "Truck 1 has none"),
        (make_problem([0, 100], truck={"flies": True}), "cargo drones"),
        (mixed_drones(), "several kinds"),
        (make_problem([0, 100], truck={"start": Start(0, 60)}), "under way"),
        (make_problem([0, 100], truck={"energy": ByPhase(*[1] * 7)}), "each kg and km"),
        (make_problem([0, 100], carriers_serve=False), "by drone only"),
        (make_problem([0, 100], flights_at_customers=False), "launches at customers"),
        (make_problem([0, 100], recover_at_later_stop=False), "a later stop"),
        (make_problem([0, 100], one_sortie_per_drone=True), "one flight for each drone"),
        (make_problem([0, 100], swap_batteries=False), "one battery charge"),
        (make_problem([0, 100], drones=2, one_flight_per_stop=True), "at one stop"),
        (make_problem([0, 1, 2], truck={"capacity_kg": 1.5}), "2 kg, and Truck 1 holds 1.5"),
        (make_problem([0, 1, 2], truck={"capacity_parcels": 1}), "2 parcels"),
        (make_problem(range(MAX_ONE_TRUCK_CUSTOMERS + 2)), f"up to {MAX_ONE_TRUCK_CUSTOMERS}"),
    ],
)
def test_a_problem_that_does_not_fit_is_told_why(problem, reason):
    assert reason in get_solver("greedy").why_unsupported(problem)


@every_method
def test_places_that_all_coincide_are_served(name):
    nowhere = Network(np.zeros((4, 4)), np.zeros((4, 4)))
    problem = make_problem([0] * 4, truck={"network": nowhere})
    assert solved(name, problem).unserved == ()


@pytest.fixture(scope="module")
def last_mile():
    return build_problem(load_builtin("last-mile")).problem


@every_method
def test_last_mile_is_served_in_full_with_the_help_of_drones(name, last_mile):
    report = solved(name, last_mile, iterations=30)
    assert report.unserved == ()
    assert report.flights


@pytest.mark.shared_data
@pytest.mark.parametrize(
    ("name", "set_name", "group", "iterations", "max_gap_pct"),
    [
        ("local-search", "mfstsp", "n8", 100, 30),
        ("greedy", "mfstsp", "n8", 100, 30),
        ("hga-feasible", "mfstsp", "n8", 100, 10),
        ("hga-infeasible", "mfstsp", "n8", 100, 10),
        ("tdra", "waiting-time", "n10", 4000, 1),
    ],
)
def test_the_referee_accepts_plans_of_about_the_published_quality(
    shared, name, set_name, group, iterations, max_gap_pct
):
    results = []
    for case in load_cases(set_name, shared / "benchmarks", groups=[group]):
        problem = case.problem()
        plan = get_solver(name).solve(problem, Search(iterations=iterations)).plan
        results.append((case, evaluate(problem, plan)))
    assert_referee_accepts(shared, set_name, results, max_gap_pct)
