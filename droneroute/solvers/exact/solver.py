"""The `exact` method: the engine's plan, then a proof that it is best or a better one."""

import math
import threading
from collections.abc import Callable
from dataclasses import replace

from droneroute.errors import InputError, UnsupportedError
from droneroute.model.problem import Problem
from droneroute.solvers.compiling import is_cached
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
from droneroute.solvers.problem_data import warm_up_problem
from droneroute.solvers.protocol import Search, Solution
from droneroute.solvers.registry import get_solver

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
        return why_unprovable(problem)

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
        prove = _choose_prover(problem, search)
        self.prepare()
        proof = Proof(problem, search)
        if not (problem.customers and problem.carriers):
            return proof.solution(proven=True)
        if search.start:
            proof.submit(search.start)
        _run_engine(proof, search)
        first = proof.best
        try:
            prove(proof)
        except IncompleteProofError:
            return proof.solution(proven=False)
        if proof.best is not first and not proof.should_stop():
            # A proof does not break ties by energy, and the engine does.
            _run_engine(proof, replace(search, start=proof.best.plan))
        return proof.solution(proven=True)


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
    raise UnsupportedError("No MILP models these rules at this size. Leave out the parameter milp.")


def _run_engine(proof: Proof, search: Search) -> None:
    """`iterations` limits the engine alone. A proof ends only at the time limit."""
    iterations = search.iterations
    if iterations is None:
        iterations = _ENGINE_ITERATIONS_PER_CUSTOMER * len(proof.problem.customers)
    share_s = _ENGINE_SHARE * max(proof.seconds_left, 1e-3)
    short = replace(
        search,
        time_limit_s=share_s if math.isfinite(share_s) else None,
        iterations=iterations,
        on_progress=None,
        parameters={},
    )
    proof.submit(get_solver("engine").solve(proof.problem, short).plan)
