"""The spread of finish times over many replays of a plan."""

import numpy as np
import plotly.graph_objects as go

from droneroute import units
from droneroute.figures.chart_style import chart, clock_axis, on_clock
from droneroute.figures.colours import ACCENT, INK, lighter
from droneroute.geo.earth import Floats

_BARS = 24


def finish_spread(finish_s: Floats, planned_s: float, day_start_s: float) -> go.Figure:
    counts, edges_s = np.histogram(day_start_s + finish_s, _BARS)
    bars = {
        "type": "bar",
        "x": [on_clock(middle_s) for middle_s in (edges_s[:-1] + edges_s[1:]) / 2],
        "y": (100 * counts / len(finish_s)).tolist(),
        "marker": {"color": lighter(ACCENT, 0.25)},
        "hovertemplate": "About %{x}: %{y:.0f}% of days<extra></extra>",
    }
    planned = on_clock(day_start_s + planned_s)
    line = {"type": "line", "yref": "paper", "x0": planned, "x1": planned, "y0": 0, "y1": 1}
    label = {"x": planned, "yref": "paper", "y": 1, "yanchor": "bottom", "showarrow": False}
    return chart(
        [bars],
        height=260,
        x=clock_axis() | {"title": {"text": "When everyone is back"}},
        y={"title": {"text": "Share of days"}, "ticksuffix": "%"},
        bargap=0.08,
        shapes=[line | {"line": {"color": INK, "dash": "dot", "width": 1.5}}],
        annotations=[label | {"text": f"Planned: {units.clock(day_start_s + planned_s)}"}],
    )
