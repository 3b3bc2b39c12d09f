"""The Methods page, with real solvers on five customers."""

import csv
import io
import time

import pytest

from droneroute.analysis.methods.rankings import Ranking
from droneroute.scenario.editing import new_scenario
from droneroute.scenario.files import load_builtin
from droneroute.scenario.settings import apply_settings
from droneroute.ui.methods.exports import table_csv
from droneroute.ui.methods.wording import time_limit_caveat, verdict
from droneroute.ui.methods.work import JOB, MethodComparison
from tests.support.trials import trial, trials
from tests.ui.scenarios import village


def choose(page, methods, runs=2, limit_s=0.1):
    for box in page.settle().app.sidebar.checkbox:
        box.set_value(box.label in methods)
    page.find("number_input", "Runs")[0].set_value(runs)
    return page.set("number_input", "Time limit (s)", limit_s)


def look_at(page, part):
    page.app.get("button_group")[0].set_value(part)
    return page.run()


def rows_of(page, name):
    comparison = MethodComparison.latest(page.workspace, JOB)
    text = table_csv(name, comparison, comparison.ranking()).decode("utf-8-sig")
    return list(csv.DictReader(io.StringIO(text)))


def test_a_comparison_is_shown_exported_kept_and_outdated(dashboard):
    page = choose(dashboard(village().changed(name="=1+1"), "methods"), {"engine", "tdra"})
    page.set("number_input", "patience", 7).press("Compare").settle()

    assert "Your rules differ from those of Shortest wait" in page.text
    assert "tdra ran with patience=7" in page.text
    assert len(page.app.get("plotly_chart")) == 2
    runs = rows_of(page, "runs")
    assert [(row["method"], row["seed"], row["parameters"]) for row in runs] == [
        ("engine", "0", ""),
        ("engine", "1", ""),
        ("tdra", "0", "patience=7"),
        ("tdra", "1", "patience=7"),
    ]
    assert {row["scenario"] for row in runs} == {"'=1+1"}
    for row in rows_of(page, "summary"):
        values = [float(run["value"]) for run in runs if run["method"] == row["method"]]
        assert float(row["mean"]) == pytest.approx(sum(values) / 2)
        assert 0 < float(row["bound"]) <= min(values) + 1e-6
    assert [row["against"] for row in rows_of(page, "tests")] == ["tdra", "engine"]
    assert {row["method"] for row in rows_of(page, "convergence")} == {"engine", "tdra"}

    assert "Out of date" not in page.text
    assert "other choices" in page.press("Back to the defaults").text
    assert "Utilisation" in look_at(page, "Waiting-time tools").text
    assert "drones can serve 4 of 5 customers" in page.text

    refreshed = dashboard(page="methods", work=page.workspace.work.id).settle()
    assert "Utilisation" in refreshed.text
    assert "tdra ran with patience=7" in look_at(refreshed, "Results").text
    assert "other choices" in refreshed.text
    assert "Out of date" not in refreshed.set("number_input", "patience", 7).text
    refreshed.workspace.edit(lambda scenario: apply_settings(scenario, [("drones", 1)]))
    assert "before your last change" in refreshed.settle().text


def test_stop_keeps_the_runs_that_are_done(dashboard):
    page = choose(dashboard(village(), "methods"), {"engine"}, runs=100, limit_s=0.5)
    comparison = MethodComparison.latest(page.press("Compare").workspace, JOB)
    while not comparison.results and page.workspace.jobs[JOB].active:
        time.sleep(0.05)
    page.press("Stop").settle()

    assert f"Stopped early. {len(comparison.results)} of 100 runs are kept." in page.text
    assert "Only engine has run" in page.text
    assert comparison.proof is None


@pytest.mark.parametrize(
    ("methods", "message"), [(set(), "Choose at least one"), ({"engine"}, "the most is 7,200 s")]
)
def test_a_job_that_is_empty_or_too_large_cannot_be_started(dashboard, methods, message):
    page = choose(dashboard(village(), "methods"), methods, runs=100, limit_s=100.0)
    assert message in page.text
    assert page.find("button", "Compare")[0].disabled


def test_switching_the_way_of_working_makes_a_method_fit(dashboard):
    page = dashboard(load_builtin("mobile-hubs"), "methods").settle()
    assert not page.find("checkbox", "mmas")
    assert "The goal would become least energy." in page.text

    assert page.press("Switch to EV motherships").settle().find("checkbox", "mmas")
    assert not page.press("Undo").settle().find("checkbox", "mmas")
    assert "are for one truck" in look_at(page, "Waiting-time tools").text


def test_a_method_that_no_preset_would_help_gives_its_reason_once(dashboard):
    text = dashboard(load_builtin("pharmacy"), "methods").settle().text
    assert "Switching to Mobile hubs would not be enough. It does not support several" in text
    assert text.count("It is made for Mobile hubs") == 1


def test_an_unfinished_scenario_says_what_it_lacks(dashboard):
    page = dashboard(new_scenario(0, 0), "methods")
    assert "cannot be planned yet" in page.text
    assert page.find("button", "Compare")[0].disabled


@pytest.mark.parametrize(
    ("runs", "proof", "expected"),
    [
        (trials("B", [100]), None, "Best on average: A, 10.00% better than B."),
        (trials("B", [90]), None, "All of these methods do equally well."),
        (trials("B", [1], unserved=1), None, "Best on average: A, serving more than B."),
        ([], trial("exact", 90, bound=90, proven=True), "The best plan found is proven optimal."),
        ([], trial("exact", 90, bound=72), "no plan is more than 20.00% better"),
        ([], trial("exact", 81, bound=81, proven=True), "10.00% better than every run, and is"),
    ],
)
def test_the_verdict_says_only_what_the_runs_show(runs, proof, expected):
    assert expected in verdict(Ranking([trial("A", 90), *runs], proof))


def test_a_method_that_the_limit_cut_short_is_named():
    runs = [
        trial("early", 9, steps=[(0.1, 9, 0)]),
        trial("late", 9, steps=[(0.9, 9, 0)]),
        trial("exact", 9, steps=[(0.1, 9, 0)]),
    ]
    words = time_limit_caveat(Ranking(runs), limit_s=1)
    assert "near the time limit: late." in words
    assert "In 1 of 1 runs, exact ended without a proof." in words
