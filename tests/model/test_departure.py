"""How much later a route leaves, worked out by hand. Customers are 100 s apart, in a line."""

from dataclasses import replace
from random import Random

import pytest

from droneroute.model import Objective
from droneroute.model.departure import leave_late
from droneroute.model.energy import PerKgKm
from droneroute.model.evaluate import evaluate
from droneroute.model.problem import Break, Start, Traffic
from tests.support.builders import (
    SERVE,
    checked,
    customer,
    hub,
    launch,
    make_problem,
    plan,
    recover,
    rest,
    route,
    tour,
)
from tests.support.extreme_problems import arbitrary_plan
from tests.support.random_problems import day_problem

LINE = [0, 1000, 2000]
AFTERNOON = customer(opens_s=5000, closes_s=6000)
TOUR = tour(1, 2)


def departure_s(problem, original=TOUR):
    return checked(problem, *leave_late(problem, plan(original)).routes).lanes[0].start_s


@pytest.mark.parametrize(
    ("first", "expected_s"),
    [
        (customer(), 4800),
        (customer(closes_s=1000), 900),
        (customer(closes_s=1000, late_cost_per_hour=1), 900),
        (customer(closes_s=50, late_cost_per_hour=1), 0),
        (customer(gaps=((1000, 4000),)), 4800),
        (customer(gaps=((1000, 5500),)), 900),
        (customer(gaps=((1000, 2000), (3000, 5500))), 2900),
    ],
)
def test_it_leaves_as_late_as_the_earlier_windows_allow(first, expected_s):
    assert departure_s(make_problem(LINE, {1: first, 2: AFTERNOON})) == expected_s


@pytest.mark.parametrize(
    ("objective", "expected_s"),
    [(Objective.TOTAL_WAIT, 200), (Objective.WEIGHTED_WAIT, 200), (Objective.LAST_DELIVERY, 4800)],
)
def test_no_customer_waits_longer_where_that_counts(objective, expected_s):
    problem = make_problem(LINE, {1: customer(opens_s=300), 2: AFTERNOON}, objective=objective)
    assert departure_s(problem) == expected_s


@pytest.mark.parametrize(("factor", "opens_s", "expected_s"), [(3, 3900, 3500), (0.5, 3800, 3700)])
def test_it_allows_for_the_traffic_at_the_later_time(factor, opens_s, expected_s):
    # From 3,600 s on, each drive takes 300 s, or 50 s.
    traffic = Traffic((1, factor, *[1] * 22))
    problem = make_problem(LINE, {2: customer(opens_s=opens_s)}, traffic=traffic)
    assert departure_s(problem) == pytest.approx(expected_s, abs=1)


def test_it_leaves_in_time_for_a_break_or_for_a_hub_to_open():
    problem = make_problem(LINE, truck={"breaks": (Break(60, 700, 800),)})
    assert departure_s(problem, route(0, (1, SERVE, rest()), 0)) == 600
    problem = make_problem(LINE, {1: hub(opens_s=900)})
    assert departure_s(problem, route(0, (1, launch(), recover()), 0, sorties=[(0, 2)])) == 800


def test_it_leaves_in_time_for_a_launch_that_is_held_for_a_window():
    problem = make_problem(LINE, {1: hub(), 2: AFTERNOON})
    held = route(0, (1, launch(0, 4950), recover()), 0, sorties=[(0, 2)])
    assert departure_s(problem, held) == 4850


def test_a_wait_in_which_a_battery_charges_is_kept():
    # Each flight empties the only pack. The first is back at 100 s, and a charge takes 500 s.
    drone = {"energy": PerKgKm(1, 9), "battery_wh": 19, "spare_batteries": 0, "charge_s": 500}
    problem = make_problem([0, 1000, 1000], {2: customer(opens_s=10)}, drone=drone)
    tasks = launch(0), recover(0), launch(1, 600), recover(1)
    assert departure_s(problem, route((0, *tasks), 0, sorties=[(0, 1), (0, 2)])) == 0


def test_routes_that_cannot_gain_or_may_not_change_stay_as_they_are():
    waits = make_problem(LINE, {2: AFTERNOON})
    for problem, original in (
        (make_problem(LINE, {2: customer(opens_s=200)}), TOUR),
        (
            make_problem(LINE, {1: customer(opens_s=10)}),
            route((0, launch(), recover()), 0, sorties=[(0, 1)]),
        ),
        (replace(waits, locked=(TOUR,)), TOUR),
        (make_problem(LINE, {2: AFTERNOON}, truck={"start": Start(0, on_duty=True)}), TOUR),
        (waits, tour(9)),
    ):
        assert leave_late(problem, plan(original)) == plan(original)


def test_no_plan_gets_worse_even_if_it_breaks_rules():
    delayed = 0
    for rng in map(Random, range(150)):
        problem = day_problem(rng, 5)
        before = evaluate(problem, arbitrary_plan(rng, problem))
        after = evaluate(problem, leave_late(problem, before.plan))
        assert not before.score.beats(after.score)
        assert after.values[Objective.RETURN_TIMES] <= before.values[Objective.RETURN_TIMES] + 1e-6
        assert {each.rule for each in after.violations} <= {each.rule for each in before.violations}
        delayed += after.plan != before.plan
    assert delayed > 20
