"""How safe is this plan? Its replay on other days, and solving again with more margin."""

import math
from typing import Any

import numpy as np
import pandas as pd
import streamlit as st

from droneroute import units
from droneroute.analysis.result import Result
from droneroute.analysis.safety.margin import MarginResult, solve_with_margin
from droneroute.analysis.safety.replay import BAD_DAY, Replay, Variation, replay
from droneroute.figures.headline import Headline
from droneroute.figures.risk import finish_spread
from droneroute.figures.visits import can_be_late
from droneroute.model.problem import Node
from droneroute.ui.session import solving
from droneroute.ui.session.jobs import Job, Track
from droneroute.ui.session.result_cache import cached_on
from droneroute.ui.session.workspace import Workspace
from droneroute.ui.widgets import notes
from droneroute.ui.widgets.binding import remembered
from droneroute.ui.widgets.cards import show_cards
from droneroute.ui.widgets.chart_view import show_chart

_CHANCE = st.column_config.ProgressColumn(width=130, format="percent", min_value=0, max_value=1)
_TABLE_PX = 250
_MOST_CARDS_IN_A_ROW = 5


def show(workspace: Workspace, result: Result) -> None:
    variation = _ranges(result)
    replayed = cached_on(
        result, "replay", lambda: replay(result.mapped, result.report, variation), variation
    )
    if not len(replayed.finish_s):
        notes.note("error", "The wind grounds a drone on every such day. Narrow the wind's range.")
        return
    figures = _figures(result, replayed)
    in_a_row = len(figures) if len(figures) <= _MOST_CARDS_IN_A_ROW else (len(figures) + 1) // 2
    for first in range(0, len(figures), in_a_row):
        show_cards(figures[first : first + in_a_row])
    with st.container(horizontal=True, vertical_alignment="center"):
        st.button(
            "Solve again with more margin",
            icon=":material/shield:",
            disabled=not workspace.is_current or solving.is_busy(workspace),
            on_click=_add_margin,
            args=(workspace, result, variation),
        )
        summarised_plan, summary = workspace.memory.get("margin", (None, ""))
        hint = "It plans for a worse day, and may finish later."
        if solving.is_busy(workspace):
            summarised_plan, hint = None, "Solving…"
        notes.caption(summary if summarised_plan is result.report.plan else hint)
    spread = finish_spread(replayed.finish_s, result.makespan_s, result.scenario.start_at)
    show_chart(spread, "finish-spread")
    _flights(result, replayed)
    _windows(result, replayed)


def _ranges(result: Result) -> Variation:
    usual, wind = Variation.usual(result.scenario), result.scenario.wind
    notes.caption(
        "The plan is replayed on many days, each drawn from these ranges. "
        "They start at our assumptions: set them from your own experience."
    )
    first, second, third, fourth = st.columns(4, gap="medium")
    factor: dict[str, Any] = {"min_value": 0.5, "max_value": 3.0, "step": 0.05, "format": "%.2f×"}
    ranges = {
        "traffic": first.slider("Driving time", **factor, **remembered("traffic", usual.traffic)),
        "service": second.slider(
            "Time at a stop", **factor, **remembered("service", usual.service)
        ),
    }
    if result.roads == "matrix" or usual.wind_mps is None:
        return Variation(**ranges)
    # Kept apart for each forecast, so that the ranges follow the wind slider.
    wind_mps = third.slider(
        "Wind speed",
        0.0,
        max(25.0, usual.wind_mps[1]),
        step=0.5,
        format="%.1f m/s",
        **remembered(f"gusts-{wind.speed_mps}", usual.wind_mps),
    )
    swing = remembered(f"swing-{bool(wind.speed_mps)}", int(usual.wind_swing_deg))
    swing_deg = fourth.slider("Wind may turn by", 0, 180, step=5, format="%d°", **swing)
    return Variation(**ranges, wind_mps=wind_mps, wind_swing_deg=swing_deg)


def _figures(result: Result, replayed: Replay) -> list[Headline]:
    usual, bad = (
        units.clock(result.scenario.start_at + time_s)
        for time_s in np.quantile(replayed.finish_s, [0.5, BAD_DAY])
    )
    problem = result.report.problem
    figures = [
        Headline(
            "Chance of any trouble",
            units.chance(replayed.trouble_chance),
            note=f"Over {replayed.runs} days",
        ),
        Headline("Usual finish", usual, note="Half of days are earlier"),
        Headline("Finish on a bad day", bad, note=f"{1 - BAD_DAY:.0%} of days are later"),
        Headline(
            "Back late",
            units.chance(replayed.late_return_chance),
            note="For a shift, duty or deadline",
        ),
        Headline("Grounded by wind", units.chance(replayed.grounded_chance), note="Of days"),
    ]
    if any(problem.nodes[site].closes_s < math.inf for site in (*problem.depots, *problem.hubs)):
        chance = units.chance(replayed.closed_chance)
        figures.append(Headline("Too late for closing", chance, note="Of a depot or hub"))
    if any(carrier.breaks for carrier in problem.carriers):
        chance = units.chance(replayed.missed_break_chance)
        figures.append(Headline("Break missed", chance, note="Or started too late"))
    if can_be_late(result.report):
        late = units.duration(replayed.bad_day_late_s)
        figures.append(Headline("Lateness on a bad day", late, note="In all, for soft windows"))
    return figures


def _flights(result: Result, replayed: Replay) -> None:
    if not replayed.flights:
        return
    nodes, start_s = result.report.problem.nodes, result.scenario.start_at
    rows = [
        {
            "Drone": risk.vehicle,
            "Takes off": units.clock(start_s + risk.take_off_s),
            "To": ", ".join(nodes[node].label for node in risk.path[1:-1]),
            "Uses its reserve": risk.chance,
            "Runs out": risk.empty_chance,
            "Flies too long": risk.overtime_chance,
            "Battery at landing": risk.planned_battery_pct,
            "On a bad day": risk.bad_day_battery_pct,
        }
        for risk in replayed.flights
    ]
    level = st.column_config.NumberColumn(format="%.0f%%")
    columns = dict.fromkeys(("Uses its reserve", "Runs out", "Flies too long"), _CHANCE)
    notes.heading("Flights, the riskiest first")
    _table(rows, columns | {"Battery at landing": level, "On a bad day": level})


def _windows(result: Result, replayed: Replay) -> None:
    if not replayed.windows:
        return
    nodes, start_s = result.report.problem.nodes, result.scenario.start_at
    rows = [
        {
            "Stop": nodes[risk.node].label,
            "Chance of being late": risk.chance,
            "Due by": units.clock(start_s + risk.due_s),
            "Planned": units.clock(start_s + risk.planned_s),
            "On a bad day": units.clock(start_s + risk.bad_day_s),
        }
        for risk in replayed.windows
    ]
    outcomes = [_if_late(nodes[risk.node], risk.due_s) for risk in replayed.windows]
    if set(outcomes) - {"Missed"}:
        rows = [row | {"If late": outcome} for row, outcome in zip(rows, outcomes, strict=True)]
    notes.heading("Time windows, the riskiest first")
    _table(rows, {"Chance of being late": _CHANCE})


def _if_late(node: Node, due_s: float) -> str:
    if due_s < node.closes_s:
        return "Waits for its next window"
    return "Missed" if node.late_cost_per_hour is None else "Served late"


def _table(rows: list[dict[str, Any]], columns: dict[str, Any]) -> None:
    height: Any = _TABLE_PX if len(rows) > 6 else "auto"
    st.dataframe(pd.DataFrame(rows), hide_index=True, height=height, column_config=columns)


def _add_margin(workspace: Workspace, result: Result, variation: Variation) -> None:
    def work(job: Job[Any]) -> MarginResult:
        limit_s = solving.quick_limit_s(result.scenario)
        search = solving.search_for(job, limit_s, "Looking for a safer plan")
        return solve_with_margin(result, variation, search)

    def take(safer: MarginResult) -> None:
        workspace.memory["margin"] = safer.result.report.plan, safer.summary
        workspace.adopt(safer.result)

    workspace.start(solving.JOB, work, track=Track.PLAN, then=take)
