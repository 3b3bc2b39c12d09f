"""Proves a plan best with a MILP that may understate, but never overstates, each plan's value.

The goals are optimised in turn: unserved priority, idle carriers, the objective. For each, the
MILP is asked for a solution better than the best plan. If the evaluator confirms its value, that
is the optimum. If not, its routes get their best timetable, and a no-good cut excludes them.
"""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Protocol

from droneroute.model import Objective
from droneroute.model.evaluate import evaluate
from droneroute.model.plan import Plan, Route
from droneroute.model.tolerance import TOLERANCE
from droneroute.solvers.exact.milp import Linear, Milp, Values, total
from droneroute.solvers.exact.proof import IncompleteProofError, Proof, just_below
from droneroute.solvers.exact.timetable import best_timetable, without_idle_delays

_VALUE = 2
"""The objective's index among the goals."""
_RESOLUTION = 3 * TOLERANCE
"""Sums of priority that differ by a smaller share may look equal to the MILP."""


@dataclass(frozen=True, slots=True)
class RouteChoice:
    """What the MILP chose for one carrier."""

    routes: Sequence[Route]
    """Guesses at its timetable, all with the same stops and sorties."""
    slots: Sequence[Sequence[int]]
    """The drones that each sortie may take."""
    changes: Linear
    """0 in any solution that gives the carrier at least this work, and otherwise 1 or more."""


class Formulation(Protocol):
    milp: Milp
    unserved: dict[int, Linear]
    idle_carriers: Linear
    value: Linear

    def choices(self, values: Values) -> list[RouteChoice]:
        """For the carriers that serve someone."""

    def finish_before(self, time_s: float) -> None:
        """From now on, only plans that end before this time are of interest."""


def prove_by_cuts(proof: Proof, model: Formulation) -> None:
    while (left_out := proof.best.unserved_priority) > 0:
        may_improve = _may_improve(proof, model, 0, _shortfall(proof, model))
        # After a gain, what is left out is looked at again on its own scale.
        if not may_improve and proof.best.unserved_priority == left_out:
            break
        proof.raise_if_stopped()
    nodes = proof.problem.nodes
    for node, left in model.unserved.items():
        priority = nodes[node].priority
        if (
            priority > 0
            and node in proof.best.services
            and not _RESOLUTION * left_out < priority <= 2 * left_out
        ):
            # Too large to give up, or too small for the row below to notice.
            model.milp.require(left <= 0)
    if left_out > 0:
        model.milp.require(_shortfall(proof, model) <= 1 + 1e-9)
    for level, goal in enumerate((model.idle_carriers, model.value), start=1):
        while _best(proof, level) > 0 and _may_improve(proof, model, level, goal):
            proof.raise_if_stopped()
        model.milp.require(goal <= _best(proof, level) + 1e-9)
    proof.check_priorities(_RESOLUTION)


def _shortfall(proof: Proof, model: Formulation) -> Linear:
    """The priority left out as a share of the best plan's, as HiGHS's tolerances are absolute."""
    nodes, left_out = proof.problem.nodes, proof.best.unserved_priority
    return total(
        left * min(2.0, nodes[n].priority / left_out) for n, left in model.unserved.items()
    )


def _best(proof: Proof, level: int) -> float:
    score = proof.best.score
    return (score.unserved_priority, score.idle_carriers, score.value)[level]


def _may_improve(proof: Proof, model: Formulation, level: int, goal: Linear) -> bool:
    """One round. False once the best plan is known to be best at this level."""
    unit = proof.best.unserved_priority if level == 0 else 1.0
    cutoff = just_below(_best(proof, level) / unit)
    is_makespan = level == _VALUE and proof.problem.objective is Objective.MAKESPAN
    if is_makespan:
        model.finish_before(cutoff)
    outcome = model.milp.minimise(goal, below=cutoff)
    if level == _VALUE:
        proof.bound = max(proof.bound, outcome.bound)
    choices = [] if outcome.values is None else model.choices(outcome.values)
    for routes in zip(*(choice.routes for choice in choices), strict=True):
        proof.submit(without_idle_delays(evaluate(proof.problem, Plan(routes))).plan)
    if not outcome.finished:
        raise IncompleteProofError
    if outcome.values is None or just_below(_best(proof, level) / unit) <= outcome.bound:
        return False

    timed = [best_timetable(proof, choice.routes[0], choice.slots) for choice in choices]
    proof.submit(Plan(tuple(report.plan.routes[0] for report in timed if report)))
    too_late_s = just_below(proof.best.value) if is_makespan else math.inf
    failed = [
        choice
        for choice, report in zip(choices, timed, strict=True)
        if report is None or report.makespan_s >= too_late_s
    ]
    for choice in failed:
        model.milp.require(choice.changes >= 1)
    if not failed:
        served = {node for choice in choices for node in choice.routes[0].served}
        more = (1 - left for node, left in model.unserved.items() if node not in served)
        model.milp.require(total([*(choice.changes for choice in choices), *more]) >= 1)
    return just_below(_best(proof, level) / unit) > outcome.bound


def count_changes(on: Iterable[Linear], off: Iterable[Linear] = ()) -> Linear:
    return Linear(total(1 - binary for binary in on) + total(off))
