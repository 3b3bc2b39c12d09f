"""What all charts share: the style, a time-of-day axis, and escaping of labels."""

import html
from datetime import datetime, timedelta
from typing import Any

import plotly.graph_objects as go

from droneroute.figures.colours import GRID, INK, MUTED

_FONT = "Source Sans, Source Sans Pro, system-ui, sans-serif"
_AXIS = {
    "gridcolor": GRID,
    "zeroline": False,
    "automargin": True,
    "title": {"font": {"color": MUTED, "size": 13}},
}


def plain(text: str) -> str:
    """Escape a label, since Plotly parses HTML tags in it."""
    return html.escape(text, quote=False)


def chart(
    traces: list[dict[str, Any]],
    *,
    height: int = 320,
    x: dict[str, Any] | None = None,
    y: dict[str, Any] | None = None,
    **layout: Any,
) -> go.Figure:
    """A figure in the shared style. `x` and `y` are the options of the two axes."""
    style = {
        "template": "none",
        "height": height,
        "margin": {"l": 8, "r": 16, "t": 36, "b": 8},
        "font": {"family": _FONT, "color": INK, "size": 13},
        "paper_bgcolor": "white",
        "plot_bgcolor": "white",
        "legend": {"orientation": "h", "x": 0, "y": 1, "yanchor": "bottom", "traceorder": "normal"},
        "hoverlabel": {"bgcolor": "white", "font": {"color": INK}, "align": "left"},
        "xaxis": _AXIS | (x or {}),
        "yaxis": _AXIS | (y or {}),
    }
    return go.Figure(traces, style | layout)


def clock_axis() -> dict[str, Any]:
    """An axis whose values come from `on_clock`."""
    return {
        "type": "date",
        "hoverformat": "%H:%M:%S",
        "tickformatstops": [
            {"dtickrange": [None, 59_999], "value": "%H:%M:%S"},
            {"dtickrange": [60_000, None], "value": "%H:%M"},
        ],
    }


def on_clock(since_midnight_s: float) -> str:
    """As text, because Plotly would shift a number by the browser's time zone."""
    return (datetime(2000, 1, 1) + timedelta(seconds=since_midnight_s)).isoformat(
        timespec="milliseconds"
    )
