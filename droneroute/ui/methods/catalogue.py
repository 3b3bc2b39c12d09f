"""What each method is, and why some cannot take this scenario."""

from functools import partial

import streamlit as st

from droneroute.analysis.methods.suitability import Unsupported
from droneroute.figures.objectives import OBJECTIVE_NAMES
from droneroute.scenario import Scenario
from droneroute.scenario.presets import Preset
from droneroute.scenario.settings import SETTINGS
from droneroute.solvers.registry import METHODS, get_solver
from droneroute.ui.methods.work import Setup
from droneroute.ui.widgets import notes
from droneroute.ui.widgets.binding import on_click_edit
from droneroute.ui.widgets.tables import show_table


def supported(setup: Setup) -> None:
    rows = ([name, get_solver(name).summary] for name in METHODS if name not in setup.unsupported)
    show_table(["Method", "What it is"], rows, "summaries")


def unsupported(setup: Setup) -> None:
    groups: dict[Unsupported, list[str]] = {}
    for method, why in setup.unsupported.items():
        groups.setdefault(why, []).append(method)
    if groups:
        notes.heading("Methods that do not fit this scenario")
    for why, methods in groups.items():
        with st.container(horizontal=True, vertical_alignment="center", border=True):
            with st.container(gap=None):
                notes.heading(", ".join(methods))
                notes.quiet(f"{why.reason} {_advice(why, setup.mapped.scenario)}")
            if why.preset and not why.remaining:
                st.button(
                    f"Switch to {why.preset.label}",
                    key=f"methods-switch-{methods[0]}",
                    help="Changes your scenario. Undo takes it back.",
                    **on_click_edit(partial(_switched, why.preset)),
                )


def _switched(preset: Preset, scenario: Scenario) -> Scenario:
    return SETTINGS["preset"].apply(scenario, preset.key)


def _advice(why: Unsupported, scenario: Scenario) -> str:
    preset = why.preset
    if preset is None:
        return "No other way of working would make it fit."
    if why.remaining == why.reason:
        return f"It was made for {preset.label}, but that alone would not make it fit."
    if why.remaining:
        return f"Switching to {preset.label} would not be enough. {why.remaining}"
    objective = preset.objective_from(scenario.objective)
    sentences = [] if preset.label in why.reason else [f"It would fit with {preset.label}."]
    if objective is not scenario.objective:
        sentences.append(f"The goal would become {OBJECTIVE_NAMES[objective].lower()}.")
    return " ".join(sentences)
