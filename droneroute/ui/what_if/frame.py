"""What every study on the page has: a run button, results that fill in, and an open plan."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import plotly.graph_objects as go
import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from droneroute.analysis.executor import configured_cluster
from droneroute.analysis.studies.study import Point
from droneroute.errors import InputError
from droneroute.figures import units
from droneroute.solvers.protocol import Search
from droneroute.ui import notes, progress
from droneroute.ui.binding import remembered
from droneroute.ui.what_if import opened, studies
from droneroute.ui.what_if.studies import Study
from droneroute.ui.what_if.wording import borrowed_notes
from droneroute.ui.workspace import Workspace

Points = Mapping[int, Point]

_REDRAW_S = 1.0


@dataclass(frozen=True, kw_only=True)
class View:
    name: str
    """Of its study and its job."""
    button: str
    invitation: str
    """What it will show, for before the first run."""
    form: Callable[[Workspace], Study]
    """Draws its controls and gives the study that they describe, or raises InputError."""
    summary: Callable[[Workspace, Study, Points], None]
    chart: Callable[[Workspace, Study, Points], go.Figure]
    details: Callable[[Workspace, Study, Points], None] = lambda *_: None
    shown: Callable[[Study], Points] = lambda study: study.points
    first_opened: Callable[[Study, Points], int] = lambda _, points: max(points)

    def show(self, workspace: Workspace, buttons: DeltaGenerator) -> None:
        # Always there, so that what follows keeps its place and replaces what was before it.
        standing = st.container(gap="xsmall", key="what-if-standing")
        planned = self._controls(workspace, standing)
        study = studies.latest(workspace, self.name)
        running = study is not None and studies.is_running(workspace, study)
        with buttons:
            if running:
                with st.container(width=420):
                    progress.watch(workspace.jobs[self.name], self.name)
            else:
                st.button(
                    self.button,
                    type="primary",
                    icon=":material/play_arrow:",
                    disabled=planned is None,
                    on_click=studies.start,
                    args=(workspace, planned),
                )
        job = workspace.jobs.get(self.name)
        if job and job.error:
            with standing:
                notes.note("error", job.error)
        if study is None:
            notes.note("info", self.invitation + f" Press “{self.button}”." * bool(planned))
            return
        is_current = studies.is_current(workspace, study)
        with standing:
            if not is_current:
                notes.out_of_date()
            if not (running or study.is_complete):
                done = len(study.points)
                notes.note("info", f"Stopped early. {done} of {study.size} plans are kept.")
        with st.container(key="what-if-results"):
            self._results(workspace, study, running=running, is_current=is_current)

    def _controls(self, workspace: Workspace, standing: DeltaGenerator) -> Study | None:
        try:
            with st.sidebar:
                planned = self.form(workspace)
                _effort(workspace, planned.size)
        except InputError as error:
            with standing:
                notes.note("error", str(error))
            return None
        return planned

    def _results(
        self, workspace: Workspace, study: Study, *, running: bool, is_current: bool
    ) -> None:
        points = self.shown(study)
        if points and study.opened not in points and not running:
            study.opened = self.first_opened(study, points)

        def live(draw: Callable[[Workspace, Study, Points], None]) -> None:
            st.fragment(_redraw, run_every=_REDRAW_S if running else None)(
                draw, workspace, study, self.shown, study.opened
            )

        with st.container(gap="xsmall"):
            live(self.summary)
        left, right = st.columns([11, 10], gap="medium")
        with left:
            live(self._chart)
        with right:
            result = opened.panel(workspace, study, points, is_current=is_current)
        if result:
            opened.timeline(result)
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


def _redraw(
    draw: Callable[[Workspace, Study, Points], None],
    workspace: Workspace,
    study: Study,
    shown: Callable[[Study], Points],
    was_opened: int | None,
) -> None:
    """A fragment, so that arriving results do not reload the open plan's map."""
    if study.opened != was_opened:
        st.rerun()
    draw(workspace, study, shown(study))


def _effort(workspace: Workspace, size: int) -> None:
    st.selectbox(
        "Search",
        help="A longer search for each plan makes small differences between plans trustworthy.",
        **remembered(studies.EFFORT, "Quick", among=studies.EFFORTS),
    )
    plans, each_s = units.count(size, "plan"), studies.limit_s(workspace)
    if configured_cluster():
        notes.quiet(f"{plans} of {each_s:.1f} s each, on this server's cluster.")
    else:
        rounds = max(1.0, size / Search().thread_count)
        notes.quiet(f"{plans}, in about {units.duration(1 + rounds * each_s)}.")
