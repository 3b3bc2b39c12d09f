"""The tabs under the map. Only the open one is computed."""

import time
from collections.abc import Callable

import pandas as pd
import plotly.graph_objects as go
import streamlit as st

from droneroute import units
from droneroute.analysis.result import Result
from droneroute.figures import charts
from droneroute.figures.headline import measures, saving_text
from droneroute.figures.visits import can_be_late, parts_of, visit_text, visits_of
from droneroute.ui.plan import safety
from droneroute.ui.plan.overview import highlighted
from droneroute.ui.session.result_cache import cached_on
from droneroute.ui.session.workspace import Workspace
from droneroute.ui.widgets import notes, plan_views
from droneroute.ui.widgets.chart_view import show_chart

MAP_HEAD_START_S = 0.8


def tabs(workspace: Workspace) -> None:
    result = workspace.result
    if result is None:
        return
    _let_the_map_draw()
    highlight = highlighted(workspace)
    parts: dict[str, Callable[[], None]] = {
        "Timeline": lambda: _timeline(result, highlight),
        "Energy": lambda: _energy(result, highlight),
        "Stops": lambda: _stops(result, highlight),
        "Trucks alone": lambda: _trucks_alone(result),
        "How safe is this plan?": lambda: safety.show(workspace, result),
    }
    shown = st.tabs(list(parts), key="details", on_change="rerun")
    for tab, part in zip(shown, parts.values(), strict=True):
        if tab.open:
            with tab:
                with st.container():
                    if not workspace.is_current:
                        notes.out_of_date()
                part()


def _let_the_map_draw() -> None:
    """The first chart loads Plotly, which freezes the browser for over a second."""
    if not st.session_state.get("has-charts"):
        st.session_state["has-charts"] = True
        time.sleep(MAP_HEAD_START_S)


def _timeline(result: Result, highlight: str | None) -> None:
    plan_views.timeline(result, "plan", highlight=highlight)
    if charts.working_lanes(result.report):
        notes.caption(
            "Point at a bar for its details. Drag to zoom in, and double-click to zoom out. "
            "The vehicle chosen under Highlight is always shown."
        )


def _energy(result: Result, highlight: str | None) -> None:
    report, start_s = result.report, result.scenario.start_at
    if not report.energy_wh:
        notes.caption("No energy is counted: no vehicle at work has an energy model.")
        return

    def show(heading: str, draw: Callable[..., go.Figure], *args: float) -> None:
        notes.heading(heading)
        figure = cached_on(result, heading, lambda: draw(report, *args, highlight), highlight)
        show_chart(figure, heading)

    left, right = st.columns(2, gap="large")
    with left:
        show("By vehicle", charts.energy_by_vehicle)
    with right:
        show("By phase", charts.energy_by_phase)
    if any(charts.battery_points(report, lane) for lane in report.lanes):
        show("Battery through the day", charts.battery_levels, start_s)


def _stops(result: Result, highlight: str | None) -> None:
    report, start_s, nodes = result.report, result.scenario.start_at, result.report.problem.nodes
    shipments = {shipment.id: shipment for shipment in result.scenario.shipments}
    has_lateness, rows = can_be_late(report), []
    for visit in visits_of(report):
        if highlight not in (None, visit.lane.name):
            continue
        served, (_, closes_s) = [nodes[node] for node in visit.nodes], visit.window
        parts = parts_of(served, shipments)
        row = {
            "Served at": units.clock(start_s + visit.start_s),
            "Stop": served[0].label,
            "Shipments": visit_text(parts, nodes),
            "By": visit.lane.name,
            "Delivered (kg)": sum(part.weight_kg for part in parts if not part.is_pickup),
            "Picked up (kg)": sum(part.weight_kg for part in parts if part.is_pickup),
            "Priority": sum(node.priority for node in served),
            "Due by": units.clock(start_s + closes_s) if closes_s < float("inf") else "",
        }
        late = units.duration(visit.late_s) if visit.late_s else ""
        rows.append(row | {"Late by": late} if has_lateness else row)
    st.dataframe(pd.DataFrame(rows), hide_index=True)


def _trucks_alone(result: Result) -> None:
    baseline = result.findings.baseline
    if baseline is None:
        notes.caption(
            "There is no comparison. It needs a truck or an EV whose driving counts, "
            "and a search that was not stopped early."
        )
        return
    notes.note("info", baseline.summary)
    comparison = baseline.comparison
    if comparison is None:
        return
    shipments = units.count(comparison.trucks.shipments_served, "shipment")
    rows = [
        {
            f"For the same {shipments}": each.label,
            "With drones": each.write(comparison.fleet),
            "Trucks alone": each.write(comparison.trucks),
            "Drones need": saving_text(comparison.saving(each.objective)),
        }
        for each in measures(result.scenario)
    ]
    st.dataframe(pd.DataFrame(rows), hide_index=True, width=720)
