"""The times of a working day, each worked out by hand. Trucks do 10 m/s and drones 20 m/s."""

import math

import pytest

from droneroute.model import Objective
from droneroute.model.energy import PerKgKm
from droneroute.model.problem import Break, Start, Traffic
from droneroute.model.timeline import Timeline
from droneroute.model.traffic import driving_s
from droneroute.model.vehicle_log import Conditions
from tests.support.builders import (
    RELOAD,
    SERVE,
    bars,
    checked,
    customer,
    depot,
    hub,
    launch,
    make_problem,
    recover,
    rest,
    route,
    tour,
    waypoint,
)

ONE_DOOR = [0, 1000, 0, 0]
TEN_WH_A_KM = PerKgKm(1e-9, 1e10)


def at_the_door(*weight, **details):
    return customer(*weight, place=1, service_s=20, **details)


def starts(report):
    return {node: service.start_s for node, service in report.services.items()}


def rush_hour(hour, factor, start_clock_s):
    return Traffic(tuple(factor if each == hour else 1 for each in range(24)), start_clock_s)


def test_a_batch_starts_together_pays_the_site_once_and_unloads_before_it_loads():
    nodes = {
        1: at_the_door(0, pickup_kg=5, handling_s=1, wait_share=0.5),
        2: at_the_door(3, handling_s=2, wait_share=0.25),
        3: at_the_door(2, handling_s=4, wait_share=0.25),
    }
    problem = make_problem(ONE_DOOR, nodes, truck={"service_s": 10, "capacity_kg": 5})
    report = checked(problem, tour(1, 2, 3))
    (truck,) = report.lanes
    assert bars(truck) == [
        ("drive", 0, 100),
        ("deliver", 100, 137),
        ("pickup", 137, 137),
        ("drive", 137, 237),
    ]
    assert [each.served for each in truck.activities] == [(), (2, 3), (1,), ()]
    assert starts(report) == {1: 100, 2: 100, 3: 100}
    assert report.values[Objective.TOTAL_WAIT] == 100
    times = [(each.arrive_s, each.depart_s) for each in report.stop_times[0][1:4]]
    assert times == [(100, 100), (100, 100), (100, 137)]


def test_a_later_window_or_another_task_ends_a_batch_but_not_the_visit():
    nodes = {1: at_the_door(), 2: at_the_door(opens_s=150, handling_s=5), 3: at_the_door()}
    problem = make_problem(ONE_DOOR, nodes, truck={"breaks": (Break(60, 0, 900),)})
    report = checked(problem, route(0, (1, SERVE), (2, SERVE, rest()), (3, SERVE), 0))
    assert starts(report) == {1: 100, 2: 150, 3: 215}
    assert report.makespan_s == 315


def test_coming_back_to_a_place_pays_its_service_time_again():
    nodes = {1: at_the_door(), 2: at_the_door()}
    problem = make_problem([0, 1000, 0, 2000], nodes)
    assert checked(problem, tour(1, 2, 3)).makespan_s == 420
    assert checked(problem, tour(1, 3, 2)).makespan_s == 440


def test_a_drone_serves_a_place_in_one_landing_on_each_flight():
    nodes = {1: at_the_door(), 2: at_the_door(handling_s=5), 3: at_the_door()}
    twice = (0, launch(0), recover(0), launch(1), recover(1))
    report = checked(make_problem(ONE_DOOR, nodes), route(twice, 0, sorties=[(0, 1, 2), (0, 3)]))
    assert starts(report) == {1: 50, 2: 50, 3: 175}
    assert [flight.flight_s for flight in report.flights] == [125, 120]


@pytest.mark.parametrize(
    ("arrive_s", "start_s"), [(50, 100), (150, 150), (200, 200), (201, 300), (450, 500)]
)
def test_service_starts_in_the_first_window_that_has_not_closed(arrive_s, start_s):
    node = customer(opens_s=100, gaps=((200, 300), (400, 500)), closes_s=600)
    assert starts(checked(make_problem([0, 10 * arrive_s], {1: node}), tour(1))) == {1: start_s}


@pytest.mark.parametrize(
    ("objective", "late_cost", "value"), [(Objective.COST, 0, 4), (Objective.MAKESPAN, 4, 200)]
)
def test_lateness_is_part_of_the_cost_and_comes_before_other_objectives(
    objective, late_cost, value
):
    node = customer(closes_s=60, late_cost_per_hour=360)
    report = checked(make_problem([0, 1000], {1: node}, objective=objective), tour(1))
    assert (report.late_s, report.cost) == (40, 4)
    assert (report.score.late_cost, report.score.value) == (late_cost, value)


@pytest.mark.parametrize(
    ("nodes", "truck", "depart_s"),
    [
        ({}, {"available_from_s": 500}, 0),
        ({0: depot(opens_s=500)}, {}, 0),
        ({1: customer(ready_s=500)}, {"available_from_s": 300}, 400),
        ({}, {}, 500),
    ],
)
def test_a_carrier_is_paid_from_its_departure(nodes, truck, depart_s):
    problem = make_problem([0, 1000], nodes, truck=truck | {"cost_per_hour": 36})
    report = checked(problem, route(0, (1, SERVE), 0, depart_s=depart_s))
    assert bars(report.lanes[0])[0] == ("drive", 500, 600)
    assert report.cost == 2


def test_a_carrier_on_duty_is_paid_to_wait_and_cannot_leave_later():
    truck = {"start": Start(0, 100, on_duty=True), "cost_per_hour": 36}
    problem = make_problem([0, 1000], {1: customer(ready_s=500)}, truck=truck)
    report = checked(problem, route(0, (1, SERVE), 0, depart_s=900))
    assert bars(report.lanes[0])[:2] == [("wait", 100, 500), ("drive", 500, 600)]
    assert report.cost == 6


def test_a_reload_ends_as_its_goods_are_ready():
    problem = make_problem([0, 1000, 1000], {2: customer(ready_s=500)}, truck={"reload_s": 60})
    report = checked(problem, route(0, (1, SERVE), (0, RELOAD), (2, SERVE), 0))
    assert bars(report.lanes[0])[3:5] == [("wait", 200, 440), ("reload", 440, 500)]


def test_a_drone_collects_for_its_carrier_to_deliver():
    nodes = {1: customer(0, pickup_kg=4, delivered_at=2), 2: customer(4, collected_at=1)}
    fetch = route((0, launch()), (2, recover(), SERVE), 0, sorties=[(0, 1)])
    truck, drone = checked(make_problem([0, 1000, 2000], nodes), fetch).lanes
    assert [each.load_kg for each in truck.activities] == [0, 0, 4, 0, 0]
    assert [each.load_kg for each in drone.activities] == [0, 0, 4, 4, 4, 0]


def test_an_open_route_ends_with_its_last_task_whenever_the_depot_closes():
    problem = make_problem(
        [0, 1000], {0: depot(closes_s=10)}, truck={"returns": False, "service_s": 30}
    )
    report = checked(problem, route(0, (1, SERVE), 1))
    assert (report.makespan_s, report.distance_m) == (130, 1000)


def test_only_a_carrier_on_duty_goes_to_its_end_depot_with_nobody_to_serve():
    def finish_s(**truck):
        problem = make_problem([0, 3000], {1: depot()}, truck={"end_depot": 1} | truck)
        return checked(problem).makespan_s

    on_duty = Start(0, on_duty=True)
    assert finish_s() == 0
    assert finish_s(start=on_duty) == 300
    assert finish_s(start=on_duty, breaks=(Break(60, 50, 200), Break(60, 500, 900))) == 410


def test_tasks_wait_for_a_hub_to_open_but_a_break_does_not():
    problem = make_problem(
        [0, 1000, 2000], {1: hub(opens_s=400)}, truck={"breaks": (Break(60, 150, 200),)}
    )
    report = checked(problem, route(0, (1, rest(), launch(), recover()), 0, sorties=[(0, 2)]))
    assert bars(report.lanes[0])[1:5] == [
        ("wait", 100, 150),
        ("break", 150, 210),
        ("wait", 210, 400),
        ("launch", 400, 400),
    ]


def test_a_carrier_that_is_planned_again_at_a_hub_keeps_to_its_hours():
    nodes = {1: waypoint(opens_s=400)}
    assert checked(make_problem([0, 1000], nodes, truck={"start": Start(1)})).makespan_s == 500


@pytest.mark.parametrize(("needs_carrier", "waits"), [(True, "hover"), (False, "wait")])
def test_a_drone_waits_for_the_end_depot_to_open(needs_carrier, waits):
    problem = make_problem(
        [0, 1000, 2000],
        {2: depot(opens_s=500)},
        truck={"end_depot": 2},
        drone={"recovery_s": 30},
        depot_recovery_needs_carrier=needs_carrier,
    )
    report = checked(problem, route((0, launch()), (2, recover()), sorties=[(0, 1)]))
    assert bars(report.lanes[1])[-2:] == [(waits, 100, 500), ("recover", 500, 530)]
    assert report.makespan_s == 530


def test_a_drive_changes_speed_as_the_hour_changes():
    # From 08:40 to 09:00 at half speed covers 10 of its 30 minutes.
    assert driving_s(rush_hour(8, 2, 8 * 3600), 2400, 1800) == 2400
    # 10 minutes to midnight, then an hour that covers 20, then the last 5.
    assert driving_s(rush_hour(0, 3, 86_400 - 600), 0, 2100) == 4500
    # A day covers 23.5 hours of driving.
    assert driving_s(rush_hour(8, 2, 0), 0, 48 * 3600) == 49 * 3600


def test_traffic_slows_trucks_but_not_what_flies():
    traffic, fleet = (
        rush_hour(0, 2, 0),
        route((0, launch(), recover()), (1, SERVE), 0, sorties=[(0, 2)]),
    )
    for flies, finish_s in ((False, 500), (True, 300)):
        problem = make_problem([0, 1000, 1000], traffic=traffic, truck={"flies": flies})
        assert checked(problem, fleet).makespan_s == finish_s


def test_another_days_conditions_combine_with_traffic_and_handling_times():
    class SlowDay(Conditions):
        def travel_s(self, log, destination):
            return 1.5 * super().travel_s(log, destination)

        def service_s(self, log):
            return 2 * super().service_s(log)

    nodes = {1: at_the_door(handling_s=5), 2: at_the_door(handling_s=5)}
    problem = make_problem([0, 1000, 0], nodes, traffic=rush_hour(0, 2, 3400))
    # 150 s of driving, of which the first 100 take 200. Then 60 s of service, and 150 s home.
    assert Timeline(problem, tour(1, 2), SlowDay()).finish_s == 460


def flights_from_the_depot(*points, holds_s=(0, 0, 0, 0), **drone):
    """Each flight uses 1 Wh, and takes 5 s, for each 50 m that its customer is away."""
    problem = make_problem([0, *points], drone={"energy": TEN_WH_A_KM, "battery_wh": 100} | drone)
    numbers = range(len(points))
    tasks = [task for n in numbers for task in (launch(n, holds_s[n]), recover(n))]
    return checked(problem, route((0, *tasks), 0, sorties=[(0, n + 1) for n in numbers]))


def test_without_a_charger_the_emptiest_pack_that_is_enough_flies():
    report = flights_from_the_depot(1500, 1500, 4500, 1750, spare_batteries=1, charge_s=math.inf)
    assert [flight.pack for flight in report.flights] == [0, 0, 1, 0]
    assert [flight.battery_pct for flight in report.flights] == pytest.approx([70, 40, 10, 5])
    launches = [each for each in report.lanes[1].activities if each.kind == "launch"]
    assert [each.battery_pct for each in launches] == pytest.approx([100, 70, 100, 40])


def test_with_a_charger_the_fullest_pack_flies_and_the_others_charge():
    # The packs are back at 400 s and 600 s, and gain 1 Wh in 20 s. At 1,000 s they hold 50 and 80.
    report = flights_from_the_depot(
        4000, 2000, 2000, holds_s=(0, 0, 1000), spare_batteries=1, charge_s=2000
    )
    assert [flight.pack for flight in report.flights] == [0, 1, 1]
    assert [flight.battery_pct for flight in report.flights] == pytest.approx([20, 60, 40])
