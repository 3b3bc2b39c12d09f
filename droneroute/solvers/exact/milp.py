"""A mixed-integer linear program on HiGHS, asked for a solution better than a known value."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any

import highspy
import numpy as np
from highspy import HighsModelStatus
from numpy.typing import NDArray

from droneroute.solvers.exact.proof import IncompleteProofError, Proof, just_below

Linear = highspy.highs_linear_expression
Values = NDArray[np.float64]

_NEGLIGIBLE = 1e-9
_REDUCED_COST_ERROR = 1e-6
_FIRST_COLUMNS = 400
_MOST_SPARSE_TO_PRESOLVE = 200
_SOLVED = (HighsModelStatus.kOptimal, HighsModelStatus.kModelEmpty)
_NO_SOLUTION = (
    HighsModelStatus.kInfeasible,
    HighsModelStatus.kUnboundedOrInfeasible,  # Nothing here is negative, so nothing is unbounded.
    HighsModelStatus.kObjectiveBound,
)


def total(terms: Iterable[Linear]) -> Linear:
    result = Linear(0.0)
    for term in terms:
        result += term
    return result


def value_of(expression: Linear, values: Values) -> float:
    return float(expression.evaluate(values))


def is_set(binary: Linear, values: Values) -> bool:
    return value_of(binary, values) > 0.5


def _terms(expression: Linear) -> tuple[NDArray[np.int32], Values]:
    columns, factors = expression.unique_elements()  # type: ignore[no-untyped-call]
    return columns, factors


@dataclass(frozen=True, slots=True)
class MilpResult:
    values: Values | None
    """The best solution found under the cutoff."""
    bound: float
    finished: bool


class Milp:
    """Every variable is 0 or more. Rows may be added between solves."""

    def __init__(self, proof: Proof) -> None:
        self._proof = proof
        self._model = highspy.Highs()  # type: ignore[no-untyped-call]
        self._model.silent()
        self._binaries: list[int] = []
        self._sparse: list[int] = []
        self._impossible = False

    def continuous(self, most: float = math.inf) -> Linear:
        return Linear(self._model.addVariable(ub=most))

    def binary(self) -> Linear:
        self._binaries.append(self._model.numVariables)
        return self.continuous(1.0)

    def sparse_binary(self) -> Linear:
        """One of thousands of binaries that are nearly all 0. They are added by reduced cost."""
        self._sparse.append(self._model.numVariables)
        return self.binary()

    def maximum(self, terms: Iterable[Linear]) -> Linear:
        """A variable that is at least each term, and so their maximum once it is minimised."""
        greatest = self.continuous()
        for term in terms:
            self.require(greatest >= term)
        return greatest

    def require(self, row: Linear) -> None:
        """Add a constraint, unless both its bounds are infinite."""
        assert row.bounds is not None
        low, high = row.bounds
        columns, factors = _terms(row)
        kept = np.abs(factors) > _NEGLIGIBLE
        if not kept.any():
            self._impossible |= low > 1e-6 or high < -1e-6
        elif math.isfinite(low) or math.isfinite(high):
            self._model.addRow(low, high, int(kept.sum()), columns[kept], factors[kept])

    def minimise(self, objective: Linear, *, below: float = math.inf) -> MilpResult:
        if self._impossible:
            return MilpResult(None, below, finished=True)
        program = self._model.getLp()
        columns, factors = _terms(objective)
        costs, whole = np.zeros(program.num_col_), np.zeros(program.num_col_, dtype=bool)
        costs[columns], whole[self._binaries] = factors, True
        program.col_cost_, program.offset_ = costs, objective.constant or 0.0
        below = self._cutoff(program, below)

        highs = self._run(program, np.empty(0, np.intp), presolve="off")
        if highs.getModelStatus() not in _SOLVED:
            finished = highs.getModelStatus() in _NO_SOLUTION
            return MilpResult(None, below if finished else 0.0, finished)
        relaxed = highs.getInfo().objective_function_value
        if relaxed >= below:
            return MilpResult(None, below, finished=True)
        if not self._binaries:
            return MilpResult(np.array(highs.getSolution().col_value), relaxed, finished=True)

        solution = highs.getSolution()
        # A solution with a binary at 1 costs at least the relaxation plus its reduced cost.
        least_with = relaxed + np.maximum(0.0, solution.col_dual) - _REDUCED_COST_ERROR
        least_with[~whole | (np.array(solution.col_value) > _NEGLIGIBLE)] = -math.inf
        kinds = (highspy.HighsVarType.kContinuous, highspy.HighsVarType.kInteger)
        program.integrality_ = [kinds[is_whole] for is_whole in whole.tolist()]
        outcome = self._solve_by_reduced_cost(program, least_with, below)
        return replace(outcome, bound=max(outcome.bound, relaxed))

    def minimise_exactly(self, objective: Linear) -> Values | None:
        """The optimum with its binaries fixed at 0 or 1, so that big-M rows hold exactly."""
        outcome = self.minimise(objective)
        if not outcome.finished:
            raise IncompleteProofError
        if outcome.values is None or not self._binaries:
            return outcome.values
        for column in self._binaries:
            setting = round(outcome.values[column])
            self._model.changeColBounds(column, setting, setting)
        self._binaries = []
        values = self.minimise_exactly(objective)
        if values is None:
            raise IncompleteProofError
        return values

    def _solve_by_reduced_cost(
        self, program: highspy.HighsLp, least_with: Values, below: float
    ) -> MilpResult:
        """Solve with the columns of least reduced cost, adding more until the rest cannot help."""
        sparse = np.array(self._sparse, dtype=np.intp)
        sparse = sparse[np.argsort(least_with[sparse], kind="stable")]
        best, value, count = None, below, _FIRST_COLUMNS
        while True:
            left_out = least_with >= below
            left_out[sparse[count:]] = True
            outcome = self._branch(program, left_out, below)
            if outcome.values is not None:
                best = outcome.values
                value = float(program.offset_ + program.col_cost_ @ best)
                below = self._cutoff(program, just_below(value))
            others = float(np.min(least_with[left_out], initial=math.inf))
            if not outcome.finished or others >= below or below < 0:
                # Once nothing better is left, the best found is itself the bound.
                bound = value if outcome.finished else min(outcome.bound, others)
                return MilpResult(best, bound, outcome.finished)
            count *= 3

    def _cutoff(self, program: highspy.HighsLp, below: float) -> float:
        """Where every value is a whole number, a better one is less by at least 1."""
        costs = np.append(program.col_cost_, program.offset_)
        is_whole = np.abs(costs - costs.round()).max() < _NEGLIGIBLE
        if is_whole and math.isfinite(below) and not np.delete(costs[:-1], self._binaries).any():
            return min(below, math.ceil(below) - 1 + 1e-3)
        return below

    def _branch(
        self, program: highspy.HighsLp, left_out: NDArray[np.bool_], below: float
    ) -> MilpResult:
        # Presolve takes minutes over thousands of overlapping columns, and cannot be stopped.
        presolve = "on" if len(self._sparse) <= _MOST_SPARSE_TO_PRESOLVE else "off"
        highs = self._run(
            program,
            np.flatnonzero(left_out),
            presolve=presolve,
            objective_bound=below,
            mip_rel_gap=1e-7,
            mip_abs_gap=1e-9,
            mip_pscost_minreliable=0,
            mip_detect_symmetry=False,
            mip_heuristic_run_feasibility_jump=False,
            mip_heuristic_run_rens=False,
            mip_heuristic_run_rins=False,
            mip_heuristic_run_root_reduced_cost=False,
        )
        status, info = highs.getModelStatus(), highs.getInfo()
        self._proof.steps += max(0, info.mip_node_count)
        finished, values = status in _SOLVED + _NO_SOLUTION, None
        has_solution = info.primal_solution_status == highspy.kSolutionStatusFeasible
        if has_solution and info.objective_function_value < below:
            values = np.zeros(len(left_out))
            values[~left_out] = highs.getSolution().col_value
        elif finished:
            return MilpResult(None, below, finished)
        bound = info.mip_dual_bound if math.isfinite(info.mip_dual_bound) else 0.0
        return MilpResult(values, min(bound, below), finished)

    def _run(
        self, program: highspy.HighsLp, left_out: NDArray[np.intp], **options: Any
    ) -> highspy.Highs:
        """Uses a new solver each time, since HiGHS counts its time limit over all its runs."""
        highs = highspy.Highs()  # type: ignore[no-untyped-call]
        highs.silent()
        highs.passModel(program)
        highs.deleteCols(len(left_out), left_out.astype(np.int32))
        highs.setOptionValue("time_limit", max(0.0, self._proof.seconds_left))
        for name, setting in options.items():
            highs.setOptionValue(name, setting)
        highs.cbMipInterrupt.subscribe(lambda event: event.interrupt(self._proof.should_stop()))
        highs.run()
        return highs
