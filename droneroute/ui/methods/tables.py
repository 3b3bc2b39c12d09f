"""The table of methods, and the table of tests between them."""

import streamlit as st

from droneroute import units
from droneroute.analysis.methods.significance import PairedTest, in_words, level_for, paired_test
from droneroute.analysis.methods.standings import MethodRuns, Ranking
from droneroute.ui.methods.wording import ValueFormat, p_value, percent, seconds
from droneroute.ui.widgets import notes
from droneroute.ui.widgets.binding import remembered
from droneroute.ui.widgets.tables import show_table


def show_ranking(ranking: Ranking, unit: ValueFormat) -> None:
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


def tests_against(ranking: Ranking, reference: str) -> dict[str, PairedTest]:
    own = ranking.by_method[reference].trials
    rivals = (each for each in ranking.ranked if each.method != reference)
    return {rival.method: paired_test(own, rival.trials) for rival in rivals}


def show_tests(ranking: Ranking) -> None:
    methods = list(ranking.by_method)
    if len(methods) < 2:
        return
    with st.container(horizontal=True, vertical_alignment="center"):
        with st.container(width="content"):
            notes.heading("Is the difference real? Each method against")
        reference = st.selectbox(
            "Against",
            label_visibility="collapsed",
            width=180,
            **remembered("methods-reference", methods[0], among=methods),
        )
    results = tests_against(ranking, reference)
    level = level_for(len(results))
    rows = [
        [
            rival,
            f"{test.wins} / {test.ties} / {test.losses}",
            p_value(test.t_p),
            p_value(test.wilcoxon_p),
            in_words(test, reference, rival, level),
        ]
        for rival, test in results.items()
    ]
    header = ["Method", f"{reference} wins / ties / loses", "t test p", "Wilcoxon p", "Finding"]
    show_table(header, rows, "findings")
    notes.quiet(
        "Runs are paired by seed. A p is the chance of so large a difference between two equally "
        f"good methods; with {units.count(len(results), 'comparison')}, it must be under "
        f"{level:.2g} to rule out luck. The t test is left out where the difference never "
        "varies, or the two do not serve equally much. Findings hold for this scenario and this "
        "time limit only."
    )
