import pytest

from droneroute.analysis.pipeline import result_of, solve
from droneroute.analysis.safety.margin import solve_with_margin, worse_day
from droneroute.analysis.safety.replay import Variation
from droneroute.geo.builder.build import build_problem
from droneroute.model.evaluate import evaluate
from droneroute.scenario import CarrierSpec, Fleet, Rules, Scenario, Shipment, Site
from droneroute.scenario.files import load_builtin
from droneroute.solvers.protocol import Search
from tests.geo.towns import depot, site, town_scenario
from tests.support.builders import plan, tour
from tests.support.sample_day import planned, sample_scenario

SEARCH = Search(iterations=300, threads=1)
SLOW_ROADS = Variation(traffic=(1, 1.5))


def solved(closes_at, order):
    """On a line, in minutes from the depot: a shop at 10 to the south, a clinic at 10 north."""
    minutes = {"depot": 0, "shop": -10, "clinic": 10}
    rows = [[60 * abs(a - b) for b in minutes.values()] for a in minutes.values()]
    legs = {"travel_s": rows, "distance_m": rows}
    scenario = Scenario(
        fleet=Fleet(carriers=[CarrierSpec(name="Van")]),
        sites=[
            Site(id="depot", kind="depot"),
            Site(id="shop", shipments=[Shipment(id="shop")]),
            Site(id="clinic", shipments=[Shipment(id="clinic", closes_at=closes_at)]),
        ],
        matrices={"site_ids": list(minutes), "air": legs, "ground": legs},
    )
    mapped = build_problem(scenario)
    return result_of(mapped, evaluate(mapped.problem, plan(tour(*order))))


def test_more_margin_serves_the_tight_window_first_at_no_loss():
    # Second, the clinic is reached after 30 minutes times 1 to 1.5: late 4 times in 5.
    safer = solve_with_margin(solved("08:33", order=(1, 2)), SLOW_ROADS, SEARCH)
    assert safer.before.trouble_chance == pytest.approx(0.8, abs=0.06)
    assert safer.after.trouble_chance == 0
    assert safer.result.report.plan == plan(tour(2, 1))
    assert safer.result.makespan_s == 40 * 60, "figures are for the planned day, not the worse one"
    assert safer.summary.endswith("to 0%.")


def test_no_customer_is_dropped_to_make_a_plan_look_safe():
    result = solved("08:11", order=(2, 1))
    safer = solve_with_margin(result, SLOW_ROADS, SEARCH)
    assert safer.result is result
    assert safer.summary.startswith("No safer plan")


def test_no_customer_is_swapped_for_one_that_is_safer_to_serve():
    # There is time for one of the two. The shop has no window to miss.
    mapped = solved("08:11", order=(2,)).mapped
    mapped = build_problem(mapped.scenario.changed(rules=Rules(deadline_s=35 * 60)))
    result = result_of(mapped, evaluate(mapped.problem, plan(tour(2))))
    assert solve_with_margin(result, SLOW_ROADS, SEARCH).result is result


def test_trouble_that_is_all_the_winds_is_not_blamed_on_the_battery():
    scenario = town_scenario(depot(), site("A", 500, 0, {"access": "drone-only"}))
    result = solve(scenario, search=SEARCH, compare=False)
    safer = solve_with_margin(result, Variation(wind_mps=(13, 14)), SEARCH)
    assert "The wind grounds a drone on 100% of days." in safer.summary


def test_a_plan_that_is_safe_already_is_kept():
    result = solved("08:33", order=(2, 1))
    safer = solve_with_margin(result, SLOW_ROADS, SEARCH)
    assert (safer.result, safer.margin) == (result, 0)


def test_a_worse_day_slows_roads_stops_and_flights_and_leaves_the_problem_alone():
    mapped, _ = planned(sample_scenario())
    van, drone = mapped.problem.carriers[0], mapped.problem.drone_types[0]
    drive_s, flight_s = van.network.travel_s[0, 1], drone.network.travel_s[0, 1]
    worse = worse_day(mapped, Variation(traffic=(1, 2), service=(1, 3), wind_mps=(0, 6)), 0.5)
    assert worse.carriers[0].network.travel_s[0, 1] == pytest.approx(1.5 * drive_s)
    assert worse.carriers[0].service_s == 2 * van.service_s
    # Half of 6 m/s, head-on, leaves 12 of 15 m/s.
    assert worse.drone_types[0].network.travel_s[0, 1] == pytest.approx(flight_s * 15 / 12)
    assert van.network.travel_s[0, 1] == drive_s


def test_more_margin_keeps_the_drones_of_last_mile_out_of_their_reserve():
    # A plan for the earliest finish lands at the very edge of the reserve.
    search = Search(iterations=4000, threads=1)
    result = solve(load_builtin("last-mile"), search=search, compare=False)
    rough = Variation(traffic=(1, 1.6), service=(1, 1.8), wind_mps=(0, 5), wind_swing_deg=180)
    safer = solve_with_margin(result, rough, search)
    assert safer.after.trouble_chance < safer.before.trouble_chance / 2
    assert safer.result.report.feasible
    assert safer.result.served == result.served
