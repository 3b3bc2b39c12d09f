"""What a comparison found: the ranking, the charts and the tests."""

import numpy as np
import streamlit as st

from droneroute.analysis.methods.standings import Ranking
from droneroute.figures import trial_charts
from droneroute.figures.chart_style import plain
from droneroute.ui.methods import tables, wording
from droneroute.ui.methods.wording import ValueFormat
from droneroute.ui.methods.work import MethodComparison
from droneroute.ui.studies import study_controls
from droneroute.ui.widgets import notes
from droneroute.ui.widgets.chart_view import show_chart

_REDRAW_S = 1.5
_CURVE_POINTS = 150
_CURVE_FROM_S = 0.001


def show_running(comparison: MethodComparison) -> None:
    """Only the table, since drawing charts would take time from the runs."""
    st.fragment(_so_far, run_every=_REDRAW_S)(comparison)


def show(comparison: MethodComparison, ranking: Ranking) -> None:
    unit = ValueFormat.of(comparison.mapped.scenario, ranking.best.score.value)
    with st.container(gap="xsmall"):
        study_controls.verdict("success", wording.verdict(ranking))
        if caveat := wording.other_rules(comparison.mapped.problem, ranking.by_method):
            notes.note("info", caveat)
        tables.show_ranking(ranking, unit)
        bound = "No bound is known: only exact gives one, when it fits and has enough time."
        if ranking.bound:
            bound = f"The bound, which no plan can beat, is {unit.write(ranking.bound)}."
        notes.quiet(f"{wording.terms(comparison.experiment)} Gaps are of the mean. {bound}")
        if caveat := wording.short_of_time(ranking, comparison.experiment.time_limit_s):
            notes.quiet(caveat)
    _charts(comparison, ranking, unit)
    with st.container(gap="xsmall"):
        tables.show_tests(ranking)
    for notice in comparison.mapped.notices:
        notes.quiet(notice)


def _so_far(comparison: MethodComparison) -> None:
    if ranking := comparison.ranking():
        tables.show_ranking(
            ranking, ValueFormat.of(comparison.mapped.scenario, ranking.best.score.value)
        )
    notes.quiet(f"{wording.terms(comparison.experiment)} Charts and tests follow at the end.")


def _charts(comparison: MethodComparison, ranking: Ranking, unit: ValueFormat) -> None:
    colours = trial_charts.method_colours(comparison.experiment.methods)
    style = colours, plain(unit.title), ranking.bound and ranking.bound / unit.divisor
    full = [each for each in ranking.ranked if each.full]
    ends_s = max(comparison.experiment.time_limit_s, *(trial.seconds for trial in ranking.trials))
    times_s = np.geomspace(_CURVE_FROM_S, ends_s, _CURVE_POINTS)
    curves = {
        each.method: ranking.convergence(each.method, times_s) / unit.divisor for each in full
    }
    spreads = {each.method: [value / unit.divisor for value in each.values] for each in full}
    left, right = st.columns(2, gap="medium")
    with left, st.container(gap=None):
        notes.heading("Convergence: the median of each method's runs")
        show_chart(trial_charts.convergence_curves(times_s, curves, *style), "methods-curves")
    with right, st.container(gap=None):
        notes.heading("Spread: a dot for each run")
        show_chart(trial_charts.box_plots(spreads, *style), "methods-boxes")
