"""Small problems whose best plans can be worked out by hand. Trucks do 10 m/s, drones 20."""

import math
import threading

import pytest

from droneroute.model import Objective
from droneroute.model.energy import PerKgKm
from droneroute.model.evaluate import evaluate
from droneroute.model.plan import Plan, TaskKind
from droneroute.solvers.engine import ENGINE
from droneroute.solvers.protocol import Search
from tests.support.builders import customer, hub, make_problem, network, plan, tour


def best(problem, **options):
    search = Search(**{"iterations": 3000, "threads": 1} | options)
    report = evaluate(problem, ENGINE.solve(problem, search).plan)
    assert report.violations == ()
    return report


def test_a_drone_serves_one_side_while_the_truck_serves_the_other():
    # The truck's 1,000 m and back take 200 s, and so do the drone's 2,000 m and back.
    assert best(make_problem([0, 1000, -2000])).value == pytest.approx(200)


def test_among_equally_quick_plans_no_drone_flies_for_nothing():
    # The truck passes customer 1 on its way to 2 in any case.
    problem = make_problem(
        [0, 500, 1000], {2: customer(by_air=False)}, drone={"energy": PerKgKm(5, 2)}
    )
    report = best(problem)
    assert (report.value, report.flights) == (pytest.approx(200), ())


def test_a_launch_is_held_back_when_the_hover_would_be_too_long():
    # Customer 2 opens at 500 s and is served before the recovery, since drones may only come
    # down at customers and in this order. A flight lasts at most 150 s, so it cannot leave at 0.
    problem = make_problem(
        [0, (500, 500), (1000, 0)],
        {1: customer(by_ground=False), 2: customer(by_air=False, opens_s=500)},
        drone={"max_flight_s": 150},
        limit_flight_time=True,
        recover_at_depot=False,
        recover_at_same_stop=False,
        task_order="serve-recover-launch",
    )
    report = best(problem)
    assert report.unserved == ()
    flight = report.flights[0]
    assert flight.recover_s == pytest.approx(500)
    assert flight.launch_s >= 350


def test_a_truck_reloads_when_it_cannot_take_everything_at_once():
    # Three trips of 200 s each, with two reloads of 60 s between them.
    problem = make_problem(
        [0, 1000, -1000, (0, 1000)], drones=0, truck={"capacity_kg": 1, "reload_s": 60}
    )
    report = best(problem)
    tasks = [task.kind for stop in report.plan.routes[0].stops for task in stop.tasks]
    assert (report.value, tasks.count(TaskKind.RELOAD)) == (pytest.approx(720), 2)


def test_priority_outranks_the_number_served_and_the_objective():
    nodes = {3: customer(2, priority=3)}
    problem = make_problem(
        [0, 10, 20, 9000], nodes, drones=0, truck={"capacity_kg": 2}, reloads=False
    )
    assert best(problem).unserved == (1, 2)


def test_the_cheaper_hub_is_opened_when_only_one_may_be():
    # From hub 3: 2 x 500 m of flight and a fee of 2. From hub 4: 2 x 1,000 m and no fee.
    problem = make_problem(
        [0, 5000, 5000, 4500, 6000],
        {3: hub(fixed_cost=2), 4: hub()},
        drone={"cost_per_km": 1},
        objective=Objective.COST,
        carriers_serve=False,
        launch_at_depot=False,
        recover_at_depot=False,
        max_open_hubs=1,
    )
    report = best(problem)
    assert (report.open_hubs, report.value) == ((4,), pytest.approx(2))


def test_a_pool_of_one_drone_goes_to_the_truck_that_needs_it():
    nodes = {1: customer(by_ground=False, carrier=1), 2: customer(carrier=0)}
    report = best(make_problem([0, 1000, -1000], nodes, trucks=2, drone={"pool": 1}))
    assert [(flight.carrier, flight.path[1]) for flight in report.flights] == [(1, 1)]
    assert report.unserved == ()


def test_every_vehicle_works_when_the_rules_say_so_although_that_costs_more():
    options = {"trucks": 2, "drones": 0, "objective": Objective.RETURN_TIMES}
    assert best(make_problem([0, 900, 1000], **options)).value == pytest.approx(200)
    assert best(
        make_problem([0, 900, 1000], use_every_vehicle=True, **options)
    ).value == pytest.approx(380)


def test_a_customers_only_flight_may_pass_many_of_the_trucks_stops():
    # Windows fix the order of five stops. Only the first has a way to the island, and only the
    # last a way back from it.
    points = [0, 1000, 2000, 3000, 4000, 5000, (1000, 100)]
    stops = {k: customer(by_air=False, opens_s=300 * k, closes_s=300 * k) for k in range(1, 6)}
    air = network(points, 200)
    air.travel_s[[0, 2, 3, 4, 5], 6] = air.travel_s[6, :5] = math.inf
    problem = make_problem(points, stops | {6: customer(by_ground=False)}, drone={"network": air})
    assert [flight.path for flight in best(problem).flights] == [(1, 6, 5)]


def test_a_search_that_is_stopped_at_once_still_gives_a_complete_plan():
    stop = threading.Event()
    stop.set()
    report = best(make_problem([0, 100, 200, 300]), iterations=None, time_limit_s=3600, stop=stop)
    assert report.unserved == ()


def test_progress_is_reported_and_a_listener_can_stop_the_search():
    stop, seen = threading.Event(), []

    def listen(progress):
        seen.append(progress)
        stop.set()

    problem = make_problem([0, 1000], drones=0)
    best(problem, iterations=None, time_limit_s=3600, stop=stop, on_progress=listen)
    assert seen[0].value == pytest.approx(200)


def test_a_start_is_kept_when_nothing_beats_it():
    # Either way round is as good, so the engine has no reason to turn the planner's route.
    problem = make_problem([0, (1000, 0), (0, 1000)], drones=0)
    for start in (plan(tour(1, 2)), plan(tour(2, 1))):
        assert best(problem, start=start).plan == start


def test_no_vehicles_or_no_customers_give_an_empty_plan():
    for problem in (make_problem([0, 100], trucks=0), make_problem([0])):
        assert best(problem).plan == Plan()
