"""The parts of the ant colonies of Kyriakakis et al. (2022)."""

import numpy as np
import pytest

from droneroute.model.energy import PerKgKm
from droneroute.model.evaluate import evaluate
from droneroute.model.problem import Network
from droneroute.solvers.protocol import Search
from droneroute.solvers.published.hub.ants import ACS, MMAS
from droneroute.solvers.published.hub.ants.construction import build_ant
from droneroute.solvers.published.hub.ants.neighbourhoods import OPERATORS, apply_operator
from droneroute.solvers.published.hub.ants.pheromone import ColonySystemTrails, MaxMinTrails
from droneroute.solvers.published.hub.plans import plan_of
from droneroute.solvers.published.hub.routes import new_hub_plan
from droneroute.solvers.published.hub.tables import build_tables
from droneroute.solvers.published.parameters import settings_for
from droneroute.solvers.published.rng import new_rng_state
from tests.solvers.published.hub.test_hub_methods import COLONIES, SCATTERED, hub_problem, solved
from tests.support.builders import hub

DIAGONAL = np.eye(2, dtype=bool)


def test_the_colony_system_updates_its_trails_by_equations_30_to_33():
    trails = ColonySystemTrails((2, 2), 50.0, settings_for(ACS.parameters, {}))
    trails.after_iteration(DIAGONAL, 10.0)
    # The first level is 1 / (2 x 50), and the best arcs get 0.9 x 0.01 + 1 / 10.
    assert trails.levels[0] == pytest.approx([0.109, 0.01])
    trails.after_ant(DIAGONAL)
    assert trails.levels[0] == pytest.approx([0.9 * 0.109 + 0.1 * 0.01, 0.01])


def test_the_max_min_system_keeps_its_trails_between_the_bounds_of_equations_34_and_35():
    trails = MaxMinTrails((2, 2), 50.0, settings_for(MMAS.parameters, {}))
    trails.after_iteration(DIAGONAL, 100.0)
    # The ceiling is 1 / (0.02 x 50).
    assert trails.levels[0] == pytest.approx([0.98 + 0.01, 0.98])
    for _ in range(400):
        trails.after_iteration(DIAGONAL, 10.0)
    assert trails.levels[0] == pytest.approx([1, 1 / 300])


def walked(tables, arc_weights, greedy_chance, seed):
    routes = new_hub_plan(tables, len(tables.customers) + 1)
    build_ant(
        tables,
        routes,
        arc_weights,
        greedy_chance,
        new_rng_state(seed),
        np.zeros(len(tables.places), bool),
    )
    return routes


@pytest.mark.parametrize(
    ("greedy_chance", "share"), [(0.0, 0.75), (0.8, 0.8 + 0.2 * 0.75), (1.0, 1.0)]
)
def test_an_ant_follows_the_transition_rule(greedy_chance, share):
    tables, arc_weights = build_tables(hub_problem("acs", [0, 0, 100, 200])), np.ones((5, 4))
    arc_weights[1, 3] = 3.0
    plans = (
        plan_of(tables, walked(tables, arc_weights, greedy_chance, seed)) for seed in range(500)
    )
    firsts = [plan.routes[0].sorties[0].visits[0] for plan in plans]
    assert firsts.count(3) / len(firsts) == pytest.approx(share, abs=0.05)


@pytest.mark.parametrize("operator", range(8))
def test_each_operator_saves_energy_and_moves_customers_only_within_its_scope(operator):
    # In the paper's order: how much of a customer's EV and drone each operator must keep.
    kept = [2, 2, 2, 1, 1, 0, 0, 2][operator]
    truck = {"energy": PerKgKm(1.0, 1.0), "capacity_parcels": 14}
    problem = hub_problem("acs", SCATTERED, {2: hub(), 3: hub()}, trucks=2, drones=2, truck=truck)
    tables, arc_weights = build_tables(problem), np.ones((26, 24))
    arc_weights[4:24, :4] = 0.0
    improved = 0
    for seed in range(10):
        routes = walked(tables, arc_weights, 0.0, seed)
        before = evaluate(problem, plan_of(tables, routes))
        apply_operator(tables, routes, *OPERATORS[operator])
        after = evaluate(problem, plan_of(tables, routes))
        assert after.feasible
        assert not before.score.beats(after.score)
        improved += not before.unserved and after.score.beats(before.score)
        for node, old in before.services.items():
            new = after.services[node]
            assert (new.carrier, new.slot)[:kept] == (old.carrier, old.slot)[:kept]
    assert improved


@pytest.mark.parametrize("name", COLONIES)
def test_the_papers_sortie_is_flown_the_cheaper_way_round(name):
    # Section 3.2: legs of 8, 14, 6 and 9 cost 95, and 90 in reverse. Our other legs are long.
    lengths = np.full((5, 5), 1000.0) - 1000 * np.eye(5)
    for origin, end, length in [(1, 2, 8), (2, 3, 14), (3, 4, 6), (4, 1, 9)]:
        lengths[origin, end] = lengths[end, origin] = length
    drone = {"network": Network(lengths, lengths), "energy": PerKgKm(1000.0, 1.0)}
    report = solved(name, hub_problem(name, range(5), drone=drone, one_sortie_per_drone=True))
    assert (report.flights[0].path, report.value) == ((1, 4, 3, 2, 1), pytest.approx(90))


@pytest.mark.parametrize(("swap_batteries", "served"), [(True, 3), (False, 2)])
def test_one_charge_lasts_for_all_of_a_drones_sorties(swap_batteries, served):
    # Each parcel flies alone: 2 Wh out and 1 Wh back, of 7 Wh.
    drone = {"capacity_kg": 1.0, "battery_wh": 7.0}
    problem = hub_problem("acs", [0, 0, *[1000] * 3], drone=drone, swap_batteries=swap_batteries)
    assert len(solved("acs", problem).services) == served


def test_a_colony_ends_after_its_iterations():
    search = Search(iterations=100, parameters={"aco_iterations": 7})
    assert ACS.solve(hub_problem("acs", [0, 0, 100]), search).iterations == 7
