"""Writes an answer as a sentence. An unproven answer claims only what was found."""

from droneroute import units
from droneroute.analysis.failures.losses import PartKind
from droneroute.analysis.questions.query import Answer, Question
from droneroute.model.report import Report
from droneroute.scenario import Scenario

_NAMES_SHOWN = 6
_JOINT_LOADS = "A customer's shipments are kept together where one vehicle can take them at once."


def sentence(answer: Answer, scenario: Scenario) -> str:
    report = answer.report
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


def proof_sentence(answer: Answer) -> str:
    if not answer.proof:
        return "Not proven: this is the best that the search found, and a longer one may do better."
    has_joint_loads = any(len(node.shipment_ids) > 1 for node in answer.report.problem.nodes)
    if has_joint_loads and answer.value is not True:
        return f"Proven: {answer.proof}. {_JOINT_LOADS}"
    return f"Proven: {answer.proof}."


def _figure(answer: Answer, scenario: Scenario) -> str:
    is_ = "is" if answer.proven else "found is"
    if kind := answer.question.counts:
        fleet = _fleet_size(answer.report, kind)
        return f"the smallest number of {kind}s {is_} {answer.value} (of {fleet})"
    if answer.question is Question.CHEAPEST:
        return f"the lowest cost {is_} {units.money(answer.value, scenario.currency, cents=True)}"
    return f"the earliest finish {is_} {_finish(answer.report, scenario)}"


def _fleet_size(report: Report, kind: PartKind) -> int:
    problem = report.problem
    if kind is not PartKind.DRONE:
        return len(problem.hubs if kind is PartKind.HUB else problem.carriers)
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
    names = list(dict.fromkeys(problem.nodes[node].label for node in report.unserved))
    shipments = units.count(problem.count_shipments(report.unserved), "shipment")
    return f"This plan leaves out {shipments}: {units.listed(names, _NAMES_SHOWN)}."
