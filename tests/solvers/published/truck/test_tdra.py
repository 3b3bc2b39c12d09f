"""The parts of the method of Moshref-Javadi et al. (2020)."""

import math
import random

import numpy as np
import pytest

from droneroute.model import Objective
from droneroute.model.evaluate import evaluate
from droneroute.scenario.presets import PRESETS
from droneroute.solvers.protocol import Search
from droneroute.solvers.published.parameters import settings_for
from droneroute.solvers.published.truck.method import TruckRun
from droneroute.solvers.published.truck.schedule import flights_of, stops_of, truck_only_schedule
from droneroute.solvers.published.truck.tdra import TDRA, search
from droneroute.solvers.published.truck.tdra.ellipse import distances_from_ellipse, positions
from droneroute.solvers.published.truck.tdra.heuristics import Heuristics, ScoredSchedule, to_parts
from droneroute.solvers.published.truck.timing import STRICT, score
from tests.solvers.published.support import add_flight
from tests.support.brute_force import brute_force
from tests.support.builders import make_problem, network

SCATTERED = np.random.default_rng(2).uniform(0, 3000, (9, 2))


def run_on(points, drones=2, **changes):
    problem = make_problem(points, drones=drones, objective=Objective.TOTAL_WAIT)
    return TruckRun(search.tdra, problem, settings_for(search.PARAMETERS, changes), 0)


def result_of(steps):
    while True:
        try:
            next(steps)
        except StopIteration as end:
            return end.value


def poor_solution(run):
    """Customers 7 and 8 are flown to over needlessly long spans of an unsorted tour."""
    schedule = truck_only_schedule(run.instance, range(1, 7))
    add_flight(schedule, 7, launch=3, recovery=6)
    add_flight(schedule, 8, launch=4, recovery=5, drone=1)
    return ScoredSchedule(score(run.instance, schedule, STRICT), schedule)


def test_the_defaults_are_those_of_sections_4_and_5_3():
    published = {
        "run_iterations": 6000,
        "temperature": 5000,
        "start_cooling": 0.99,
        "reaction": 0.2,
        "patience": 20,
        "shake_steps": 50,
        "planner_tries": 10,
        "segment": 50,
    }
    assert published.items() <= settings_for(search.PARAMETERS, {}).items()


def test_positions_are_recovered_from_distances():
    roads = network(SCATTERED, 10)
    recovered = network(positions(roads, list(range(9))), 10)
    assert recovered.distance_m == pytest.approx(roads.distance_m)


def test_the_fitted_ellipse_passes_through_points_on_one_and_misses_its_centre():
    angles = np.linspace(0, 2 * np.pi, 200, endpoint=False)
    tilt = np.array([[0.8, 0.6], [-0.6, 0.8]])
    points = np.column_stack([500 * np.cos(angles), 200 * np.sin(angles)]) @ tilt
    distances = distances_from_ellipse(np.vstack([points, (0, 0)]) + 1000)
    assert distances[:-1].max() < 5
    assert distances[-1] == pytest.approx(200, abs=5)


def test_the_annealed_start_visits_customers_on_a_line_from_near_to_far():
    run = run_on([0, 500, 100, 400, 200, 300])
    assert stops_of(result_of(search.annealed_tour(run)).schedule) == [0, 2, 4, 5, 3, 1, 6]


@pytest.mark.parametrize("first", [1, 2])
def test_elliptical_assignment_gives_the_first_flight_to_the_head_of_its_list(first):
    # The customers lie on opposite sides, and the one drone can leave the depot only once.
    run = run_on([0, 1000, -1000], drones=1)
    tour = truck_only_schedule(run.instance, [1, 2])
    start = ScoredSchedule(run.submit(tour), tour)
    found = result_of(search.elliptical_assignment(run, Heuristics(run), start, [first, 3 - first]))
    assert ([flown for _, flown, *_ in flights_of(found.schedule)], found.score) == ([first], 150)


@pytest.mark.parametrize("index", range(7))
def test_each_heuristic_can_improve_and_never_loses_a_customer_or_spoils_its_input(index):
    run = run_on(SCATTERED)
    given, heuristic = poor_solution(run), Heuristics(run).all[index]
    results = [heuristic(given) for _ in range(30)]
    assert min(found.score for found in results) < given.score
    assert (given.schedule == poor_solution(run).schedule).all()
    for found in results:
        assert sorted(filter(None, to_parts(found.schedule))) == run.customers
        assert found.score == score(run.instance, found.schedule, STRICT) < math.inf


def test_the_drone_planner_changes_only_launches_and_recoveries():
    run = run_on(SCATTERED)
    given = poor_solution(run)
    found = Heuristics(run).drone_planner(given)
    assert found.score < given.score
    assert to_parts(found.schedule) == [1, 2, 3, 4, 5, 6, 0, 7, 0, 8]


def test_a_shake_accepts_worse_solutions():
    run = run_on(SCATTERED, shake_steps=1)
    heuristics, good = Heuristics(run), poor_solution(run)
    for _ in range(100):
        good = min(good, heuristics.general_assignment(good), key=lambda each: each.score)
    shaken = [result_of(search.shake(run, heuristics, good)).score for _ in range(20)]
    assert max(shaken) > good.score


def test_weights_follow_equation_31_at_the_end_of_a_segment():
    roulette = search.Roulette(3, segment=4, reaction=0.2)
    for heuristic, points in [(0, 2), (0, 1), (1, 0)]:
        roulette.reward(heuristic, points)
    assert roulette.weights.tolist() == [1, 1, 1]
    roulette.reward(1, 0)
    assert roulette.weights == pytest.approx([0.8 + 0.2 * 3 / 2, 0.8, 1])
    # The edges of the wheel lie at 1.1 / 2.9 and 1.9 / 2.9.
    assert [roulette.pick(draw) for draw in (0.37, 0.39, 0.65, 0.66)] == [0, 1, 1, 2]


@pytest.mark.parametrize("seed", range(3))
def test_it_finds_the_optimum_of_tiny_problems_as_in_section_5_4(seed):
    rng = random.Random(seed)
    points = [(rng.randint(0, 3000), rng.randint(0, 3000)) for _ in range(6)]
    problem = make_problem(
        points, objective=Objective.TOTAL_WAIT, rules=PRESETS["shortest-wait"].rules
    )
    plan = TDRA.solve(problem, Search(iterations=1500, parameters={"start_cooling": 0.9})).plan
    assert evaluate(problem, plan).value == pytest.approx(brute_force(problem).value)
