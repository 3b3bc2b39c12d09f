"""Headline figures, as a row or a stack of cards."""

from collections.abc import Iterable
from html import escape

import streamlit as st

from droneroute.figures.headline import Headline


def show_cards(figures: Iterable[Headline], *, stale: bool = False, stacked: bool = False) -> None:
    classes = "cards" + " stale" * stale + " stacked" * stacked
    st.html(f'<div class="{classes}">{"".join(map(_card, figures))}</div>')


def _card(figure: Headline) -> str:
    goal = '<span class="goal">goal</span>' * figure.is_goal
    return (
        f'<div class="card"><div class="label">{escape(figure.label)}{goal}</div>'
        f'<div class="figure"><span class="value">{escape(figure.value)}</span>'
        f'<span class="change {figure.tone}" title="Since the previous plan">'
        f"{escape(figure.change)}</span></div>"
        f'<div class="footnote">{escape(figure.note)}</div></div>'
    )
