"""A mixed-integer linear program on HiGHS, asked for a solution better than a known value."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any

import highspy
import numpy as np
from highspy import HighsModelStatus
from numpy.typing import NDArray

from droneroute.solvers.exact.proof import Proof, UnfinishedError, just_below

Linear = highspy.highs_linear_expression
Values = NDArray[np.float64]

_NEGLIGIBLE = 1e-9
_REDUCED_COST_ERROR = 1e-6
_FIRST_OPTIONS = 400
_MOST_OPTIONS_TO_PRESOLVE = 200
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


def is_set(switch: Linear, values: Values) -> bool:
    return value_of(switch, values) > 0.5


def _terms(expression: Linear) -> tuple[NDArray[np.int32], Values]:
    columns, factors = expression.unique_elements()  # type: ignore[no-untyped-call]
    return columns, factors


@dataclass(frozen=True, slots=True)
class Outcome:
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
        self._whole: list[int] = []
        self._options: list[int] = []
        self._impossible = False

    def amount(self, most: float = math.inf) -> Linear:
        return Linear(self._model.addVariable(ub=most))

    def switch(self) -> Linear:
        """A binary variable."""
        self._whole.append(self._model.numVariables)
        return self.amount(1.0)

    def option(self) -> Linear:
        """A switch of which there are thousands, nearly all of them off in any good solution."""
        self._options.append(self._model.numVariables)
        return self.switch()

    def require(self, row: Linear) -> None:
        """A row with an infinite limit asks nothing."""
        assert row.bounds is not None
        low, high = row.bounds
        columns, factors = _terms(row)
        kept = np.abs(factors) > _NEGLIGIBLE
        if not kept.any():
            self._impossible |= low > 1e-6 or high < -1e-6
        elif math.isfinite(low) or math.isfinite(high):
            self._model.addRow(low, high, int(kept.sum()), columns[kept], factors[kept])

    def minimise(self, objective: Linear, *, below: float = math.inf) -> Outcome:
        if self._impossible:
            return Outcome(None, below, finished=True)
        program = self._model.getLp()
        columns, factors = _terms(objective)
        costs, whole = np.zeros(program.num_col_), np.zeros(program.num_col_, dtype=bool)
        costs[columns], whole[self._whole] = factors, True
        program.col_cost_, program.offset_ = costs, objective.constant or 0.0
        below = self._cutoff(program, below)

        highs = self._run(program, np.empty(0, np.intp), presolve="off")
        if highs.getModelStatus() not in _SOLVED:
            finished = highs.getModelStatus() in _NO_SOLUTION
            return Outcome(None, below if finished else 0.0, finished)
        relaxed = highs.getInfo().objective_function_value
        if relaxed >= below:
            return Outcome(None, below, finished=True)
        if not self._whole:
            return Outcome(np.array(highs.getSolution().col_value), relaxed, finished=True)

        solution = highs.getSolution()
        # No solution that turns a switch on is under the relaxation plus its reduced cost.
        least_with = relaxed + np.maximum(0.0, solution.col_dual) - _REDUCED_COST_ERROR
        least_with[~whole | (np.array(solution.col_value) > _NEGLIGIBLE)] = -math.inf
        kinds = (highspy.HighsVarType.kContinuous, highspy.HighsVarType.kInteger)
        program.integrality_ = [kinds[is_whole] for is_whole in whole.tolist()]
        outcome = self._widen(program, least_with, below)
        return replace(outcome, bound=max(outcome.bound, relaxed))

    def minimise_cleanly(self, objective: Linear) -> Values | None:
        """The optimum with its switches exactly 0 or 1, so that no big-M row leaks."""
        outcome = self.minimise(objective)
        if not outcome.finished:
            raise UnfinishedError
        if outcome.values is None or not self._whole:
            return outcome.values
        for column in self._whole:
            setting = round(outcome.values[column])
            self._model.changeColBounds(column, setting, setting)
        self._whole = []
        values = self.minimise_cleanly(objective)
        if values is None:
            raise UnfinishedError
        return values

    def _widen(self, program: highspy.HighsLp, least_with: Values, below: float) -> Outcome:
        """Solve with the most promising options, then more, until the rest are too dear."""
        options = np.array(self._options, dtype=np.intp)
        options = options[np.argsort(least_with[options], kind="stable")]
        best, value, count = None, below, _FIRST_OPTIONS
        while True:
            left_out = least_with >= below
            left_out[options[count:]] = True
            outcome = self._branch(program, left_out, below)
            if outcome.values is not None:
                best = outcome.values
                value = float(program.offset_ + program.col_cost_ @ best)
                below = self._cutoff(program, just_below(value))
            others = float(np.min(least_with[left_out], initial=math.inf))
            if not outcome.finished or others >= below or below < 0:
                # Once nothing better is left, the best found is itself the bound.
                bound = value if outcome.finished else min(outcome.bound, others)
                return Outcome(best, bound, outcome.finished)
            count *= 3

    def _cutoff(self, program: highspy.HighsLp, below: float) -> float:
        """Where every value is a whole number, a better one is less by at least 1."""
        costs = np.append(program.col_cost_, program.offset_)
        is_whole = np.abs(costs - costs.round()).max() < _NEGLIGIBLE
        if is_whole and math.isfinite(below) and not np.delete(costs[:-1], self._whole).any():
            return min(below, math.ceil(below) - 1 + 1e-3)
        return below

    def _branch(
        self, program: highspy.HighsLp, left_out: NDArray[np.bool_], below: float
    ) -> Outcome:
        # Presolve takes minutes over thousands of overlapping options, and cannot be stopped.
        presolve = "on" if len(self._options) <= _MOST_OPTIONS_TO_PRESOLVE else "off"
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
            return Outcome(None, below, finished)
        bound = info.mip_dual_bound if math.isfinite(info.mip_dual_bound) else 0.0
        return Outcome(values, min(bound, below), finished)

    def _run(
        self, program: highspy.HighsLp, left_out: NDArray[np.intp], **options: Any
    ) -> highspy.Highs:
        """A fresh solver each time, since HiGHS counts its time limit over all its runs."""
        highs = highspy.Highs()  # type: ignore[no-untyped-call]
        highs.silent()
        highs.passModel(program)
        highs.deleteCols(len(left_out), left_out.astype(np.int32))
        highs.setOptionValue("time_limit", max(0.0, self._proof.seconds_left))
        for name, setting in options.items():
            highs.setOptionValue(name, setting)
        highs.cbMipInterrupt.subscribe(lambda event: event.interrupt(self._proof.must_end()))
        highs.run()
        return highs
