"""A mixed-integer linear program on HiGHS, asked for a solution better than a known value."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

import highspy
import numpy as np
from highspy import HighsModelStatus
from numpy.typing import NDArray

from droneroute.solvers.exact.proof import Proof, UnfinishedError

Linear = highspy.highs_linear_expression
Values = NDArray[np.float64]

_NEGLIGIBLE = 1e-9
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
        self._impossible = False

    def amount(self, most: float = math.inf) -> Linear:
        return Linear(self._model.addVariable(ub=most))

    def switch(self) -> Linear:
        """A binary variable."""
        self._whole.append(self._model.numVariables)
        return self.amount(1.0)

    def require(self, row: Linear) -> None:
        """A row with an infinite limit asks nothing."""
        assert row.bounds is not None
        low, high = row.bounds
        columns, factors = row.unique_elements()
        kept = np.abs(factors) > _NEGLIGIBLE
        if not kept.any():
            self._impossible |= low > 1e-6 or high < -1e-6
        elif math.isfinite(low) or math.isfinite(high):
            self._model.addRow(low, high, int(kept.sum()), columns[kept], factors[kept])

    def minimise(self, objective: Linear, *, below: float = math.inf) -> Outcome:
        if self._impossible:
            return Outcome(None, below, finished=True)
        program = self._model.getLp()
        columns, factors = objective.unique_elements()
        costs, whole = np.zeros(program.num_col_), np.zeros(program.num_col_, dtype=bool)
        costs[columns], whole[self._whole] = factors, True
        program.col_cost_, program.offset_ = costs, objective.constant or 0.0
        if math.isfinite(below) and _is_integral(np.append(costs, program.offset_), costs[~whole]):
            below = min(below, math.ceil(below) - 1 + 1e-3)

        highs = self._run(program)
        if highs.getModelStatus() not in _SOLVED:
            finished = highs.getModelStatus() in _NO_SOLUTION
            return Outcome(None, below if finished else 0.0, finished)
        relaxed = highs.getInfo().objective_function_value
        if relaxed >= below:
            return Outcome(None, below, finished=True)
        if not self._whole:
            return Outcome(np.array(highs.getSolution().col_value), relaxed, finished=True)

        # A switch whose reduced cost alone passes the cutoff is off in every better solution.
        too_dear = whole & (relaxed + np.array(highs.getSolution().col_dual) > below + 1e-6)
        program.col_upper_ = np.where(too_dear, 0.0, program.col_upper_)
        return self._branch(program, whole, relaxed, below)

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

    def _branch(
        self, program: highspy.HighsLp, whole: NDArray[np.bool_], relaxed: float, below: float
    ) -> Outcome:
        kinds = (highspy.HighsVarType.kContinuous, highspy.HighsVarType.kInteger)
        program.integrality_ = [kinds[is_whole] for is_whole in whole.tolist()]
        highs = self._run(program, objective_bound=below, mip_rel_gap=1e-7, mip_abs_gap=1e-9)
        status, info, solution = highs.getModelStatus(), highs.getInfo(), highs.getSolution()
        self._proof.steps += max(0, info.mip_node_count)
        found = (
            info.primal_solution_status == highspy.kSolutionStatusFeasible
            and info.objective_function_value < below
        )
        finished = status in _SOLVED + _NO_SOLUTION
        if finished and not found:
            return Outcome(None, below, finished)
        bound = max(relaxed, info.mip_dual_bound) if math.isfinite(info.mip_dual_bound) else relaxed
        return Outcome(np.array(solution.col_value) if found else None, min(bound, below), finished)

    def _run(self, program: highspy.HighsLp, **options: float) -> highspy.Highs:
        """A fresh solver each time, since HiGHS counts its time limit over all its runs."""
        highs = highspy.Highs()  # type: ignore[no-untyped-call]
        highs.silent()
        highs.passModel(program)
        highs.setOptionValue("time_limit", max(0.0, self._proof.seconds_left))
        for name, setting in options.items():
            highs.setOptionValue(name, setting)
        highs.cbMipInterrupt.subscribe(lambda event: event.interrupt(self._proof.must_end()))
        highs.run()
        return highs


def _is_integral(costs: Values, costs_of_amounts: Values) -> bool:
    return not costs_of_amounts.any() and bool(np.abs(costs - costs.round()).max() < _NEGLIGIBLE)
