"""Text on a page. Streamlit parses Markdown nearly everywhere, so users' text is escaped."""

import re
from collections.abc import Callable, Sequence
from html import escape

import streamlit as st

from droneroute.ui.session.workspace import Level

_MOST_REASONS = 200
_MARKUP = re.compile(r"[\\`*_\[\]<>$~&#|@]")


def note(level: Level, text: str) -> None:
    """A coloured box of plain text."""
    role = "alert" if level == "error" else "status"
    st.html(f'<div class="note note-{level}" role="{role}">{escape(text)}</div>')


def note_with_button(
    level: Level, text: str, label: str, action: Callable[[], None], key: str | None = None
) -> None:
    with st.container(horizontal=True, vertical_alignment="center"):
        note(level, text)
        st.button(label, key, on_click=action)


def out_of_date() -> None:
    note("warning", "Out of date: this is from before your last change.")


def reasons(rows: Sequence[tuple[str, str]]) -> None:
    """A table of names, each with the reason that it is not delivered."""
    cells = "".join(
        f"<tr><th>{escape(name)}</th><td>{escape(reason)}</td></tr>"
        for name, reason in rows[:_MOST_REASONS]
    )
    st.html(f'<div class="reasons"><table>{cells}</table></div>')
    if len(rows) > _MOST_REASONS:
        caption(f"The first {_MOST_REASONS} are shown. The customers' CSV has them all.")


def caption(text: str) -> None:
    """A caption of plain text."""
    st.html(f'<p class="quiet">{escape(text)}</p>')


def title(text: str) -> None:
    st.html(f'<h1 class="page-title" title="{escape(text)}">{escape(text)}</h1>')


def heading(text: str) -> None:
    st.html(f'<h2 class="heading">{escape(text)}</h2>')


def escape_markdown(text: str) -> str:
    """Escape text for a label or a tooltip, which Streamlit always parses as Markdown."""
    # Shortcodes and links are found after escapes are undone, so a word joiner breaks them up.
    return _MARKUP.sub(r"\\\g<0>", " ".join(text.split())).replace(":", ":\u2060")
