"""Failures: each drone, vehicle and hub lost in turn, the most harmful first."""

from functools import partial
from typing import Any

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from droneroute import units
from droneroute.analysis.executor import open_executor
from droneroute.analysis.failures.resilience import Resilience, resilience
from droneroute.analysis.result import Result
from droneroute.figures.headline import headline_figures
from droneroute.figures.study_charts import measure_of
from droneroute.model.tolerance import exceeds
from droneroute.solvers.protocol import Search
from droneroute.ui.questions import common
from droneroute.ui.session.jobs import Job
from droneroute.ui.session.workspace import Workspace
from droneroute.ui.studies import study_controls
from droneroute.ui.studies.inputs import Inputs
from droneroute.ui.widgets import notes, plan_views
from droneroute.ui.widgets.binding import remembered
from droneroute.ui.widgets.tables import Cell, show_table

JOB = "failures"


def show(workspace: Workspace, result: Result, buttons: DeltaGenerator) -> None:
    with st.sidebar:
        notes.caption(
            "Each drone, vehicle and hub is taken away before the day starts, and the day is "
            "planned without it. For a failure during the day, see Re-plan."
        )
        limit_s = common.choose_limit_s(workspace)
    work, inputs = partial(_table, result, limit_s), Inputs.of(workspace.scenario)
    study = common.run(workspace, JOB, "Fail each in turn", work, inputs, buttons)
    table: Resilience | None = study.outcome
    if table is None:
        notes.note("info", "Which loss would hurt most? Press “Fail each in turn” to rank them.")
        return
    if table.untried:
        notes.caption(f"Not tried: {', '.join(part.name for part in table.untried)}.")
    if not table.failures:
        return
    study_controls.verdict("info", verdict(table))
    _ranking(table)
    _opened(workspace, table, is_current=study.is_current)


def _table(result: Result, limit_s: float, job: Job[Any]) -> Resilience:
    def on_done(done: int, total: int) -> None:
        job.report(done / total, f"{done} of {total} failures planned")

    job.report(0.0, "Planning without each in turn")
    with open_executor() as executor:
        search = Search(time_limit_s=limit_s, stop=job.stop)
        return resilience(result.mapped, result.report, search, executor, on_done)


def verdict(table: Resilience) -> str:
    worst, intact = table.failures[0], table.intact
    # After a stop, a loss that was not tried may be worse than any that was.
    scope = "Of the losses tried, " * bool(table.untried)
    if exceeds(worst.report.unserved_priority, intact.unserved_priority):
        missed = units.count(
            worst.report.problem.count_shipments(worst.report.unserved), "shipment"
        )
        text = f"losing {worst.resource.name} hurts most: the best plan found leaves out {missed}."
    elif exceeds(worst.report.score.late_cost, intact.score.late_cost):
        before, after = (units.duration(each.late_s) for each in (intact, worst.report))
        text = (
            f"no single loss costs a shipment. Losing {worst.resource.name} hurts most: "
            f"lateness goes from {before} to {after}."
        )
    elif exceeds(worst.report.value, intact.value):
        goal = measure_of(table.mapped.scenario, intact.problem.objective)
        text = (
            f"no single loss costs a shipment. Losing {worst.resource.name} hurts most: "
            f"{goal.label.lower()} goes from {goal.write(intact)} to {goal.write(worst.report)}."
        )
    else:
        text = "no single loss does any harm."
    return scope + text if scope else text[0].upper() + text[1:]


def _ranking(table: Resilience) -> None:
    scenario = table.mapped.scenario
    header = [
        each.label + " (goal)" * each.is_goal for each in headline_figures(scenario, table.intact)
    ]
    rows = []
    for failure in table.failures:
        figures = headline_figures(scenario, failure.report, previous=table.intact)
        cells = [
            Cell(each.value, aside="" if each.change == "no change" else each.change)
            for each in figures
        ]
        if exceeds(failure.report.unserved_priority, table.intact.unserved_priority):
            cells[0] = cells[0]._replace(style="short")
        rows.append([Cell(failure.resource.name, aside=failure.resource.kind.value), *cells])
    show_table(["Without", *header], rows, "failures")


def _opened(workspace: Workspace, table: Resilience, *, is_current: bool) -> None:
    labels = {
        f"{rank}. {each.resource.name}": each for rank, each in enumerate(table.failures, start=1)
    }
    with st.sidebar:
        label = st.selectbox(
            "Show the plan without", **remembered("failure", next(iter(labels)), among=labels)
        )
    failure = labels[label]
    result = plan_views.opened(
        workspace, "opened-failure", failure, lambda: table.result_of(failure)
    )
    identical = (
        "" if failure.shown == failure.resource else f", which is just like {failure.resource.name}"
    )
    notes.heading(f"The plan without {failure.shown.name}{identical}")
    common.plan_panel(result, beside=table.intact, is_current=is_current, against="the whole fleet")
    plan_views.left_out(result)
    plan_views.timeline(result, "questions")
