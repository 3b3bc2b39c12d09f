"""Solution quality on generated problems, against optima that branch and bound proves.

The prover starts with no plan, and is itself tested against brute force. Iterations and seeds are
fixed, so the gaps do not depend on the machine.
"""

from functools import cache
from random import Random
from statistics import fmean

import pytest

from droneroute.model.energy import PerKgKm
from droneroute.model.evaluate import evaluate
from droneroute.scenario.presets import PRESETS
from droneroute.solvers.exact.branching.fleet import prove_by_branching
from droneroute.solvers.exact.proof import Proof
from droneroute.solvers.protocol import Search
from droneroute.solvers.registry import get_solver
from tests.support.builders import customer, hub, make_problem

CUSTOMERS = {
    "flying-sidekicks": 8,
    "shortest-wait": 8,
    "relief-fleet": 8,
    "mobile-hubs": 7,
    "ev-motherships": 7,
    "best-mix": 6,
}


def generated_problem(preset, seed):
    """Places in a square of 3 km, and a fleet that can serve them all."""
    rng, rules, customers = Random(seed), PRESETS[preset].rules, CUSTOMERS[preset]
    nodes = [customer(rng.choice([1, 1, 2])) for _ in range(customers)]
    nodes += [] if rules.carriers_serve else [hub(fixed_cost=0.2) for _ in range(3)]
    return make_problem(
        [(rng.randint(0, 3000), rng.randint(0, 3000)) for _ in range(len(nodes) + 1)],
        dict(enumerate(nodes, start=1)),
        trucks=2 if preset in ("relief-fleet", "mobile-hubs") else 1,
        drones=2,
        truck={"service_s": 60, "energy": PerKgKm(0.1, 30), "cost_per_km": 0.1},
        drone={
            "capacity_kg": 5,
            "launch_s": 30,
            "recovery_s": 20,
            "max_flight_s": 500,
            "energy": PerKgKm(1, 2),
            "cost_per_km": 0.2,
        },
        objective=PRESETS[preset].objectives[0],
        rules=rules,
    )


@cache
def optima(preset):
    proofs = [Proof(generated_problem(preset, seed), Search(iterations=0)) for seed in range(6)]
    for proof in proofs:
        prove_by_branching(proof)
    return [proof.best for proof in proofs]


@pytest.mark.parametrize(
    ("method", "preset", "iterations", "max_mean_gap_pct"),
    [
        *(("engine", preset, 20_000, 0.5) for preset in CUSTOMERS if preset != "shortest-wait"),
        # Here the order of the driver's tasks counts, and the engine is slow to find the best.
        ("engine", "shortest-wait", 20_000, 3),
        ("local-search", "flying-sidekicks", 100, 35),
        ("greedy", "flying-sidekicks", 100, 30),
        ("hga-feasible", "flying-sidekicks", 300, 5),
        ("hga-infeasible", "flying-sidekicks", 300, 5),
        ("tdra", "shortest-wait", 3000, 1),
        ("dga", "mobile-hubs", 4000, 0.5),
        *((colony, "ev-motherships", 200, 0.5) for colony in ("acs", "mmas", "hacs", "hmmas")),
    ],
)
def test_a_method_serves_everyone_and_comes_close_to_the_optimum(
    method, preset, iterations, max_mean_gap_pct
):
    gaps_pct = []
    for best in optima(preset):
        solution = get_solver(method).solve(best.problem, Search(iterations=iterations, threads=1))
        report = evaluate(best.problem, solution.plan)
        assert report.violations == report.unserved == best.unserved == ()
        gaps_pct.append(100 * (report.value / best.value - 1))
    assert min(gaps_pct) > -1e-3
    assert fmean(gaps_pct) <= max_mean_gap_pct
