"""The brute force that the solvers are held against, on plans that can be worked out by hand."""

import pytest

from droneroute.model import Objective
from droneroute.model.energy import PerKgKm
from droneroute.model.problem import Break, Traffic
from tests.support.brute_force import brute_force
from tests.support.builders import customer, depot, hub, make_problem

BY_DRONE = customer(by_ground=False)
PAID = {"truck": {"cost_per_hour": 3600}, "objective": Objective.COST, "drones": 0}
"""The cost is the time on duty, in seconds."""


def test_a_truck_may_reload_during_a_flight_before_it_has_driven_anywhere():
    # The truck holds one parcel. It launches the drone, which must come back to the same stop
    # after 100 s, and reloads in those 100 s. Then it drives its own 200 s.
    problem = make_problem(
        [0, 1000, -1000],
        {1: customer(by_air=False), 2: customer(by_ground=False)},
        truck={"capacity_parcels": 1, "reload_s": 100},
        recover_at_later_stop=False,
    )
    assert brute_force(problem).makespan_s == pytest.approx(300)


def value_of(*arguments, **options):
    """Of the best plan, which must serve everyone."""
    best = brute_force(make_problem(*arguments, **options))
    assert not best.unserved
    return pytest.approx(best.value)


def test_a_truck_leaves_as_late_as_its_first_window_allows():
    # It is at 1 by 1,000 s, so it leaves at 900 s. It is home 200 s after 2 opens.
    nodes = {1: customer(closes_s=1000), 2: customer(opens_s=1500)}
    assert value_of([0, 1000, 2000], nodes, **PAID) == 800


def test_a_later_window_or_some_lateness_may_save_paid_waiting():
    second = customer(opens_s=1500, closes_s=1500)
    first = customer(gaps=((100, 1350),), closes_s=1400)
    assert value_of([0, 1000, 2000], {1: first, 2: second}, **PAID) == 400
    # Being 400 s late at half the driver's rate saves 400 s of waiting.
    first = customer(closes_s=1000, late_cost_per_hour=1800)
    assert value_of([0, 1000, 2000], {1: first, 2: second}, **PAID) == 600


def test_a_late_departure_allows_for_traffic():
    # From 3,600 s on it drives at a third of its speed, so it leaves at 3,500 s + 100 s / 3.
    traffic = Traffic((1, 3, *[1] * 22))
    cost = value_of([0, 1000], {1: customer(opens_s=3700)}, traffic=traffic, **PAID)
    assert cost == 4000 - 3500 - 100 / 3


def test_a_limit_on_duty_may_keep_a_customer_waiting():
    # Finishing at 1,700 s within 1,000 s means leaving at 700 s, and serving 1 at 800 s.
    nodes, truck = {2: customer(opens_s=1500)}, {"max_duty_s": 1000}
    objective = Objective.TOTAL_WAIT
    assert value_of([0, 1000, 2000], nodes, truck=truck, objective=objective, drones=0) == 2300


def test_a_break_comes_between_two_flights():
    # 100 s to the hub, a flight of 200 s, the break, another flight and 100 s home.
    nodes, truck = {1: hub(), 2: BY_DRONE, 3: BY_DRONE}, {"breaks": (Break(150, 250, 350),)}
    rules = {"launch_at_depot": False, "recover_at_later_stop": False, "max_sortie_parcels": 1}
    assert value_of([0, 1000, 3000, 3000], nodes, truck=truck, **rules) == 750


def test_a_launch_is_held_until_a_pack_has_charged():
    # Each flight of 100 s empties a pack. The first is back at 100 s, and full at 600 s.
    drone = {"energy": PerKgKm(1, 9), "battery_wh": 19, "spare_batteries": 1, "charge_s": 500}
    nodes = dict.fromkeys((1, 2, 3), BY_DRONE)
    rules = {"max_sortie_parcels": 1, "reloads": False}
    assert value_of([0, 1000, 1000, 1000], nodes, drone=drone, **rules) == 700


def test_stock_is_fetched_from_its_depot_and_an_open_route_ends_far_away():
    nodes = {1: depot(), 2: customer(depot=1)}
    truck = {"reload_depots": (1,), "returns": False}
    assert value_of([0, -1000, 3000, 1000], nodes, truck=truck, drones=0) == 500


def test_goods_are_collected_before_they_are_delivered():
    # The giver is beyond the taker, and the day ends at the taker.
    nodes = {1: customer(collected_at=2), 2: customer(0, pickup_kg=1, delivered_at=1, priority=0)}
    assert value_of([0, 1000, 2000], nodes, truck={"returns": False}, drones=0) == 300


def test_a_drone_flies_a_loop_while_the_driver_serves_all_of_a_visit():
    # The loop of 200 s fits into the 200 s of handling, between two drives of 300 s.
    nodes = {1: customer(handling_s=100, by_air=False), 3: BY_DRONE}
    nodes[2] = customer(handling_s=100, by_air=False, place=1)
    assert value_of([0, 3000, 0, 5000], nodes, recover_at_later_stop=False) == 800
