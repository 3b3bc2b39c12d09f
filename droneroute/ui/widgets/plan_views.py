"""A plan's timeline and its list of undelivered shipments, for any page."""

from collections.abc import Callable

import plotly.graph_objects as go

from droneroute.analysis.result import Result
from droneroute.figures import charts
from droneroute.figures.chart_style import on_clock
from droneroute.ui.session.result_cache import cached_on
from droneroute.ui.session.workspace import Workspace
from droneroute.ui.widgets import notes
from droneroute.ui.widgets.chart_view import show_chart

_AXIS_PADDING = 0.02


def opened(workspace: Workspace, key: str, which: object, make: Callable[[], Result]) -> Result:
    """Cache the full result of the one plan that is open in a study. `which` identifies it."""
    kept: tuple[object, Result] | None = workspace.memory.get(key)
    if kept is None or kept[0] != which:
        kept = workspace.memory[key] = which, make()
    return kept[1]


def timeline(
    result: Result,
    key: str,
    *,
    highlight: str | None = None,
    event_s: float | None = None,
    longest_s: float | None = None,
    legend: bool = True,
) -> None:
    """`event_s` marks a moment. `longest_s` gives plans shown side by side one time axis."""
    report, start_s = result.report, result.scenario.start_at
    if not charts.working_lanes(report):
        notes.caption("No vehicle goes out in this plan.")
        return

    def draw() -> go.Figure:
        figure = charts.gantt(report, start_s, highlight)
        if event_s is not None:
            figure.add_vline(on_clock(start_s + event_s), line_dash="dash", line_width=2)
        if longest_s is not None:
            end_s = start_s + (1 + _AXIS_PADDING) * longest_s
            figure.update_xaxes(range=[on_clock(start_s), on_clock(end_s)])
        return figure.update_layout(showlegend=legend)

    options = highlight, event_s, longest_s, legend
    show_chart(cached_on(result, "gantt", draw, options), f"{key}-gantt")


def left_out(result: Result, title: str = "Not delivered") -> None:
    nodes = result.report.problem.nodes
    by_node = {each.node: each.reason for each in result.unserved}
    if by_node:
        notes.heading(title)
        notes.reasons([(nodes[node].label, reason) for node, reason in by_node.items()])
