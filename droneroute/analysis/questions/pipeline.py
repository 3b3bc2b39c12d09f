"""A question about a scenario: the answer in words, with a plan that can be drawn and exported."""

import time
from dataclasses import dataclass, replace
from typing import Any

from droneroute.analysis.failures.losses import find_part, repacked_for
from droneroute.analysis.pipeline import result_of
from droneroute.analysis.questions import wording
from droneroute.analysis.questions.answering import Effort, ask
from droneroute.analysis.questions.query import Answer, Query
from droneroute.analysis.result import Result
from droneroute.analysis.subproblems import remapped
from droneroute.analysis.unserved.obstacles import Obstacles
from droneroute.geo.mapped import MappedProblem
from droneroute.model.report import Report

_PLAN_FIELDS = ("served", "unserved", "makespan_s", "energy_wh", "cost", "roads", "notices")


@dataclass(frozen=True, eq=False)
class MappedAnswer:
    answer: Answer
    result: Result

    @property
    def sentence(self) -> str:
        return wording.sentence(self.answer, self.result.scenario)

    @property
    def standing(self) -> str:
        return wording.proof_sentence(self.answer)

    def to_dict(self) -> dict[str, Any]:
        """What `droneroute ask --json` prints."""
        answer, plan = self.answer, self.result.to_dict()
        return {
            "scenario": plan["scenario"],
            "question": answer.question.value,
            "without": answer.lost.name if answer.lost else None,
            "deadline_s": answer.report.problem.rules.deadline_s,
            "answer": answer.value,
            "proven": answer.proven,
            "proof": answer.proof,
            "sentence": self.sentence,
            "serves_all": not answer.report.unserved,
            **{key: plan[key] for key in _PLAN_FIELDS},
        }


def ask_mapped(
    mapped: MappedProblem, query: Query, effort: Effort, *, start: Report | None = None
) -> MappedAnswer:
    mapped = _regrouped_for(mapped, query)
    began = time.perf_counter()
    answer = ask(
        mapped.problem,
        query,
        effort,
        start=start,
        ruled_out=lambda problem: Obstacles(remapped(mapped, problem)).to,
    )
    seconds = time.perf_counter() - began
    result = result_of(remapped(mapped, answer.report.problem), answer.report)
    return MappedAnswer(answer, replace(result, seconds=seconds, method=effort.method))


def _regrouped_for(mapped: MappedProblem, query: Query) -> MappedProblem:
    """Which shipments can travel together depends on the deadline, and on what is lost."""
    problem, kind = mapped.problem, query.question.loses
    if query.deadline_s:
        rules = problem.rules.changed(deadline_s=query.deadline_s)
        mapped = replace(mapped, problem=replace(problem, rules=rules))
    if kind:
        return repacked_for(mapped, find_part(problem, kind, query.subject))
    return repacked_for(mapped, None) if query.deadline_s else mapped
