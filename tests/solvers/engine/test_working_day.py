"""A working day's rules, on problems whose best plans can be worked out by hand.

Trucks do 10 m/s, and drones 20.
"""

import pytest

from droneroute.model import Objective
from droneroute.model.energy import PerKgKm
from droneroute.model.load import Load
from droneroute.model.problem import Break, Carrier, Problem, Traffic
from droneroute.model.report import ActivityKind
from tests.solvers.engine.test_by_hand import best
from tests.support.builders import (
    customer,
    depot,
    hub,
    make_problem,
    network,
    numbered,
    vehicle_fields,
)

BY_DISTANCE = {"objective": Objective.COST, "drones": 0}


def order(report, carrier=0):
    route = next(each for each in report.plan.routes if each.carrier == carrier)
    return [stop.node for stop in route.stops]


def breaks(report):
    rests = (each for each in report.lanes[0].activities if each.kind is ActivityKind.BREAK)
    return [(each.node, pytest.approx(each.start_s)) for each in rests]


def test_a_visit_pays_the_site_once_and_each_shipment_its_own_time():
    nodes = {k: customer(place=1, service_s=50, handling_s=10 * k) for k in (1, 2, 3)}
    problem = make_problem([0, 1000, 0, 0], nodes, drones=0, truck={"service_s": 30})
    assert best(problem).value == pytest.approx(200 + 30 + 50 + 60)


@pytest.mark.parametrize("sites", [3, 12])
def test_a_customer_is_divided_between_trucks_where_that_serves_everyone(sites):
    # Every site has two parcels and every truck room for three, with no room to spare. With 12
    # sites the search begins with each site's parcels together, and must then part them.
    points = [0, *((1000, 10 * k) for k in range(sites)), *[0] * sites]
    nodes = {k + 1: customer(place=k % sites + 1) for k in range(2 * sites)}
    options = {"trucks": 2 * sites // 3, "truck": {"capacity_kg": 3}, "reloads": False}
    assert best(make_problem(points, nodes, drones=0, **options)).unserved == ()


def test_a_driver_is_paid_from_leaving_and_for_the_wait_that_remains():
    # It must reach 1 by 1,000 s, so leaves at 900 s. It serves 2 at 2,000 s and is back at 2,200 s.
    nodes = {1: customer(closes_s=1000), 2: customer(opens_s=2000)}
    report = best(
        make_problem([0, 1000, 2000], nodes, truck={"cost_per_hour": 3600}, **BY_DISTANCE)
    )
    assert (report.lanes[0].start_s, report.value) == pytest.approx((900, 1300))


def test_a_limit_on_duty_is_kept_by_leaving_late_for_a_later_window():
    # Customer 1 can be served by 200 s or from 5,000 s, and only the second fits with customer 2.
    nodes = {1: customer(gaps=((200, 5000),)), 2: customer(opens_s=4000, closes_s=6000)}
    report = best(make_problem([0, 1000, 2000], nodes, drones=0, truck={"max_duty_s": 400}))
    assert (order(report), report.value) == ([0, 2, 1, 0], pytest.approx(5100))


def test_a_break_fills_a_wait():
    # The truck waits at 1 from 100 s to 700 s anyway, and cannot leave later for customer 3.
    nodes = {
        1: customer(opens_s=700, closes_s=700),
        2: customer(opens_s=800),
        3: customer(closes_s=50),
    }
    truck = {"breaks": (Break(500, 0, 850),)}
    report = best(make_problem([0, 1000, 2000, 500], nodes, drones=0, truck=truck))
    assert report.value == pytest.approx(1000)
    assert len(breaks(report)) == 1


def test_a_break_that_would_fall_in_a_long_drive_is_taken_before_it():
    truck = {"breaks": (Break(100, 300, 400),)}
    problem = make_problem([0, 2000, 12000], {1: customer(closes_s=200)}, drones=0, truck=truck)
    report = best(problem)
    assert (breaks(report), report.value) == ([(1, 300)], pytest.approx(400 + 1000 + 1200))


def test_the_days_work_is_not_put_off_to_save_a_paid_break():
    truck = {"breaks": (Break(100, 100, 150),), "cost_per_hour": 3600}
    report = best(make_problem([0, 1000], truck=truck, **BY_DISTANCE))
    assert (report.lanes[0].start_s, report.value) == pytest.approx((0, 300))


def test_the_long_drive_is_made_before_the_rush_hour():
    # The first hour covers 36 km of the 38 km round, and the rest takes three times as long.
    traffic = Traffic((1, 3, *[1] * 22))
    problem = make_problem([0, 19_000], drones=0, traffic=traffic)
    assert best(problem).value == pytest.approx(3600 + 600)


def test_the_dearer_lateness_is_avoided_although_the_day_gets_longer():
    # On an open route, going to 1 first would finish at 400 s, but reach 2 late by 200 s.
    nodes = {2: customer(closes_s=200, late_cost_per_hour=1)}
    report = best(make_problem([0, 1000, -2000], nodes, drones=0, truck={"returns": False}))
    assert (report.late_s, report.value) == pytest.approx((0, 500))


def test_a_truck_comes_back_for_goods_that_are_packed_late():
    nodes = {1: customer(closes_s=100), 2: customer(ready_s=500)}
    report = best(make_problem([0, 1000, 1100], nodes, drones=0))
    assert (order(report), report.value) == ([0, 1, 0, 2, 0], pytest.approx(720))


def test_stock_is_fetched_from_its_depot_on_the_way_to_another_end():
    nodes = {1: depot(), 2: depot(), 3: customer(depot=1)}
    truck = {"reload_depots": (1,), "end_depot": 2, "cost_per_km": 1}
    report = best(make_problem([0, 2000, 3000, 1000], nodes, truck=truck, **BY_DISTANCE))
    assert (order(report), report.value) == ([0, 1, 3, 2], pytest.approx(5))


def transfer(collection, delivery, **details):
    return {
        collection: customer(0, pickup_kg=1, priority=0, delivered_at=delivery, **details),
        delivery: customer(collected_at=collection),
    }


def test_two_transfers_that_do_not_fit_together_follow_each_other():
    nodes, truck = transfer(1, 3) | transfer(2, 4), {"capacity_kg": 1, "cost_per_km": 1}
    report = best(make_problem([0, 1000, 2000, 5000, 6000], nodes, truck=truck, **BY_DISTANCE))
    assert report.value == pytest.approx(1 + 4 + 3 + 4 + 6)


def test_a_drone_collects_what_its_truck_then_delivers():
    nodes = transfer(1, 2, by_ground=False) | {2: customer(collected_at=1, by_air=False)}
    # The drone reaches the truck at the customer after 50 + 100 s, and they drive home in 100 s.
    assert best(make_problem([0, -1000, 1000], nodes)).value == pytest.approx(250)


@pytest.mark.parametrize(("charge_s", "served", "finish_s"), [(1000, 3, 1200), (None, 2, 200)])
def test_a_drone_waits_for_a_pack_or_stops_flying(charge_s, served, finish_s):
    # Each flight takes 100 s and a whole pack. The first is full again at 1,100 s.
    drone = {"energy": PerKgKm(5, 1), "battery_wh": 10, "spare_batteries": 1}
    drone |= {"charge_s": charge_s} if charge_s else {}
    nodes = {k: customer(0, by_ground=False) for k in (1, 2, 3)}
    report = best(make_problem([0, 1000, -1000, (0, 1000)], nodes, drone=drone))
    assert (len(report.services), report.value) == (served, pytest.approx(finish_s))


def test_flights_from_a_hub_wait_for_it_to_open_and_for_a_free_pilot():
    nodes = {k: customer(by_ground=False) for k in (1, 2, 3)} | {4: hub(opens_s=300)}
    problem = make_problem(
        [0, (1000, 1000), (1000, -1000), 2000, 1000],
        nodes,
        drones=3,
        truck={"max_airborne": 2},
        max_sortie_parcels=1,
        launch_at_depot=False,
        recover_at_depot=False,
    )
    assert best(problem).value == pytest.approx(300 + 2 * 100 + 100)


def test_one_large_truck_replaces_three_small_ones():
    # Each small truck is the cheaper way to serve one more customer, but three cost 30.
    points = [0, 1000, 1001, 1002]
    kinds = [(1, 10)] * 3 + [(3, 25)]
    trucks = (
        Carrier(name=str(k), network=network(points, 10), **vehicle_fields(kg, fixed_cost=cost))
        for k, (kg, cost) in enumerate(kinds)
    )
    rules = make_problem(points, reloads=False).rules
    nodes = numbered([depot(), customer(), customer(), customer()])
    assert best(Problem(nodes, tuple(trucks), (), rules, Objective.COST)).value == 25


def test_volume_skills_and_a_limit_on_stops_each_leave_a_customer_out():
    nodes = {
        1: customer(delivery=Load(1, 1, 3), priority=9),
        2: customer(needs=frozenset({"cold"}), priority=9),
        3: customer(priority=2),
    }
    truck = {"capacity": Load(9, 9, 2), "max_stops": 1}
    assert best(make_problem([0, 1, 2, 3, 4], nodes, drones=0, truck=truck)).unserved == (1, 2, 4)


@pytest.mark.parametrize("priority", [1e-9, 1e-300])
def test_a_tiny_priority_still_comes_before_the_objective(priority):
    nodes = {1: customer(priority=1e9), 2: customer(priority=priority)}
    assert best(make_problem([0, 100, 9000], nodes, drones=0)).unserved == ()


def test_a_route_with_time_to_spare_is_still_the_shortest():
    # Twelve stops along a line can be served in any order before the last window opens.
    points = [0, *(100 * (7 * k % 13) for k in range(1, 13)), 1300]
    report = best(make_problem(points, {13: customer(opens_s=9000)}, drones=0))
    assert report.distance_m == pytest.approx(2600)


def test_two_customers_at_one_position_are_served_in_a_row():
    # On a line, the truck passes that position twice whatever it does.
    report = best(make_problem([0, 500, 1000, 500, 200], drones=0))
    assert abs(order(report).index(1) - order(report).index(3)) == 1


def test_a_reload_between_two_flights_from_the_depot_is_kept_where_it_makes_room():
    nodes = {k: customer(by_ground=False) for k in (1, 2)}
    problem = make_problem([0, 1000, -1000], nodes, truck={"capacity_kg": 1})
    assert best(problem, iterations=0).unserved == ()
