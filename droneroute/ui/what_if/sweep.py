"""The sweep: one setting as a curve, or two as a heat map."""

from dataclasses import dataclass
from typing import Self

import plotly.graph_objects as go
import streamlit as st

from droneroute.analysis.studies.summary import sweep_sentences
from droneroute.analysis.studies.sweep import Axis, Sweep
from droneroute.figures import study_charts
from droneroute.figures.headline import Measure, measures
from droneroute.io.spreadsheet import csv_bytes
from droneroute.scenario import Scenario
from droneroute.scenario.setting_types import NumberSetting, Span
from droneroute.scenario.settings import NUMBER_SETTINGS
from droneroute.ui.session.workspace import Workspace
from droneroute.ui.studies import study_controls
from droneroute.ui.studies.inputs import Inputs
from droneroute.ui.studies.study_controls import choose
from droneroute.ui.what_if import marks
from droneroute.ui.what_if.study import Points, Study
from droneroute.ui.widgets import files, notes
from droneroute.ui.widgets.binding import remembered

_NOTHING = "Nothing else"
_HEAT_MAP, _CURVES = "Heat map", "Curves"
_USUAL_STEPS = 5


@dataclass(eq=False, kw_only=True)
class SweepStudy(Study):
    name, button = "sweep", "Run the sweep"
    intro = (
        "Choose a setting or two on the left. Each value gets a plan of its own, "
        "so you can see where more stops paying."
    )

    sweep: Sweep

    @classmethod
    def form(cls, workspace: Workspace) -> Self:
        scenario = workspace.scenario
        settings = {
            _with_unit(each): each for each in NUMBER_SETTINGS.values() if each.applies(scenario)
        }
        with st.container(key="what-if-form"):
            first = choose("Vary", "sweep-first", settings)
            ranges = [(settings[first], _range(settings[first], scenario))]
            others = [_NOTHING, *(label for label in settings if label != first)]
            second = choose("Also vary", "sweep-second", others)
            if second != _NOTHING:
                ranges.append((settings[second], _range(settings[second], scenario)))
                choose("Draw as", "sweep-look", (_HEAT_MAP, _CURVES))
            labels = [each.label for each in measures(scenario)]
            goal = study_charts.measure_of(scenario, scenario.objective).label
            choose("Figure to show", _figure_key(scenario), labels, goal)
        scenario.require_complete()
        sweep = Sweep.of(scenario, [Axis.between(setting, *span) for setting, span in ranges])
        inputs = Inputs.of(scenario, [(axis.setting.key, axis.values) for axis in sweep.axes])
        return cls(inputs=inputs, size=len(sweep.cases), cases=sweep.cases, sweep=sweep)

    def first_opened(self, points: Points) -> int:
        sweep = self.sweep
        present = float(sweep.axes[0].setting.read(self.scenario) or 0)
        line = [index for index in sweep.line_near(0, self.scenario)[1] if index in points]
        return min(line or points, key=lambda index: abs(float(sweep.grid[index][0]) - present))

    def summary(self, workspace: Workspace, points: Points) -> None:
        measure = self._chosen_measure(workspace)
        lines = sweep_sentences(self.sweep, points, self.scenario, lambda _: measure)
        if self.is_complete and lines:
            study_controls.verdict("success", "\n".join(lines))
        if measure.objective is not self.scenario.objective:
            notes.caption(
                f"These plans were not made for {measure.label.lower()}, so it may go either way."
            )

    def chart(self, workspace: Workspace, points: Points) -> go.Figure:
        sweep, measure = self.sweep, self._chosen_measure(workspace)
        placed, title = marks.of_points(points, measure, workspace.scenario, self.scenario)
        across, *others = sweep.axes
        if others and workspace.memory.get("sweep-look", _HEAT_MAP) == _HEAT_MAP:
            rows = len(others[0].values)
            cells = [mark._replace(x=i // rows, y=i % rows) for i, mark in placed.items()]
            xs, ys = ([axis.text(value) for value in axis.values] for axis in sweep.axes)
            titles = across.setting.label, others[0].setting.label
            after = ", counted from the start" * (measure.clock_start_s is not None)
            caption = f"{measure.label}{after}. Darker is better."
            return study_charts.heat_map(cells, xs, ys, titles, caption, self.opened)
        lines = {
            "" if held is None else others[0].text(held): [
                placed[i]._replace(x=sweep.grid[i][0]) for i in line if i in placed
            ]
            for held, line in sweep.lines(0).items()
        }
        titles = _with_unit(NUMBER_SETTINGS[across.setting.key]), title
        return study_charts.curves(lines, list(map(float, across.values)), titles, self.opened)

    def details(self, workspace: Workspace, points: Points) -> None:
        with st.container(horizontal=True, vertical_alignment="center"):
            table = st.container(width="content")
            semicolons = files.semicolon_switch()
        rows = [self.sweep.row(index, point) for index, point in points.items()]
        with table:
            files.download(
                "All points (CSV)",
                lambda: csv_bytes(self.sweep.header, rows, semicolons=semicolons),
                files.file_name(self.scenario, "-sweep.csv"),
                "text/csv",
            )

    def _chosen_measure(self, workspace: Workspace) -> Measure:
        label = workspace.memory.get(_figure_key(workspace.scenario))
        chosen = next((each for each in measures(self.scenario) if each.label == label), None)
        return chosen or self.measure()


def _with_unit(setting: NumberSetting) -> str:
    return setting.label + f" ({setting.unit})" * bool(setting.unit)


def _range(setting: NumberSetting, scenario: Scenario) -> Span:
    number = int if setting.whole else float
    text_format, defaults = "%d" if setting.whole else "%g", _default_range(setting, scenario)
    columns, values = st.columns(3, gap="xsmall"), []
    for label, default, column in zip(("From", "To", "Step"), defaults, columns, strict=True):
        field = remembered(f"sweep-{setting.key}-{label}", number(default))
        values.append(column.number_input(label, format=text_format, **field))
    return Span(*values)


def _default_range(setting: NumberSetting, scenario: Scenario) -> Span:
    """Surrounds the present value, where a limit is likely to bind."""
    low, high, _ = setting.span(scenario)
    present = setting.read(scenario)
    if setting.whole:
        return Span(low, high, max(1, (high - low) // (2 * _USUAL_STEPS)))
    if present and setting.relaxes(scenario):
        return Span(present / 2, _USUAL_STEPS * present / 2, present / 2)
    step = float(f"{(high - low) / _USUAL_STEPS:.1g}")
    return Span(low, high, step)


def _figure_key(scenario: Scenario) -> str:
    return f"sweep-figure-{scenario.objective}"
