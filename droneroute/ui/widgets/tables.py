"""A static HTML table of plain text."""

from collections.abc import Iterable, Sequence
from html import escape
from typing import NamedTuple

import streamlit as st


class Cell(NamedTuple):
    text: str
    style: str = ""
    """A class in app.css."""
    aside: str = ""
    """Shown after the text, in small print."""


def show_table(
    header: Iterable[str], rows: Iterable[Sequence[str | Cell]], style: str = ""
) -> None:
    """The first cell of a row is its heading. `style` is a class in app.css."""
    head = "".join(f'<th scope="col">{escape(name)}</th>' for name in header)
    body = "".join(
        f'<tr><th scope="row">{_content(name)}</th>{"".join(map(_cell, cells))}</tr>'
        for name, *cells in rows
    )
    st.html(
        f'<div class="figure-table {style}"><table><thead><tr>{head}</tr></thead>'
        f"<tbody>{body}</tbody></table></div>"
    )


def _cell(cell: str | Cell) -> str:
    return f'<td class="{cell.style if isinstance(cell, Cell) else ""}">{_content(cell)}</td>'


def _content(cell: str | Cell) -> str:
    if isinstance(cell, str):
        return escape(cell)
    return escape(cell.text) + f"<small>{escape(cell.aside)}</small>" * bool(cell.aside)
