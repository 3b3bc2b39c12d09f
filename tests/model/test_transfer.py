from dataclasses import replace

from droneroute.model.transfer import carry_over
from tests.support.builders import SERVE, launch, make_problem, plan, recover, route, tour

OLD = make_problem([0, 1000, 2000, 3000])
PLAN = plan(route(0, (1, SERVE, launch()), (3, SERVE, recover()), 0, sorties=[(0, 2)]))


def without(node):
    kept = tuple(each for index, each in enumerate(OLD.nodes) if index != node)
    return replace(make_problem([0, 1000, 2000]), nodes=kept)


def test_a_plan_follows_its_customers_when_they_are_renumbered():
    assert carry_over(PLAN, OLD, without(2)) == plan(tour(1, 2))


def test_a_sortie_goes_with_the_stop_that_launched_it():
    assert carry_over(PLAN, OLD, without(1)) == plan(tour(2))


def test_a_sortie_goes_with_its_drone():
    assert carry_over(PLAN, OLD, make_problem([0, 1000, 2000, 3000], drones=0)) == plan(tour(1, 3))


def test_an_unchanged_problem_keeps_the_whole_plan():
    assert carry_over(PLAN, OLD, OLD) == PLAN
