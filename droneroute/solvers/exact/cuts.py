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
    nodes = proof.problem.nodes
    unserved = total(left * nodes[node].priority for node, left in model.unserved.items())
    for level, goal in enumerate((unserved, model.idle_carriers, model.value)):
        while _best(proof, level) > 0 and _may_improve(proof, model, level, goal):
            proof.raise_if_stopped()
        model.milp.require(goal <= _best(proof, level) + 1e-9)
    left_out = [nodes[node].priority for node in proof.best.unserved]
    if min(left_out, default=math.inf) <= 2 * TOLERANCE * sum(left_out):
        # Serving that customer too would have looked like rounding error.
        raise IncompleteProofError


def _best(proof: Proof, level: int) -> float:
    score = proof.best.score
    return (score.unserved_priority, score.idle_carriers, score.value)[level]


def _may_improve(proof: Proof, model: Formulation, level: int, goal: Linear) -> bool:
    """One round. False once the best plan is known to be best at this level."""
    cutoff = just_below(_best(proof, level))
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
    if outcome.values is None or just_below(_best(proof, level)) <= outcome.bound:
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
    return just_below(_best(proof, level)) > outcome.bound


def count_changes(on: Iterable[Linear], off: Iterable[Linear] = ()) -> Linear:
    return Linear(total(1 - binary for binary in on) + total(off))
