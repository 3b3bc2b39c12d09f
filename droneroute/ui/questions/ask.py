"""Ask: one of the nine questions, its answer, and the plan that shows it."""

import math
from functools import partial
from typing import Any

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from droneroute import units
from droneroute.analysis.failures.resources import resources_of
from droneroute.analysis.questions import AskOptions, MappedAnswer, Query, Question, ask_mapped
from droneroute.analysis.result import Result
from droneroute.limits import MAX_CLOCK_S
from droneroute.solvers.protocol import Search
from droneroute.ui.plan import exports
from droneroute.ui.questions import common
from droneroute.ui.session.compiling import prepare
from droneroute.ui.session.jobs import Job
from droneroute.ui.session.workspace import Workspace
from droneroute.ui.studies import study_controls
from droneroute.ui.studies.inputs import Inputs
from droneroute.ui.widgets import notes, plan_views
from droneroute.ui.widgets.binding import remembered

JOB = "ask"

_PROOF_TIMES_SEARCH = 15
_QUESTIONS = {
    "Can everything be delivered?": Question.FEASIBLE,
    "What is the earliest finish?": Question.EARLIEST_FINISH,
    "What is the lowest cost?": Question.CHEAPEST,
    "How few drones will do?": Question.FEWEST_DRONES,
    "How few vehicles will do?": Question.FEWEST_VEHICLES,
    "How few hubs will do?": Question.FEWEST_HUBS,
    "Can we do without a drone?": Question.WITHOUT_DRONE,
    "Can we do without a vehicle?": Question.WITHOUT_VEHICLE,
    "Can we do without a hub?": Question.WITHOUT_HUB,
}


def show(workspace: Workspace, result: Result, buttons: DeltaGenerator) -> None:
    with st.sidebar:
        query = _form(result)
        limit_s = common.choose_limit_s(workspace)
    work = partial(_answer, result, query, limit_s) if query else None
    inputs = Inputs.of(workspace.scenario, query)
    study = common.run(workspace, JOB, "Answer", work, inputs, buttons)
    answered: MappedAnswer | None = study.outcome
    if answered is None:
        notes.note(
            "info", "Pick a question on the left, and press “Answer”. This is the present plan."
        )
        common.plan_panel(result, is_current=workspace.is_current)
        return
    if study.is_current:
        with buttons:
            exports.button(answered.result, "answer-")
    with st.container(gap="xsmall"):
        study_controls.verdict(
            "warning" if answered.result.unserved else "success", answered.sentence
        )
        notes.caption(answered.proof_sentence)
        if study.is_current and query and query.question.counts and answered.result.unserved:
            notes.caption(
                f"Only the {query.question.counts}s that this scenario has are tried. "
                "To see whether more would do, add some and ask again."
            )
        plan_views.left_out(answered.result, "What is in the way")
    beside = result.report if study.is_current and workspace.is_current else None
    common.plan_panel(answered.result, beside=beside, is_current=study.is_current)
    plan_views.timeline(answered.result, "questions")
    for notice in answered.result.notices:
        notes.caption(notice)


def _form(result: Result) -> Query | None:
    problem, subject = result.report.problem, None
    label = st.radio("Question", **remembered("question", next(iter(_QUESTIONS)), among=_QUESTIONS))
    question = _QUESTIONS[label]
    if kind := question.loses:
        parts = resources_of(problem, kind)
        if not parts:
            notes.note("warning", f"This scenario has no {kind} to do without.")
            return None
        names = {
            common.listed(each.hub_id or each.name, each.name): each.hub_id or each.name
            for each in parts
        }
        subject = names[study_controls.choose("Without", f"without-{kind}", names)]
    return Query(question, subject, _deadline_s(result))


def _deadline_s(result: Result) -> float | None:
    """Behind a checkbox, since Streamlit's number field cannot be cleared."""
    own_s = result.scenario.rules.deadline_s
    label = f"Another deadline than {units.duration(own_s)}" if own_s else "With a deadline"
    if not st.checkbox(label, **remembered("question-has-deadline", False)):
        return None
    most_min = MAX_CLOCK_S / 60
    usual_min = min(most_min, max(1.0, math.ceil(result.makespan_s / 60)))
    minutes: float = st.number_input(
        "Everyone back within (min)",
        min_value=0.1,
        max_value=most_min,
        step=5.0,
        format="%g",
        help=f"The present plan takes {units.duration(result.makespan_s)}.",
        **remembered("question-deadline", float(usual_min)),
    )
    return 60 * minutes


def _answer(result: Result, query: Query, limit_s: float, job: Job[Any]) -> MappedAnswer:
    message = ["Looking for a plan"]

    def before_proof() -> None:
        message[0] = "Trying to prove the answer"
        prepare("exact", job)

    search = Search(
        time_limit_s=limit_s,
        stop=job.stop,
        on_progress=lambda progress: job.report(progress.fraction, message[0]),
    )
    effort = AskOptions(
        search=search, proof_limit_s=_PROOF_TIMES_SEARCH * limit_s, before_proof=before_proof
    )
    return ask_mapped(result.mapped, query, effort, start=result.report)
