"""Widgets that show a value of the scenario, and edit it in a callback."""

from collections.abc import Callable
from typing import Any

import streamlit as st

from droneroute.scenario import Scenario
from droneroute.ui import state


def bound(key: str, value: Any, change: Callable[[Scenario, Any], Scenario]) -> dict[str, Any]:
    """Keyword arguments for any widget. After an undo or a refused edit it shows `value` again."""

    def apply() -> None:
        state.workspace().edit(lambda scenario: change(scenario, st.session_state[key]))

    return showing(key, value, apply)


def remembered(key: str, default: Any, *, among: Any = None) -> dict[str, Any]:
    """Keyword arguments for a widget whose value outlives a page switch, in Workspace.memory."""
    memory = state.workspace().memory
    if key not in memory or (among is not None and memory[key] not in among):
        memory[key] = default
    return showing(key, memory[key], lambda: memory.update({key: st.session_state[key]}))


def showing(key: str, value: Any, on_change: Callable[[], None]) -> dict[str, Any]:
    # Setting it on every run would snatch a slider from the hand that is moving it.
    if key not in st.session_state or st.session_state[key] != value:
        st.session_state[key] = value
    return {"key": key, "on_change": on_change}


def on_click_edit(change: Callable[[Scenario], Scenario]) -> dict[str, Any]:
    """Keyword arguments for a button."""
    return {"on_click": lambda: state.workspace().edit(change)}
