"""A question about a scenario: the answer in words, with a plan that can be drawn and exported."""

import time
from dataclasses import dataclass, replace
from typing import Any

from droneroute import units
from droneroute.analysis.failures.resources import ResourceKind, find_resource, regrouped_for
from droneroute.analysis.pipeline import result_of
from droneroute.analysis.questions.answering import AskOptions, ask
from droneroute.analysis.questions.query import ProblemAnswer, Query, Question
from droneroute.analysis.result import Result
from droneroute.analysis.subproblems import remapped
from droneroute.analysis.unserved.obstacles import Obstacles
from droneroute.geo.mapped import MappedProblem
from droneroute.model.report import Report
from droneroute.scenario import Scenario

_PLAN_FIELDS = ("served", "unserved", "makespan_s", "energy_wh", "cost", "roads", "notices")
_NAMES_SHOWN = 6
_NOT_PROVEN = "Not proven: this is the best that the search found, and a longer one may do better."
_JOINT_LOADS = "This way of working keeps a customer's shipments together where they fit at once."


@dataclass(frozen=True, eq=False)
class MappedAnswer:
    answer: ProblemAnswer
    result: Result

    @property
    def sentence(self) -> str:
        """The answer in words. If it is unproven, it claims only what was found."""
        answer, report, scenario = self.answer, self.answer.report, self.result.scenario
        terms = f" without {answer.lost.name}" if answer.lost else ""
        if deadline_s := report.problem.rules.deadline_s:
            terms += f" within {units.minutes(deadline_s)}"
        if not report.unserved:
            if answer.question.is_yes_or_no:
                finish = _finish(report, scenario)
                return f"Yes: every shipment can be served{terms}. This plan finishes at {finish}."
            return f"To serve every shipment{terms}, {_figure(answer, scenario)}."
        if answer.infeasible:
            verdict = "No: not" if answer.question.is_yes_or_no else "Not"
            verdict += f" every shipment can be served{terms}."
        else:
            verdict = f"No plan was found that serves every shipment{terms}, though one may exist."
        verdict += f" {_left_out(report)}"
        if answer.question.is_yes_or_no or not report.services:
            return verdict
        return f"{verdict} For the rest, {_figure(answer, scenario)}."

    @property
    def proof_sentence(self) -> str:
        answer = self.answer
        if not answer.proof:
            return _NOT_PROVEN
        has_joint_loads = any(len(node.shipment_ids) > 1 for node in answer.report.problem.nodes)
        if has_joint_loads and answer.value is not True:
            return f"Proven: {answer.proof}. {_JOINT_LOADS}"
        return f"Proven: {answer.proof}."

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
    mapped: MappedProblem, query: Query, effort: AskOptions, *, start: Report | None = None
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
    """Regroup shipments for the query, since its deadline or loss changes what fits together."""
    problem, kind = mapped.problem, query.question.loses
    if query.deadline_s:
        rules = problem.rules.changed(deadline_s=query.deadline_s)
        mapped = replace(mapped, problem=replace(problem, rules=rules))
    if kind:
        return regrouped_for(mapped, find_resource(problem, kind, query.subject))
    return regrouped_for(mapped, None) if query.deadline_s else mapped


def _figure(answer: ProblemAnswer, scenario: Scenario) -> str:
    is_ = "is" if answer.proven else "found is"
    if kind := answer.question.counts:
        fleet = _fleet_size(answer.report, kind)
        return f"the smallest number of {kind}s {is_} {answer.value} (of {fleet})"
    if answer.question is Question.CHEAPEST:
        return f"the lowest cost {is_} {units.money(answer.value, scenario.currency, cents=True)}"
    return f"the earliest finish {is_} {_finish(answer.report, scenario)}"


def _fleet_size(report: Report, kind: ResourceKind) -> int:
    problem = report.problem
    if kind is not ResourceKind.DRONE:
        return len(problem.hubs if kind is ResourceKind.HUB else problem.carriers)
    size = sum(carrier.flies for carrier in problem.carriers)
    for index, drone in enumerate(problem.drone_types):
        slots = sum(carrier.drones.count(index) for carrier in problem.carriers)
        size += slots if drone.pool is None else min(slots, drone.pool)
    return size


def _finish(report: Report, scenario: Scenario) -> str:
    clock = units.clock(scenario.start_at + report.makespan_s)
    return f"{clock}, after {units.minutes(report.makespan_s)}"


def _left_out(report: Report) -> str:
    problem = report.problem
    nodes = (problem.nodes[node] for node in report.unserved)
    names = list(dict.fromkeys(node.label for node in nodes if node.delivered_at is None))
    shipments = units.count(problem.count_shipments(report.unserved), "shipment")
    return f"This plan leaves out {shipments}: {units.listed(names, _NAMES_SHOWN)}."
