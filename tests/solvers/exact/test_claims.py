"""A proof holds for the problem that the planner stated, or is not claimed."""

from dataclasses import replace
from random import Random

import pytest

from droneroute.model import Objective
from droneroute.model.evaluate import evaluate
from droneroute.model.features import Feature
from droneroute.scenario.presets import PRESETS
from droneroute.solvers.exact import EXACT
from droneroute.solvers.exact.branching.fleet import prove_by_branching
from droneroute.solvers.exact.proof import Proof
from droneroute.solvers.exact.solver import prove_by_hub_milp, prove_by_sidekick_milp
from droneroute.solvers.exact.support import can_prove
from droneroute.solvers.protocol import Search
from tests.support.brute_force import assert_same_score, brute_force
from tests.support.builders import customer, depot, hub, make_problem, numbered, plan, tour
from tests.support.random_problems import provable_problem

SEARCH = Search(iterations=0, threads=1)
PER_KM = {"cost_per_km": 1.0}


def at_places(points, nodes, **fields):
    """A depot at the first point, and nodes that each name their place."""
    return replace(make_problem(points, **fields), nodes=numbered([depot(), *nodes]))


def solved(problem):
    solution = EXACT.solve(problem, SEARCH)
    report = evaluate(problem, solution.plan)
    assert report.feasible
    return solution, report


def proved(prove, problem):
    proof = Proof(problem, SEARCH)
    prove(proof)
    return proof


def three_sites(shipments=2, kg=3):
    nodes = [customer(kg, place=place) for place in (1, 2, 3) for _ in range(shipments)]
    truck = PER_KM | {"capacity_kg": 9}
    points = [0, 20_000, 20_001, 20_002]
    return at_places(points, nodes, drones=0, truck=truck, objective=Objective.COST)


def test_a_proof_divides_a_customers_shipments():
    # With 6 kg for each site and room for 9, two trips do, if one site is on both.
    solution, report = solved(three_sites())
    assert solution.proven
    assert report.cost == solution.bound == pytest.approx(2 * 20.001 + 2 * 20.002)


def test_too_many_shipments_for_a_proof_still_get_a_plan():
    problem = three_sites(shipments=6, kg=1)
    solution, report = solved(problem)
    assert (solution.proven, solution.bound, can_prove(problem)) == (False, None, False)
    assert "too many shipments" in solution.notice
    assert not report.unserved
    assert report.cost <= 2 * (20 + 20.001 + 20.002) + 1e-9


def test_nothing_is_claimed_where_parcels_were_kept_together():
    solution, report = solved(replace(three_sites(), restricted=True))
    assert (solution.proven, solution.bound, report.unserved) == (False, None, ())
    assert "may travel apart" in solution.notice


@pytest.mark.parametrize("by_air", [False, True])
def test_a_visit_pays_its_service_time_once_and_starts_its_shipments_together(by_air):
    # Only a start at 100 s, as the vehicle arrives, is within both windows.
    nodes = [customer(place=1, service_s=60, closes_s=100, by_ground=not by_air)] * 2
    points = [0, 2000 if by_air else 1000]
    best = proved(prove_by_branching, at_places(points, nodes, drones=int(by_air))).best
    assert (best.unserved, best.makespan_s) == ((), pytest.approx(260))


def test_a_batch_unloads_before_it_loads():
    # The pickup opens later, so it is first in the batch. Served second, it would be late.
    pickup = customer(0, pickup_kg=5, place=1, service_s=60, opens_s=50, closes_s=100)
    nodes = [pickup, customer(5, place=1, service_s=60)]
    problem = at_places([0, 1000], nodes, drones=0, truck={"capacity_kg": 5}, reloads=False)
    assert proved(prove_by_branching, problem).best.unserved == ()


def test_a_loop_that_could_last_for_a_whole_visit_prevents_a_proof():
    nodes = [customer(place=1), customer(place=1)]
    solution, report = solved(at_places([0, 1000], nodes, recover_at_later_stop=False))
    assert (solution.proven, solution.bound, report.unserved) == (False, None, ())
    assert "several shipments at one customer" in solution.notice


def test_a_drone_that_could_wait_between_two_windows_at_one_door_prevents_a_proof():
    nodes = [customer(place=1, service_s=60), customer(place=1, service_s=60, opens_s=900)]
    solution, report = solved(at_places([0, 1000], nodes))
    assert (solution.proven, solution.bound, report.unserved) == (False, None, ())


def test_a_proof_leaves_late_and_pays_only_for_the_wait_that_is_forced():
    # Leaving at 400 s meets the first window's close. It is back at 2,200 s, half an hour later.
    nodes = {1: customer(closes_s=500), 2: customer(opens_s=2000)}
    options = {"truck": {"cost_per_hour": 10}, "objective": Objective.COST, "reloads": False}
    proof = proved(prove_by_branching, make_problem([0, 1000, 2000], nodes, drones=0, **options))
    assert proof.best.cost == pytest.approx(5)
    assert proof.best.plan.routes[0].depart_s == pytest.approx(400)


def test_the_hub_milp_claims_nothing_where_waiting_is_paid():
    nodes = {n: customer(opens_s=5000) for n in range(1, 9)} | {9: hub()}
    options = {"truck": {"cost_per_hour": 10}, "drone": {"capacity_kg": 1}, "drones": 8}
    rules = PRESETS["mobile-hubs"].rules
    problem = make_problem(range(10), nodes, rules=rules, objective=Objective.COST, **options)
    solution, report = solved(problem)
    assert (solution.proven, solution.bound, report.unserved) == (False, None, ())
    assert "paid waiting" in solution.notice


def choice_of_priorities(prove, priorities, room):
    """The last customer is the farthest, and the truck has room for only so many."""
    count = len(priorities)
    nodes = {n: customer(priority=each) for n, each in enumerate(priorities, 1)}
    preset = PRESETS["ev-motherships" if prove is prove_by_hub_milp else "flying-sidekicks"]
    points, truck = [1000 * n for n in range(count + 1)], PER_KM | {"capacity_kg": room}
    options = {"rules": preset.rules, "objective": Objective.COST, "drone": PER_KM}
    return make_problem([*points, 0], nodes | {count + 1: hub()}, truck=truck, **options)


PROVERS = [prove_by_branching, prove_by_hub_milp, prove_by_sidekick_milp]


@pytest.mark.parametrize("prove", PROVERS)
@pytest.mark.parametrize(
    ("priorities", "room", "unserved"),
    [
        ((1, 1e-12), 2, ()),
        ((1e9, 1e-12), 2, ()),
        ((1e-12, 2e-12), 1, (1,)),
        ((1e-12, 1e9, 2e-12), 2, (1,)),
    ],
)
def test_a_tiny_priority_counts(prove, priorities, room, unserved):
    proof = proved(prove, choice_of_priorities(prove, priorities, room))
    assert (proof.best.unserved, proof.doubt) == (unserved, None)


@pytest.mark.parametrize("prove", PROVERS)
def test_a_priority_that_rounding_could_hide_prevents_a_proof(prove):
    proof = proved(prove, choice_of_priorities(prove, (1e9, 1e9, 1e-12), room=1))
    assert not proof.solution(proven=True).proven


def test_a_milp_does_not_call_the_lesser_of_two_close_priorities_best():
    problem = choice_of_priorities(prove_by_sidekick_milp, (1e9, 1e9 + 1), room=1)
    proof = Proof(problem, SEARCH)
    proof.submit(plan(tour(1)))
    prove_by_sidekick_milp(proof)
    assert proof.best.unserved == (1,) or not proof.solution(proven=True).proven


@pytest.mark.parametrize("seed", range(2, 20))  # The brute force needs a minute for seed 1.
def test_visits_volumes_and_late_departures_are_proven_as_by_brute_force(seed):
    rng, day = Random(seed), {Feature.SHARED_PLACES, Feature.PAID_WAITING, Feature.VOLUMES}
    options = {"max_carriers": 1, "max_drones": 1, "objective": seed % 2 and Objective.COST}
    while not can_prove(problem := provable_problem(rng, 3, day=day, **options)):
        pass
    assert_same_score(proved(prove_by_branching, problem).best, brute_force(problem))
