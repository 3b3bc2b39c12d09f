"""The page's title and buttons, and the choice of what to look at."""

from functools import partial

import streamlit as st

from droneroute.analysis.methods.trials import Design
from droneroute.errors import InputError
from droneroute.ui.methods import catalogue, exports, form, plans, results, waiting, work
from droneroute.ui.methods.work import Comparison, Setup
from droneroute.ui.session.workspace import Workspace
from droneroute.ui.studies import study_controls
from droneroute.ui.studies.inputs import Inputs
from droneroute.ui.widgets import notes, progress
from droneroute.ui.widgets.headers import choose_part, title_bar

_PLANS, _TOOLS = "Two plans", "Waiting-time tools"
_PARTS = "Results", _PLANS, _TOOLS
_SUMMARY = "Run the published methods and the exact solver against the engine, on equal terms."
_INVITATION = "Choose methods, a time limit and a number of runs, then press “Compare”."
_QUICK_SETUP_S = 0.5


def show(workspace: Workspace) -> None:
    buttons = title_bar(workspace.scenario.name, _SUMMARY)
    part = choose_part("methods-part", _PARTS)
    with st.container(gap="xsmall", key="obstacles"):
        setup = _setup(workspace)
        design = _design(workspace, setup) if setup else None
        if workspace.result and workspace.result.report.problem.locked:
            notes.note("info", "Every method plans the whole day here: locked routes are not kept.")
    with buttons:
        _buttons(workspace, setup, design)
    comparison, running = work.latest(workspace), study_controls.is_running(workspace, work.JOB)
    standings = comparison.standings() if comparison else None
    shown = Inputs.of_job(workspace, work.JOB) if running or standings else None
    # While the scenario is being set up there is no form, and so no other choices.
    choices = shown.choices if shown and not setup else design
    study_controls.show_standing(workspace, work.JOB, shown, choices, kept=_kept(comparison))
    is_current = shown is not None and shown.hold_in(workspace)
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
        results.show(comparison, standings)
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
    work.keep_set_up(workspace)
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


def _kept(comparison: Comparison | None) -> str:
    done, size = (len(comparison.trials), comparison.design.size) if comparison else (0, 0)
    return f"{done} of {size} runs are kept." if 0 < done < size else ""


def _buttons(workspace: Workspace, setup: Setup | None, design: Design | None) -> None:
    if not study_controls.is_running(workspace, work.JOB):
        study_controls.undo_button(workspace)
        comparison = work.latest(workspace)
        if comparison and (standings := comparison.standings()):
            exports.button(comparison, standings)
    start = None
    if setup and design:
        one_at_a_time = workspace.memory[form.ONE_AT_A_TIME]
        start = partial(work.start, workspace, setup, design, one_at_a_time=one_at_a_time)
    study_controls.run_button(workspace, work.JOB, "Compare", start)
