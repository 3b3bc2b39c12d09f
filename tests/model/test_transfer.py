from dataclasses import replace

import pytest

from droneroute.model.load import Load
from droneroute.model.plan import Task, TaskKind
from droneroute.model.problem import Break, Node, NodeKind
from droneroute.model.transfer import carry_over
from tests.support.builders import (
    RELOAD,
    SERVE,
    customer,
    depot,
    launch,
    make_problem,
    plan,
    recover,
    route,
    tour,
)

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


def at_door(node_id, shipment, parcels=1):
    load = Load(parcels, parcels)
    return Node(node_id, NodeKind.CUSTOMER, "", "A", (shipment,), load, place=1)


def with_door(*nodes):
    """The depot, these nodes at place 1, and then the customer at place 2."""
    return replace(OLD, nodes=(OLD.nodes[0], *nodes, replace(OLD.nodes[2], place=2)))


def test_a_shipment_keeps_its_stop_when_its_site_gains_another():
    old, new = with_door(at_door("A", "a")), with_door(at_door("A/b", "b"), at_door("A/a", "a"))
    assert carry_over(plan(tour(1, 2)), old, new) == plan(tour(2, 3))


def test_a_flight_stays_at_a_site_that_loses_the_shipment_it_left_from():
    old, new = with_door(at_door("A/a", "a"), at_door("A/b", "b")), with_door(at_door("A", "b"))
    before = route(0, (1, launch(), SERVE), (2, SERVE, recover()), 0, sorties=[(0, 3)])
    after = route(0, (1, launch(), SERVE, recover()), 0, sorties=[(0, 2)])
    assert carry_over(plan(before), old, new) == plan(after)


def test_new_parts_go_on_the_trips_that_had_room_for_as_many_parcels():
    old = with_door(at_door("A#1-4", "a", 4), at_door("A#5-6", "a", 2), at_door("A#7-9", "a", 3))
    new = with_door(at_door("A#1-5", "a", 5), at_door("A#6-8", "a", 3), at_door("A#9", "a"))
    before = route(0, (1, SERVE), (2, SERVE), (0, RELOAD), (3, SERVE), 0)
    after = route(0, (1, SERVE), (3, SERVE), (0, RELOAD), (2, SERVE), 0)
    assert carry_over(plan(before), old, new) == plan(after)


def test_a_transfer_goes_when_the_flight_that_collected_it_does():
    ends = {1: customer(0, pickup_kg=1, delivered_at=2), 2: customer(collected_at=1)}
    old, new = (make_problem([0, 1000, 2000, 3000], ends, drones=count) for count in (1, 0))
    before = route((0, launch()), (3, recover(), SERVE), (2, SERVE), 0, sorties=[(0, 1)])
    assert carry_over(plan(before), old, old) == plan(before)
    assert carry_over(plan(before), old, new) == plan(tour(3))


def test_a_break_outlasts_its_stop_and_an_earlier_break():
    early, late = Break(60, 0, 100), Break(60, 0, 900)
    rest = [Task(TaskKind.BREAK, break_index=index) for index in (0, 1)]
    old = make_problem([0, 1000, 2000], truck={"breaks": (early, late)})
    new = make_problem([0, 1000], truck={"breaks": (late,)})
    before = replace(route((0, rest[0]), (1, SERVE), (2, SERVE, rest[1]), 0), depart_s=50)
    after = replace(route(0, (1, SERVE, rest[0]), 0), depart_s=50)
    assert carry_over(plan(before), old, new) == plan(after)


@pytest.mark.parametrize(
    ("truck", "stops"),
    [
        ({"reload_depots": (0, 3)}, [0, 1, 3, 2, 0]),
        ({"end_depot": 3}, [0, 1, 0, 2, 3]),
        ({"reload_depots": (), "returns": False}, [0, 1, 2, 2]),
    ],
)
def test_a_route_reloads_and_ends_where_its_vehicle_now_may(truck, stops):
    points, depots = [0, 1000, 2000, 3000], {3: depot()}
    old = make_problem(points, depots, truck={"reload_depots": (3,)})
    before = plan(route(0, (1, SERVE), (3, RELOAD), (2, SERVE), 0))
    (after,) = carry_over(before, old, make_problem(points, depots, truck=truck)).routes
    assert [stop.node for stop in after.stops] == stops
