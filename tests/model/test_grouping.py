"""Which nodes are merged, and plans that are converted between the two problems."""

import math
from dataclasses import replace

import numpy as np
import pytest

from droneroute.model.grouping import Grouping, group_nodes
from droneroute.model.load import Load
from droneroute.model.plan import Stop
from droneroute.model.problem import Network
from tests.support.builders import (
    SERVE,
    customer,
    depot,
    launch,
    make_problem,
    numbered,
    plan,
    recover,
    route,
    tour,
)


def shared(*nodes, **fields):
    """A depot, then these nodes. Places 1 and 2 are 1 and 2 km away, and the default is 1."""
    problem = make_problem([0, 1000, 2000], **fields)
    placed = (replace(node, place=1) if node.place is None else node for node in nodes)
    return replace(problem, nodes=numbered([depot(), *placed]))


def test_a_place_is_packed_by_first_fit_decreasing():
    problem = shared(*map(customer, [3, 6, 4, 7]), drones=0, truck={"capacity_kg": 10})
    assert group_nodes(problem) == [(0,), (4, 1), (2, 3)]
    assert group_nodes(problem, lambda node: node.delivery.kg < 8) == [(0,), (3, 1), (2,), (4,)]


SOFT = {"closes_s": 50, "late_cost_per_hour": 2}
GAP = {"gaps": ((10, 20),)}
COLD = frozenset({"cold"})


@pytest.mark.parametrize(
    ("first", "second", "merges"),
    [
        ({"by_air": False}, {}, True),
        ({"by_air": False}, {"by_ground": False}, False),
        ({"kg": 3, "by_ground": False}, {"kg": 3}, False),
        ({"kg": 3, "needs": COLD, "by_ground": False}, {}, False),
        ({"delivery": Load(1, 1, 0.6)}, {"delivery": Load(1, 1, 0.6)}, False),
        ({"closes_s": 50}, {"opens_s": 50}, True),
        ({"closes_s": 50}, {"opens_s": 51}, False),
        (SOFT, SOFT, True),
        (SOFT, {}, True),
        (SOFT, {"closes_s": 50}, False),
        (GAP, GAP, True),
        (GAP, {"opens_s": 5}, False),
        ({"ready_s": 5}, {}, False),
        ({"carrier": 0}, {}, True),
        ({"carrier": 0}, {"carrier": 1}, False),
        ({"delivered_at": 2}, {}, False),
        ({"place": 2}, {}, False),
    ],
)
def test_nodes_merge_only_if_one_vehicle_can_keep_all_their_rules(first, second, merges):
    truck = {"capacity": Load(100, 100, 1), "skills": COLD}
    nodes = customer(**first), customer(**second)
    problem = shared(*nodes, trucks=2, truck=truck, drone={"capacity_kg": 5})
    assert len(group_nodes(problem)) == (2 if merges else 3)


def test_a_truck_that_cannot_get_there_does_not_count():
    closed = np.where(np.eye(3), 0, math.inf)
    truck = {"network": Network(closed, closed)}
    problem = shared(customer(3), customer(3), truck=truck, drone={"capacity_kg": 5})
    assert len(group_nodes(problem)) == 3


def test_a_group_has_the_sum_of_the_loads_and_the_tightest_rules():
    first = customer(2, opens_s=10, closes_s=90, priority=2, handling_s=5, wait_share=0.5)
    second = customer(0, pickup_kg=1, opens_s=30, handling_s=7, wait_share=0.5, by_air=False)
    problem = shared(first, second, customer(place=2, depot=0))
    grouped = Grouping(problem, group_nodes(problem)).problem
    _, group, other = grouped.nodes
    assert (group.delivery, group.pickup) == (Load(2, 1), Load(1, 1))
    assert (group.opens_s, group.closes_s, group.by_air) == (30, 90, False)
    assert (group.priority, group.handling_s, group.wait_share) == (3, 12, 1)
    assert (grouped.places, other.depot, grouped.restricted) == ((0, 1, 2), 0, True)


def test_a_plan_is_expanded_into_batches_and_contracted_again():
    nodes = customer(), customer(opens_s=500), customer(place=2), customer(place=2)
    problem = shared(*nodes)
    grouping = Grouping(problem, group_nodes(problem))
    grouped = plan(route(0, (1, launch(), SERVE, recover()), 0, sorties=[(0, 2)]))
    expanded = plan(route(0, (2, launch(), SERVE), (1, SERVE, recover()), 0, sorties=[(0, 3, 4)]))
    assert grouping.expand(grouped) == expanded
    assert grouping.contract(expanded) == grouped


def test_contracting_drops_a_flight_whose_parcels_join_a_stop():
    problem = shared(customer(), customer(), truck={"returns": False})
    grouping = Grouping(problem, group_nodes(problem))
    apart = route((0, launch()), (1, SERVE, recover()), 1, sorties=[(0, 2)])
    (together,) = grouping.contract(plan(apart)).routes
    assert together == route(0, (1, SERVE), 1)
    assert grouping.expand(plan(together)).routes[0].stops[-2:] == (Stop(2, (SERVE,)), Stop(2))


def test_a_locked_route_keeps_its_nodes_under_their_new_numbers():
    problem = replace(shared(customer(), customer(), customer(), trucks=2), locked=(tour(3),))
    assert Grouping(problem, group_nodes(problem)).problem.locked == (tour(2),)
