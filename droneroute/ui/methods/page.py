"""The page's title and buttons, and the choice of what to look at."""

from pathlib import Path

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from droneroute.analysis.methods.trials import Design
from droneroute.errors import InputError
from droneroute.ui import notes, progress, roads
from droneroute.ui.headers import choose_part, title_bar
from droneroute.ui.methods import catalogue, exports, form, plans, results, waiting, work
from droneroute.ui.methods.work import Comparison, Setup
from droneroute.ui.workspace import Workspace

_PLANS, _TOOLS = "Two plans", "Waiting-time tools"
_PARTS = "Results", _PLANS, _TOOLS
_SUMMARY = "Run the published methods and the exact solver against the engine, on equal terms."
_INVITATION = "Choose methods, a time limit and a number of runs, then press “Compare”."
_QUICK_SETUP_S = 0.5


def show(workspace: Workspace) -> None:
    st.html(Path(__file__).with_name("methods.css"))
    buttons = title_bar(workspace.scenario.name, _SUMMARY)
    comparison = work.latest(workspace)
    job = workspace.jobs.get(work.JOB)
    running = job is not None and job.active
    with st.container(gap="xsmall", key="methods-standing"):
        setup = _setup(workspace)
        design = _design(workspace, setup) if setup else None
        is_current = comparison is not None and work.is_current(workspace, comparison, setup)
        if workspace.result and workspace.result.report.problem.locked:
            notes.note("info", "Every method plans the whole day here: locked routes are not kept.")
        if job and job.error:
            notes.note("error", job.error)
        if comparison:
            _caveats(comparison, design, is_current=is_current, running=running)
    _buttons(workspace, buttons, setup, design, running=running)

    part = choose_part("methods-part", _PARTS)
    standings = comparison.standings() if comparison else None
    if part == _TOOLS:
        if setup:
            waiting.show(setup.mapped.problem, comparison if is_current else None)
        return
    if comparison and running:
        results.show_running(comparison)
    elif comparison and standings and part == _PLANS:
        plans.show(workspace, comparison, standings, is_current=is_current)
        return
    elif comparison and standings:
        results.show(comparison, standings, is_current=is_current)
    elif setup:
        notes.note("info", _INVITATION)
        catalogue.fitting(setup)
    if setup:
        catalogue.unfitting(setup)


def _setup(workspace: Workspace) -> Setup | None:
    """None while it is being made, or if it cannot be: the page then says why."""
    if gaps := workspace.scenario.gaps():
        notes.note("warning", "This scenario cannot be planned yet. " + " ".join(gaps))
        return None
    base_map = roads.base_map(workspace.scenario)
    work.keep_set_up(workspace, base_map.key if base_map else None)
    job = workspace.jobs[work.SETUP_JOB]
    # It usually takes a moment, and a progress bar would only flicker.
    job.finished.wait(_QUICK_SETUP_S)
    is_over = not job.active
    setup: Setup | None = progress.follow(workspace, work.SETUP_JOB)
    if is_over and setup is None:
        st.button("Try again", on_click=workspace.cancel, args=(work.SETUP_JOB,))
    return setup


def _design(workspace: Workspace, setup: Setup) -> Design | None:
    with st.sidebar:
        design = form.chosen_design(workspace, setup)
    try:
        design.check_size(len(setup.mapped.problem.nodes))
    except InputError as error:
        notes.note("error", str(error))
        return None
    return design


def _caveats(
    comparison: Comparison, design: Design | None, *, is_current: bool, running: bool
) -> None:
    done, size = len(comparison.trials), comparison.design.size
    if not (running or done):
        return
    if not is_current:
        notes.note("warning", "Out of date: this is from before your last change to the scenario.")
    elif design and design != comparison.design:
        notes.note("warning", "Out of date: this was run with other choices than those now set.")
    if not running and done < size:
        notes.note("info", f"Stopped early. {done} of {size} runs are kept.")


def _buttons(
    workspace: Workspace,
    place: DeltaGenerator,
    setup: Setup | None,
    design: Design | None,
    *,
    running: bool,
) -> None:
    comparison = work.latest(workspace)
    with place:
        if running:
            with st.container(width=420):
                progress.watch(workspace.jobs[work.JOB], work.JOB)
            return
        if workspace.can_undo:
            st.button("Undo", icon=":material/undo:", on_click=workspace.undo)
        if comparison and (standings := comparison.standings()):
            exports.button(comparison, standings)
        # Not in a callback, which would miss a number that was typed just before the click.
        icon = ":material/play_arrow:"
        if (
            st.button("Compare", type="primary", icon=icon, disabled=not design)
            and setup
            and design
        ):
            work.start(workspace, setup, design, one_at_a_time=workspace.memory[form.ONE_AT_A_TIME])
            st.rerun()
