"""The Methods page: its buttons, its three parts, and the methods that do not fit the scenario."""

from functools import partial

import streamlit as st

from droneroute.analysis.methods.suitability import Unsupported
from droneroute.figures.objectives import OBJECTIVE_NAMES
from droneroute.scenario import Scenario
from droneroute.scenario.presets import Preset
from droneroute.scenario.settings import SETTINGS
from droneroute.solvers.registry import METHODS, get_solver
from droneroute.ui.methods import exports, form, plans, results, waiting, work
from droneroute.ui.methods.work import JOB, SETUP_JOB, MethodComparison, MethodSupport
from droneroute.ui.session.workspace import Workspace
from droneroute.ui.studies import study_controls
from droneroute.ui.widgets import notes, progress
from droneroute.ui.widgets.binding import on_click_edit
from droneroute.ui.widgets.headers import choose_part, title_bar
from droneroute.ui.widgets.tables import show_table

_PLANS, _TOOLS = "Two plans", "Waiting-time tools"
_SUMMARY = "Run the published methods and the exact solver against the engine, on equal terms."
_INTRO = "Choose methods, a time limit and a number of runs, then press “Compare”."
_QUICK_SETUP_S = 0.5


def show(workspace: Workspace) -> None:
    buttons = title_bar(workspace.scenario.name, _SUMMARY)
    part = choose_part("methods-part", ("Results", _PLANS, _TOOLS))
    with st.container(gap="xsmall", key="obstacles"):
        setup = _setup(workspace) if study_controls.can_be_planned(workspace) else None
        planned = _planned(workspace, setup) if setup else None
        if workspace.result and workspace.result.report.problem.locked:
            notes.note("info", "Every method plans the whole day here: locked routes are not kept.")
    running = study_controls.is_running(workspace, JOB)
    comparison = MethodComparison.latest(workspace, JOB)
    ranking = comparison.ranking() if comparison else None
    with buttons:
        if not running:
            study_controls.undo_button(workspace)
            if comparison and ranking:
                exports.button(comparison, ranking)
        start = partial(planned.start, workspace, JOB) if planned else None
        study_controls.run_button(workspace, JOB, "Compare", start)
    shown = comparison.inputs if comparison else None
    # Until the scenario is set up there is no form, so the choices count as unchanged.
    form_inputs = (planned.inputs if planned else None) if setup else shown
    stop_note = comparison.stop_note if comparison else ""
    study_controls.show_status(workspace, JOB, shown, form_inputs, stop_note)
    is_current = shown is not None and shown.hold_in(workspace)
    if part == _TOOLS:
        if setup:
            waiting.show(setup.mapped.problem, ranking if is_current else None)
        return
    if comparison and running:
        results.show_running(comparison)
    elif comparison and ranking and part == _PLANS:
        plans.show(workspace, comparison.mapped, ranking, is_current=is_current)
        return
    elif comparison and ranking:
        results.show(comparison, ranking)
    elif setup:
        notes.note("info", _INTRO)
        names = (name for name in METHODS if name not in setup.unsupported)
        rows = ([name, get_solver(name).summary] for name in names)
        show_table(["Method", "What it is"], rows, "summaries")
    if setup:
        _show_unsupported(setup)


def _setup(workspace: Workspace) -> MethodSupport | None:
    """None while it is being built, or if that failed. The page then says why."""
    work.ensure_setup(workspace)
    job = workspace.jobs[SETUP_JOB]
    # It usually takes a moment, and a progress bar would only flicker.
    is_over = job.finished.wait(_QUICK_SETUP_S)
    setup: MethodSupport | None = progress.follow(workspace, SETUP_JOB)
    if is_over and setup is None:
        st.button("Try again", on_click=workspace.cancel, args=(SETUP_JOB,))
    return setup


def _planned(workspace: Workspace, setup: MethodSupport) -> MethodComparison | None:
    with st.sidebar:
        planned = form.show(workspace, setup)
    with study_controls.errors_as_notes():
        planned.experiment.check_size(len(setup.mapped.problem.nodes))
        return planned
    return None


def _show_unsupported(setup: MethodSupport) -> None:
    groups: dict[Unsupported, list[str]] = {}
    for method, why in setup.unsupported.items():
        groups.setdefault(why, []).append(method)
    if groups:
        notes.heading("Methods that do not fit this scenario")
    for why, methods in groups.items():
        with st.container(horizontal=True, vertical_alignment="center", border=True):
            with st.container(gap=None):
                notes.heading(", ".join(methods))
                notes.caption(_explanation(why, setup.mapped.scenario))
            if why.preset and not why.remaining:
                st.button(
                    f"Switch to {why.preset.label}",
                    key=f"methods-switch-{methods[0]}",
                    help="Changes your scenario. Undo takes it back.",
                    **on_click_edit(partial(_switched, why.preset)),
                )


def _switched(preset: Preset, scenario: Scenario) -> Scenario:
    return SETTINGS["preset"].apply(scenario, preset.key)


def _explanation(why: Unsupported, scenario: Scenario) -> str:
    preset = why.preset
    if preset is None:
        return f"{why.reason} No other way of working would make it fit."
    if why.remaining:
        # The present reason would mostly repeat this one.
        return f"Switching to {preset.label} would not be enough. {why.remaining}"
    objective, sentences = preset.objective_from(scenario.objective), [why.reason]
    if preset.label not in why.reason:
        sentences.append(f"It would fit with {preset.label}.")
    if objective is not scenario.objective:
        sentences.append(f"The goal would become {OBJECTIVE_NAMES[objective].lower()}.")
    return " ".join(sentences)
