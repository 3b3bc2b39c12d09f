"""Dialogs that, unlike Streamlit's own, stay open when a finished job reruns the page."""

from collections.abc import Callable
from typing import Any, Literal

import streamlit as st

from droneroute.ui.widgets import navigation

_KEY = "dialog"


def button(
    label: str,
    title: str,
    body: Callable[[], None],
    *,
    icon: str,
    size: Literal["small", "medium", "large"] = "small",
    **options: Any,
) -> None:
    """`icon` is a Material symbol's name, and `options` are those of st.button."""
    st.button(
        label,
        key=f"open-{title}",
        icon=f":material/{icon}:",
        on_click=lambda: st.session_state.update({_KEY: (title, size, body)}),
        **options,
    )


def is_open() -> bool:
    return _KEY in st.session_state


def show_open() -> None:
    if is_open():
        title, size, body = st.session_state[_KEY]
        st.dialog(title, width=size, on_dismiss=_forget)(body)()


def close(go_to: str | None = None) -> None:
    _forget()
    if go_to:
        navigation.go_to(go_to)
    st.rerun()


def _forget() -> None:
    st.session_state.pop(_KEY, None)
