"""The parts of the dedicated genetic algorithm of Sitek et al. (2022)."""

import numpy as np
import pytest

from droneroute.solvers.protocol import Search
from droneroute.solvers.published.hub.dga import DGA
from droneroute.solvers.published.hub.dga.operators import cross, mutate, tournament_winners
from tests.solvers.published.hub.test_hub_methods import hub_problem, solved
from tests.support.builders import customer, hub


def test_the_better_of_two_wins_a_tournament():
    # Of two equally common scores, the worse wins only against itself: a quarter of the time.
    # Serving everyone counts before cost.
    scores = np.tile([[1.0, 5.0, 0.0], [0.0, 9.0, 0.0]], (2000, 1))
    winners = tournament_winners(scores, 2, np.random.default_rng(0))
    assert scores[winners, 0].mean() == pytest.approx(0.25, abs=0.03)


def test_crossover_swaps_tails_in_half_of_the_pairs():
    parents = np.tile([[0] * 6, [1] * 6], (1000, 1))
    children = cross(parents, 0.5, np.random.default_rng(0))
    first, second = children[::2], children[1::2]
    assert (first + second == 1).all()
    assert (first[:, 0] == 0).all()
    assert (np.diff(first) >= 0).all()
    assert first[:, -1].mean() == pytest.approx(0.5, abs=0.05)


def test_mutation_changes_one_gene_in_a_tenth_of_the_children():
    genes = np.full((4000, 6), -1)
    mutate(genes, 3, 0.1, np.random.default_rng(0))
    changed = (genes >= 0).sum(axis=1)
    assert changed.max() == 1
    assert changed.mean() == pytest.approx(0.1, abs=0.02)
    assert set(genes[genes >= 0]) == {0, 1, 2}


def test_a_package_stays_whole_if_a_drone_can_take_it_and_is_halved_if_none_can():
    site = dict.fromkeys(range(2, 6), customer(1.0, site_id="clinic"))

    def parcels_a_flight(capacity_kg):
        drone = {"capacity_kg": capacity_kg}
        problem = hub_problem("dga", [0, 0, *[1000] * 4], site, drones=2, drone=drone)
        return [len(flight.path) - 2 for flight in solved("dga", problem).flights]

    assert parcels_a_flight(4.0) == [4]
    assert parcels_a_flight(3.0) == [2, 2]


def test_a_full_drone_delivers_before_it_picks_up():
    # The square is the shortest loop, but there is room for the parcel at 3 only after 2 and 4.
    nodes = {2: customer(2.0), 3: customer(0, pickup_kg=4.0), 4: customer(2.0)}
    points = [(0, 0), (0, 0), (0, 1000), (1000, 1000), (1000, 0)]
    problem = hub_problem("dga", points, nodes, drone={"capacity_kg": 4.0})
    report = solved("dga", problem)
    assert report.flights[0].path[3] == 3
    assert report.value == pytest.approx(2 + 2 * 2**0.5)


@pytest.mark.parametrize(("open_hubs", "cost"), [(2, 0.4), (1, 10.4)])
def test_hubs_are_chosen_within_the_limit(open_hubs, cost):
    # Each customer is 100 m beyond a hub, and the hubs are 5 km apart. Through one hub, the best
    # loop takes in both: 100 + 5,200 + 5,100 m from an outer hub, or the same from the middle.
    points = [0, 0, 5000, 2500, -100, 5100]
    problem = hub_problem("dga", points, {2: hub(), 3: hub()}, trucks=2, max_open_hubs=open_hubs)
    report = solved("dga", problem)
    assert (len(report.open_hubs), report.value) == (open_hubs, pytest.approx(cost))


def test_a_run_ends_after_its_generations_without_a_gain():
    # One customer and one drone: the 10 first individuals, then one for each generation.
    parameters = {"population": 10, "stall_generations": 7, "restarts": 0, "mutation_chance": 0}
    search = Search(iterations=10_000, parameters=parameters)
    assert DGA.solve(hub_problem("dga", [0, 0, 100]), search).iterations == 10 + 7
