"""What a comparison found: the ranking, the charts and the tests."""

import numpy as np
import streamlit as st

from droneroute import units
from droneroute.analysis.methods.rankings import MethodRuns, Ranking
from droneroute.analysis.methods.significance import finding_text, level_for
from droneroute.figures import trial_charts
from droneroute.figures.chart_style import plain
from droneroute.ui.methods import wording
from droneroute.ui.methods.wording import ValueFormat, p_value, percent, seconds
from droneroute.ui.methods.work import MethodComparison
from droneroute.ui.studies import study_controls
from droneroute.ui.widgets import notes
from droneroute.ui.widgets.chart_view import show_chart
from droneroute.ui.widgets.tables import show_table

_REDRAW_S = 1.5
_CURVE_POINTS = 150
_CURVE_FROM_S = 0.001


def show_running(comparison: MethodComparison) -> None:
    """Only the table, since drawing charts would take time from the runs."""

    @st.fragment(run_every=_REDRAW_S)
    def so_far() -> None:
        if ranking := comparison.ranking():
            _show_ranking(ranking, ValueFormat.of(comparison.mapped.scenario, ranking))
        notes.caption(
            f"{wording.run_settings(comparison.experiment)} Charts and tests follow at the end."
        )

    so_far()


def show(comparison: MethodComparison, ranking: Ranking) -> None:
    unit = ValueFormat.of(comparison.mapped.scenario, ranking)
    with st.container(gap="xsmall"):
        study_controls.verdict("success", wording.verdict(ranking))
        if caveat := wording.rules_caveat(comparison.mapped.problem, ranking.by_method):
            notes.note("info", caveat)
        _show_ranking(ranking, unit)
        bound = "No bound is known: only exact gives one, when it fits and has enough time."
        if ranking.bound:
            bound = f"The bound, which no plan can beat, is {unit.write(ranking.bound)}."
        notes.caption(
            f"{wording.run_settings(comparison.experiment)} Gaps are of the mean. {bound}"
        )
        if caveat := wording.time_limit_caveat(ranking, comparison.experiment.time_limit_s):
            notes.caption(caveat)
    _charts(comparison, ranking, unit)
    with st.container(gap="xsmall"):
        _show_tests(ranking)
    for notice in comparison.mapped.notices:
        notes.caption(notice)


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


def _show_ranking(ranking: Ranking, unit: ValueFormat) -> None:
    header = ["Method", "Runs", "Not delivered", "Best", "Mean", "Worst"]
    header += ["Gap to best", "Gap to bound", "Run time", "Last gain at"]
    notes.heading(f"{unit.title}: lower is better")
    show_table(header, (_row(ranking, each, unit) for each in ranking.ranked), "ranking")
    if not all(map(ranking.is_full, ranking.trials)):
        notes.note(
            "warning",
            "Some runs serve less than the best one. Leaving parcels out is no saving: it moves "
            "a method down the table, and such runs have no gap and are not in the charts. "
            "Best, mean and worst are of the runs in which a method served its most.",
        )


def _row(ranking: Ranking, runs: MethodRuns, unit: ValueFormat) -> list[str]:
    count, values = len(runs.trials), runs.values
    unserved = sorted({trial.unserved for trial in runs.trials})
    short = count - len(runs.full)
    return [
        runs.method,
        f"{count} ({short} serving less)" if short else str(count),
        f"{unserved[0]:,}" + f" to {unserved[-1]:,}" * (len(unserved) > 1),
        *map(unit.write, (values[0], runs.mean, values[-1])),
        *map(percent, ranking.gaps(runs.mean, is_full=bool(runs.full))),
        seconds(runs.seconds),
        seconds(runs.found_after_s),
    ]


def _show_tests(ranking: Ranking) -> None:
    methods = list(ranking.by_method)
    if len(methods) < 2:
        return
    with st.container(horizontal=True, vertical_alignment="center"):
        with st.container(width="content"):
            notes.heading("Is the difference real? Each method against")
        reference = study_controls.choose(
            "Against", "methods-reference", methods, label_visibility="collapsed", width=180
        )
    results = ranking.tests_against(reference)
    level = level_for(len(results))
    rows = [
        [
            rival,
            f"{test.wins} / {test.ties} / {test.losses}",
            p_value(test.t_p),
            p_value(test.wilcoxon_p),
            finding_text(test, reference, rival, level),
        ]
        for rival, test in results.items()
    ]
    header = ["Method", f"{reference} wins / ties / loses", "t test p", "Wilcoxon p", "Finding"]
    show_table(header, rows, "findings")
    notes.caption(
        "Runs are paired by seed. A p is the chance of so large a difference between two equally "
        f"good methods; with {units.count(len(results), 'comparison')}, it must be under "
        f"{level:.2g} to rule out luck. The t test is left out where the difference never "
        "varies, or the two do not serve equally much. Findings hold for this scenario and this "
        "time limit only."
    )
