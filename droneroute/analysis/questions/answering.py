"""Answers a question about a problem by searching, then tries to prove the answer."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace

from droneroute.analysis.failures.resources import ResourceKind, find_resource, without
from droneroute.analysis.questions import counting
from droneroute.analysis.questions.query import ProblemAnswer, Query, Question
from droneroute.analysis.searching import checked_search
from droneroute.model.evaluate import evaluate
from droneroute.model.problem import Problem
from droneroute.model.report import Report
from droneroute.model.transfer import carry_over
from droneroute.scenario import Objective
from droneroute.solvers.protocol import Search

PROOF_LIMIT_S = 30.0

_ITERATIONS_PER_CUSTOMER = 2_000
"""Enough for a problem that is small enough to prove."""
_FOLLOW_UP_SHARE = 0.5
_BY_EXACT = "the exact solver ruled out every other plan"

RuledOut = Callable[[Problem], Callable[[int], object]]
"""For a problem, gives a test that is true of customers that no plan can serve."""


@dataclass(frozen=True, kw_only=True)
class AskOptions:
    search: Search = field(default_factory=Search)
    """The limits of the first search. Each later search gets half of them."""
    method: str = "engine"
    """If it is the engine and the answer is still unproven, `exact` is tried next."""
    proof_limit_s: float = PROOF_LIMIT_S
    before_proof: Callable[[], object] = lambda: None
    """Called before `exact` runs, which may have to be compiled."""


def ask(
    problem: Problem,
    query: Query,
    effort: AskOptions | None = None,
    *,
    start: Report | None = None,
    ruled_out: RuledOut = lambda problem: lambda node: False,
) -> ProblemAnswer:
    """`start` is a plan to begin from, for this problem or one like it."""
    question = query.question
    lost = find_resource(problem, question.loses, query.subject) if question.loses else None
    asked = _with_query(without(problem, lost) if lost else problem, query)
    answerer = _Answerer(asked, question, effort or AskOptions(), ruled_out(asked))
    report, proof = answerer.solve(start)
    infeasible = bool(report.unserved) and bool(proof or answerer.why_infeasible(report))
    return ProblemAnswer(question, _value(question, report), proof, report, lost, infeasible)


def _with_query(problem: Problem, query: Query) -> Problem:
    rules = problem.rules.changed(deadline_s=query.deadline_s or problem.rules.deadline_s)
    if query.question.counts:
        rules = rules.changed(use_every_vehicle=False)
    objective = query.question.objective or problem.objective
    return replace(problem, rules=rules, objective=objective, locked=())


def _value(question: Question, report: Report) -> bool | int | float:
    if question.counts:
        return len(counting.workloads(report, question.counts))
    return not report.unserved if question.is_yes_or_no else report.value


def _can_prove(problem: Problem) -> bool:
    from droneroute.solvers.exact.support import can_prove  # It loads Numba and HiGHS.

    return can_prove(problem)


def _evaluated_on(report: Report, problem: Problem) -> Report:
    return evaluate(problem, carry_over(report.plan, report.problem, problem))


class _Answerer:
    def __init__(
        self,
        asked: Problem,
        question: Question,
        effort: AskOptions,
        is_ruled_out: Callable[[int], object],
    ) -> None:
        self._asked, self._question, self._effort = asked, question, effort
        self._is_ruled_out, self._kind = is_ruled_out, question.counts
        self._priced = counting.with_unit_costs(asked, self._kind) if self._kind else asked
        self._can_prove_count = not self._kind or counting.supports(asked)
        tries_exact = effort.method == "engine" and self._can_prove_count
        self._provable = tries_exact and _can_prove(self._priced)

    def solve(self, start: Report | None) -> tuple[Report, str | None]:
        """Returns the best plan, and the reason why the answer is proven if it is."""
        if self._effort.method == "engine":
            best, proven = self._by_engine(start), False
        else:
            best, proven = self._by_method(self._effort.method, self._effort.search, start)
        proof = self._by_bounds(best) or (_BY_EXACT if proven else None)
        if proof is None and self._provable and not self._effort.search.stop.is_set():
            self._effort.before_proof()
            search = replace(self._effort.search, time_limit_s=self._effort.proof_limit_s)
            best, proven = self._by_method("exact", replace(search, iterations=0), best)
            proof = self._by_bounds(best) or (_BY_EXACT if proven else None)
        best = evaluate(self._asked, best.plan)
        if self._kind and self._effort.method == "engine":
            # Counting ignored the planner's objective, so now optimise for that.
            improved = self._search(
                counting.reduced_to_used(best, self._kind), best, _FOLLOW_UP_SHARE
            )
            improved = _evaluated_on(improved, self._asked)
            best = best if best.score.beats(improved.score) else improved
        return best, proof

    def why_infeasible(self, report: Report) -> str | None:
        problem = self._asked
        if any(map(self._is_ruled_out, report.unserved)):
            return "a shipment cannot be served even alone"
        if not problem.carriers:
            return "no vehicle is left"
        customers = [problem.nodes[node] for node in problem.customers]
        if counting.vehicles_for_capacity(problem, customers) > len(problem.carriers):
            return "the vehicles cannot hold it all, and may not reload"
        return None

    def _by_bounds(self, report: Report) -> str | None:
        if self._question.is_yes_or_no:
            return self.why_infeasible(report) if report.unserved else "this plan does it"
        if not self._serves_the_most(report):
            return None
        if not report.services:
            return "no shipment can be served even alone"
        served = [self._asked.nodes[node] for node in report.services]
        least = counting.lower_bound(self._asked, self._kind, served) if self._kind else 0
        return "no plan can do with less" if report.value <= least else None

    def _serves_the_most(self, report: Report) -> bool:
        return all(map(self._is_ruled_out, report.unserved))

    def _by_method(self, method: str, search: Search, start: Report | None) -> tuple[Report, bool]:
        plan = carry_over(start.plan, start.problem, self._priced) if start else None
        report, solution = checked_search(self._priced, replace(search, start=plan), method)
        return report, solution.proven and self._can_prove_count

    def _by_engine(self, start: Report | None) -> Report:
        priced = self._priced
        best = self._search(priced, start, 1.0)
        if priced.rules.deadline_s and not self._serves_the_most(best):
            # A hard deadline gives the search no direction. Minimising the makespan may meet it.
            rules = priced.rules.changed(deadline_s=None)
            by_makespan = replace(priced, rules=rules, objective=Objective.MAKESPAN)
            quickest = self._search(by_makespan, best, _FOLLOW_UP_SHARE)
            again = self._search(priced, quickest, _FOLLOW_UP_SHARE)
            best = again if again.score.beats(best.score) else best
        return self._with_fewer(best, self._kind) if self._kind else best

    def _with_fewer(self, best: Report, kind: ResourceKind) -> Report:
        """Remove one resource at a time while a plan exists, as a count cannot guide a search."""
        while best.value and not self._by_bounds(best) and not self._effort.search.stop.is_set():
            smaller = counting.reduced_to_used(best, kind, one_fewer=True)
            by_makespan = replace(smaller, objective=Objective.MAKESPAN)
            found = _evaluated_on(self._search(by_makespan, best, _FOLLOW_UP_SHARE), self._priced)
            if not found.score.beats(best.score):
                break
            best = found
        return best

    def _search(self, problem: Problem, start: Report | None, share: float) -> Report:
        search = self._effort.search
        seconds, iterations = search.seconds_allowed, search.iterations
        if iterations is None and self._provable:
            iterations = _ITERATIONS_PER_CUSTOMER * len(problem.customers)
        search = replace(
            search,
            time_limit_s=share * seconds if math.isfinite(seconds) else None,
            iterations=None if iterations is None else math.ceil(share * iterations),
            start=carry_over(start.plan, start.problem, problem) if start else None,
        )
        return checked_search(problem, search)[0]
