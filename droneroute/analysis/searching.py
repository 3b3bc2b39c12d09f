"""Runs a solver on a problem, and checks its plan with the evaluator."""

from dataclasses import replace

from droneroute.errors import UnsupportedError
from droneroute.model.departure import leave_late
from droneroute.model.evaluate import evaluate
from droneroute.model.problem import Problem
from droneroute.model.report import Report
from droneroute.solvers.protocol import Search, Solution, Solver
from droneroute.solvers.registry import get_solver


class InfeasiblePlanError(RuntimeError):
    """A solver's plan breaks a rule. This is a bug in the solver, never bad input."""


def supporting_solver(problem: Problem, method: str) -> Solver:
    solver = get_solver(method)
    if cause := solver.why_unsupported(problem):
        raise UnsupportedError(f"The method {method} does not fit: {cause.rstrip('.')}.")
    return solver


def checked_search(
    problem: Problem, search: Search, method: str = "engine"
) -> tuple[Report, Solution]:
    solution = solved(problem, search, method)
    return checked(problem, solution, method), solution


def solved(problem: Problem, search: Search, method: str) -> Solution:
    """Whatever the method, a vehicle that would wait leaves later instead."""
    solution = supporting_solver(problem, method).solve(problem, search)
    if method == "engine":  # It has seen to that itself.
        return solution
    return replace(solution, plan=leave_late(problem, solution.plan))


def checked(problem: Problem, solution: Solution, method: str) -> Report:
    report = evaluate(problem, solution.plan)
    if not report.feasible:
        broken = " ".join(violation.message for violation in report.violations[:3])
        raise InfeasiblePlanError(f"The method {method} made a plan that breaks a rule: {broken}")
    return report
