"""Compares the engine with the brute force on tiny random problems that mix every feature.

    DRONEROUTE_CHECKED=1 python -m tests.fuzz.optima FIRST_SEED COUNT

It prints each optimum that the engine misses, with what that plan does. A problem is skipped if
the brute force takes too long, which needs a Unix timer.
"""

import signal
import sys
from collections import Counter
from random import Random

import pytest

from droneroute.model.evaluate import evaluate
from droneroute.model.problem import NodeKind
from droneroute.model.report import ActivityKind
from droneroute.solvers.engine import ENGINE
from droneroute.solvers.protocol import Search
from tests.support.brute_force import brute_force
from tests.support.random_problems import day_problem

UNEXPLAINED = "unexplained"
_BRUTE_FORCE_LIMIT_S = 1.0


def tiny_day(seed):
    nodes = 3 + (seed % 4 == 0)
    return day_problem(Random(seed), nodes, max_carriers=2, max_drones=2, away_starts=False)


def why_missed(problem, best):
    """None if the engine equals the best plan. Else what it does that the engine does not."""
    report = evaluate(problem, ENGINE.solve(problem, Search(iterations=3000, threads=1)).plan)
    assert report.violations == ()
    scores = report.score.without_tie_breaks, best.score.without_tie_breaks
    if scores[0] == pytest.approx(scores[1], rel=2e-6, abs=1e-5):
        return None
    assert best.score.beats(report.score), "the brute force overlooked a plan"
    return next(_unsearched(best), UNEXPLAINED)


def _unsearched(best):
    problem, routes = best.problem, best.plan.routes
    nodes = problem.nodes
    for stop in (stop for route in routes for stop in route.stops[1:-1]):
        if nodes[stop.node].kind is NodeKind.HUB and not stop.tasks:
            yield "it drives through a hub as a short cut"
    for lane in (lane for lane in best.lanes if lane.slot is not None):
        for wait, following in zip(lane.activities, lane.activities[1:], strict=False):
            if wait.kind in (ActivityKind.WAIT, ActivityKind.HOVER) and following.served:
                yield "a drone waits at a customer"
    for route in routes:
        closes_s = [each.closes_s for each in problem.carriers[route.carrier].breaks]
        if any(route.depart_s >= each - 1e-6 for each in closes_s):
            yield "it puts the day off until no break is owed"
    for flight in best.flights:
        if any(nodes[node].delivered_at is not None for node in flight.path[1:-1]):
            yield "a drone's collection pays only with its delivery in place"


def _give_up(*_):
    raise TimeoutError


def main(first_seed, count):
    signal.signal(signal.SIGVTALRM, _give_up)
    outcomes = Counter()
    for seed in range(int(first_seed), int(first_seed) + int(count)):
        problem = tiny_day(seed)
        try:
            signal.setitimer(signal.ITIMER_VIRTUAL, _BRUTE_FORCE_LIMIT_S)
            best = brute_force(problem)
            signal.setitimer(signal.ITIMER_VIRTUAL, 0)
        except TimeoutError:
            outcomes["skipped"] += 1
            continue
        reason = why_missed(problem, best)
        outcomes[reason or "found"] += 1
        if reason:
            print(f"seed {seed}: {reason}", flush=True)
    for outcome, times in outcomes.most_common():
        print(f"{times:6} {outcome}")


if __name__ == "__main__":
    main(*sys.argv[1:])
