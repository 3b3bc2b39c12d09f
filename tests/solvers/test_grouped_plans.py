"""A plan of groups keeps its times when it is expanded, on random working days."""

from random import Random

import pytest

from droneroute.model.evaluate import evaluate
from droneroute.model.grouping import Grouping, group_nodes
from droneroute.model.shape import shape_violations
from droneroute.solvers.protocol import Search
from droneroute.solvers.registry import get_solver
from tests.support.random_problems import day_problem


def engine_plan(problem):
    return get_solver("engine").solve(problem, Search(iterations=30, threads=1)).plan


@pytest.mark.parametrize("seed", range(25))
def test_expanding_keeps_every_time_and_contracting_keeps_the_shape(seed):
    rng = Random(seed)
    while len(groups := group_nodes(problem := day_problem(rng, 8))) == len(problem.nodes):
        pass
    grouping = Grouping(problem, groups)
    grouped = evaluate(grouping.problem, engine_plan(grouping.problem))
    expanded = evaluate(problem, grouping.expand(grouped.plan))
    assert expanded.feasible == grouped.feasible
    assert expanded.score == pytest.approx(grouped.score)
    for group, service in grouped.services.items():
        for node in groups[group]:
            assert expanded.services[node].start_s == pytest.approx(service.start_s)
    for route in grouping.contract(engine_plan(problem)).routes:
        assert not shape_violations(grouping.problem, route)
