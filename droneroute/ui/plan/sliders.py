"""The what-if sliders. Moving one edits the scenario, and the Plan page then solves again."""

import streamlit as st

from droneroute.scenario import Scenario
from droneroute.scenario.settings import NUMBER_SETTINGS
from droneroute.ui import notes
from droneroute.ui.binding import bound
from droneroute.ui.workspace import Workspace

_MAIN = ("drones", "vehicles", "battery_wh", "ev_battery_wh", "drone_speed_mps", "payload_kg")
_WIND = ("wind_mps", "wind_from_deg")
_FURTHER = (
    "cargo_drones",
    "open_hubs",
    "drone_pool",
    "traffic_factor",
    "service_s",
    "drone_service_s",
)
_HELP = {"wind_from_deg": "0° is from the north, 90° from the east."}


def what_if(workspace: Workspace) -> None:
    with st.sidebar:
        with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
            notes.heading("What if…")
            st.button(
                "Undo",
                icon=":material/undo:",
                type="tertiary",
                disabled=not workspace.can_undo,
                on_click=workspace.undo,
            )
        for key in (*_MAIN, *_WIND):
            _slider(workspace.scenario, key)
        with st.expander("More"):
            for key in _FURTHER:
                _slider(workspace.scenario, key)


def _slider(scenario: Scenario, key: str) -> None:
    setting = NUMBER_SETTINGS[key]
    value = setting.read(scenario) if setting.applies(scenario) else None
    low, high, step = setting.span(scenario)
    if value is None or low == high:
        return
    number = int if setting.whole else float
    unit = setting.unit if setting.unit in "°×" else f" {setting.unit}"
    st.slider(
        setting.label,
        number(low),
        number(high),
        step=number(step),
        format=("%.0f" if step >= 1 else "%.1f") + unit,
        help=_HELP.get(key),
        **bound(f"slider-{key}", number(value), setting.apply),
    )
