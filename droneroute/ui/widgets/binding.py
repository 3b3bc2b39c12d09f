"""Widgets that show a value kept elsewhere, and change it in a callback.

Each function returns keyword arguments for a widget, including its value. With `among`, they are
for a selectbox or a radio, and include its options. A multiselect, pills or a segmented control
needs `parameter="default"`.
"""

from collections.abc import Callable, Iterable
from typing import Any
from uuid import uuid4

import streamlit as st

from droneroute.scenario import Scenario
from droneroute.ui.session import state


def bound(
    key: str,
    value: Any,
    change: Callable[[Scenario, Any], Scenario],
    *,
    among: Iterable[Any] | None = None,
    parameter: str = "value",
) -> dict[str, Any]:
    """For a value of the scenario. After an undo or a refused edit, it shows `value` again."""

    def apply(new: Any) -> None:
        state.workspace().edit(lambda scenario: change(scenario, new))

    return synced(key, value, apply, among=among, parameter=parameter)


def remembered(
    key: str, default: Any, *, among: Iterable[Any] | None = None, parameter: str = "value"
) -> dict[str, Any]:
    """For a choice that survives a page switch. It is stored in Workspace.memory[key]."""
    memory, options = state.workspace().memory, None if among is None else list(among)
    state.workspace().cached_keys.add(key)
    if key not in memory or (options is not None and memory[key] not in options):
        memory[key] = default
    return synced(
        key, memory[key], lambda new: memory.update({key: new}), among=options, parameter=parameter
    )


def synced(
    key: str,
    value: Any,
    on_change: Callable[[Any], object],
    *,
    among: Iterable[Any] | None = None,
    parameter: str = "value",
) -> dict[str, Any]:
    """For any value. `on_change` is called with the user's new one."""
    # A value set through the session state is lost if another run follows at once. The browser
    # then sends the old one back, as if it were an edit. So a new value gets a new widget.
    widgets: dict[str, str] = st.session_state.setdefault("widgets", {})
    widget = widgets.get(key, f"{key}--")
    if widget not in st.session_state or st.session_state[widget] != value:
        widget = widgets[key] = f"{key}--{uuid4().hex[:8]}"
    arguments = {"key": widget, "on_change": lambda: on_change(st.session_state[widget])}
    if among is None:
        return arguments | {parameter: value}
    options = list(among)
    return arguments | {
        "options": options,
        "index": options.index(value) if value in options else None,
    }


def on_click_edit(change: Callable[[Scenario], Scenario]) -> dict[str, Any]:
    """For a button that edits the scenario."""
    return {"on_click": lambda: state.workspace().edit(change)}


def delete_button(label: str, key: str, change: Callable[[Scenario], Scenario]) -> None:
    st.button(label, key, icon=":material/delete:", type="tertiary", **on_click_edit(change))
