import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from droneroute.analysis.replanning.events import IndexedEvent
from droneroute.analysis.replanning.search import replan_day
from droneroute.analysis.searching import checked_search
from droneroute.analysis.subproblems import all_slots
from droneroute.errors import UnsupportedError
from droneroute.model.evaluate import evaluate
from droneroute.model.features import Feature
from droneroute.solvers import support
from droneroute.solvers.protocol import Search
from tests.analysis.replanned_days import assert_is_one_day, assert_past_is_unchanged
from tests.analysis.whole_day_limits import assert_keeps_its_limits
from tests.support.builders import (
    RELOAD,
    SERVE,
    customer,
    hub,
    launch,
    make_problem,
    plan,
    recover,
    route,
    tour,
)
from tests.support.random_problems import day_problem, random_problem

SEARCH = Search(iterations=300, threads=1)


def is_on_the_road(report, node, time_s):
    """Whether a parcel that is yet to be delivered has left the depot."""
    carrier = report.services[node].carrier
    lane = next(each for each in report.lanes if (each.carrier, each.slot) == (carrier, None))
    flights = [flight for flight in report.flights if node in flight.path[1:-1]]
    used_s = flights[0].launch_s if flights else report.services[node].start_s
    depots = report.problem.depots
    until_used = [a for a in lane.activities if a.end_s >= time_s and a.start_s <= used_s]
    is_home = any(each.node in depots or each.origin in depots for each in until_used[1:])
    return lane.start_s < time_s and not is_home and until_used[0].node not in depots


@settings(max_examples=100)
@given(st.randoms(use_true_random=True), st.booleans())
def test_a_replan_keeps_the_past_and_every_limit_of_the_whole_day(rng, is_working_day):
    draw = day_problem if is_working_day else random_problem
    problem = draw(rng, rng.randint(3, 10), away_starts=False)
    before, _ = checked_search(problem, SEARCH)
    time_s = before.makespan_s * rng.randint(0, 21) / 20
    flying = {n for flight in before.flights if flight.launch_s < time_s for n in flight.path[1:-1]}
    waiting = [n for n, s in before.services.items() if s.start_s >= time_s and n not in flying]
    choices = {
        "lost_carrier": range(len(problem.carriers)),
        "lost_drone": all_slots(problem),
        "cancelled": [
            frozenset({node, problem.nodes[node].collected_at}.intersection(waiting))
            for node in waiting
            if problem.nodes[node].delivered_at is None
        ],
    }
    kind = rng.choice([kind for kind in choices if choices[kind]])
    event = {kind: rng.choice(choices[kind])}

    day = replan_day(before, IndexedEvent(time_s=time_s, problem=problem, **event), SEARCH)

    after = day.report
    assert evaluate(day.rest.problem, day.rest.plan).feasible
    assert_past_is_unchanged(before, after, time_s)
    assert_is_one_day(after)
    assert_keeps_its_limits(after, event.get("lost_carrier"))
    assert not after.services.keys() & event.get("cancelled", set())
    for lane in after.lanes:
        if event.get("lost_drone") == (lane.carrier, lane.slot) or (
            lane.slot is None and event.get("lost_carrier") == lane.carrier
        ):
            assert all(
                each.start_s < time_s or each.end_s == each.start_s for each in lane.activities
            )
    for node in set(waiting) & set(after.services):
        if problem.nodes[node].loads_at_depot and is_on_the_road(before, node, time_s):
            assert after.services[node].carrier == before.services[node].carrier


def test_a_launch_that_is_a_customers_only_chance_is_kept_when_another_vehicle_is_lost():
    # The first drone meets the truck at 2 km. The second must leave at 1 km to be in time.
    urgent = customer(by_ground=False, closes_s=130)
    problem = make_problem([0, 1000, 2000, 1500, (1000, 500)], {4: urgent}, trucks=2, drones=2)
    stops = (0, launch(0)), (1, launch(1), SERVE), (2, recover(0), recover(1), SERVE), 0
    before = evaluate(problem, plan(route(*stops, sorties=[(0, 3), (1, 4)])))

    after = replan_day(
        before, IndexedEvent(time_s=50, problem=problem, lost_carrier=1), SEARCH
    ).report

    assert after.services[4].start_s == 125
    assert_is_one_day(after)


@pytest.mark.parametrize(("overshoot_m", "finish_s"), [(10, 602), (100, 600)])
def test_crews_get_new_orders_only_for_a_clear_gain(overshoot_m, finish_s):
    # The old plan passes a stop and comes back to it, which loses 0.3% or 3% on 6 km at 10 m/s.
    problem = make_problem([0, 1000, 2000 + overshoot_m, 2000, 3000], drones=0)
    before = evaluate(problem, plan(route(0, *((stop, SERVE) for stop in (1, 2, 3, 4)), 0)))

    after = replan_day(before, IndexedEvent(time_s=50, problem=problem), SEARCH).report

    assert after.makespan_s == pytest.approx(finish_s)


def test_what_is_left_of_the_plan_keeps_a_flight_from_the_last_reload():
    problem = make_problem([0, 1000, -500])
    stops = 0, (1, SERVE), (0, RELOAD, launch()), (0, recover())
    before = evaluate(problem, plan(route(*stops, sorties=[(0, 2)])))
    remaining = replan_day(before, IndexedEvent(time_s=50, problem=problem), SEARCH).remaining

    start = evaluate(remaining.problem, remaining.start_for(remaining.problem))

    assert (start.feasible, start.unserved, start.makespan_s) == (True, (), 250)


def test_a_drone_that_has_landed_at_the_depot_does_not_take_off_from_its_truck():
    # The drone is home at 10 s. From the truck at 1 km, it would save the drive to the third stop.
    problem = make_problem([0, 1000, 2000, (1000, 900), 100], depot_recovery_needs_carrier=False)
    stops = (0, launch()), (1, SERVE), (2, SERVE), (3, SERVE), (0, recover())
    before = evaluate(problem, plan(route(*stops, sorties=[(0, 4)])))

    after = replan_day(before, IndexedEvent(time_s=50, problem=problem), SEARCH).report

    assert (len(after.flights), after.unserved) == (1, ())


def test_what_a_drone_brings_to_the_depot_alone_does_not_fill_its_truck():
    nodes, truck = {1: customer(0, pickup_kg=3)}, {"capacity_kg": 2}
    problem = make_problem([0, 1000], nodes, truck=truck, depot_recovery_needs_carrier=False)
    before = evaluate(problem, plan(route((0, launch()), (0, recover()), sorties=[(0, 1)])))

    after = replan_day(before, IndexedEvent(time_s=150, problem=problem), SEARCH).report

    assert after.services == before.services


def test_a_truck_whose_only_way_home_is_by_its_other_stops_is_not_stuck():
    problem = make_problem([0, 1000, 2000, 3000], drones=0)
    problem.carriers[0].network.travel_s[[1, 2], 0] = math.inf
    before = evaluate(problem, plan(tour(1, 2, 3)))

    day = replan_day(
        before, IndexedEvent(time_s=50, problem=problem, cancelled=frozenset({2})), SEARCH
    )

    assert (list(day.report.services), day.report.makespan_s) == ([1, 3], 600)


@pytest.mark.parametrize("trucks", [13, 75])
@pytest.mark.parametrize("time_s", [150, 250], ids=["two stops left", "one stop left"])
def test_a_large_fleet_is_replanned_late_in_the_day(time_s, trucks):
    # One truck has all the parcels for a road of 3 km, which is 600 s there and back at 10 m/s.
    nodes = dict.fromkeys((1, 2, 3), customer(by_air=False)) | {4: hub(), 5: hub()}
    problem = make_problem([0, 1000, 2000, 3000, (500, 500), (2500, 500)], nodes, trucks=trucks)
    before = evaluate(problem, plan(tour(1, 2, 3)))
    spare_is_lost = IndexedEvent(time_s=time_s, problem=problem, lost_carrier=trucks - 1)

    after = replan_day(before, spare_is_lost, Search(iterations=5000, threads=1)).report

    assert (after.services, after.makespan_s) == (before.services, 600)


def test_replanning_refuses_a_feature_that_it_does_not_declare(monkeypatch):
    problem = make_problem([0, 1000], truck={"range_m": 5000})
    monkeypatch.setattr(support, "REPLANNING", support.REPLANNING - {Feature.RANGE_LIMITS})
    event = IndexedEvent(time_s=10, problem=problem, cancelled=frozenset({1}))
    with pytest.raises(UnsupportedError, match="does not support range limits"):
        replan_day(evaluate(problem, plan(tour(1))), event, SEARCH)
