"""The layout of every study on the page: form, run button, summary, chart and open plan."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

import plotly.graph_objects as go
import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from droneroute import units
from droneroute.analysis.executor import configured_cluster
from droneroute.analysis.studies.study import Point
from droneroute.analysis.studies.summary import borrowed_notes
from droneroute.errors import InputError
from droneroute.solvers.protocol import Search
from droneroute.ui.session.workspace import Workspace
from droneroute.ui.studies import study_controls
from droneroute.ui.what_if import open_plan
from droneroute.ui.what_if.work import Study
from droneroute.ui.widgets import notes, plan_views

Points = Mapping[int, Point]

_REDRAW_S = 1.0


@dataclass(frozen=True, kw_only=True)
class View:
    name: str
    """The name of its job."""
    button: str
    intro: str
    """Shown before the first run."""
    form: Callable[[Workspace], Study]
    """Draws its controls and gives the study that they describe, or raises InputError."""
    summary: Callable[[Workspace, Study, Points], None]
    chart: Callable[[Workspace, Study, Points], go.Figure]
    details: Callable[[Workspace, Study, Points], None] = lambda *_: None
    shown: Callable[[Study], Points] = lambda study: study.results
    first_opened: Callable[[Study, Points], int] = lambda _, points: max(points)

    def show(self, workspace: Workspace, buttons: DeltaGenerator) -> None:
        with st.container(key="obstacles"):
            planned = self._planned(workspace)
        with buttons:
            start = partial(planned.start, workspace, self.name) if planned else None
            study_controls.run_button(workspace, self.name, self.button, start)
        study = Study.latest(workspace, self.name)
        if study is None:
            study_controls.show_status(workspace, self.name, None, None)
            notes.note("info", self.intro + f" Press “{self.button}”." * bool(planned))
            return
        shown, form = study.current_inputs(workspace), planned.inputs if planned else None
        study_controls.show_status(workspace, self.name, shown, form, study.stop_note)
        with st.container(key="what-if-results"):
            self._results(workspace, study, is_current=shown.hold_in(workspace))

    def _planned(self, workspace: Workspace) -> Study | None:
        """Draws the sidebar, and returns the study that it describes if that is valid."""
        try:
            with st.sidebar:
                planned = self.form(workspace)
                planned.time_limit_s = study_controls.choose_limit_s(workspace)
                notes.quiet(_estimate(planned.size, planned.time_limit_s))
        except InputError as error:
            notes.note("error", str(error))
            return None
        # Start from the Plan page's plan, so that no study contradicts it.
        planned.warm_start = workspace.result.report if workspace.result else None
        return planned

    def _results(self, workspace: Workspace, study: Study, *, is_current: bool) -> None:
        points, running = self.shown(study), study_controls.is_running(workspace, self.name)
        if points and study.opened not in points and not running:
            study.opened = self.first_opened(study, points)

        was_opened = study.opened

        @st.fragment(run_every=_REDRAW_S if running else None)
        def live(draw: Callable[[Workspace, Study, Points], None]) -> None:
            """A fragment, so that new results do not reload the open plan's map."""
            if study.opened != was_opened:
                st.rerun()
            draw(workspace, study, self.shown(study))

        with st.container(gap="xsmall"):
            live(self.summary)
        left, right = st.columns([11, 10], gap="medium")
        with left:
            live(self._chart)
        with right:
            result = open_plan.panel(workspace, self.name, study, points, is_current=is_current)
        if result:
            plan_views.left_out(result)
            plan_views.timeline(result, "what-if")
        if not running:
            self.details(workspace, study, points)
        notices = dict.fromkeys(notice for point in points.values() for notice in point.notices)
        for text in (*study.notes, *borrowed_notes(points), *notices):
            notes.quiet(text)

    def _chart(self, workspace: Workspace, study: Study, points: Points) -> None:
        key = f"chart-{self.name}"

        def open_clicked() -> None:
            clicked: Any = st.session_state[key]
            for point in clicked["selection"]["points"][-1:]:
                study.opened = int(point["customdata"][0])

        st.plotly_chart(
            self.chart(workspace, study, points),
            key=key,
            theme=None,
            config={"displayModeBar": False},
            on_select=open_clicked,
            selection_mode="points",
        )


def _estimate(size: int, each_s: float) -> str:
    plans = units.count(size, "plan")
    if configured_cluster():
        return f"{plans} of {each_s:.1f} s each, on this server's cluster."
    rounds = max(1.0, size / Search().thread_count)
    return f"{plans}, in about {units.duration(1 + rounds * each_s)}."
