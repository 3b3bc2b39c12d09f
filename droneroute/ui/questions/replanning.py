"""Re-plan: an event at a clock time, the new plan for the day, and what it changes."""

from collections import Counter
from functools import partial
from typing import Any

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from droneroute import units
from droneroute.analysis.replanning.changes import ChangeKind
from droneroute.analysis.replanning.pipeline import Replanned, replan
from droneroute.analysis.result import Result
from droneroute.errors import InputError
from droneroute.model.report import Service
from droneroute.ui.plan import exports
from droneroute.ui.questions import common, event_form
from droneroute.ui.questions.event_form import TimedEvent
from droneroute.ui.session import solving
from droneroute.ui.session.jobs import Job
from droneroute.ui.session.workspace import Level, Workspace
from droneroute.ui.studies import study_controls
from droneroute.ui.studies.inputs import Inputs
from droneroute.ui.widgets import notes, plan_views

JOB = "replan"

_INTRO = (
    "Say what happens and when, then press “Plan again”. What is done stays done, and parcels "
    "stay on the vehicle that holds them."
)
_COUNTED_AS = {
    ChangeKind.DROPPED: "not delivered",
    ChangeKind.ADDED: "added",
    ChangeKind.MOVED: "moved to another vehicle or drone",
    ChangeKind.LATER: "later",
    ChangeKind.EARLIER: "earlier",
}


def show(workspace: Workspace, result: Result, buttons: DeltaGenerator) -> None:
    work, timed, missing = None, None, ""
    with st.sidebar, st.container(gap="xsmall"):
        try:
            timed = event_form.show(result)
            work = partial(_replan, result, timed, common.choose_limit_s(workspace))
        except InputError as error:
            missing = str(error)
    inputs = Inputs.of(workspace.scenario, timed, result.report.plan)
    study = common.run(workspace, JOB, "Plan again", work, inputs, buttons)
    outcome: tuple[str, Replanned] | None = study.outcome
    with st.container(gap="xsmall"):
        if missing:
            notes.note("warning", missing)
        if outcome:
            _verdict(*outcome)
        elif not missing:
            notes.note("info", _INTRO)
    # While the result is up to date, a click on the map must not change the form.
    picking = {} if study.is_current else event_form.map_options(workspace)
    if outcome is None:
        common.plan_panel(result, is_current=workspace.is_current, **picking)
        plan_views.timeline(result, "questions")
        return
    _, replanned = outcome
    after = replanned.after
    if study.is_current:
        with buttons:
            exports.button(after, "replan-")
    common.plan_panel(after, beside=replanned.before.report, is_current=study.is_current, **picking)
    plan_views.timeline(after, "questions", event_s=replanned.time_s)
    _changes(replanned)
    plan_views.left_out(after)


def _replan(
    result: Result, timed: TimedEvent, limit_s: float, job: Job[Any]
) -> tuple[str, Replanned]:
    search = solving.search_for(job, limit_s, "Planning the rest of the day")
    return timed.description, replan(result, timed.time_s, timed.event, search)


def _verdict(description: str, replanned: Replanned) -> None:
    counts = Counter(change.kind for change in replanned.changes)
    listed = [f"{counts[kind]} {text}" for kind, text in _COUNTED_AS.items() if counts[kind]]
    summary = f"Shipments: {', '.join(listed)}." if listed else "No other shipment changes."
    level: Level = "warning" if counts[ChangeKind.DROPPED] else "success"
    study_controls.verdict(level, f"{description} {summary}")
    if replanned.notes:
        notes.note("info", "\n".join(replanned.notes))


def _changes(replanned: Replanned) -> None:
    problem, start_s = replanned.after.report.problem, replanned.after.scenario.start_at

    def describe(service: Service | None) -> str:
        if service is None:
            return "–"
        carrier = problem.carriers[service.carrier]
        name = carrier.name if service.slot is None else carrier.drone_name(service.slot)
        late = f", {units.duration(service.late_s)} late" if service.late_s else ""
        return f"{units.clock(start_s + service.start_s)}, {name}{late}"

    def name_of(index: int) -> str:
        node = problem.nodes[index]
        # A cancelled node has lost its shipments.
        ids = node.shipment_ids or replanned.before.report.problem.nodes[index].shipment_ids
        has_others = replanned.after.scenario.site(node.site_id).shipments[1:]
        return f"{node.label}, {units.listed(ids)}" if has_others else node.label

    rows = [
        {
            "Stop": name_of(change.node),
            "Change": change.kind.capitalize(),
            "Was": describe(change.before),
            "Now": describe(change.after),
        }
        for change in replanned.changes
    ]
    if rows:
        notes.heading("What changed")
        st.dataframe(rows, hide_index=True)
