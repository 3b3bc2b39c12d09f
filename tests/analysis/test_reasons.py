from random import Random

import pytest

from droneroute.analysis.unserved.obstacles import Obstacles
from droneroute.analysis.unserved.reasons import explain_unserved
from droneroute.geo.builder.build import build_problem
from droneroute.geo.mapped import MappedProblem, Place
from droneroute.model.energy import PerKgKm
from droneroute.model.evaluate import evaluate
from droneroute.model.plan import Plan
from droneroute.model.problem import Network
from droneroute.model.vehicle_log import VehicleLog
from droneroute.scenario import Scenario
from droneroute.scenario.files import load_scenario
from droneroute.scenario.settings import apply_settings
from tests.geo.towns import depot, site, town_scenario
from tests.support.brute_force import brute_force
from tests.support.builders import customer, hub, make_problem, network
from tests.support.random_problems import random_problem


def unmapped(problem):
    places = (Place(),) * len(problem.nodes)
    return MappedProblem(scenario=Scenario(), problem=problem, roads="matrix", places=places)


def reasons_for_an_empty_plan(mapped):
    return {each.id: each for each in explain_unserved(mapped, evaluate(mapped.problem, Plan()))}


AIR_ONLY = {1: customer(by_ground=False)}
ONE_WH_A_KG_KM = PerKgKm(wh_per_kg_km=1, mass_kg=2)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"nodes": {1: customer(12, by_ground=False)}, "drone": {"capacity_kg": 5}},
         "it is drone-only; its 12 kg is over the 5 kg that Drone carries"),
        # 6 km out at 3 kg and 6 km back at 2 kg.
        ({"nodes": AIR_ONLY, "drone": {"energy": ONE_WH_A_KG_KM, "battery_wh": 35, "reserve": 0.2}},
         "needs 30.0 Wh, over the 28.0 Wh"),
        ({"nodes": AIR_ONLY, "drone": {"max_flight_s": 540}, "limit_flight_time": True},
         "takes 10 min, over the 9 min"),
        ({"nodes": {1: customer(closes_s=240)}},
         "closes at 08:04, and Drone cannot be there before 08:05"),
        ({"drones": 0, "deadline_s": 900}, "20 min or more, over the 15 min allowed"),
        ({"drones": 0, "truck": {"range_m": 10_000}}, "12.0 km, over the 10.0 km range"),
        ({"carriers_serve": False, "launch_at_depot": False}, "there is no hub"),
        ({"nodes": {1: customer(), 2: hub()}, "points": [0, 6000, 5000], "carriers_serve": False,
          "launch_at_depot": False, "truck": {"range_m": 9000}},
         "the nearest hub and back is 10.0 km, over the 9.0 km range"),
        ({"nodes": {1: customer(0, pickup_kg=1, by_ground=False)}, "drone_pickups": False},
         "no small drone collect"),
    ],
)  # fmt: skip
def test_what_is_impossible_even_alone_has_its_numbers(changes, words):
    problem = make_problem(**{"points": [0, 6000]} | changes)
    unserved = reasons_for_an_empty_plan(unmapped(problem))["1"]
    assert unserved.impossible
    assert words in unserved.reason


def test_a_nearer_hub_makes_a_flight_possible():
    drone = {"energy": ONE_WH_A_KG_KM, "battery_wh": 5}
    problem = make_problem([0, 6000, 5000], AIR_ONLY | {2: hub()}, drone=drone)
    assert not reasons_for_an_empty_plan(unmapped(problem))["1"].impossible


def test_a_way_round_by_another_customer_is_not_overlooked():
    # Given matrices may break the triangle inequality, as those of Sitek et al. (2022) do.
    slow = network([0, 1000, 2000], 10).travel_s
    slow[0, 2] = slow[2, 0] = 5000
    problem = make_problem(
        [0, 1000, 2000],
        {2: customer(closes_s=300)},
        drones=0,
        truck={"network": Network(slow, slow)},
    )
    assert not reasons_for_an_empty_plan(unmapped(problem))["2"].impossible


def test_what_did_not_fit_names_the_limit_that_it_competed_for():
    nodes = {1: customer(6, priority=2), 2: customer(7)}
    problem = make_problem([0, 10, 20], nodes, drones=0, truck={"capacity_kg": 10}, reloads=False)
    (unserved,) = explain_unserved(unmapped(problem), brute_force(problem))
    assert (unserved.id, unserved.impossible) == ("2", False)
    assert "(7 kg, priority 1) did not fit" in unserved.reason
    assert "Truck 1 uses 6 of its 10 kg" in unserved.reason


def test_a_flood_and_a_gale_are_named():
    scenario = apply_settings(load_scenario("disaster-relief"), [("wind_mps", 13)])
    reason = reasons_for_an_empty_plan(build_problem(scenario))["C1"].reason
    assert "it is cut off by Flood" in reason
    assert "13 m/s is over the 12 m/s that Cargo drone is rated for" in reason


def test_a_rule_that_only_the_evaluator_knows_gives_a_reason_and_splits_shipments(monkeypatch):
    serve = VehicleLog.serve

    def serve_with_a_lifting_limit(log, **options):
        if (weight_kg := log.problem.nodes[log.node].delivery.kg) > 3:
            log.add_violation("lifting", f"cannot lift {weight_kg:g} kg", weight_kg, 3, "kg")
        return serve(log, **options)

    monkeypatch.setattr(VehicleLog, "serve", serve_with_a_lifting_limit)
    shipments = [{"weight_kg": kg} for kg in (4, 2, 2, 1)]
    mapped = build_problem(
        town_scenario(depot(), site("A", 1000, 0, *shipments), rules={"split_shipments": False})
    )
    assert [node.delivery.kg for node in mapped.problem.nodes[1:]] == [4, 3, 2]
    reasons = reasons_for_an_empty_plan(mapped)
    assert [each.id for each in reasons.values() if each.impossible] == ["A0"]
    assert "Van 1 cannot lift 4 kg" in reasons["A0"].reason


def test_nothing_that_brute_force_serves_is_called_impossible():
    ruled_out = 0
    for seed in range(150):
        problem = random_problem(Random(seed), 2, max_carriers=2, max_drones=2, away_starts=False)
        obstacles, best = Obstacles(unmapped(problem)), brute_force(problem)
        assert not any(obstacles.to(node) for node in best.services), seed
        ruled_out += sum(bool(obstacles.to(node)) for node in best.unserved)
    assert ruled_out > 20
