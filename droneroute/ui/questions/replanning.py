"""Re-plan: an event at a clock time, the new plan for the day, and what it changes."""

from collections import Counter
from functools import partial
from typing import Any, NamedTuple

import pandas as pd
import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from droneroute.analysis.replanning import ChangeKind, Replanned, replan
from droneroute.analysis.result import Result
from droneroute.errors import InputError
from droneroute.figures import units
from droneroute.model.report import Service
from droneroute.ui import notes, solving
from droneroute.ui.jobs import Job
from droneroute.ui.plan import exports
from droneroute.ui.questions import event_form, frame
from droneroute.ui.questions.event_form import Happening
from droneroute.ui.workspace import Workspace

JOB = "replan"

_COUNTED_AS = {
    ChangeKind.DROPPED: "not delivered",
    ChangeKind.ADDED: "added",
    ChangeKind.MOVED: "moved to another vehicle or drone",
    ChangeKind.LATER: "later",
    ChangeKind.EARLIER: "earlier",
}


class _Outcome(NamedTuple):
    words: str
    replanned: Replanned


def show(workspace: Workspace, result: Result, buttons: DeltaGenerator) -> None:
    work, happening = None, None
    with st.sidebar:
        try:
            happening = event_form.show(result)
            work = partial(_replan, result, happening, frame.limit_s(workspace))
        except InputError as error:
            notes.note("warning", str(error))
    request = happening, result.report.plan
    with buttons:
        frame.run_button(workspace, JOB, "Plan again", work, request)
    study = frame.latest(workspace, JOB, request)
    outcome: _Outcome | None = study.outcome
    if outcome is None:
        notes.note(
            "info",
            "Say what happens and when, and press “Plan again”. What is done stays done, flights "
            "in the air end, and parcels stay on the vehicle that holds them.",
        )
        frame.plan_panel(result, is_current=workspace.is_current)
        frame.timeline(result)
        return
    replanned, after = outcome.replanned, outcome.replanned.after
    if study.is_current:
        with buttons:
            exports.button(after)
    with st.container(gap="xsmall"):
        with st.container(key="verdict"):
            dropped = any(change.kind is ChangeKind.DROPPED for change in replanned.changes)
            notes.note(
                "warning" if dropped else "success", f"{outcome.words} {_summary(replanned)}"
            )
        if replanned.notes:
            notes.note("info", "\n".join(replanned.notes))
    frame.plan_panel(after, beside=replanned.before.report, is_current=study.is_current)
    frame.timeline(after, replanned.time_s)
    _changes(replanned)
    frame.reasons(after, "Not delivered")


def _replan(result: Result, happening: Happening, limit_s: float, job: Job[Any]) -> _Outcome:
    search = solving.search_for(job, limit_s, "Planning the rest of the day")
    return _Outcome(happening.words, replan(result, happening.time_s, happening.event, search))


def _summary(replanned: Replanned) -> str:
    counts = Counter(change.kind for change in replanned.changes)
    listed = [f"{counts[kind]} {words}" for kind, words in _COUNTED_AS.items() if counts[kind]]
    return f"Stops: {', '.join(listed)}." if listed else "No other stop changes."


def _changes(replanned: Replanned) -> None:
    problem, start_s = replanned.after.report.problem, replanned.after.scenario.start_at

    def told(service: Service | None) -> str:
        if service is None:
            return "–"
        carrier = problem.carriers[service.carrier]
        name = carrier.name if service.slot is None else carrier.drone_name(service.slot)
        return f"{units.clock(start_s + service.start_s)}, {name}"

    rows = [
        {
            "Stop": problem.nodes[change.node].label,
            "Change": change.kind.capitalize(),
            "Was": told(change.before),
            "Now": told(change.after),
        }
        for change in replanned.changes
    ]
    if rows:
        notes.heading("What changed")
        st.dataframe(pd.DataFrame(rows), hide_index=True)
