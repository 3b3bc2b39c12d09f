"""The `exact` method: the engine's plan, then a proof that it is best or a better one."""

import math
import threading
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

from droneroute.errors import InputError, UnsupportedError
from droneroute.model.features import Feature, features_of
from droneroute.model.grouping import Grouping
from droneroute.model.problem import Problem
from droneroute.solvers.compiling import is_cached
from droneroute.solvers.exact import doubts
from droneroute.solvers.exact.branching.fleet import prove_by_branching
from droneroute.solvers.exact.branching.search import advance
from droneroute.solvers.exact.cuts import prove_by_cuts
from droneroute.solvers.exact.hubs.loops import time_matters
from droneroute.solvers.exact.hubs.milp import HubMilp
from droneroute.solvers.exact.proof import IncompleteProofError, Proof
from droneroute.solvers.exact.sidekicks.milp import SidekickMilp
from droneroute.solvers.exact.support import (
    fits_hub_milp,
    fits_sidekick_milp,
    too_large_for_hub_milp,
    why_not_branching,
    why_unprovable,
)
from droneroute.solvers.exact.vehicles import pays_for_waiting
from droneroute.solvers.grouped import servable_grouping, why_unsupported_even_grouped
from droneroute.solvers.problem_data import warm_up_problem
from droneroute.solvers.protocol import Search, Solution
from droneroute.solvers.registry import get_solver
from droneroute.solvers.support import SIDEKICK_MILP

_ENGINE_SHARE = 0.15
_ENGINE_ITERATIONS_PER_CUSTOMER = 500


def prove_by_hub_milp(proof: Proof) -> None:
    prove_by_cuts(proof, HubMilp(proof))


def prove_by_sidekick_milp(proof: Proof) -> None:
    prove_by_cuts(proof, SidekickMilp(proof))


class ExactSolver:
    """With the parameter `milp` set to 1, it uses a MILP even where the search is quicker."""

    summary = "Proves a small plan the best there is, or says how far from the best it can be."

    def __init__(self) -> None:
        self._preparing = threading.Lock()

    def why_unsupported(self, problem: Problem) -> str | None:
        return why_unsupported_even_grouped(problem, why_unprovable)

    def is_prepared(self) -> bool:
        return is_cached(advance) and get_solver("engine").is_prepared()

    def prepare(self) -> None:
        get_solver("engine").prepare()
        with self._preparing:
            if not advance.signatures:  # type: ignore[attr-defined]
                prove_by_branching(Proof(warm_up_problem(), Search(iterations=0)))

    def solve(self, problem: Problem, search: Search) -> Solution:
        if reason := self.why_unsupported(problem):
            raise UnsupportedError(f"The exact method cannot take this problem. {reason}")
        too_large = why_unprovable(problem)
        grouping = servable_grouping(problem) if too_large else Grouping(problem, [])
        prove = _choose_prover(grouping.problem, search)
        self.prepare()
        proof = Proof(problem, search)
        if not (problem.customers and problem.carriers):
            return proof.solution(proven=True)
        proof.doubt = (
            doubts.TOO_MANY_SHIPMENTS if too_large else doubts.doubt_about_problem(problem)
        )
        if prove is not prove_by_branching and pays_for_waiting(problem):
            proof.doubt = proof.doubt or doubts.PAID_WAITING
        if search.start:
            proof.submit(search.start)
        _run_engine(proof, search)
        first = proof.best
        if too_large:
            _search_groups(proof, grouping, prove, search)
            return proof.solution(proven=False)
        try:
            prove(proof)
        except IncompleteProofError:
            return proof.solution(proven=False)
        if proof.best is not first and not proof.should_stop():
            # A proof does not break ties by energy and distance, and the engine does.
            _run_engine(proof, replace(search, start=proof.best.plan))
        return proof.solution(proven=True)


def _search_groups(
    proof: Proof, grouping: Grouping, prove: Callable[[Proof], None], search: Search
) -> None:
    """Find the best plan that keeps each group together, and let the engine divide them."""
    grouped = Proof(grouping.problem, _for_share_of_time(proof, search, 1 - _ENGINE_SHARE))
    grouped.submit(grouping.contract(proof.best.plan))
    with suppress(IncompleteProofError):
        prove(grouped)
    proof.steps += grouped.steps
    plan = grouping.expand(grouped.best.plan)
    proof.submit(plan)
    if not proof.should_stop():
        _run_engine(proof, replace(search, start=plan))


def _choose_prover(problem: Problem, search: Search) -> Callable[[Proof], None]:
    for name, setting in search.parameters.items():
        if name != "milp" or setting not in (0, 1):
            raise InputError(f"exact has no setting {name}={setting:g}. It has milp, 0 or 1.")
    wants_milp = bool(search.parameters.get("milp"))
    if fits_hub_milp(problem) and not too_large_for_hub_milp(problem):
        # The hub MILP only bounds times, which the search knows exactly.
        is_quicker = not time_matters(problem) or why_not_branching(problem)
        if wants_milp or is_quicker:
            return prove_by_hub_milp
    if not wants_milp:
        return prove_by_branching
    if fits_sidekick_milp(problem):
        return prove_by_sidekick_milp
    if not features_of(
        problem, beyond=SIDEKICK_MILP | {Feature.SHARED_PLACES, Feature.PAID_WAITING}
    ):
        return prove_by_branching
    raise UnsupportedError("No MILP models these rules at this size. Leave out the parameter milp.")


def _run_engine(proof: Proof, search: Search) -> None:
    """`iterations` limits the engine alone. A proof ends only at the time limit."""
    iterations = search.iterations
    if iterations is None:
        iterations = _ENGINE_ITERATIONS_PER_CUSTOMER * len(proof.problem.customers)
    short = replace(_for_share_of_time(proof, search, _ENGINE_SHARE), iterations=iterations)
    proof.submit(get_solver("engine").solve(proof.problem, short).plan)


def _for_share_of_time(proof: Proof, search: Search, share: float) -> Search:
    """For a part of the work, which reports no progress of its own."""
    share_s = share * max(proof.seconds_left, 1e-3)
    time_limit_s = share_s if math.isfinite(share_s) else None
    return replace(search, time_limit_s=time_limit_s, on_progress=None, parameters={})
