"""For each named rule: a plan that just keeps to it, and the change that makes it break it."""

import math
import re
from dataclasses import replace
from pathlib import Path

import pytest

import droneroute.model
from droneroute.errors import InputError
from droneroute.model import TaskOrder
from droneroute.model.energy import PerKgKm
from droneroute.model.evaluate import evaluate
from droneroute.model.load import Load, capacity_of
from droneroute.model.problem import Break, Start
from tests.support.builders import (
    RELOAD,
    SERVE,
    customer,
    depot,
    hub,
    launch,
    make_problem,
    network,
    plan,
    recover,
    rest,
    route,
    tour,
)

POINTS = [0, 1000, 2000, 3000, 4000]
HUB = 4
TOUR = [tour(1, 2)]  # 4 km and 400 s, with 2 kg. It reaches 2 after 200 s.
LOOP = [route(0, (1, SERVE, launch(), recover()), 0, sorties=[(0, 2, 3)])]  # 4 km in 200 s.
ONWARD = [route(0, (1, SERVE, launch()), (2, recover(), SERVE), 0, sorties=[(0, 3)])]
ROUND_DEPOT = [route((0, launch()), (2, SERVE), (0, recover()), sorties=[(0, 1)])]  # Hovers 300 s.
AT_HUB = [route(0, (HUB, launch(), recover()), 0, sorties=[(0, 3)])]
RELOADING = [route(0, (1, SERVE), (0, RELOAD), (2, SERVE), 0)]
TWICE = [route((0, launch(0), recover(0), launch(1), recover(1)), 0, sorties=[(0, 1), (0, 2)])]
PAIR = [route((0, launch(0), launch(1), recover(0), recover(1)), 0, sorties=[(0, 1), (1, 2)])]
TEN_WH_A_KM = PerKgKm(1e-9, 1e10, hover_w_per_kg=120e-10)  # And 120 W to hover.


def problem_with(nodes=None, **changes):
    return make_problem(POINTS, {HUB: hub()} | (nodes or {}), trucks=2, drones=2, **changes)


def broken(problem, routes):
    return {violation.rule for violation in evaluate(problem, plan(*routes)).violations}


def truck(**fields):
    return {"truck": {"energy": TEN_WH_A_KM} | fields}


def drone(**fields):
    return {"drone": {"energy": TEN_WH_A_KM} | fields}


def node(index, *weight, **fields):
    return {"nodes": {index: customer(*weight, **fields)}}


def closed(origin, end, vehicle=truck):
    ways = network(POINTS, 10)
    ways.travel_s[origin, end] = math.inf
    return vehicle(network=ways)


LIMITED, ONE_CHARGE = {"limit_flight_time": True}, {"swap_batteries": False}
AWAY = truck(start=Start(HUB))
ALONE = {"depot_recovery_needs_carrier": False}
HOME = [route(HUB, 0)]  # 4 km and 400 s.
LONG_FIRST_TRIP = [route(0, (2, SERVE), (0, RELOAD), (1, SERVE), 0)]  # 4 km, then 2 km.
LAUNCH_THEN_RELOAD = [route(0, (1, SERVE), (0, launch(), RELOAD), (0, recover()), sorties=[(0, 2)])]
RELOAD_THEN_LAUNCH = [route(0, (1, SERVE), (0, RELOAD, launch()), (0, recover()), sorties=[(0, 2)])]
DRONE_BACK_LAST = [route((0, launch()), (1, SERVE), (0, recover()), sorties=[(0, 3)])]  # At 300 s.
TWO_TRUCKS_FLY = [
    route((0, launch(), recover()), 0, sorties=[(0, n + 1)], carrier=n) for n in (0, 1)
]
RESTING = [route(0, (1, SERVE, rest()), 0)]  # The break can start after 100 s.
OTHER_DEPOT = {"nodes": {3: depot()}}
RELOADING_ELSEWHERE = [route(0, (1, SERVE), (3, RELOAD), (2, SERVE), 0)]
COLD = frozenset({"cold"})
ONE_DOOR = {"nodes": {2: customer(place=1)}}
LOOP_IN_VISIT = [route(0, (1, launch(), SERVE), (2, SERVE, recover()), 0, sorties=[(0, 3)])]
LOOP_SPLITS_VISIT = [route(0, (1, SERVE, launch()), (2, SERVE, recover()), 0, sorties=[(0, 3)])]
FLIGHT_AT_EACH = [
    route(
        *(0, (1, SERVE, launch(0), recover(0)), (2, SERVE, launch(1), recover(1)), 0),
        sorties=[(0, 3), (0, HUB)],
    )
]
AT_EACH = {"nodes": {2: customer(place=1), HUB: customer()}, "one_flight_per_stop": True}


def with_break(opens_s, closes_s, **fields):
    return truck(breaks=(Break(60, opens_s, closes_s),), **fields)


def transfer(source, target, kg=1.0):
    giver = customer(0, pickup_kg=kg, delivered_at=target)
    return {"nodes": {source: giver, target: customer(kg, collected_at=source)}}


# The rule, the routes, the problem in which they keep to it, and the one in which they do not.
SETTINGS = [
    ("capacity", TOUR, truck(capacity_kg=2), truck(capacity_kg=1.9)),
    ("capacity", TOUR, truck(capacity_kg=2) | node(1, pickup_kg=1),
     truck(capacity_kg=2) | node(1, pickup_kg=1.1)),
    ("capacity", LOOP, truck(capacity_kg=3), truck(capacity_kg=2.9)),
    ("capacity", LOOP, drone(capacity_kg=2), drone(capacity_kg=1.9)),
    ("capacity", LOOP, {"max_sortie_kg": 2}, {"max_sortie_kg": 1.9}),
    ("capacity", TOUR, truck(capacity_parcels=2), truck(capacity_parcels=1)),
    ("capacity", LOOP, drone(capacity_parcels=2), drone(capacity_parcels=1)),
    ("sortie-parcels", LOOP, {"max_sortie_parcels": 2}, {"max_sortie_parcels": 1}),
    ("battery", TOUR, truck(battery_wh=40), truck(battery_wh=39.9)),
    ("battery", LOOP, drone(battery_wh=50, reserve=0.2), drone(battery_wh=49.9, reserve=0.2)),
    ("battery", ROUND_DEPOT, drone(battery_wh=30), drone(battery_wh=29.9)),
    ("battery", TWICE, drone(battery_wh=60) | ONE_CHARGE, drone(battery_wh=59.9) | ONE_CHARGE),
    ("range", TOUR, truck(range_m=4000), truck(range_m=3999)),
    ("flight-time", ROUND_DEPOT, drone(max_flight_s=400) | LIMITED,
     drone(max_flight_s=399) | LIMITED),
    ("flight-time", LOOP, drone(max_flight_s=1), drone(max_flight_s=1) | LIMITED),
    ("time-window", TOUR, node(2, closes_s=200), node(2, closes_s=199)),
    ("time-window", LOOP, node(3, closes_s=200), node(3, closes_s=199)),
    ("deadline", TOUR, {"deadline_s": 400}, {"deadline_s": 399}),
    ("shift", TOUR, truck(shift_s=400), truck(shift_s=399)),
    ("no-way", TOUR, closed(2, 1), closed(1, 2)),
    ("truck-only", LOOP, node(1, by_air=False), node(2, by_air=False)),
    ("truck-only", TOUR, node(1, by_air=False), node(1, by_air=False) | truck(flies=True)),
    ("drone-only", LOOP, node(2, by_ground=False), node(1, by_ground=False)),
    ("assignment", LOOP, node(2, carrier=0), node(2, carrier=1)),
    ("drone-pickup", LOOP, node(1, pickup_kg=1) | {"drone_pickups": False},
     node(2, pickup_kg=1) | {"drone_pickups": False}),
    ("not-aboard", [route(HUB, (1, SERVE), 0)], AWAY | node(1, carrier=0, aboard=True), AWAY),
    ("reload", RELOADING, {}, {"reloads": False}),
    ("hub", AT_HUB, {}, {"flights_at_hubs": False}),
    ("carrier-serves", TOUR, {}, {"carriers_serve": False}),
    ("hubs-per-carrier", AT_HUB, {"max_hubs_per_carrier": 1}, {"max_hubs_per_carrier": 0}),
    ("open-hubs", AT_HUB, {"max_open_hubs": 1}, {"max_open_hubs": 0}),
    ("launch-place", ROUND_DEPOT, {}, {"launch_at_depot": False}),
    ("recover-place", ROUND_DEPOT, {}, {"recover_at_depot": False}),
    ("launch-place", [route(0, (1, SERVE, launch()), (0, recover()), sorties=[(0, 2)])], {},
     {"flights_at_customers": False}),
    ("depot-to-depot", ROUND_DEPOT, {}, {"depot_to_depot": False}),
    ("same-stop", LOOP, {"recover_at_later_stop": False}, {"recover_at_same_stop": False}),
    ("later-stop", ONWARD, {"recover_at_same_stop": False}, {"recover_at_later_stop": False}),
    ("one-sortie", TWICE, {}, {"one_sortie_per_drone": True}),
    ("one-flight-per-stop", PAIR, {}, {"one_flight_per_stop": True}),
    ("drone-pool", PAIR, drone(pool=2), drone(pool=1)),
    ("task-order", ONWARD, {"task_order": TaskOrder.RECOVER_SERVE_LAUNCH},
     {"task_order": TaskOrder.SERVE_RECOVER_LAUNCH}),
    ("task-order", LOOP, {"task_order": TaskOrder.RECOVER_SERVE_LAUNCH},
     {"task_order": TaskOrder.RECOVER_LAUNCH_SERVE}),
    # A drone's parcels and pickups weigh on its carrier, on the trip in which they are aboard.
    ("capacity", LOOP, truck(capacity_kg=3) | node(3, pickup_kg=3),
     truck(capacity_kg=3) | node(3, pickup_kg=3.1)),
    ("capacity", LOOP, drone(capacity_kg=2) | node(2, pickup_kg=1),
     drone(capacity_kg=2) | node(2, pickup_kg=1.1)),
    ("capacity", LAUNCH_THEN_RELOAD, truck(capacity_kg=2), truck(capacity_kg=1.9)),
    ("capacity", RELOAD_THEN_LAUNCH, truck(capacity_kg=1), truck(capacity_kg=1) | node(2, 1.1)),
    # A reload does not wipe out what the trip before it used.
    ("battery", LONG_FIRST_TRIP, truck(battery_wh=40), truck(battery_wh=39.9)),
    ("range", LONG_FIRST_TRIP, truck(range_m=4000), truck(range_m=3999)),
    # A drone that waits for a window: 4 km, and 300 s of hover from 150 s.
    ("battery", LOOP, drone(battery_wh=50) | node(2, opens_s=450),
     drone(battery_wh=50) | node(2, opens_s=451)),
    ("flight-time", LOOP, drone(max_flight_s=260, service_s=30) | LIMITED,
     drone(max_flight_s=260, service_s=31) | LIMITED),
    # A drone that lands without its carrier is held to the same limits.
    ("battery", DRONE_BACK_LAST, drone(battery_wh=60) | ALONE, drone(battery_wh=59.9) | ALONE),
    ("deadline", DRONE_BACK_LAST, drone(recovery_s=30) | ALONE | {"deadline_s": 330},
     drone(recovery_s=30) | ALONE | {"deadline_s": 329}),
    # What was used before the day was planned again still counts.
    ("battery", HOME, truck(battery_wh=50, start=Start(HUB, used_wh=10)),
     truck(battery_wh=50, start=Start(HUB, used_wh=10.1))),
    ("range", HOME, truck(range_m=5000, start=Start(HUB, used_range_m=1000)),
     truck(range_m=5000, start=Start(HUB, used_range_m=1001))),
    ("battery", TWICE,
     truck(start=Start(0, drone_used_wh=(5,))) | drone(battery_wh=65) | ONE_CHARGE,
     truck(start=Start(0, drone_used_wh=(6,))) | drone(battery_wh=65) | ONE_CHARGE),
    ("no-way", LOOP, closed(1, 3, drone), closed(3, 1, drone)),
    ("drone-pool", TWO_TRUCKS_FLY, drone(pool=2), drone(pool=1)),
    ("recover-place", [route((0, launch()), (1, SERVE, recover()), 0, sorties=[(0, 2)])], {},
     {"flights_at_customers": False}),
    # The working day.
    ("capacity", TOUR, truck(capacity=capacity_of(m3=2)) | node(1, delivery=Load(1, 1, 2)),
     truck(capacity=capacity_of(m3=2)) | node(1, delivery=Load(1, 1, 2.1))),
    ("time-window", TOUR, node(2, closes_s=199, late_cost_per_hour=0), node(2, closes_s=199)),
    ("skills", TOUR, node(1, needs=COLD) | truck(skills=COLD), node(1, needs=COLD)),
    ("skills", LOOP, node(2, needs=COLD) | truck(skills=COLD) | drone(skills=COLD),
     node(2, needs=COLD) | truck(skills=COLD)),
    ("skills", LOOP, node(1, needs=COLD) | truck(skills=COLD),
     node(2, needs=COLD) | drone(skills=COLD)),
    ("vehicle-type", LOOP, node(2, vehicle_type="Van") | truck(type_name="Van"),
     node(2, vehicle_type="Van") | truck(type_name="Bike")),
    ("shift", TOUR, truck(available_from_s=50, available_until_s=450),
     truck(available_from_s=51, available_until_s=450)),
    ("shift", TOUR, truck(available_from_s=50, shift_s=450),
     truck(available_from_s=51, shift_s=450)),
    ("duty", TOUR, truck(available_from_s=900, max_duty_s=400), truck(max_duty_s=399)),
    ("duty", DRONE_BACK_LAST, truck(max_duty_s=300) | ALONE, truck(max_duty_s=299) | ALONE),
    ("opening-hours", TOUR, {"nodes": {0: depot(closes_s=400)}},
     {"nodes": {0: depot(closes_s=399)}}),
    ("opening-hours", AT_HUB, {"nodes": {HUB: hub(closes_s=500)}},
     {"nodes": {HUB: hub(closes_s=499)}}),
    ("break-missed", TOUR, with_break(0, 400), with_break(0, 399)),
    ("break-missed", TOUR, with_break(0, 50, available_from_s=50),
     with_break(0, 50, available_from_s=49)),
    ("break-missed", TOUR, with_break(0, 50, start=Start(0, 50)),
     with_break(0, 50, start=Start(0, 50, on_duty=True))),
    ("break-window", RESTING, with_break(0, 100), with_break(0, 99)),
    ("max-stops", TOUR, truck(max_stops=2), truck(max_stops=1)),
    ("max-stops", TOUR, truck(max_stops=1) | ONE_DOOR, truck(max_stops=0) | ONE_DOOR),
    ("max-stops", LOOP, truck(max_stops=1), truck(max_stops=0)),
    ("max-airborne", PAIR, truck(max_airborne=2), truck(max_airborne=1)),
    ("reload-depot", RELOADING_ELSEWHERE, OTHER_DEPOT | truck(reload_depots=(3,)), OTHER_DEPOT),
    ("reload-depot", RELOADING, {}, OTHER_DEPOT | truck(reload_depots=(3,))),
    ("depot-stock", RELOADING_ELSEWHERE,
     {"nodes": {3: depot(), 2: customer(depot=3)}} | truck(reload_depots=(3,)),
     {"nodes": {3: depot(), 2: customer(depot=0)}} | truck(reload_depots=(3,))),
    ("transfer", TOUR, transfer(1, 2), transfer(2, 1)),
    ("transfer", TOUR, {}, transfer(1, 3)),
    ("transfer", TOUR, {}, transfer(3, 1)),
    ("transfer", RELOADING, {}, transfer(1, 2)),
    ("transfer", LOOP, transfer(1, 3), transfer(3, 1)),
    ("transfer", LOOP, transfer(2, 3), transfer(3, 2)),
    ("transfer", ONWARD, transfer(3, 2), transfer(2, 3)),
    ("transfer", LOOP_SPLITS_VISIT, transfer(1, 3), transfer(3, 2)),
    ("transfer", TWICE, transfer(1, 2), transfer(2, 1)),
    ("transfer", PAIR, {}, transfer(1, 2)),
    # Collected goods take room only from the collection, and never on a carrier that they bypass.
    ("capacity", TOUR, transfer(1, 2, 5) | truck(capacity_kg=5),
     transfer(1, 2, 5) | truck(capacity_kg=4.9)),
    ("capacity", LOOP, transfer(2, 3, 5) | truck(capacity_kg=1) | drone(capacity_kg=5),
     transfer(2, 3, 5) | drone(capacity_kg=4.9)),
    # The flights need 20 and 40 Wh.
    ("battery", TWICE, drone(battery_wh=60, spare_batteries=0),
     drone(battery_wh=59.9, spare_batteries=0)),
    ("battery", TWICE, drone(battery_wh=40, spare_batteries=1),
     drone(battery_wh=40, spare_batteries=1) | truck(start=Start(0, pack_used_wh=((1, 21),)))),
    # Stops at one place.
    ("same-stop", ONWARD, ONE_DOOR | {"recover_at_same_stop": False, "split_shipments": False},
     ONE_DOOR | {"recover_at_same_stop": False}),
    ("later-stop", LOOP_IN_VISIT, ONE_DOOR | {"recover_at_later_stop": False},
     {"recover_at_later_stop": False}),
    ("later-stop", LOOP_SPLITS_VISIT, ONE_DOOR, ONE_DOOR | {"recover_at_later_stop": False}),
    ("task-order", LOOP_IN_VISIT, ONE_DOOR | {"task_order": TaskOrder.RECOVER_LAUNCH_SERVE},
     {"task_order": TaskOrder.RECOVER_LAUNCH_SERVE}),
    ("one-flight-per-stop", FLIGHT_AT_EACH, AT_EACH | {"split_shipments": False}, AT_EACH),
]  # fmt: skip

# Plans that no setting allows.
NEVER = [
    ("one-route", [tour(1), tour(2)]),
    ("served-twice", [tour(1), tour(1, carrier=1)]),
    ("served-twice", [route((0, launch(), recover()), (1, SERVE), 0, sorties=[(0, 1)])]),
    ("hub", [route(0, HUB, (1, SERVE), HUB, 0)]),
    ("drone-away", [replace(PAIR[0], sorties=TWICE[0].sorties)]),
    ("shape", [tour(1, carrier=2)]),
    ("shape", [tour(9)]),
    ("shape", [tour(-2)]),
    ("shape", [route(0)]),
    ("shape", [route(1, 0)]),
    ("shape", [route(0, HUB)]),
    ("shape", [route(0, 1, 0)]),
    ("shape", [route(0, 0, 0)]),
    ("shape", [route(0, (HUB, SERVE), 0)]),
    ("shape", [route(0, (0, launch(), recover()), sorties=[(0, 1)])]),
    ("shape", [route((0, launch()), 0, sorties=[(0, 1)])]),
    ("shape", [route((0, recover(), launch()), 0, sorties=[(0, 1)])]),
    ("shape", [route((0, launch(), recover()), 0, sorties=[(2, 1)])]),
    ("shape", [route((0, launch(), recover()), 0, sorties=[(0, HUB)])]),
    ("shape", [route((0, launch(), recover()), 0, sorties=[(0,)])]),
    ("shape", [route((0, launch(0, math.inf), recover()), 0, sorties=[(0, 1)])]),
    ("served-twice", [route((0, launch(), recover()), 0, sorties=[(0, 1, 2, 1)])]),
    ("shape", [route(0, 0, depart_s=math.inf)]),
    ("shape", RESTING),
]

# The same, for a truck that has a break and does not return.
NEVER_IN_AN_OPEN_DAY = [
    ("break-airborne", [route((0, launch(), rest(), recover()), 0, sorties=[(0, 1)])]),
    ("shape", [tour(1)]),
    ("shape", [route(0, (1, SERVE), (1, rest()))]),
    ("shape", [route((0, rest()), (1, SERVE, rest()), 1)]),
    ("shape", [route((0, launch()), (1, SERVE), (1, recover()), sorties=[(0, 2)])]),
]


@pytest.mark.parametrize(
    ("rule", "routes", "kept", "not_kept"), SETTINGS, ids=[s[0] for s in SETTINGS]
)
def test_a_rule_is_broken_just_past_its_limit(rule, routes, kept, not_kept):
    assert broken(problem_with(**kept), routes) == set()
    assert broken(problem_with(**not_kept), routes) == {rule}


@pytest.mark.parametrize(("rule", "routes"), NEVER, ids=[case[0] for case in NEVER])
def test_a_plan_that_makes_no_sense_is_named_and_does_not_crash(rule, routes):
    assert broken(problem_with(), routes) == {rule}


@pytest.mark.parametrize(("rule", "routes"), NEVER_IN_AN_OPEN_DAY)
def test_breaks_and_open_ends_are_held_to_their_form(rule, routes):
    assert broken(problem_with(**with_break(0, 9000, returns=False)), routes) == {rule}


def test_a_locked_route_must_stay_as_it_is():
    problem = replace(problem_with(), locked=tuple(TOUR))
    assert broken(problem, [*TOUR, tour(3, carrier=1)]) == set()
    assert broken(problem, [tour(2, 1)]) == {"locked-route"}


def test_every_rule_that_the_evaluator_can_name_is_tested_here():
    source = "".join(path.read_text() for path in Path(droneroute.model.__path__[0]).glob("*.py"))
    named = set(re.findall(r'[Vv]iolation\(\s*"([a-z-]+)"', source))
    assert len(named) > 20
    assert named <= {case[0] for case in SETTINGS + NEVER + NEVER_IN_AN_OPEN_DAY} | {"locked-route"}


def test_tenths_of_a_kilogram_add_up_without_breaking_a_limit():
    problem = problem_with({1: customer(0.1), 2: customer(0.2)}, **truck(capacity_kg=0.3))
    assert broken(problem, TOUR) == set()


def test_a_violation_names_the_vehicle_the_place_and_the_numbers():
    problem = problem_with(**node(2, closes_s=140, name="Clinic"))
    (late,) = evaluate(problem, plan(*TOUR)).violations
    assert late.message == "Truck 1 is 60 s late at Clinic."


@pytest.mark.parametrize(
    ("routes", "changes", "message"),
    [
        (TOUR, truck(max_duty_s=300), "Truck 1 is on duty for 6.7 min, 1.7 min over its limit."),
        (TOUR, with_break(0, 90), "Truck 1 works through its break of 1 min."),
        (
            LOOP,
            node(2, needs=COLD, name="Clinic") | truck(skills=COLD),
            "Clinic needs cold, which Truck 1 drone 1 lacks.",
        ),
        (
            TWICE,
            drone(battery_wh=50, spare_batteries=0),
            "Truck 1 drone 1 needs 40.0 Wh to reach 0, over the 30.0 Wh left in its best pack.",
        ),
    ],
)
def test_a_violation_of_the_working_day_says_what_is_wrong(routes, changes, message):
    (violation,) = evaluate(problem_with(**changes), plan(*routes)).violations
    assert violation.message == message


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"depot": 1}, "node 1 is not a depot"),
        ({"drones": (1,)}, "drone type that is not defined"),
        ({"drones": (0,) * 1000}, "has 1000 drones"),
        ({"network": network([0, 1], 10)}, "must be 5 x 5"),
    ],
)
def test_a_problem_that_makes_no_sense_is_refused(fields, message):
    with pytest.raises(InputError, match=message):
        problem_with(**truck(**fields))
