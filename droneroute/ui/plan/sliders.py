"""The what-if sliders. Moving one edits the scenario, and the Plan page then solves again."""

import streamlit as st

from droneroute import units
from droneroute.scenario.settings import NUMBER_SETTINGS
from droneroute.ui.session.workspace import Workspace
from droneroute.ui.widgets import notes
from droneroute.ui.widgets.binding import bound

_FLEET = ("drones", "vehicles", "battery_wh", "ev_battery_wh", "drone_speed_mps", "payload_kg")
_WIND = ("wind_mps", "wind_from_deg")
_MORE = (
    "cargo_drones",
    "open_hubs",
    "drone_pool",
    "traffic_factor",
    "service_s",
    "drone_service_s",
)
_OPTIONAL_LIMITS = ("max_airborne", "spare_batteries")
_NO_LIMIT = "none"
_STEPS_PER_DECADE = (10, 12, 15, 20, 25, 30, 35, 40, 50, 60, 70, 80)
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
        for key in (*_FLEET, *_WIND):
            _slider(workspace, key)
        with st.expander("More"):
            for key in _MORE:
                _slider(workspace, key)
            for key in _OPTIONAL_LIMITS:
                _limit_slider(workspace, key)
        notes.caption(workspace.scenario.description)


def _slider(workspace: Workspace, key: str) -> None:
    scenario, setting = workspace.scenario, NUMBER_SETTINGS[key]
    value = setting.read(scenario) if setting.applies(scenario) else None
    low, high, step = setting.span(scenario)
    if value is None or low == high:
        return
    if setting.unit == "Wh":
        first_wh = workspace.memory.setdefault(f"first-{key}", value)
        st.select_slider(
            setting.label,
            # Two steps with one label could not be told apart, so the scenario's own comes last.
            sorted({units.energy(wh): wh for wh in (*_steps(low, high), first_wh, value)}.values()),
            format_func=units.energy,
            **bound(f"slider-{key}", value, setting.apply),
        )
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


def _limit_slider(workspace: Workspace, key: str) -> None:
    """For a count whose last step lifts the limit."""
    scenario, setting = workspace.scenario, NUMBER_SETTINGS[key]
    if not setting.applies(scenario):
        return
    value, (low, high, _) = setting.read(scenario), setting.span(scenario)
    st.select_slider(
        setting.label,
        [*map(str, range(int(low), int(high) + 1)), _NO_LIMIT],
        format_func=lambda step: "No limit" if step == _NO_LIMIT else step,
        **bound(f"slider-{key}", _NO_LIMIT if value is None else f"{value:.0f}", setting.apply),
    )


def _steps(low: float, high: float) -> list[float]:
    """Round values on a log scale: battery size matters most at the low end of its range."""
    values = (value * 10.0**power / 10 for power in range(9) for value in _STEPS_PER_DECADE)
    return [value for value in values if low <= value <= high]
