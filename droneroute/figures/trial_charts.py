"""Charts of repeated runs. Values come in the unit of the axis."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import plotly.graph_objects as go
from numpy.typing import NDArray

from droneroute.figures.chart_style import chart
from droneroute.figures.colours import ACCENT, INK, MUTED

_HEIGHT_PX = 330
_COLOURS = (ACCENT, "#E69F00", "#009E73", "#CC79A7", "#D55E00", "#56B4E9", "#882255", "#999933")
_DASHES = ("solid", "dash", "dot", "dashdot")
_LEAST_SPAN = 0.02
"""The value axis spans at least this share of the best value, so noise looks small."""


def method_colours(methods: Sequence[str]) -> dict[str, str]:
    return {method: _COLOURS[i % len(_COLOURS)] for i, method in enumerate(methods)}


def convergence_curves(
    times_s: NDArray[np.float64],
    values: Mapping[str, NDArray[np.float64]],
    colours: Mapping[str, str],
    title: str,
    bound: float | None,
) -> go.Figure:
    """Each method's median run. `values` has one row per run, infinite until it has a plan."""
    medians = {method: np.median(runs, axis=0) for method, runs in values.items()}
    traces = [
        {
            "type": "scatter",
            "name": method,
            "x": times_s[np.isfinite(median)].tolist(),
            "y": median[np.isfinite(median)].tolist(),
            "mode": "lines",
            # Dashes keep a line in sight where methods reach the same value.
            "line": {"color": colours[method], "shape": "hv", "dash": _DASHES[i % len(_DASHES)]},
        }
        for i, (method, median) in enumerate(medians.items())
        if np.isfinite(median[-1])
    ]
    finals = [float(median[-1]) for median in medians.values() if np.isfinite(median[-1])]
    view = _view(finals, bound, headroom=0.6)
    x = {"type": "log", "hoverformat": ".3~r", "dtick": 1}
    figure = chart(traces, height=_HEIGHT_PX, x=x, hovermode="x unified", showlegend=True)
    figure.update_xaxes(title_text="Seconds of search")
    return _with_value_axis(figure, title, view, bound)


def box_plots(
    values: Mapping[str, Sequence[float]],
    colours: Mapping[str, str],
    title: str,
    bound: float | None,
) -> go.Figure:
    """A box for each method, with a dot for each run."""
    traces = [
        {
            "type": "box",
            "name": method,
            "y": list(runs),
            "boxpoints": "all",
            "pointpos": 0,
            "jitter": 0.6,
            "marker": {"color": colours[method], "size": 6},
            "line": {"width": 1.5},
        }
        for method, runs in values.items()
    ]
    view = _view([value for runs in values.values() for value in runs], bound, headroom=0.08)
    return _with_value_axis(chart(traces, height=_HEIGHT_PX, showlegend=False), title, view, bound)


def _view(values: Sequence[float], bound: float | None, headroom: float) -> list[float] | None:
    """An axis range round the final values. It omits a bound far below them."""
    if not values:
        return None
    low, high = min(values), max(values)
    span = max(high - low, _LEAST_SPAN * abs(low)) or 1.0
    if bound is not None and bound >= low - span:
        low = min(low, bound)
    return [low - (0.1 + 0.1 * headroom) * span, high + headroom * span]


def _with_value_axis(
    figure: go.Figure, title: str, view: list[float] | None, bound: float | None
) -> go.Figure:
    figure.update_yaxes(title_text=title, title_standoff=12, range=view, hoverformat=",.5~r")
    if bound is not None and view and bound >= view[0]:
        label: dict[str, Any] = {"text": "No plan is below this", "font": {"color": MUTED}}
        figure.add_hline(
            bound,
            line={"color": INK, "width": 1, "dash": "dot"},
            label=label | {"textposition": "end", "yanchor": "top"},
        )
    return figure
