"""Each way of proving, started with no plan, against the brute force and against the others."""

from random import Random

import numpy as np
import pytest

from droneroute.model import Objective, Rules
from droneroute.model.energy import ByPhase, PerKgKm
from droneroute.model.evaluate import evaluate
from droneroute.model.problem import Network
from droneroute.scenario.presets import PRESETS
from droneroute.solvers.exact.branching.fleet import prove_by_branching
from droneroute.solvers.exact.proof import Proof
from droneroute.solvers.exact.solver import prove_by_hub_milp, prove_by_sidekick_milp
from droneroute.solvers.protocol import Search
from droneroute.solvers.registry import get_solver
from tests.support.brute_force import assert_same_score, brute_force
from tests.support.builders import customer, hub, make_problem
from tests.support.random_problems import (
    HUB_PRESETS,
    PRESET_NAMES,
    SINGLE_RULE_CHANGES,
    preset_problem,
    provable_problem,
)

PAPERS = [name for name in PRESET_NAMES if name != "best-mix"]
SIDEKICKS = PRESETS["flying-sidekicks"].rules.changed(depot_recovery_needs_carrier=True)
SMALL_FLEET = {"max_carriers": 2, "max_drones": 2}


def proved(prove, problem):
    proof = Proof(problem, Search(iterations=0))
    prove(proof)
    return proof.best


def milp_for(preset):
    return prove_by_hub_milp if preset in HUB_PRESETS else prove_by_sidekick_milp


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("preset", PRESET_NAMES)
def test_the_search_and_the_milp_equal_the_brute_force(preset, seed):
    problem = preset_problem(Random(seed), preset, 3, extras=seed % 2)
    best = brute_force(problem)
    assert_same_score(proved(prove_by_branching, problem), best)
    if preset in PAPERS and (preset in HUB_PRESETS or not any(n.has_pickup for n in problem.nodes)):
        assert_same_score(proved(milp_for(preset), problem), best)


@pytest.mark.parametrize("change", SINGLE_RULE_CHANGES, ids=str)
def test_the_search_equals_the_brute_force_under_each_rule(change):
    problem = provable_problem(Random(str(change)), 2, rules=Rules(**change), **SMALL_FLEET)
    assert_same_score(proved(prove_by_branching, problem), brute_force(problem))


@pytest.mark.parametrize("seed", range(10))
@pytest.mark.parametrize("preset", HUB_PRESETS)
def test_the_hub_milp_equals_the_search_with_mixed_fleets_and_deadlines(preset, seed):
    objectives = [Objective.COST, Objective.ENERGY, Objective.MAKESPAN, Objective.RETURN_TIMES]
    rules = PRESETS[preset].rules.changed(deadline_s=1100 if seed % 3 else None, hover=seed > 4)
    problem = provable_problem(
        Random(seed), 4, rules=rules, objective=objectives[seed % 4], **SMALL_FLEET
    )
    assert_same_score(proved(prove_by_hub_milp, problem), proved(prove_by_branching, problem))


@pytest.mark.parametrize("objective", Objective)
@pytest.mark.parametrize("seed", range(3))
def test_the_engine_never_beats_a_proof(objective, seed):
    problem = provable_problem(Random(f"{objective}{seed}"), 4, objective=objective)
    found = get_solver("engine").solve(problem, Search(iterations=500, threads=1))
    best, rival = proved(prove_by_branching, problem).score, evaluate(problem, found.plan).score
    assert not rival.beats(best._replace(value=best.value * (1 - 2e-6), energy_wh=0))


@pytest.mark.parametrize("prove", [prove_by_branching, prove_by_sidekick_milp])
def test_a_launch_is_held_back_when_only_that_serves_everyone(prove):
    # The truck cannot leave 1 before 1,000 s, and is home at 1,300 s. 2 can be reached by air
    # alone, and only from the depot to 1 within the limit: so the drone leaves at 1,000 - 320 s,
    # and the truck, which has to launch it, reaches 1 at 980 s.
    problem = make_problem(
        [0, 3000, -1500],
        {1: customer(opens_s=1000, by_air=False), 2: customer(by_ground=False, opens_s=700)},
        drone={"max_flight_s": 320},
        rules=SIDEKICKS.changed(recover_at_depot=False),
    )
    best = proved(prove, problem)
    assert (best.unserved, best.makespan_s) == ((), pytest.approx(1300))
    assert best.flights[0].launch_s > 600


@pytest.mark.parametrize("prove", [prove_by_branching, prove_by_sidekick_milp])
def test_one_urgent_customer_outweighs_two_others(prove):
    nodes = {1: customer(2, priority=3), 2: customer(1), 3: customer(1)}
    problem = make_problem([0, 9000, 100, 200], nodes, truck={"capacity_kg": 2}, rules=SIDEKICKS)
    assert proved(prove, problem).unserved == (2, 3)


@pytest.mark.parametrize("prove", [prove_by_branching, prove_by_sidekick_milp])
def test_a_cargo_drone_is_held_to_its_true_power_and_not_to_the_bound_on_it(prove):
    # 100 s out and 100 s back at 360 W empty. With both parcels it has 4 times its mass and needs
    # 80 + 10 Wh; the line through no load and 0.5 kg would allow 70.
    energy = ByPhase(1, 0, 360, 0, 0, 0, 0)
    problem = make_problem(
        [0, 1000, 1000],
        {1: customer(0.5), 2: customer(2.5, priority=2)},
        drones=0,
        truck={"flies": True, "energy": energy, "battery_wh": 80},
        rules=SIDEKICKS,
    )
    assert proved(prove, problem).unserved == (1,)


@pytest.mark.parametrize("prove", [prove_by_branching, prove_by_hub_milp])
def test_two_charges_cannot_be_pooled(prove):
    # Each 3 kg parcel flies alone, for 5 Wh. Two drones hold 16 Wh, but each has only 8.
    problem = make_problem(
        [0, 2000, 0, (1000, 1000), 1000],
        {1: customer(3), 2: customer(3), 3: customer(3), 4: hub()},
        drones=2,
        drone={"energy": PerKgKm(1, 1), "battery_wh": 8},
        rules=PRESETS["ev-motherships"].rules,
        objective=Objective.ENERGY,
    )
    best = proved(prove, problem)
    assert (len(best.unserved), best.energy_wh) == (1, pytest.approx(10))


@pytest.mark.parametrize("prove", [prove_by_branching, prove_by_hub_milp])
@pytest.mark.parametrize(("deadline_s", "unserved"), [(460, 0), (459, 1)])
def test_a_deadline_counts_the_drivers_launches_and_recoveries(prove, deadline_s, unserved):
    # 100 s each way by road. Launches end at 60 and 120 s, and each flight takes 100 s, so
    # recoveries of 40 s end at 200 and 260 s. One loop through both would weigh too much.
    problem = make_problem(
        [0, 2000, (1000, 1000), 1000],
        {3: hub()},
        drones=2,
        drone={"launch_s": 60, "recovery_s": 40, "capacity_kg": 1, "cost_per_km": 1},
        rules=PRESETS["mobile-hubs"].rules.changed(deadline_s=deadline_s),
        objective=Objective.COST,
    )
    assert len(proved(prove, problem).unserved) == unserved


def test_a_reload_that_costs_nothing_is_not_made_for_nothing():
    problem = make_problem([0, 1000, -1000], drones=0, objective=Objective.LAST_DELIVERY)
    (route,) = proved(prove_by_branching, problem).plan.routes
    assert [stop.node for stop in route.stops] == [0, 1, 2, 0]


def test_a_truck_reloads_while_its_drones_fly_loops_from_the_depot():
    # The truck holds two of the three parcels, and each loop takes 100 s. A reload of 90 s fits
    # inside the first two loops, so the third is over at 200 s, and not at 290.
    problem = make_problem(
        [0, 1000, -1000, (0, 1000)],
        drones=2,
        truck={"capacity_kg": 2, "reload_s": 90},
        drone={"capacity_kg": 1},
        carriers_serve=False,
        recover_at_later_stop=False,
    )
    best = proved(prove_by_branching, problem)
    assert (best.unserved, best.makespan_s) == ((), pytest.approx(200))


def test_drones_that_have_flown_as_far_are_not_alike_if_one_had_to_hover():
    # Each loop is 2 km and 2 Wh, of 4.5. Taking 2 and 3 together adds 2 Wh of hover, so the other
    # drone must fly to both 4 and 5. Serving 2 and 3 apart would take a fourth loop.
    times_s = {2: 50, 3: 250, 4: 1000, 5: 2000}
    problem = make_problem(
        [0, 0, *[1000] * 4],
        {1: hub()} | {n: customer(0, opens_s=s, closes_s=s) for n, s in times_s.items()},
        drones=2,
        drone={"energy": PerKgKm(1, 1, hover_w_per_kg=36), "battery_wh": 4.5, "cost_per_km": 1},
        rules=PRESETS["ev-motherships"].rules.changed(hover=True),
        objective=Objective.COST,
    )
    best = proved(prove_by_branching, problem)
    assert (best.unserved, best.cost) == ((), pytest.approx(6))


def test_a_slower_way_over_a_hub_is_taken_if_it_saves_energy():
    # Only level flight uses energy, 0.01 Wh a second, and 25 s of each leg are not level. So the
    # direct leg takes 1 Wh, and the two over the hub 0.8. The hub may be passed once.
    travel_s = np.array([[0.0, 125, 65], [125, 0, 65], [65, 65, 0]])
    energy = PerKgKm(1, 1, airspeed_mps=10, vertical_s=25)
    problem = make_problem(
        [0, 0, 0],
        {1: customer(0), 2: hub()},
        drones=0,
        truck={"flies": True, "network": Network(travel_s, 10 * travel_s), "energy": energy},
        objective=Objective.ENERGY,
        reloads=False,
    )
    assert proved(prove_by_branching, problem).energy_wh == pytest.approx(1.8)


def test_a_milp_claims_no_proof_when_a_priority_is_lost_in_rounding():
    # Nobody can serve 2. Serving 3 as well would gain less than a millionth of what is left out.
    nodes = {1: hub(), 2: customer(by_air=False, priority=1e7)}
    problem = make_problem(
        [0, 0, 1000, 1000], nodes, rules=PRESETS["mobile-hubs"].rules, objective=Objective.COST
    )
    proof = Proof(problem, Search(iterations=0))
    prove_by_hub_milp(proof)
    assert not proof.solution(proven=True).proven
    assert proved(prove_by_branching, problem).unserved == (2,)
