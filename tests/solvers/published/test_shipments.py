"""The published methods on customers with several shipments."""

from dataclasses import replace

import pytest

from droneroute.analysis.searching import checked_search
from droneroute.model import Objective
from droneroute.model.load import Load
from droneroute.scenario.presets import PRESETS
from droneroute.solvers.protocol import Search
from droneroute.solvers.registry import get_solver
from tests.support.builders import customer, depot, hub, make_problem, numbered

SEARCH = Search(iterations=5, threads=1)


def at_places(points, nodes, **fields):
    return replace(make_problem(points, **fields), nodes=numbered([depot(), *nodes]))


def test_the_size_limit_counts_a_customers_shipments_once():
    nodes = [customer(place=1 + n % 2, service_s=60, by_air=False) for n in range(300)]
    report, _ = checked_search(at_places([0, 1000, 2000], nodes), SEARCH, "greedy")
    assert (report.unserved, report.makespan_s) == ((), pytest.approx(400 + 2 * 60))


def test_a_refusal_counts_customers_and_not_shipments():
    nodes = [customer(place=1 + n % 400) for n in range(800)]
    assert "there are 400." in get_solver("greedy").why_unsupported(at_places(range(401), nodes))


def test_a_volume_divides_a_customers_shipments_among_flights():
    nodes = [*[customer(place=1, delivery=Load(1, 1, 0.2))] * 2, hub(place=2)]
    rules = PRESETS["mobile-hubs"].rules.changed(split_shipments=True)
    options = {"drones": 2, "drone": {"capacity": Load(9, 9, 0.3)}, "objective": Objective.COST}
    problem = at_places([0, 1000, 500], nodes, rules=rules, **options)
    report, _ = checked_search(problem, SEARCH, "dga")
    assert (report.unserved, len(report.flights)) == ((), 2)


def test_a_published_plan_leaves_late_instead_of_waiting():
    nodes = {1: customer(opens_s=7200, by_air=False)}
    problem = make_problem([0, 1800], nodes, truck={"cost_per_hour": 10}, objective=Objective.COST)
    assert checked_search(problem, SEARCH, "greedy")[0].cost == pytest.approx(1)


def test_a_flight_between_two_stops_of_one_visit_is_repaired():
    # The method would fly to 3 while the truck waits at place 1, which is a return to one stop.
    early, late = (customer(place=1, by_air=False, opens_s=t, closes_s=t + 200) for t in (0, 900))
    nodes = [early, late, customer(place=2, by_ground=False)]
    rules = {"recover_at_same_stop": False, "launch_at_depot": False, "recover_at_depot": False}
    report, solution = checked_search(at_places([0, 1000, 2000], nodes, **rules), SEARCH, "tdra")
    assert report.unserved == (3,)
    assert "repaired" in solution.notice
