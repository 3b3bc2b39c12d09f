"""Text on a page. Streamlit reads Markdown nearly everywhere, and planners' names are not it."""

import re
from html import escape

import streamlit as st

from droneroute.ui.workspace import Level

_MARKUP = re.compile(r"[\\`*_\[\]<>$~&#|@]")


def note(level: Level, text: str) -> None:
    """A coloured box of plain text."""
    role = "alert" if level == "error" else "status"
    st.html(f'<div class="note note-{level}" role="{role}">{escape(text)}</div>')


def quiet(text: str) -> None:
    """A caption of plain text."""
    st.html(f'<p class="quiet">{escape(text)}</p>')


def title(text: str) -> None:
    st.html(f'<h1 class="page-title" title="{escape(text)}">{escape(text)}</h1>')


def heading(text: str) -> None:
    st.html(f'<h2 class="heading">{escape(text)}</h2>')


def literal(text: str) -> str:
    """For a label or a tooltip, which is always read as Markdown."""
    # Shortcodes and links are found after escapes are undone, so a word joiner breaks them up.
    return _MARKUP.sub(r"\\\g<0>", " ".join(text.split())).replace(":", ":\u2060")
