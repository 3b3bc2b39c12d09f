"""A plan's timeline and energy. `highlight` names one vehicle, and fades the others."""

import math
from collections import Counter
from dataclasses import dataclass, replace
from itertools import accumulate, pairwise
from typing import Any

import plotly.graph_objects as go

from droneroute import units
from droneroute.figures.chart_style import chart, clock_axis, on_clock, plain
from droneroute.figures.colours import ALARM, GRID, INK, MUTED, blend, lighter, vehicle_colours
from droneroute.figures.periods import carrier_shift, shift_text
from droneroute.figures.visits import visits_on
from droneroute.model.energy import Phase
from droneroute.model.report import Activity, ActivityKind, Lane, Report, is_leg

MAX_TIMELINE_BARS = 3_000
"""A browser freezes while Plotly draws, and a timeline has several bars for each stop."""

_FADED = 0.82
_SHIFT_END_IN_VIEW = 1.25
"""The axis reaches the end of a shift that is within this multiple of the plan's length."""
_LANE_PX = 46
_WHITE_EDGE = {"color": "white", "width": 1.5}
_TITLE = {"font": {"size": 13}, "x": 0.01, "yref": "container", "automargin": True}


@dataclass(frozen=True)
class _BarStyle:
    """Colour identifies the vehicle, so shade, pattern and thickness identify the activity."""

    label: str
    shade: float = 0.0
    """Below 0 is darker, above 0 lighter."""
    pattern: str = ""
    thickness: float = 0.7
    text: str = ""

    def fill(self, colour: str) -> str:
        return lighter(colour, self.shade) if self.shade >= 0 else blend(colour, INK, -self.shade)

    def marker(self, colours: list[str]) -> dict[str, Any]:
        fills = [self.fill(colour) for colour in colours]
        pattern = {"shape": self.pattern, "bgcolor": fills, "fgcolor": colours, "size": 5}
        return {
            "color": fills,
            "pattern": pattern | {"solidity": 0.45, "fgopacity": 1},
            "line": {"color": colours if self.pattern else "white", "width": 0.5},
        }


_ACTIVITIES = {
    ActivityKind.DRIVE: _BarStyle("Driving", 0.35, thickness=0.36),
    ActivityKind.FLY: _BarStyle("Flying", 0.35, thickness=0.36),
    ActivityKind.DELIVER: _BarStyle("Delivering", -0.25),
    ActivityKind.PICKUP: _BarStyle("Picking up", 0.7, "+"),
    ActivityKind.LAUNCH: _BarStyle("Launching", 0.7, "/"),
    ActivityKind.RECOVER: _BarStyle("Recovering", 0.7, "\\"),
    ActivityKind.HOVER: _BarStyle("Hovering", 0.7, ".", thickness=0.36),
    ActivityKind.WAIT: _BarStyle("Waiting", 0.75, thickness=0.14),
    ActivityKind.RELOAD: _BarStyle("Reloading", 0.7, "x"),
    ActivityKind.BREAK: _BarStyle("On a break", 0.6, "|", text="Break"),
}
_PHASES = {
    Phase.DRIVE: _BarStyle("Driving"),
    Phase.CLIMB: _BarStyle("Climbing", 0.7, "/"),
    Phase.CRUISE: _BarStyle("Cruising"),
    Phase.DESCENT: _BarStyle("Descending", 0.7, "\\"),
    Phase.HOVER: _BarStyle("Hovering", 0.7, "."),
}


def gantt(report: Report, day_start_s: float, highlight: str | None = None) -> go.Figure:
    """A lane for each vehicle. A very large plan is drawn in part, and the title says so."""
    working, colours = working_lanes(report), _colours(report, highlight)
    lanes, limits = _first_carriers(working, highlight), []
    if len(lanes) < len(working):
        limits.append(f"{len(lanes):,} of {len(working):,} vehicles")
    starts_s = sorted(each.start_s for lane in lanes for each in lane.activities)
    if len(starts_s) > MAX_TIMELINE_BARS:
        end_s = starts_s[MAX_TIMELINE_BARS]
        lanes = [_until(lane, end_s) for lane in lanes]
        limits.append(f"until {units.clock(day_start_s + end_s)}")
    traces, axis = _shifts(report, lanes, day_start_s)
    for kind, style in _ACTIVITIES.items():
        bars = [(lane, each) for lane in lanes for each in lane.activities if each.kind is kind]
        if bars:
            traces += _bars_with_legend(
                style,
                [colours[lane.name] for lane, _ in bars],
                y=[plain(lane.name) for lane, _ in bars],
                base=[on_clock(day_start_s + each.start_s) for _, each in bars],
                x=[1000 * (each.end_s - each.start_s) for _, each in bars],
                hovertext=[_describe(report, *bar, day_start_s) for bar in bars],
            )
    traces += _lateness(report, lanes, day_start_s)
    title = f"Large plan, shown in part: {', '.join(limits)}" if limits else None
    return _lane_chart(
        traces,
        lanes,
        x=clock_axis() | axis,
        barmode="overlay",
        title=title and _TITLE | {"text": title},
    )


def energy_by_vehicle(report: Report, highlight: str | None = None) -> go.Figure:
    lanes, colours = working_lanes(report), _colours(report, highlight)
    bars = {
        "type": "bar",
        "orientation": "h",
        "y": [plain(lane.name) for lane in lanes],
        "x": [lane.energy_wh for lane in lanes],
        "text": [units.energy(lane.energy_wh) for lane in lanes],
        "textposition": "outside",
        "cliponaxis": False,
        "hoverinfo": "skip",
        "width": 0.7,
        "marker": {"color": [colours[lane.name] for lane in lanes]},
    }
    most_wh = max((lane.energy_wh for lane in lanes), default=0) or 1
    axis = {"title": {"text": "Energy used (Wh)"}, "range": [0, 1.25 * most_wh]}
    return _lane_chart([bars], lanes, x=axis)


def energy_by_phase(report: Report, highlight: str | None = None) -> go.Figure:
    """As shares of each vehicle's own use, since a truck's would dwarf a drone's."""
    lanes, colours = working_lanes(report), _colours(report, highlight)
    by_lane = [(lane, lane.energy_by_phase) for lane in lanes]
    traces = []
    for phase, style in _PHASES.items():
        used = [(lane, by_phase[phase]) for lane, by_phase in by_lane if by_phase[phase] > 0]
        if used:
            traces += _bars_with_legend(
                style,
                [colours[lane.name] for lane, _ in used],
                y=[plain(lane.name) for lane, _ in used],
                x=[100 * wh / lane.energy_wh for lane, wh in used],
                hovertext=[f"{style.label}: {units.energy(wh)}" for _, wh in used],
            )
    axis = {"title": {"text": "Share of the vehicle's energy"}, "ticksuffix": "%"}
    return _lane_chart(traces, lanes, x=axis | {"range": [0, 100]}, barmode="stack")


def battery_levels(report: Report, day_start_s: float, highlight: str | None = None) -> go.Figure:
    """Each battery through the day. The chart is empty if no vehicle in use has one."""
    colours = _colours(report, highlight)
    lanes = [lane for lane in working_lanes(report) if battery_points(report, lane)]
    traces = []
    for lane in sorted(lanes, key=lambda lane: lane.name == highlight):
        times_s, levels = zip(*_with_swaps(battery_points(report, lane)), strict=True)
        traces.append(
            {
                "type": "scatter",
                "mode": "lines",
                "name": plain(lane.name),
                "x": [on_clock(day_start_s + time_s) for time_s in times_s],
                "y": levels,
                "line": {"color": colours[lane.name], "width": 2.5},
                "hovertemplate": "%{x}: %{y:.0f}%",
            }
        )
    axis = {"title": {"text": "Battery left"}, "ticksuffix": "%", "range": [0, 104]}
    figure = chart(traces, x=clock_axis(), y=axis, showlegend=True)
    for reserve in {report.problem.vehicle(lane.carrier, lane.slot).reserve for lane in lanes} - {
        0
    }:
        figure.add_shape(
            type="line",
            xref="paper",
            x0=0,
            x1=1,
            y0=100 * reserve,
            y1=100 * reserve,
            line={"color": MUTED, "width": 1, "dash": "dot"},
            label={"text": f"{reserve:.0%} reserve", "textposition": "start", "yanchor": "bottom"},
        )
    return figure


def working_lanes(report: Report) -> list[Lane]:
    return [lane for lane in report.lanes if lane.activities]


def battery_points(report: Report, lane: Lane) -> list[tuple[float, float]]:
    """(Seconds from the start, percent left) at both ends of each activity."""
    battery_wh = report.problem.vehicle(lane.carrier, lane.slot).battery_wh
    points = []
    for each in lane.activities:
        if each.battery_pct is not None:
            used_pct = 100 * each.energy_wh / battery_wh if each.energy_wh else 0.0
            points += [(each.start_s, each.battery_pct + used_pct), (each.end_s, each.battery_pct)]
    return points


def activity_label(kind: ActivityKind) -> str:
    return _ACTIVITIES[kind].label


def _shifts(
    report: Report, lanes: list[Lane], day_start_s: float
) -> tuple[list[dict[str, Any]], dict[str, Any]]:
    """A band behind each carrier that has a shift, and an axis that long shifts do not stretch."""
    carriers = (report.problem.carriers[lane.carrier] for lane in lanes if lane.slot is None)
    shifts = {carrier: shift for carrier in carriers if (shift := carrier_shift(carrier))}
    if not shifts:
        return [], {}
    first_s, finish_s = min(lane.start_s for lane in lanes), max(lane.finish_s for lane in lanes)
    in_view_s = first_s + _SHIFT_END_IN_VIEW * (finish_s - first_s)
    last_s = max([finish_s, *(end_s for _, end_s in shifts.values() if end_s <= in_view_s)])
    margin_s = 0.02 * (last_s - first_s) + 1
    ends_s = [end_s if math.isfinite(end_s) else last_s + margin_s for _, end_s in shifts.values()]
    starts_s = [start_s for start_s, _ in shifts.values()]
    bands = {
        "type": "bar",
        "orientation": "h",
        "name": "Shift",
        "y": [plain(carrier.name) for carrier in shifts],
        "base": [on_clock(day_start_s + start_s) for start_s in starts_s],
        "x": [1000 * (end_s - start_s) for start_s, end_s in zip(starts_s, ends_s, strict=True)],
        "hovertext": [f"Shift: {shift_text(carrier, day_start_s)}" for carrier in shifts],
        "hoverinfo": "text",
        "width": 0.92,
        "marker": {"color": lighter(GRID, 0.35), "line": {"color": MUTED, "width": 0.5}},
    }
    view = [on_clock(day_start_s + time_s) for time_s in (first_s - margin_s, last_s + margin_s)]
    return [bands], {"range": view}


def _lateness(report: Report, lanes: list[Lane], day_start_s: float) -> list[dict[str, Any]]:
    late = [visit for lane in lanes for visit in visits_on(report, lane) if visit.late_s]
    marks = {
        "type": "scatter",
        "mode": "markers",
        "name": "Late",
        "y": [plain(visit.lane.name) for visit in late],
        "x": [on_clock(day_start_s + visit.start_s) for visit in late],
        "hovertext": [
            f"{units.duration(visit.late_s)} late at "
            + plain(report.problem.nodes[visit.nodes[0]].label)
            for visit in late
        ],
        "hoverinfo": "text",
        "marker": {"symbol": "diamond", "size": 11, "color": ALARM, "line": _WHITE_EDGE},
    }
    return [marks] if late else []


def _first_carriers(lanes: list[Lane], highlight: str | None) -> list[Lane]:
    """As many carriers, with their drones, as fit the limit: the highlighted one at least."""
    bars: Counter[int] = Counter()
    for lane in sorted(lanes, key=lambda lane: lane.name != highlight):
        bars[lane.carrier] += len(lane.activities)
    fitting = sum(total <= MAX_TIMELINE_BARS for total in accumulate(bars.values()))
    shown = list(bars)[: max(1, fitting)]
    return [lane for lane in lanes if lane.carrier in shown]


def _until(lane: Lane, end_s: float) -> Lane:
    return replace(lane, activities=tuple(a for a in lane.activities if a.start_s < end_s))


def _with_swaps(points: list[tuple[float, float]]) -> list[tuple[float, float]]:
    """Draw a battery swap as a step at the recovery, since a slope would look like charging."""
    stepped = points[:1]
    for index, ((before_s, before_pct), (time_s, level_pct)) in enumerate(pairwise(points)):
        is_between_activities = index % 2 == 1
        if is_between_activities and abs(level_pct - before_pct) > 1e-6:
            stepped.append((before_s, level_pct))
        stepped.append((time_s, level_pct))
    return stepped


def _colours(report: Report, highlight: str | None) -> dict[str, str]:
    return {
        name: colour if highlight in (None, name) else lighter(colour, _FADED)
        for name, colour in vehicle_colours(report.problem).items()
    }


def _bars_with_legend(style: _BarStyle, colours: list[str], **bars: Any) -> list[dict[str, Any]]:
    """The bars, and a grey one for the legend, which would otherwise take a vehicle's colour."""
    shared = {"type": "bar", "orientation": "h", "name": style.label, "legendgroup": style.label}
    shown = {"width": style.thickness, "hoverinfo": "text", "showlegend": False}
    if style.text:
        shown |= {"text": style.text, "textposition": "inside", "insidetextanchor": "middle"}
    return [
        shared | shown | bars | {"marker": style.marker(colours)},
        shared | {"x": [None], "y": [None], "showlegend": True, "marker": style.marker([MUTED])},
    ]


def _lane_chart(traces: list[dict[str, Any]], lanes: list[Lane], **layout: Any) -> go.Figure:
    names = {
        "type": "category",
        "categoryarray": [plain(lane.name) for lane in lanes],
        "range": [len(lanes) - 0.5, -0.5],
        "showgrid": False,
        "fixedrange": True,
        "ticklabelstandoff": 8,
    }
    lane_px = _LANE_PX if len(lanes) <= 10 else _LANE_PX // 2
    return chart(traces, height=110 + lane_px * max(len(lanes), 1), y=names, **layout)


def _describe(report: Report, lane: Lane, activity: Activity, day_start_s: float) -> str:
    place = plain(report.problem.nodes[activity.node].label)
    moves = is_leg(activity)
    start, end = (
        units.clock(day_start_s + time_s, seconds=True)
        for time_s in (activity.start_s, activity.end_s)
    )
    facts = [f"{round(activity.load_kg, 2):,g} kg aboard"]
    if moves:
        facts.insert(0, units.distance(activity.distance_m))
    if activity.battery_pct is not None:
        facts.append(f"battery {activity.battery_pct:.0f}%")
    return (
        f"<b>{plain(lane.name)}</b><br>"
        f"{activity_label(activity.kind)} {'to' if moves else 'at'} {place}<br>"
        f"{start} to {end} ({units.duration(activity.end_s - activity.start_s)})<br>"
        + ", ".join(facts)
    )
