"""The top of the Plan page: what the plan is, whether it is up to date, and what to do next."""

import streamlit as st

from droneroute import units
from droneroute.analysis.result import Result
from droneroute.figures.objectives import OBJECTIVE_NAMES
from droneroute.solvers.exact.support import can_prove
from droneroute.ui.plan import exports
from droneroute.ui.session import solving
from droneroute.ui.session.result_cache import cached_on
from droneroute.ui.session.workspace import Workspace
from droneroute.ui.widgets import notes, progress, roads
from droneroute.ui.widgets.headers import title_bar


def header(workspace: Workspace) -> None:
    job = workspace.jobs.get(solving.JOB)
    result = workspace.result if workspace.is_current else None
    goal = OBJECTIVE_NAMES[workspace.scenario.objective].lower()
    with title_bar(workspace.scenario.name, f"Goal: {goal}. {_quality(result)}"):
        if job and solving.is_busy(workspace):
            with st.container(width=560):
                progress.watch(job, "plan", quick=True)
        else:
            _buttons(workspace, result)
    with st.container(key="errors"):
        _errors(workspace)


def _quality(result: Result | None) -> str:
    if result is None:
        return ""
    if result.solution.proven:
        return "Proven: no plan is better."
    if (bound := result.solution.bound) and result.value > 0:
        gap = max(0.0, 1 - bound / result.value)
        return f"Not proven, but no plan is more than {gap:.1%} better."
    return "The best plan found so far."


def _buttons(workspace: Workspace, result: Result | None) -> None:
    if result is None:
        st.button(
            "Solve",
            type="primary",
            icon=":material/play_arrow:",
            disabled=bool(workspace.scenario.input_errors()),
            on_click=solving.solve,
            args=(workspace,),
        )
        return
    if result.roads == "estimate":
        roads.button()
    if not result.solution.proven:
        if cached_on(result, "provable", lambda: can_prove(result.report.problem)):
            st.button(
                "Prove it is the best",
                icon=":material/verified:",
                help=f"Rules out every other plan, or finds a better one, within "
                f"{units.duration(solving.PROOF_LIMIT_S)}.",
                on_click=solving.prove,
                args=(workspace,),
            )
        st.button(
            "Search longer",
            icon=":material/auto_awesome:",
            help=f"Looks for a better plan for {solving.long_limit_s(result.scenario):.0f} s.",
            on_click=solving.search_longer,
            args=(workspace,),
        )
    exports.button(result)


def _errors(workspace: Workspace) -> None:
    job, gaps = workspace.jobs.get(solving.JOB), workspace.scenario.input_errors()
    if job and job.error:
        notes.note("error", job.error)
    if gaps:
        notes.note("warning", "This scenario cannot be planned yet. " + " ".join(gaps))
        with st.container(horizontal=True):
            st.page_link("pages/map.py", label="Place stops on the Map page")
            st.page_link("pages/fleet.py", label="Choose vehicles on the Fleet page")
