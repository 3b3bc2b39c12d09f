"""Failures: each drone, vehicle and hub lost in turn, the most harmful first."""

from functools import partial
from typing import Any

import pandas as pd
import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from droneroute.analysis.executor import open_executor
from droneroute.analysis.failures.resilience import Failure, Resilience, resilience
from droneroute.analysis.result import Result
from droneroute.figures import units
from droneroute.figures.headline import headline_figures, shipments_served
from droneroute.model.report import exceeds
from droneroute.solvers.protocol import Search
from droneroute.ui import notes
from droneroute.ui.binding import remembered
from droneroute.ui.jobs import Job
from droneroute.ui.questions import frame
from droneroute.ui.workspace import Workspace

JOB = "failures"

_OPENED = "opened-failure"
_ROW_PX = 35
_MOST_ROWS_IN_VIEW = 8


def show(workspace: Workspace, result: Result, buttons: DeltaGenerator) -> None:
    with st.sidebar:
        notes.quiet(
            "Each drone, vehicle and hub is taken away before the day starts, and the day is "
            "planned without it. For a failure during the day, see Re-plan."
        )
        limit_s = frame.limit_s(workspace)
    with buttons:
        frame.run_button(workspace, JOB, "Fail each in turn", partial(_table, result, limit_s))
    study = frame.latest(workspace, JOB)
    table: Resilience | None = study.outcome
    if table is None:
        notes.note("info", "Which loss would hurt most? Press “Fail each in turn” to rank them.")
        return
    if table.untried:
        notes.quiet(f"Not tried: {', '.join(part.name for part in table.untried)}.")
    if not table.failures:
        return
    with st.container(key="verdict"):
        notes.note("info", _verdict(table))
    height = _ROW_PX * (1 + min(len(table.failures), _MOST_ROWS_IN_VIEW)) + 3
    st.dataframe(
        pd.DataFrame([_row(table, each) for each in table.failures]), hide_index=True, height=height
    )
    _opened(workspace, table, is_current=study.is_current)


def _table(result: Result, limit_s: float, job: Job[Any]) -> Resilience:
    def on_done(done: int, total: int) -> None:
        job.report(done / total, f"{done} of {total} failures planned")

    job.report(0.0, "Planning without each in turn")
    with open_executor() as executor:
        search = Search(time_limit_s=limit_s, stop=job.stop)
        return resilience(result.mapped, result.report, search, executor, on_done)


def _verdict(table: Resilience) -> str:
    worst, intact = table.failures[0], table.intact
    if exceeds(worst.report.unserved_priority, intact.unserved_priority):
        missed = sum(len(worst.report.problem.nodes[n].shipment_ids) for n in worst.report.unserved)
        left_out = f"the best plan found leaves out {units.count(missed, 'shipment')}"
        return f"Losing {worst.part.name} hurts most: {left_out}."
    if not exceeds(worst.report.value, intact.value):
        return "No single loss does any harm."
    objective, currency = intact.problem.objective, table.mapped.scenario.currency
    more = units.objective_value(objective, worst.report.value - intact.value, currency)
    hurts = f"Losing {worst.part.name} hurts most: it adds {more}."
    return f"No single loss costs a shipment. {hurts}"


def _row(table: Resilience, failure: Failure) -> dict[str, Any]:
    _, *figures = headline_figures(table.mapped.scenario, failure.report, previous=table.intact)
    row = {
        "Without": failure.part.name,
        "Kind": failure.part.kind.value,
        "Shipments lost": shipments_served(table.intact) - shipments_served(failure.report),
    }
    for figure in figures:
        change = "" if figure.change == "no change" else f" ({figure.change})"
        row[figure.label + " (goal)" * figure.is_goal] = figure.value + change
    return row


def _opened(workspace: Workspace, table: Resilience, *, is_current: bool) -> None:
    labels = {
        f"{rank}. {each.part.name}": each for rank, each in enumerate(table.failures, start=1)
    }
    with st.sidebar:
        label = st.selectbox(
            "Show the plan without", **remembered("failure", next(iter(labels)), among=labels)
        )
    failure, kept = labels[label], workspace.memory.get(_OPENED)
    if kept is None or kept[0] is not failure:
        kept = workspace.memory[_OPENED] = failure, table.result_of(failure)
    twin = "" if failure.shown == failure.part else f", which is just like {failure.part.name}"
    notes.heading(f"The plan without {failure.shown.name}{twin}")
    frame.plan_panel(kept[1], beside=table.intact, is_current=is_current, against="the whole fleet")
    frame.reasons(kept[1], "Not delivered")
    frame.timeline(kept[1])
