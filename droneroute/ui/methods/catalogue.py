"""What each method is, and why some cannot take this scenario."""

from functools import partial

import streamlit as st

from droneroute.analysis.methods.suitability import Misfit
from droneroute.figures.objectives import OBJECTIVE_NAMES
from droneroute.scenario import Scenario
from droneroute.scenario.presets import Preset
from droneroute.scenario.settings import SETTINGS
from droneroute.solvers.registry import METHODS, get_solver
from droneroute.ui.methods.work import Setup
from droneroute.ui.widgets import notes
from droneroute.ui.widgets.binding import on_click_edit
from droneroute.ui.widgets.tables import show_table


def fitting(setup: Setup) -> None:
    rows = ([name, get_solver(name).summary] for name in METHODS if name not in setup.misfits)
    show_table(["Method", "What it is"], rows, "summaries")


def unfitting(setup: Setup) -> None:
    groups: dict[Misfit, list[str]] = {}
    for method, misfit in setup.misfits.items():
        groups.setdefault(misfit, []).append(method)
    if groups:
        notes.heading("Methods that do not fit this scenario")
    for misfit, methods in groups.items():
        with st.container(horizontal=True, vertical_alignment="center", border=True):
            with st.container(gap=None):
                notes.heading(", ".join(methods))
                notes.quiet(f"{misfit.reason} {_advice(misfit, setup.mapped.scenario)}")
            if misfit.preset and not misfit.remaining:
                st.button(
                    f"Switch to {misfit.preset.label}",
                    key=f"methods-switch-{methods[0]}",
                    help="Changes your scenario. Undo takes it back.",
                    **on_click_edit(partial(_switched, misfit.preset)),
                )


def _switched(preset: Preset, scenario: Scenario) -> Scenario:
    return SETTINGS["preset"].apply(scenario, preset.key)


def _advice(misfit: Misfit, scenario: Scenario) -> str:
    preset = misfit.preset
    if preset is None:
        return "No other way of working would make it fit."
    if misfit.remaining == misfit.reason:
        return f"It was made for {preset.label}, but that alone would not make it fit."
    if misfit.remaining:
        switch = "That" if preset.label in misfit.reason else preset.label
        return f"{switch} alone would not be enough. {misfit.remaining}"
    objective = preset.objective_from(scenario.objective)
    sentences = [] if preset.label in misfit.reason else [f"It would fit with {preset.label}."]
    if objective is not scenario.objective:
        sentences.append(f"The goal would become {OBJECTIVE_NAMES[objective].lower()}.")
    return " ".join(sentences)
