"""The What if page, and the layout of its studies: form, run button, summary, chart and plan."""

from collections.abc import Callable
from functools import partial

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from droneroute import units
from droneroute.analysis.executor import configured_cluster
from droneroute.analysis.studies.summary import borrowed_notes
from droneroute.solvers.protocol import Search
from droneroute.ui.session.workspace import Workspace
from droneroute.ui.studies import study_controls
from droneroute.ui.what_if import comparisons, open_plan, saved_comparison, sweep, tradeoffs
from droneroute.ui.what_if.study import Points, Study
from droneroute.ui.widgets import notes, plan_views
from droneroute.ui.widgets.headers import choose_part, title_bar

_STUDIES: dict[str, type[Study]] = {
    "Sweep": sweep.SweepStudy,
    "Ways of working": comparisons.WaysOfWorking,
    "Fleet mixes": comparisons.FleetMixes,
    "Goals": tradeoffs.Goals,
    "Time against energy or cost": tradeoffs.ParetoFront,
}
_REDRAW_S = 1.0


def show(workspace: Workspace) -> None:
    summary = "Try other fleets, ways of working and goals. Your scenario stays as it is."
    buttons = title_bar(workspace.scenario.name, summary)
    part = choose_part("what-if-part", (*_STUDIES, "Pinned plans"))
    if part in _STUDIES:
        _show_study(_STUDIES[part], workspace, buttons)
    else:
        saved_comparison.show(workspace, buttons)


def _show_study(kind: type[Study], workspace: Workspace, buttons: DeltaGenerator) -> None:
    with st.container(key="obstacles"):
        planned = _planned(kind, workspace)
    with buttons:
        start = partial(planned.start, workspace, kind.name) if planned else None
        study_controls.run_button(workspace, kind.name, kind.button, start)
    study = kind.latest(workspace, kind.name)
    if study is None:
        study_controls.show_status(workspace, kind.name, None, None)
        notes.note("info", kind.intro + f" Press “{kind.button}”." * bool(planned))
        return
    shown, form = study.current_inputs(workspace), planned.inputs if planned else None
    study_controls.show_status(workspace, kind.name, shown, form, study.stop_note)
    with st.container(key="what-if-results"):
        _results(study, workspace, is_current=shown.hold_in(workspace))


def _planned(kind: type[Study], workspace: Workspace) -> Study | None:
    """Draws the sidebar, and returns the study that it describes if that is valid."""
    with study_controls.errors_as_notes():
        with st.sidebar:
            planned = kind.form(workspace)
            planned.time_limit_s = study_controls.choose_limit_s(workspace)
            notes.caption(_estimate(planned.size, planned.time_limit_s))
        # Start from the Plan page's plan, so that no study contradicts it.
        planned.warm_start = workspace.result.report if workspace.result else None
        return planned
    return None


def _results(study: Study, workspace: Workspace, *, is_current: bool) -> None:
    points, running = study.shown(), study_controls.is_running(workspace, study.name)
    if points and study.opened not in points and not running:
        study.opened = study.first_opened(points)
    was_opened = study.opened

    @st.fragment(run_every=_REDRAW_S if running else None)
    def live(draw: Callable[[Workspace, Points], None]) -> None:
        """A fragment, so that new results do not reload the open plan's map."""
        if study.opened != was_opened:
            st.rerun()
        draw(workspace, study.shown())

    with st.container(gap="xsmall"):
        live(study.summary)
    left, right = st.columns([11, 10], gap="medium")
    with left:
        live(partial(_chart, study))
    with right:
        result = open_plan.panel(workspace, study, points, is_current=is_current)
    if result:
        plan_views.left_out(result)
        plan_views.timeline(result, "what-if")
    if not running:
        study.details(workspace, points)
    notices = dict.fromkeys(notice for point in points.values() for notice in point.notices)
    for text in (*study.notes, *borrowed_notes(points), *notices):
        notes.caption(text)


def _chart(study: Study, workspace: Workspace, points: Points) -> None:
    key = f"chart-{study.name}"

    def open_clicked() -> None:
        for point in st.session_state[key]["selection"]["points"][-1:]:
            study.opened = int(point["customdata"][0])

    st.plotly_chart(
        study.chart(workspace, points),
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
