"""Not delivered: each shipment's reason, and the smallest changes that get it delivered."""

from functools import partial
from itertools import islice
from typing import Any, NamedTuple

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from droneroute.analysis import pipeline
from droneroute.analysis.fixes.search import Fix, NodeFixes, find_fixes
from droneroute.analysis.result import Result
from droneroute.solvers.protocol import Search
from droneroute.ui.questions import common
from droneroute.ui.session import solving
from droneroute.ui.session.jobs import Job, Track
from droneroute.ui.session.workspace import Workspace
from droneroute.ui.studies.inputs import Inputs
from droneroute.ui.widgets import navigation, notes, plan_views

JOB = "fixes"

_TRIAL_ITERATIONS = 3_000
_MOST_SHOWN = 100
_ADJUSTED_FIELDS = ("sites", "fleet", "rules", "zones", "wind", "roads")


class _Found(NamedTuple):
    result: Result
    node_fixes: list[NodeFixes]


def link(workspace: Workspace) -> None:
    """The Plan page's link to this section."""
    if st.button("What would get them delivered?", icon=":material/build:"):
        workspace.memory["questions-part"] = "Not delivered"
        if workspace.result and workspace.is_current:
            common.start(
                workspace, JOB, partial(_find, workspace.result), _inputs(workspace.result)
            )
        navigation.go_to("questions")


def show(workspace: Workspace, result: Result, buttons: DeltaGenerator) -> None:
    with st.sidebar:
        notes.caption(
            "Each fix is checked by solving: its plan delivers the shipment, and all that are "
            "delivered now. Figures are the smallest round ones that worked."
        )
    if not result.unserved:
        if not workspace.is_current:
            notes.out_of_date()
        notes.note("success", "The present plan delivers everything, so there is nothing to fix.")
        return
    study = common.run(
        workspace, JOB, "Find fixes", partial(_find, result), _inputs(result), buttons
    )
    found: _Found | None = study.outcome
    if found is None:
        notes.note(
            "info", "Press “Find fixes” for the smallest change that gets each one delivered."
        )
        plan_views.left_out(result)
        return
    reasons = {each.node: each.reason for each in found.result.unserved}
    for node_fixes in found.node_fixes:
        with st.container(border=True, gap="xsmall"):
            notes.heading(found.result.report.problem.nodes[node_fixes.node].label)
            notes.caption(reasons[node_fixes.node])
            _show_fixes(workspace, node_fixes, is_current=study.is_current)
    if rest := len(reasons) - len(found.node_fixes):
        notes.caption(f"{rest} more were not looked into. The most urgent come first.")


def _inputs(result: Result) -> Inputs:
    """A longer search may leave others out, so fixes hold for one plan only."""
    return Inputs.of(result.scenario, plan=result.report.plan)


def _show_fixes(workspace: Workspace, node_fixes: NodeFixes, *, is_current: bool) -> None:
    if not node_fixes.fixes:
        notes.note("warning", "No change that was tried gets it delivered, alone or together.")
        return
    notes.note("success", f"What would get it delivered: {node_fixes.description}.")
    with st.container(horizontal=True, gap="xsmall"):
        for number, fix in enumerate(node_fixes.fixes):
            st.button(
                notes.escape_markdown(f"Use: {fix.description}"),
                key=f"fix-{node_fixes.node}-{number}",
                disabled=not is_current,
                help="Changes the scenario and its plan, and unlocks any routes.",
                on_click=_use,
                args=(workspace, fix),
            )


def _find(result: Result, job: Job[Any]) -> _Found:
    limit_s = solving.quick_limit_s(result.scenario)
    search = Search(time_limit_s=limit_s, iterations=_TRIAL_ITERATIONS, stop=job.stop)
    found, total = _Found(result, []), min(len({e.node for e in result.unserved}), _MOST_SHOWN)
    job.report(0.0, "Trying changes")
    for node_fixes in islice(find_fixes(result, search), total):
        found.node_fixes.append(node_fixes)
        job.report(len(found.node_fixes) / total, f"{len(found.node_fixes)} of {total} looked into")
    return found


def _use(workspace: Workspace, fix: Fix) -> None:
    def improve(job: Job[Any]) -> Result:
        mapped, checked = fix.checked()
        limit_s = solving.quick_limit_s(fix.scenario)
        search = solving.search_for(job, limit_s, "Planning with the fix", start=checked.plan)
        result = pipeline.solve_mapped(mapped, search=search)
        # The search may swap one shipment for another as urgent, which is not what was promised.
        keeps_all = result.report.services.keys() >= checked.services.keys()
        return result if keeps_all else pipeline.result_of(mapped, checked)

    fields = {name: getattr(fix.scenario, name) for name in _ADJUSTED_FIELDS}
    if workspace.edit(lambda scenario: scenario.changed(**fields)):
        workspace.cancel(JOB)
        workspace.start(solving.JOB, improve, track=Track.PLAN, then=workspace.adopt)
        workspace.notify("success", f"The scenario is changed: {fix.description}.")
