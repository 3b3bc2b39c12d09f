"""Charts of many plans. Each mark carries its plan's number, so that a click can open it."""

from collections.abc import Mapping, Sequence
from operator import itemgetter
from typing import Any, NamedTuple

import plotly.graph_objects as go

from droneroute.figures.chart_style import chart, plain
from droneroute.figures.colours import ACCENT, INK, MUTED, blend, lighter
from droneroute.figures.headline import Measure, measures
from droneroute.scenario import Objective, Scenario

HEIGHT_PX = 440

_AMBER = "#B26A00"
_INCOMPLETE = "Leaves shipments out"
_FIXED = {"fixedrange": True}
_AS_DRAWN = {"marker": {"opacity": 1}, "textfont": {"color": INK}}
# Plotly fades what is not clicked, and fails on a click on a bar that has only one of these two.
_NOT_FADED = {"selected": _AS_DRAWN, "unselected": _AS_DRAWN}
_SYMBOLS = ("circle", "square", "diamond", "triangle-up", "triangle-down", "pentagon")
_ROOM_PER_LETTER = 0.04
"""For a label beyond the end of a bar, as a share of the longest bar."""
_MOST_LABELS = 12
_MOST_COLUMNS_WITH_TEXT = 8
_MOST_ROWS_WITH_TEXT = 12


class Mark(NamedTuple):
    """One plan. All text is plain."""

    number: int
    x: float | str
    y: float | str
    text: str
    """Its figure, written out."""
    details: Sequence[str]
    """Lines for the tooltip."""
    unserved: int = 0
    figure: float = 0.0
    """The figure as a number, for shading a heat map."""


class Scale(NamedTuple):
    title: str
    divisor: float


def measure_of(scenario: Scenario, objective: Objective) -> Measure:
    shown = measures(scenario.changed(objective=objective))
    return next(measure for measure in shown if measure.objective is objective)


def scale_of(measure: Measure, scenario: Scenario, largest: float) -> Scale:
    """The unit that an axis counts in."""
    if measure.objective is Objective.COST:
        unit, divisor = scenario.currency or "money", 1
    elif measure.objective is Objective.ENERGY:
        unit, divisor = ("kWh", 1000) if largest >= 10_000 else ("Wh", 1)
    else:
        unit, divisor = "minutes" + " after the start" * (measure.clock_start_s is not None), 60
    return Scale(f"{measure.label} ({unit})", divisor)


def curves(
    lines: Mapping[str, Sequence[Mark]],
    xs: Sequence[float],
    titles: tuple[str, str],
    opened: int | None,
) -> go.Figure:
    """`xs` includes the values still to be solved, so that the axis does not move."""
    traces, every = [], [mark for marks in lines.values() for mark in marks]
    is_single, has_room = len(lines) == 1, len(xs) <= _MOST_LABELS
    for rank, (name, marks) in enumerate(lines.items()):
        colour = ACCENT if is_single else blend("#6DB6E8", "#06305A", rank / (len(lines) - 1))
        traces.append(
            _scatter(marks)
            | {
                "name": plain(name),
                "showlegend": not is_single,
                "mode": "lines+markers" + "+text" * (is_single and has_room),
                "textposition": "top right",
                "line": {"color": colour, "width": 2},
                "marker": {"color": colour, "size": 10, "symbol": _SYMBOLS[rank % len(_SYMBOLS)]},
            }
        )
    x = _axis(titles[0]) | _padded(xs, 0.05, 0.16) | ({"tickvals": list(xs)} if has_room else {})
    return _clickable([*traces, *_overlays(every, opened)], x, _axis(titles[1]) | _headroom(every))


def heat_map(
    marks: Sequence[Mark],
    xs: Sequence[str],
    ys: Sequence[str],
    titles: tuple[str, str],
    caption: str,
    opened: int | None,
) -> go.Figure:
    """A mark's x and y are indices into `xs` and `ys`. Amber cells serve less than the best do."""
    fewest = min((mark.unserved for mark in marks), default=0)
    full = [mark for mark in marks if mark.unserved == fewest]
    short = [mark for mark in marks if mark.unserved > fewest]
    grid = {"type": "heatmap", "xgap": 2, "ygap": 2, "hoverinfo": "skip", "showscale": False}

    def cells(chosen: Sequence[Mark], low: str, high: str) -> dict[str, Any]:
        # By rank, or one poor corner would leave all the other cells alike.
        ranks = sorted({mark.text: mark.figure for mark in chosen}.items(), key=itemgetter(1))
        rank_of = {text: rank for rank, (text, _) in enumerate(ranks)}
        shades = {(mark.x, mark.y): rank_of[mark.text] for mark in chosen}
        z = [[shades.get((x, y)) for x in range(len(xs))] for y in range(len(ys))]
        return grid | {"z": z, "colorscale": [[0, low], [1, high]]}

    has_room = len(xs) <= _MOST_COLUMNS_WITH_TEXT and len(ys) <= _MOST_ROWS_WITH_TEXT
    # A heat map's cells cannot be clicked, so invisible markers lie over them.
    targets = _scatter(marks) | {
        "mode": "markers" + "+text" * has_room,
        "marker": {"color": "rgba(0,0,0,0)", "size": 24, "symbol": "square"},
        "text": [plain(m.text) + f"<br>{m.unserved} left out" * (m.unserved > 0) for m in marks],
        "textfont": {"size": 12},
    }
    frames = [
        {"type": "rect", "line": {"color": INK, "width": 2.5}}
        | {"x0": x - 0.5, "x1": x + 0.5, "y0": y - 0.5, "y1": y + 0.5}
        for x, y in ((float(m.x), float(m.y)) for m in marks if m.number == opened)
    ]
    traces = [
        cells(full, lighter(ACCENT, 0.42), lighter(ACCENT, 0.94)),
        cells(short, "#FFE9B8", "#FFE9B8"),
        targets,
    ]
    axes = (_axis(title) | _cell_axis(names) for title, names in zip(titles, (xs, ys), strict=True))
    return _clickable(traces, *axes, shapes=frames, hoverdistance=60, title=_title(caption))


def bars(marks: Sequence[Mark], title: str, opened: int | None) -> go.Figure:
    """A bar chart, in which each mark's y is the label of its bar."""
    fewest = min((mark.unserved for mark in marks), default=0)

    def shade(mark: Mark) -> str:
        colour = ACCENT if mark.unserved == fewest else _AMBER
        return colour if mark.number == opened else lighter(colour, 0.5)

    labels = [plain(m.text) + f", {m.unserved} left out" * (m.unserved > 0) for m in marks]
    trace = _scatter(marks) | {
        "type": "bar",
        "orientation": "h",
        "width": 0.6,
        "text": labels,
        "textposition": "outside",
        "marker": {"color": list(map(shade, marks))},
    }
    longest = max((float(mark.x) for mark in marks), default=0.0) or 1.0
    label_room = _ROOM_PER_LETTER * max(map(len, labels), default=0)
    x = _axis(title) | {"range": [0, (1.1 + label_room) * longest]}
    y = _FIXED | {"type": "category", "autorange": "reversed", "showgrid": False}
    return _clickable([trace], x, y | {"ticksuffix": "  "})


def front_chart(marks: Sequence[Mark], titles: tuple[str, str], opened: int | None) -> go.Figure:
    """Drawn in steps, since there is no plan between two neighbours."""
    trace = _scatter(marks) | {
        "mode": "lines+markers+text",
        "textposition": "top right",
        "line": {"color": lighter(ACCENT, 0.5), "shape": "hv"},
        "marker": {"color": ACCENT, "size": 11},
    }
    x = _axis(titles[0]) | _padded([float(mark.x) for mark in marks], 0.06, 0.16)
    y, title = _axis(titles[1]) | _headroom(marks), _title("Each plan is labelled with its CO₂.")
    return _clickable([trace, *_overlays(marks, opened)], x, y, title=title)


def _scatter(marks: Sequence[Mark]) -> dict[str, Any]:
    return _NOT_FADED | {
        "type": "scatter",
        "showlegend": False,
        "cliponaxis": False,
        "x": [_value(mark.x) for mark in marks],
        "y": [_value(mark.y) for mark in marks],
        "text": [plain(mark.text) for mark in marks],
        "customdata": [[mark.number] for mark in marks],
        "hovertext": ["<br>".join(map(plain, mark.details)) for mark in marks],
        "hoverinfo": "text",
    }


def _overlays(marks: Sequence[Mark], opened: int | None) -> list[dict[str, Any]]:
    """Outlines the plans that leave shipments out, and the one that is open."""

    def rings(chosen: Sequence[Mark], symbol: str, colour: str, size: int) -> dict[str, Any]:
        marker = {"symbol": symbol, "color": colour, "size": size, "line": {"width": 2}}
        return _scatter(chosen) | {"mode": "markers", "marker": marker}

    short = [mark for mark in marks if mark.unserved]
    return [
        rings(short, "square-open", _AMBER, 16) | {"name": _INCOMPLETE, "showlegend": True},
        rings([mark for mark in marks if mark.number == opened], "circle-open", INK, 19),
    ]


def _clickable(
    traces: list[dict[str, Any]], x: dict[str, Any], y: dict[str, Any], **layout: Any
) -> go.Figure:
    return chart(traces, height=HEIGHT_PX, x=x, y=y, hovermode="closest", **layout)


def _axis(title: str) -> dict[str, Any]:
    return _FIXED | {"title": _title(title)}


def _title(text: str) -> dict[str, Any]:
    return {"text": plain(text), "font": {"color": MUTED, "size": 13}}


def _cell_axis(names: Sequence[str]) -> dict[str, Any]:
    ticks = range(0, len(names), 1 + len(names) // 16)
    return {
        "tickvals": list(ticks),
        "ticktext": [plain(names[tick]) for tick in ticks],
        "range": [-0.52, len(names) - 0.48],
        "showgrid": False,
    }


def _headroom(marks: Sequence[Mark]) -> dict[str, Any]:
    return _padded([float(mark.y) for mark in marks], 0.12, 0.14)


def _padded(numbers: Sequence[float], below: float, above: float) -> dict[str, Any]:
    if not numbers:
        return {"showticklabels": False}
    low, high = min(numbers), max(numbers)
    # A floor, so that differences of rounding size do not fill the chart.
    spread = max(high - low, 0.05 * abs(high)) or 1.0
    return {"range": [low - below * spread, high + above * spread]}


def _value(value: float | str) -> float | str:
    return plain(value) if isinstance(value, str) else value
