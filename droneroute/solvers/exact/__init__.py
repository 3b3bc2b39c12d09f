"""Proofs of optimality. docs/exact.md says what each part models."""

from droneroute.solvers.exact.solver import ExactSolver

EXACT = ExactSolver()

__all__ = ["EXACT"]
