"""Times, loads and objectives, each worked out by hand. Trucks do 10 m/s and drones 20 m/s."""

import pytest

from droneroute.model import Objective
from droneroute.model.energy import PerKgKm
from droneroute.model.load import Load
from droneroute.model.problem import Start
from droneroute.model.report import PlanScore
from tests.support.builders import (
    RELOAD,
    SERVE,
    bars,
    checked,
    customer,
    hub,
    launch,
    make_problem,
    recover,
    route,
    tour,
    waypoint,
)

# The truck drives 300 s to 1. The drone flies 250 s to 2, then 200 s to 1 or 250 s home.
TRIANGLE = [(0, 0), (3000, 0), (3000, 4000)]
MEET_AT_CUSTOMER = route((0, launch()), (1, SERVE, recover()), 0, sorties=[(0, 2)])
MEET_AT_DEPOT = route((0, launch()), (1, SERVE), (0, recover()), sorties=[(0, 2)])
TIMED = {"launch_s": 60, "recovery_s": 30, "service_s": 20}


def test_the_truck_waits_for_a_late_drone():
    report = checked(make_problem(TRIANGLE, truck={"service_s": 40}, drone=TIMED), MEET_AT_CUSTOMER)
    truck, drone = report.lanes
    assert bars(truck) == [
        ("launch", 0, 60),
        ("drive", 60, 360),
        ("deliver", 360, 400),
        ("wait", 400, 530),
        ("recover", 530, 560),
        ("drive", 560, 860),
    ]
    assert bars(drone) == [
        ("launch", 0, 60),
        ("fly", 60, 310),
        ("deliver", 310, 330),
        ("fly", 330, 530),
        ("recover", 530, 560),
    ]
    assert report.flights[0].flight_s == 470


@pytest.mark.parametrize(("hover", "flight_s", "hover_wh"), [(True, 600, 10), (False, 500, 0)])
def test_an_early_drone_spends_time_and_energy_only_if_it_hovers(hover, flight_s, hover_wh):
    # It is home after 500 s, and the truck after 600 s. 100 s at 360 W is 10 Wh.
    drone = {"energy": PerKgKm(0, mass_kg=2, hover_w_per_kg=180)}
    (flight,) = checked(make_problem(TRIANGLE, drone=drone, hover=hover), MEET_AT_DEPOT).flights
    assert (flight.flight_s, flight.energy_wh) == pytest.approx((flight_s, hover_wh))


def test_depot_staff_recover_a_drone_without_the_truck():
    problem = make_problem(TRIANGLE, drone=TIMED, depot_recovery_needs_carrier=False)
    report = checked(problem, MEET_AT_DEPOT)
    assert (report.flights[0].recover_s, report.flights[0].hover_s) == (60 + 500 + 20, 0)
    assert report.makespan_s == 60 + 600


def test_the_day_lasts_until_a_drone_that_lands_alone_is_recovered():
    drone = TIMED | {"service_s": 200}
    problem = make_problem(TRIANGLE, drone=drone, depot_recovery_needs_carrier=False)
    assert checked(problem, MEET_AT_DEPOT).makespan_s == 60 + 500 + 200 + 30


def test_the_driver_does_one_task_at_a_time():
    # Launches end at 60 and 120; the drones are back at 180 and 240, and wait for the driver.
    problem = make_problem([0, 1000, -1000], drones=2, drone=TIMED | {"recovery_s": 90})
    both = route((0, launch(0), launch(1), recover(0), recover(1)), 0, sorties=[(0, 1), (1, 2)])
    flights = checked(problem, both).flights
    assert [(f.launch_s, f.recover_s, f.hover_s) for f in flights] == [(0, 180, 0), (60, 270, 30)]


def test_a_delayed_launch_shortens_a_hover_at_no_cost_in_time():
    problem = make_problem(TRIANGLE, {1: customer(opens_s=1000)})
    for delay_s, hover_s in [(0, 550), (500, 50)]:
        held = route((0, launch(0, delay_s)), (1, SERVE, recover()), 0, sorties=[(0, 2)])
        report = checked(problem, held)
        assert (report.flights[0].hover_s, report.makespan_s) == (hover_s, 1300)


def test_a_drone_hovers_with_its_parcel_until_a_window_opens():
    # 150 s with 2 + 1 kg, at 120 W a kilogram.
    drone = {"energy": PerKgKm(0, mass_kg=2, hover_w_per_kg=120)}
    report = checked(
        make_problem(TRIANGLE, {2: customer(opens_s=400)}, drone=drone), MEET_AT_CUSTOMER
    )
    assert (report.services[2].start_s, report.energy_wh) == pytest.approx((400, 15))


def test_one_plan_under_every_objective():
    problem = make_problem(
        [*TRIANGLE, (-1000, 0)],
        {2: customer(2, priority=3)},
        trucks=3,
        truck={"fixed_cost": 10, "cost_per_km": 1, "cost_per_hour": 36, "energy": PerKgKm(1, 100)},
        drone={"fixed_cost": 2, "cost_per_km": 0.5, "energy": PerKgKm(2, 4)},
    )
    report = checked(problem, MEET_AT_CUSTOMER, tour(3, carrier=1))
    assert report.values == pytest.approx(
        {
            Objective.MAKESPAN: 750,
            Objective.RETURN_TIMES: 750 + 200,
            Objective.TOTAL_WAIT: 300 + 250 + 100,
            Objective.WEIGHTED_WAIT: 300 + 3 * 250 + 100,
            Objective.LAST_DELIVERY: 300,
            Objective.COST: 2 * 10 + (6 + 2) + 9.5 + 2 + 0.5 * 9,
            Objective.ENERGY: (3 * 101 + 3 * 100) + (101 + 100) + 2 * (5 * 6 + 4 * 4),
        }
    )
    assert report.idle_carriers == (2,)


def test_a_hub_is_paid_for_once_however_many_park_there():
    problem = make_problem([0, 900, 1100, 1000], {3: hub(fixed_cost=7)}, trucks=2)
    routes = [
        route(0, (3, launch(), recover()), 0, sorties=[(0, n + 1)], carrier=n) for n in (0, 1)
    ]
    report = checked(problem, *routes)
    assert (report.cost, report.open_hubs) == (7, (3,))


def test_loads_fall_with_deliveries_and_rise_with_pickups():
    nodes = {1: customer(4, pickup_kg=1), 2: customer(2, pickup_kg=3)}
    truck, drone = checked(make_problem(TRIANGLE, nodes), MEET_AT_CUSTOMER).lanes
    assert [a.load_kg for a in truck.activities if a.kind == "drive"] == [4, 1 + 3]
    assert [a.load_kg for a in drone.activities if a.kind == "fly"] == [2, 3]


def test_a_reload_renews_the_load_the_range_and_the_battery():
    limits = {"capacity_kg": 1, "range_m": 2000, "battery_wh": 21, "energy": PerKgKm(1, 10)}
    problem = make_problem([0, 1000, -1000], truck=limits | {"reload_s": 50})
    report = checked(problem, route(0, (1, SERVE), (0, RELOAD), (2, SERVE), 0))
    assert (report.makespan_s, report.energy_wh) == pytest.approx((450, 42))


@pytest.mark.parametrize(("swap", "charges"), [(True, [95, 95]), (False, [95, 90])])
def test_a_battery_is_full_again_only_if_it_is_swapped(swap, charges):
    drone = {"energy": PerKgKm(1, 2), "battery_wh": 100}
    problem = make_problem([0, 1000, -1000], drone=drone, swap_batteries=swap)
    twice = route((0, launch(0), recover(0), launch(1), recover(1)), 0, sorties=[(0, 1), (0, 2)])
    assert [f.battery_pct for f in checked(problem, twice).flights] == pytest.approx(charges)


def test_a_carrier_that_starts_away_is_sent_home_with_what_it_holds():
    start = Start(2, time_s=500, used_wh=20, collected=Load(3))
    truck = {"start": start, "energy": PerKgKm(1, 10), "battery_wh": 100}
    nodes = {1: customer(2, carrier=0, aboard=True), 2: waypoint()}
    report = checked(make_problem([0, 3000, 2000], nodes, truck=truck))
    (drive,) = report.lanes[0].activities
    assert (drive.end_s, drive.load_kg, drive.battery_pct) == pytest.approx((700, 5, 50))
    assert report.unserved == (1,)


def test_plans_rank_by_priority_idleness_lateness_objective_energy_and_distance():
    ranked = [
        PlanScore(0, 1, 9, 9, 9, 9),
        PlanScore(1, 0, 9, 9, 9, 9),
        PlanScore(1, 1, 0, 9, 9, 9),
        PlanScore(1, 1, 1, 1, 9, 9),
        PlanScore(1, 1, 1, 2, 1, 9),
        PlanScore(1, 1, 1, 2, 2, 1),
        PlanScore(1, 1, 1, 2, 2, 2),
    ]
    for n, better in enumerate(ranked):
        assert all(better.beats(worse) and not worse.beats(better) for worse in ranked[n + 1 :])
    assert PlanScore(0.1 + 0.2, 0, 0, 1, 0, 0).beats(PlanScore(0.3, 0, 0, 2, 0, 0))
    assert PlanScore(0, 0, 0, 2, 0, 0).beats(PlanScore(1e-12, 0, 0, 1, 0, 0))
