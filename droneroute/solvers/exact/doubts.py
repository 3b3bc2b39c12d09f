"""Why a finished search would not be a proof for the problem that the planner stated."""

import math
from collections import defaultdict

from droneroute.model import Objective
from droneroute.model.grouping import ties_flights_to_a_stop
from droneroute.model.problem import Problem
from droneroute.model.report import Report
from droneroute.model.tolerance import TOLERANCE
from droneroute.solvers.problem_data import drones_may_serve

RESTRICTED = "Some parcels were kept together that may travel apart, which could do better."
TOO_MANY_SHIPMENTS = (
    "There are too many shipments to try every way of dividing them, so the exact search kept "
    "each customer's together. Dividing them could do better."
)
PAID_WAITING = "The MILP for hubs does not try leaving later to save paid waiting."
TINY_PRIORITY = "The priorities differ so much, or so little, that rounding could hide a gain."
_WAIT_AT_A_DOOR = (
    "The exact search does not cover a drone that waits at a customer between two of its windows."
)
_LOOP_DURING_A_VISIT = (
    "With these rules, the exact search does not cover a flight that lasts while the driver serves "
    "several shipments at one customer."
)

_MOST_SUMS = 100_000
_SUM_DIGITS = 13
_LEAST_WEIGHTED_WAIT = 1e-3
"""Below this, the absolute tolerance on a value is more than a millionth of it."""


def doubt_about_problem(problem: Problem) -> str | None:
    if problem.restricted:
        return RESTRICTED
    by_ground = [problem.places[n] for n in problem.customers if problem.nodes[n].by_ground]
    if len(set(by_ground)) < len(by_ground) and ties_flights_to_a_stop(problem):
        return _LOOP_DURING_A_VISIT
    drones = [problem.drone_types[k] for carrier in problem.carriers for k in set(carrier.drones)]
    openings: defaultdict[int, set[float]] = defaultdict(set)
    for index in problem.customers:
        node = problem.nodes[index]
        takes_time = any(drone.service_s + node.service_s for drone in drones)
        if takes_time and drones_may_serve(problem, node):
            openings[problem.places[index]].add(node.opens_s)
    if problem.rules.max_sortie_parcels != 1 and any(len(each) > 1 for each in openings.values()):
        return _WAIT_AT_A_DOOR
    return None


def priority_is_lost(best: Report, resolution: float) -> bool:
    """Whether a better plan could look equal, to a search that tells apart only sums of priority
    that differ by more than this share."""
    nodes, left_out = best.problem.nodes, best.unserved_priority
    if best.problem.objective is Objective.WEIGHTED_WAIT and 0 < best.value < _LEAST_WEIGHTED_WAIT:
        return True
    if not left_out:
        return False
    if any(0 < nodes[node].priority <= resolution * left_out for node in best.unserved):
        return True
    if resolution < TOLERANCE:
        return False
    shares = {0.0}
    for node in best.problem.customers:
        more = (round(each + nodes[node].priority / left_out, _SUM_DIGITS) for each in shares)
        shares |= {each for each in more if each < 1}
        if len(shares) > _MOST_SUMS:
            return True
    return any(
        each >= 1 - resolution and not math.isclose(each, 1, rel_tol=1e-11) for each in shares
    )
