"""Why a shipment is left out under the working day's rules, and what would get it delivered.

The van does 10 m/s along a line, so A, 6 km from the depot, is 10 minutes away.
"""

from random import Random

import pytest

from droneroute.analysis.fixes.search import find_fixes
from droneroute.analysis.pipeline import solve
from droneroute.analysis.unserved.obstacles import Obstacles
from droneroute.geo.builder.build import build_problem
from droneroute.solvers.protocol import Search
from tests.analysis.test_reasons import reasons_for_an_empty_plan, unmapped
from tests.geo.towns import depot, site, town_scenario, zone
from tests.support.brute_force import brute_force
from tests.support.random_problems import day_problem

SEARCH = Search(iterations=100, threads=1)
FAR_DEPOT, GIVER = depot(5400, 0, "D2"), site("G", -3000, 0).changed(shipments=())
QUAD, BY_AIR = {"drones": [{"drone": "Quad"}]}, {"access": "drone-only"}


def day(shipment=None, van=None, *others, hours=None, traffic=None, **fields):
    return town_scenario(
        depot().changed(**hours or {}),
        site("A", 6000, 0, shipment or {}),
        *others,
        van={"speed_mps": 10, "drones": []} | (van or {}),
        roads={"detour_factor": 1} | ({"traffic_by_hour": traffic} if traffic else {}),
        **fields,
    )


def hub_day(**hours):
    hub = site("H", 5400, 0, kind="hub").changed(**hours)
    rules = {"carriers_serve": False, "launch_at_depot": False}
    return day({"closes_at": "08:30"}, QUAD, hub, rules=rules)


@pytest.mark.parametrize(
    ("scenario", "words", "fix"),
    [
        (day({"needs": ["cold"]}), "it needs cold, which no vehicle has",
         "giving Van the skill cold"),
        (day({"needs": ["cold"], **BY_AIR}, QUAD, drone={"skills": ["cold"]}),
         "it needs cold, which Van lacks", "giving Van the skill cold"),
        (day({"from_site": "D2"}, {}, FAR_DEPOT), "only at D2, where Van does not load",
         "stocking it at other depots than D2, or letting Van reload at any depot"),
        (day({"ready_at": "09:00", "closes_at": "09:05"}),
         "not ready before 09:00; its window closes at 09:05, and Van cannot be there before 09:10",
         "a window until 09:10, or having it ready by 08:55, or a soft window"),
        (day({}, {"available_from": "12:00", "available_until": "12:15"}),
         "ends at 12:15, and it could not finish before 12:20",
         "a shift for Van until 12:20, or a shift for Van from 11:55"),
        (day({"opens_at": "14:00"}, {"max_duty_s": 900}), "on duty for 20 min or more",
         "a duty of 20 min for Van"),
        (day(hours={"closes_at": "08:15"}), "D closes at 08:15, and Van would be there at 08:20",
         "opening D until 08:20"),
        (hub_day(closes_at="08:05"), "H closes at 08:05", "opening H until 08:09"),
        (hub_day(opens_at="09:00"), "H opens at 09:00; its window closes", "opening H from 08:25"),
        (day({"volume_m3": 3}, {"capacity_m3": 2}), "its 3 m³ is over the 2 m³",
         "room for 3 m³ for Van"),
        (day({"weight_kg": 30, "parcels": 3}, {"capacity_kg": 10}), "it is not divisible",
         "letting its parcels travel apart"),
        (day({"weight_kg": 30, "parcels": 2, "divisible": True}, {"capacity_kg": 10}),
         "one parcel's 15 kg is over the 10 kg", "a 15 kg payload for Van"),
        (day({"from_site": "G"}, {"max_stops": 1}, GIVER), "it takes 2 stops, over the 1",
         "one more stop for Van"),
        (day({"from_site": "G", "closes_at": "08:15"}, {}, GIVER), "cannot be there before 08:20",
         "a window until 08:20"),
        (day({"closes_at": "08:15"}, traffic=[2] * 24), "cannot be there before 08:20",
         "a window until 08:20"),
        (day({"opens_at": "00:00", "closes_at": "00:05"}, start_at="23:59"), "closes at 24:05",
         "a window until 24:09"),
    ],
)  # fmt: skip
def test_each_rule_has_a_reason_and_a_fix(scenario, words, fix):
    result = solve(scenario, search=SEARCH, compare=False)
    (unserved,) = result.unserved
    assert (unserved.id, unserved.impossible) == ("A0", True)
    assert words in unserved.reason
    (found,) = find_fixes(result, SEARCH)
    assert fix in found.description


def test_a_collection_site_that_no_vehicle_reaches_is_named():
    zones = [zone("Airfield", -3100, -100, -2900, 100, kind="no-fly")]
    scenario = day({"from_site": "G", **BY_AIR}, QUAD, GIVER, zones=zones)
    reason = reasons_for_an_empty_plan(build_problem(scenario))["A0"].reason
    assert "G, where it is collected, is inside Airfield" in reason


@pytest.mark.parametrize(
    "scenario",
    [
        day({"closes_at": "08:06"}, traffic=[0.5] * 24),
        day({}, {"max_duty_s": 1300}, traffic=[3] * 12 + [1] * 12),
        day({"opens_at": "14:00"}, {"max_duty_s": 1300}),
        day({}, {"range_m": 7000, "returns": False}),
        day({}, {"range_m": 6100, "reload_depots": ["D2"]}, FAR_DEPOT),
        day({"ready_at": "09:00", "closes_at": "09:02"}, {"reload_depots": ["D2"]}, FAR_DEPOT),
        day({"closes_at": "08:01", "late_cost_per_hour": 1}),
    ],
)
def test_what_some_plan_can_serve_is_not_called_impossible(scenario):
    assert not reasons_for_an_empty_plan(build_problem(scenario))["A0"].impossible


def test_a_load_that_runs_out_of_battery_packs_is_served_in_part():
    # A flight takes 3 Wh/kg/km x (9 kg + 4 kg) x 6 km, which is 234 of a pack's 400 usable Wh.
    load = {"weight_kg": 15, "parcels": 3, "divisible": True, **BY_AIR}
    result = solve(day(load, QUAD, drone={"spare_batteries": 1}), search=SEARCH, compare=False)
    (unserved,) = result.unserved
    assert not unserved.impossible
    assert "with 2 of its 3 parcels" in unserved.reason
    assert "each Quad has 2 battery packs, and there is no charger" in unserved.reason
    (found,) = find_fixes(result, SEARCH)
    assert "one more spare pack for each Quad" in found.description


def test_a_break_that_leaves_no_time_is_named_and_moved():
    rest = {"duration_s": 1800, "opens_at": "08:02", "closes_at": "08:05"}
    result = solve(day({"closes_at": "08:12"}, {"breaks": [rest]}), search=SEARCH, compare=False)
    assert "Van must start a break of 30 min between 08:02 and 08:05" in result.unserved[0].reason
    assert "letting Van start its break by 08:10" in next(find_fixes(result, SEARCH)).description


def test_nothing_that_brute_force_serves_is_called_impossible():
    ruled_out = 0
    for seed in range(40):
        problem = day_problem(Random(seed), 2, max_carriers=2, max_drones=1)
        obstacles, best = Obstacles(unmapped(problem)), brute_force(problem)
        assert not any(obstacles.to(node) for node in best.services), seed
        ruled_out += sum(bool(obstacles.to(node)) for node in best.unserved)
    assert ruled_out > 5


def test_a_shift_that_ends_before_the_others_is_named():
    # Only the van is cold, and it has time for one of the two trips of 20 minutes.
    order = {"needs": ["cold"], "weight_kg": 2, "parcels": 2, "divisible": True}
    scenario = day(order, {"skills": ["cold"], "capacity_kg": 1, "available_until": "08:30"})
    van = scenario.fleet.carriers[0]
    other = van.changed(name="Truck", skills=[], available_until=None)
    scenario = scenario.changed(fleet=scenario.fleet.changed(carriers=[van, other]))
    (left_out,) = solve(scenario, search=SEARCH, compare=False).unserved
    assert "with 1 of its 2 parcels" in left_out.reason
    assert "the shift of Van ends at 08:30" in left_out.reason
