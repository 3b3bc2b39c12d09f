"""The parts of the methods of Rinaldi et al. (2023), on cases worked out by hand."""

from dataclasses import replace

import numpy as np
import pytest

from droneroute.solvers.published.parameters import settings_for
from droneroute.solvers.published.truck.instance import build_instance
from droneroute.solvers.published.truck.method import TruckRun
from droneroute.solvers.published.truck.rinaldi import genetic
from droneroute.solvers.published.truck.rinaldi.genetic import Individual
from droneroute.solvers.published.truck.rinaldi.savings import descend
from droneroute.solvers.published.truck.rinaldi.sorties import (
    insert_cheapest,
    lower_truck_limit,
    with_flights,
)
from droneroute.solvers.published.truck.schedule import flights_of, stops_of, truck_only_schedule
from droneroute.solvers.published.truck.timing import STRICT
from tests.solvers.published.support import add_flight
from tests.support.builders import customer, make_problem


def instance_of(*args, **options):
    return build_instance(make_problem(*args, **options))[0]


def evolution(kind, problem, **changes):
    settings = settings_for(genetic.INFEASIBLE_PARAMETERS, changes)
    return kind(TruckRun(kind.search, problem, settings, 0))


def individual(chromosome, value=0.0, excess_s=0.0, flown=()):
    return Individual(tuple(chromosome), frozenset(flown), value, excess_s)


def test_the_defaults_are_those_of_section_3_6():
    settings = settings_for(genetic.INFEASIBLE_PARAMETERS, {})
    names = ("generations", "population", "penalty", "max_infeasible", "max_feasible")
    assert [settings[name] for name in names] == [1000, 20, 1, 15, 25]


@pytest.mark.parametrize(("customers", "drones", "limit"), [(10, 2, 3), (20, 2, 6), (2, 4, 0)])
def test_the_lower_truck_limit_follows_equation_32(customers, drones, limit):
    assert lower_truck_limit(instance_of(range(customers + 1), drones=drones)) == limit


def test_the_customer_with_the_least_detour_joins_the_tour_first():
    instance = instance_of([0, 1000, (500, 900), (500, 10)])
    tour, waiting = truck_only_schedule(instance, [1]), np.array([2, 3])
    insert_cheapest(instance, tour, waiting, 1)
    assert (sorted(stops_of(tour)), waiting.tolist()) == ([0, 1, 3, 4], [2, 0])


def test_the_largest_saving_is_made_first():
    # Leaving out 3 shortens the tour by 1,086 m, and leaving out 2 by 20 m.
    instance = instance_of([0, 1000, (500, 100), (500, -915)], {1: customer(by_air=False)})
    schedule = truck_only_schedule(instance, [2, 1, 3])
    next(descend(instance, schedule, STRICT))
    assert [flown for _, flown, *_ in flights_of(schedule)] == [3]


def test_the_customer_with_fewer_options_gets_the_contested_leg():
    # Within 60 s, or 1,200 m, customer 3 fits the first two legs and customer 4 only the first.
    # Both would rather have the first.
    points = [0, 500, 1000, (400, 300), (0, 400)]
    instance = instance_of(
        points, drone={"max_flight_s": 60}, limit_flight_time=True, recover_at_depot=False
    )
    schedule = with_flights(instance, truck_only_schedule(instance, [1, 2]), [3, 4], strict=True)
    assert flights_of(schedule) == [(0, 4, 0, 1), (0, 3, 1, 2)]


@pytest.mark.parametrize(("strict", "flights"), [(True, 0), (False, 1)])
def test_only_the_infeasible_variant_keeps_an_overlong_flight(strict, flights):
    # The flight takes 50 s, but the truck needs 100 s for either leg.
    instance = instance_of([0, 1000, 500], drone={"max_flight_s": 80}, limit_flight_time=True)
    schedule = with_flights(instance, truck_only_schedule(instance, [1]), [2], strict=strict)
    assert (len(flights_of(schedule)), len(stops_of(schedule))) == (flights, 4 - flights)


def test_a_child_keeps_inherited_places_and_takes_the_rest_from_the_second_parent():
    child = genetic.cross(individual([1, 2, 3, 4, 5]), individual([5, 4, 3, 2, 1]), {2, 3})
    assert child == [5, 2, 3, 4, 1]


def test_a_tournament_of_everyone_is_won_by_the_fittest():
    search = evolution(genetic.FeasibleEvolution, make_problem([0, 1]), tournament=3)
    search.population = [individual([1], value) for value in (5, 2, 9)]
    assert search.tournament().unpenalised == 2


def test_restore_puts_a_flown_customer_between_its_launch_and_recovery():
    search = evolution(genetic.FeasibleEvolution, make_problem([0, 1, 2, 3, 4, 5]))
    schedule = truck_only_schedule(search.run.instance, [1, 2, 3, 4])
    add_flight(schedule, 5, launch=1, recovery=3)
    restored = {search.restore(schedule).chromosome for _ in range(30)}
    assert restored == {(1, 5, 2, 3, 4), (1, 2, 5, 3, 4)}


@pytest.mark.parametrize(
    ("child", "values"),
    [
        (individual([1, 2, 3], 4), [4, 9]),
        (individual([1, 2, 3], 6), [5, 9]),
        (individual([2, 1, 3], 7), [5, 7]),
    ],
)
def test_a_child_replaces_a_less_fit_clone_or_else_the_least_fit(child, values):
    search = evolution(genetic.FeasibleEvolution, make_problem([0, 1, 2, 3]))
    search.population = [individual([1, 2, 3], 5), individual([3, 2, 1], 9)]
    list(search.add_child(child))
    assert [each.unpenalised for each in search.population] == values


def test_clones_are_the_first_to_go_from_a_full_population():
    group = [individual([1, 2], 1), individual([1, 2], 2), individual([2, 1], 3)]
    assert genetic.survivors(group, 2) == [group[0], group[2]]


def test_the_penalty_rises_with_infeasible_children_and_falls_with_feasible_ones():
    search = evolution(genetic.InfeasibleEvolution, make_problem([0, 1, 2]), repair_chance=0)
    overlong = individual([1, 2], excess_s=10)
    list(search.add_child(overlong))
    assert search.fitness(overlong) == pytest.approx(12)
    list(search.add_child(replace(overlong, excess_s=0)))
    assert search.penalty == pytest.approx(1.2 * 0.85)


def test_repair_makes_a_child_feasible():
    # The drone takes the far customer in 75 s and meets the truck, which is 50 s from home.
    problem = make_problem([0, 1000, 500], drone={"max_flight_s": 80}, limit_flight_time=True)
    search = evolution(genetic.InfeasibleEvolution, problem, repair_chance=1)
    list(search.add_child(individual([2, 1], 200, excess_s=20, flown=[2])))
    assert [(each.unpenalised, each.excess_s) for each in search.population] == [(125, 0)]


def test_fewer_customers_are_flown_to_while_the_infeasible_are_at_their_limit():
    problem = make_problem(range(11), drones=2)
    search = evolution(genetic.InfeasibleEvolution, problem, max_infeasible=1)
    assert search.flight_count() == 7
    search.population = [individual(range(1, 11), excess_s=1)]
    assert [search.flight_count() for _ in range(5)] == [6, 5, 4, 1, 6]
