"""A table of plans, with the best figure of each column marked."""

from collections.abc import Callable, Mapping, Sequence
from html import escape
from typing import NamedTuple

import streamlit as st

from droneroute.figures.headline import Measure, delivered_text
from droneroute.model.report import Report, exceeds
from droneroute.ui.what_if.marks import co2_text, written

_NOTICEABLE = 0.005


class Row(NamedTuple):
    name: str
    report: Report
    co2_kg: float
    extras: Mapping[str, str] = {}
    """Further columns, by heading."""


def show_table(
    corner: str, rows: Sequence[Row], measures: Sequence[Measure], *, regrets: bool = False
) -> None:
    """With `regrets`, each figure says how far it is above the best, in place of a second unit."""
    if not rows:
        return
    least_unserved = min(row.report.unserved_priority for row in rows)
    # Leaving parcels behind is no saving, so only the plans that serve the most compete.
    competes = [not exceeds(row.report.unserved_priority, least_unserved) for row in rows]

    def column(figure: Callable[[Row], float], text: Callable[[Row], str]) -> list[str]:
        best = min(figure(row) for row, able in zip(rows, competes, strict=True) if able)
        cells = []
        for row, able in zip(rows, competes, strict=True):
            is_best = able and sum(competes) > 1 and not exceeds(figure(row), best)
            above = figure(row) / best - 1 if regrets and able and best else 0.0
            note = f" <small>+{above:.0%}</small>" if above > _NOTICEABLE else ""
            cells.append(_cell(escape(text(row)) + note, "best" * is_best))
        return cells

    def measured(measure: Measure) -> list[str]:
        return column(
            lambda row: measure.of(row.report),
            lambda row: measure.write(row.report) if regrets else written(measure, row.report),
        )

    columns = {
        corner: [f'<th scope="row">{escape(row.name)}</th>' for row in rows],
        "Delivered": [
            _cell(delivered_text(row.report), "short" * bool(row.report.unserved)) for row in rows
        ],
        **{measure.label: measured(measure) for measure in measures},
        "CO₂": column(lambda row: row.co2_kg, lambda row: co2_text(row.co2_kg)),
        **{name: [_cell(escape(row.extras[name])) for row in rows] for name in rows[0].extras},
    }
    head = "".join(f'<th scope="col">{escape(name)}</th>' for name in columns)
    body = "".join(f"<tr>{''.join(cells)}</tr>" for cells in zip(*columns.values(), strict=True))
    table = f"<table><thead><tr>{head}</tr></thead>{body}</table>"
    st.html(f'<div class="figure-table plans">{table}</div>')


def _cell(markup: str, style: str = "") -> str:
    return f'<td class="{style}">{markup}</td>'
