from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from droneroute.analysis.safety.replay import Variation, replay
from droneroute.errors import InputError
from droneroute.geo.mapped import MappedProblem
from droneroute.model.energy import PerKgKm
from droneroute.model.evaluate import evaluate
from droneroute.model.problem import Break
from droneroute.model.vehicle_log import VehicleLog
from droneroute.scenario import CarrierSpec, DroneSpec, Fleet, Rules, Scenario
from tests.support.builders import (
    RELOAD,
    SERVE,
    customer,
    depot,
    hub,
    launch,
    make_problem,
    plan,
    recover,
    route,
    tour,
)
from tests.support.sample_day import BEYOND_ZONE, DRONE, OFFICE, planned, sample_scenario
from tests.support.strategies import problems


def without_a_map(problem):
    fleet = Fleet(
        carriers=[CarrierSpec(name=name, count=3) for name in ("Carrier", "Truck")],
        drones=[DroneSpec(name=drone.name) for drone in problem.drone_types],
    )
    return MappedProblem(scenario=Scenario(fleet=fleet), problem=problem, roads="matrix", places=())


def assert_every_day_is(replayed, report):
    assert replayed.finish_s == pytest.approx(np.full(replayed.runs, report.makespan_s))
    for window in replayed.windows:
        assert window.bad_day_s == pytest.approx(report.services[window.node].start_s)
    by_path = {risk.path: risk for risk in replayed.flights}
    for flight in report.flights:
        assert by_path[flight.path].bad_day_battery_pct == pytest.approx(flight.battery_pct)


def any_route(random, problem, index, customers):
    """Well formed, with reloads, held launches and drones out together; it may break rules."""
    carrier, stops, sorties, away = problem.carriers[index], [], [], {}

    def stop_at(node, *tasks, last=False):
        for slot in range(len(carrier.drones)):
            if slot in away and (last or random.random() < 0.5):
                tasks += (recover(away.pop(slot)),)
            if slot not in away and customers and not last and random.random() < 0.5:
                away[slot] = len(sorties)
                tasks += (launch(len(sorties), random.choice([0, 900])),)
                sorties.append(
                    (slot, *(customers.pop() for _ in customers[: random.randint(1, 2)]))
                )
        stops.append((node, *tasks))

    stop_at(carrier.origin.node)
    while customers:
        stop_at(customers.pop(), SERVE)
        if customers and random.random() < 0.2:
            stop_at(carrier.depot, RELOAD)
    stop_at(carrier.depot, last=True)
    return route(*stops, sorties=sorties, carrier=index)


@settings(max_examples=150)
@given(problems(min_customers=3, max_customers=12), st.randoms(use_true_random=True))
def test_with_no_variation_the_replay_equals_the_plan(problem, random):
    count = len(problem.carriers)
    routes = [any_route(random, problem, i, [*problem.customers[i::count]]) for i in range(count)]
    report = evaluate(problem, plan(*routes))
    assert len(report.services) == len(problem.customers)
    replayed = replay(without_a_map(problem), report, Variation(), runs=2)
    assert_every_day_is(replayed, report)
    broken = {violation.rule for violation in report.violations}
    assert any(risk.chance for risk in replayed.windows) == ("time-window" in broken)
    assert any(risk.overtime_chance for risk in replayed.flights) == ("flight-time" in broken)
    assert replayed.late_return_chance == bool(broken & {"deadline", "shift"})
    for risk in replayed.flights:
        assert risk.bad_day_battery_pct == pytest.approx(risk.planned_battery_pct)


@pytest.mark.parametrize(
    "rules",
    [
        Rules(),
        Rules(hover=False, swap_batteries=False),
        Rules(depot_recovery_needs_carrier=False),
        Rules(drones_follow_roads=True),
    ],
)
def test_one_fixed_other_day_equals_the_evaluator_on_a_scenario_of_that_day(rules):
    forecast = sample_scenario(on_roads=False, rules=rules, wind={"speed_mps": 2, "from_deg": 70})
    fleet = forecast.fleet
    slower = {
        kind: [spec.changed(service_s=spec.service_s * 1.5) for spec in specs]
        for kind, specs in fleet
    }
    that_day = forecast.changed(
        wind={"speed_mps": 9, "from_deg": 70},
        roads=forecast.roads.changed(traffic_factor=4),
        fleet=fleet.changed(**slower),
    )
    variation = Variation(traffic=(4, 4), service=(1.5, 1.5), wind_mps=(9, 9))
    replayed, (_, report) = replay(*planned(forecast), variation, runs=2), planned(that_day)
    # Each leg is flattened about its own middle, where north differs by a hair.
    assert replayed.finish_s == pytest.approx([report.makespan_s] * 2, rel=1e-4)
    assert replayed.windows[0].bad_day_s == pytest.approx(report.services[OFFICE].start_s)
    by_path = {risk.path: risk.bad_day_battery_pct for risk in replayed.flights}
    for flight in report.flights:
        assert by_path[flight.path] == pytest.approx(flight.battery_pct, abs=0.01)
    assert by_path[0, 6, 0] == pytest.approx(report.lanes[-1].activities[-1].battery_pct, abs=0.01)


def replay_of(problem, the_route, **ranges):
    report = evaluate(problem, plan(the_route))
    return replay(without_a_map(problem), report, Variation(**ranges), runs=4000)


def test_the_chances_of_lateness_are_those_worked_by_hand():
    # 100 s each way, times 1 to 2. Late for 175 s above 1.75; past 300 s in all above 1.5.
    problem = make_problem([0, 1000], {1: customer(closes_s=175)}, deadline_s=300)
    replayed = replay_of(problem, tour(1), traffic=(1, 2))
    assert replayed.windows[0].chance == pytest.approx(0.25, abs=0.02)
    assert replayed.late_return_chance == pytest.approx(0.5, abs=0.02)
    assert replayed.trouble_chance == replayed.late_return_chance
    assert np.quantile(replayed.finish_s, [0, 0.5, 1]) == pytest.approx([200, 300, 400], abs=4)


def test_service_times_are_drawn_for_each_customer_apart():
    # The sum of two even draws over 100 s has a variance of 2 x 100^2 / 12.
    problem = make_problem([0, 0, 0], truck={"service_s": 100})
    replayed = replay_of(problem, tour(1, 2), service=(1, 2))
    assert replayed.finish_s.std() == pytest.approx(100 / 6**0.5, rel=0.04)


def test_a_late_truck_makes_its_drone_hover_past_the_flight_limit():
    # The drone is in the air until the truck has driven 100 s times 1 to 2.
    problem = make_problem([0, 1000, 500], drone={"max_flight_s": 160}, limit_flight_time=True)
    the_route = route((0, launch()), (1, SERVE, recover()), 0, sorties=[(0, 2)])
    (flight,) = replay_of(problem, the_route, traffic=(1, 2)).flights
    assert flight.overtime_chance == pytest.approx(0.4, abs=0.02)
    assert (flight.chance, flight.bad_day_battery_pct) == (0, None)


def test_the_flight_that_waits_for_the_truck_is_first_to_eat_its_reserve():
    replayed = replay(*planned(sample_scenario()), Variation(traffic=(1, 8)))
    worst, *others = replayed.flights
    assert (worst.vehicle, worst.path[1]) == (DRONE, BEYOND_ZONE)
    assert 0 < worst.empty_chance < worst.chance < 1
    assert [risk.chance for risk in others] == [0, 0]


def test_a_flight_that_may_pass_its_time_limit_comes_before_one_that_is_safe():
    problem = make_problem(
        [0, 1000, 100, 500], drones=2, drone={"max_flight_s": 160}, limit_flight_time=True
    )
    stops = (0, launch(0), recover(0), launch(1)), (1, SERVE, recover(1)), 0
    flights = replay_of(problem, route(*stops, sorties=[(0, 2), (1, 3)]), traffic=(1, 2)).flights
    assert [(risk.path[1], risk.overtime_chance > 0) for risk in flights] == [(3, True), (2, False)]


def test_days_with_wind_over_a_drones_rating_are_counted_and_not_timed():
    day = planned(sample_scenario())
    replayed = replay(*day, Variation(wind_mps=(4, 12)), runs=2000)
    assert replayed.grounded_chance == pytest.approx(0.25, abs=0.03)
    assert len(replayed.finish_s) == round(2000 * (1 - replayed.grounded_chance))
    storm = replay(*day, Variation(wind_mps=(20, 30)))
    assert (storm.grounded_chance, storm.trouble_chance, len(storm.finish_s)) == (1, 1, 0)


def test_wind_does_not_touch_a_plan_with_no_flights():
    mapped, report = planned(sample_scenario())
    report = evaluate(mapped.problem, replace(report.plan, routes=(tour(OFFICE),)))
    assert_every_day_is(replay(mapped, report, Variation(wind_mps=(20, 30))), report)


def test_a_rule_that_only_the_evaluator_knows_holds_in_replays(monkeypatch):
    serve = VehicleLog.serve

    def serve_then_rest(log, **options):
        start_s = serve(log, **options)
        if log.clock_s > 150:
            log.add_violation("rest", "drives too long without a rest")
        log.wait_until(log.clock_s + 1000)
        return start_s

    monkeypatch.setattr(VehicleLog, "serve", serve_then_rest)
    # 100 s each way, times 1 to 2: over 150 s on half of the days.
    replayed = replay_of(make_problem([0, 1000]), tour(1), traffic=(1, 2))
    assert replayed.trouble_chance == pytest.approx(0.5, abs=0.02)
    assert np.quantile(replayed.finish_s, [0, 1]) == pytest.approx([1200, 1400], abs=1)


def test_a_large_problem_is_replayed_on_fewer_days():
    replayed = replay_of(make_problem([0] * 501), tour(1), traffic=(1, 2))
    assert replayed.runs == len(replayed.finish_s) == 100


def test_the_same_seed_gives_the_same_days():
    day = planned(sample_scenario())
    first, again, other = (
        replay(*day, Variation.usual(day[0].scenario), seed=seed).finish_s for seed in (1, 1, 2)
    )
    assert list(first) == list(again) != list(other)


def test_bad_ranges_and_counts_are_refused_with_the_fix():
    with pytest.raises(InputError, match="Traffic runs from 2 down to 1"):
        Variation(traffic=(2, 1))
    with pytest.raises(InputError, match="replays is 0"):
        replay(*planned(sample_scenario()), Variation(), runs=0)


def test_duty_closing_times_and_breaks_each_have_their_chance():
    # The round takes 200 s times 1 to 2, from a departure at 100 s.
    truck = {"max_duty_s": 250, "breaks": (Break(60, 0, 450),)}
    problem = make_problem([0, 1000], {0: depot(closes_s=400)}, truck=truck)
    replayed = replay_of(problem, replace(tour(1), depart_s=100), traffic=(1, 2))
    chances = replayed.late_return_chance, replayed.closed_chance, replayed.missed_break_chance
    assert chances == pytest.approx((0.75, 0.5, 0.25), abs=0.06)


def test_a_soft_window_or_a_second_one_is_a_risk_but_no_trouble():
    nodes = {1: customer(closes_s=150, late_cost_per_hour=1), 2: customer(gaps=((350, 900),))}
    replayed = replay_of(make_problem([0, 1000, 2000], nodes), tour(1, 2), traffic=(1, 2))
    assert [(risk.node, risk.due_s) for risk in replayed.windows] == [(1, 150), (2, 350)]
    assert [risk.chance for risk in replayed.windows] == pytest.approx([0.5, 0.25], abs=0.06)
    assert replayed.bad_day_late_s == pytest.approx(45, abs=3)
    assert replayed.trouble_chance == 0


def test_the_crew_waits_for_a_pack_that_is_not_yet_charged():
    # A flight takes 100 s and all of the only pack, which takes 1,000 s to fill.
    energy = PerKgKm(wh_per_kg_km=1, mass_kg=2)
    drone = {"energy": energy, "battery_wh": 5, "spare_batteries": 0, "charge_s": 1000}
    problem = make_problem([0, 2000, 2000, 1000], {3: hub()}, drone=drone)
    flights = (3, launch(0), recover(0), launch(1, 1200), recover(1))
    the_route = route(0, flights, 0, sorties=[(0, 1), (0, 2)])
    replayed = replay_of(problem, the_route, traffic=(2, 2))
    assert replayed.trouble_chance == 0
    assert replayed.finish_s == pytest.approx(np.full(replayed.runs, 200 + 100 + 1000 + 100 + 200))
