import csv
import json
import re
import signal
import socket

import pytest

import droneroute
from droneroute.cli.options import stop_on_interrupt
from droneroute.paths import is_loopback
from droneroute.scenario.files import load_scenario, scenario_json
from droneroute.solvers.protocol import Search

QUICK = ["--iterations", "200", "--threads", "1"]
ODD_NAME = "<b>${x}{% y"


@pytest.fixture
def refusal(run):
    def refusal(*arguments):
        status, out, err = run(*arguments)
        assert (status, out, len(err.splitlines())) == (2, "", 1)
        return err

    return refusal


def last_mile_file(folder, change):
    document = json.loads(scenario_json(load_scenario("last-mile")))
    change(document)
    path = folder / "day.json"
    path.write_text(json.dumps(document))
    return path


def test_the_json_and_the_plan_file_agree(run, tmp_path):
    status, out, _ = run("solve", "last-mile", "--json", "--out", tmp_path / "new", *QUICK)
    answer = json.loads(out)
    with (tmp_path / "new" / "plan.csv").open(encoding="utf-8-sig", newline="") as file:
        rows = list(csv.DictReader(file))
    assert status == 0
    assert (answer["objective"], answer["roads"]) == ("makespan", "osm")
    assert (answer["served"], answer["unserved"]) == (50, [])
    assert sum(row["activity"] == "deliver" for row in rows) == 50
    assert max(float(row["end_s"]) for row in rows) == pytest.approx(answer["value"], abs=0.1)
    assert sum(float(row["energy_wh"]) for row in rows) == pytest.approx(answer["energy_wh"], abs=1)


def test_settings_reach_the_plan(run):
    _, out, _ = run(
        "solve", "last-mile", "--set", "drones=0", "--set=objective=cost", "--json", *QUICK
    )
    answer = json.loads(out)
    assert (answer["flights"], answer["objective"]) == (0, "cost")
    assert answer["trucks_alone"]["saving"] == pytest.approx(0)


def test_a_cost_is_printed_in_the_scenarios_currency_everywhere(run):
    _, out, _ = run("solve", "last-mile", "--set", "drones=0", "--set=objective=cost", *QUICK)
    assert "Objective  Cost: €" in out
    assert re.search(r"Cost: (€[\d.]+) by trucks alone, \1 by this fleet \(the same\)", out)


def test_the_result_is_printed_even_if_a_file_cannot_be_written(run, tmp_path):
    (tmp_path / "plan.csv").mkdir()
    status, out, err = run("solve", "mobile-hubs", "--json", "--out", tmp_path, *QUICK)
    assert (status, json.loads(out)["served"]) == (2, 10)
    assert "plan.csv cannot be written" in err


def test_with_no_roads_the_summary_says_that_it_is_an_estimate(run):
    status, out, err = run("solve", "chania", *QUICK)
    assert status == 0
    assert "estimate" in out
    assert "Load a road file" in err


def test_a_stop_list_keeps_the_depot_its_odd_names_and_word_of_its_bad_rows(run, tmp_path):
    stops = tmp_path / "stops.csv"
    stops.write_text(
        "id,name,lat,lon,weight_kg\n"
        "a,Shop,60.1660,24.9460,1\n"
        f"sea,{ODD_NAME},60.1000,24.9500,12\n"
        "c,Minus,60.1665,24.9470,-3\n"
    )
    status, out, err = run("solve", "last-mile", "--stops", stops, "--json", *QUICK)
    answer = json.loads(out)
    assert (status, answer["served"]) == (0, 1)
    assert [each["id"] for each in answer["unserved"]] == ["sea"]
    assert answer["unserved"][0]["reason"].startswith(f"{ODD_NAME} cannot be served")
    assert "row 4 is left out" in err


def test_a_correction_that_solve_names_can_be_made_as_it_says(run, refusal, tmp_path):
    stops, corrected = tmp_path / "stops.csv", tmp_path / "corrected.csv"
    stops.write_text("name,lat,lon,weight kg or lb\nShop,60.1660,24.9460,2\n")
    message = refusal("solve", "last-mile", "--stops", stops)
    assert "(--weight-unit)" in message
    assert "droneroute stops FILE --out corrected.csv" in message
    run("stops", stops, "--weight-unit", "lb", "--out", corrected)
    status, out, err = run("solve", "last-mile", "--stops", corrected, "--json", *QUICK)
    assert (status, json.loads(out)["served"], err) == (0, 1, "")


def test_a_parameter_changes_the_plan_alike_from_the_command_and_the_library(run):
    def from_library(**parameters):
        return droneroute.solve("chania", method="mmas", parameters=parameters, iterations=2).value

    blind = ["--method", "mmas", "--parameter", "beta=0", "--iterations", "2"]
    _, out, _ = run("solve", "chania", *blind, "--json")
    assert json.loads(out)["value"] == pytest.approx(from_library(beta=0))
    assert from_library(beta=0) != pytest.approx(from_library())


def test_a_name_cannot_steer_the_terminal(run, tmp_path):
    path = last_mile_file(tmp_path, lambda day: day.update(name=f"\x1b[2J{ODD_NAME}"))
    assert run("solve", path, *QUICK)[1].startswith(f" [2J{ODD_NAME}\n")


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda day: day["sites"].pop(0), "There is no depot"),
        (lambda day: day.update(sites=day["sites"][:1]), "There are no customers"),
        (lambda day: day.update(fleet={}), "There are no vehicles"),
        (lambda day: day["sites"][9]["shipments"][0].update(weight_kg=-1), "weight_kg ('C6'): -1"),
        (lambda day: day.update(version=3), "Upgrade"),
        (lambda day: day.clear(), "is not a droneroute-scenario file"),
    ],
)
def test_a_bad_scenario_gets_one_message(refusal, tmp_path, change, words):
    assert words in refusal("solve", last_mile_file(tmp_path, change))


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["nowhere"], "last-mile"),
        (["last-mile", "--set", "drones"], "KEY=VALUE"),
        (["last-mile", "--set", "vehicles=0"], "There are no vehicles"),
        (["last-mile", "--method", "magic"], "Choose from: engine"),
        (["last-mile", "--method", "dga"], "dga does not fit"),
        (["last-mile", "--time-limit", "nan"], "above 0"),
        (["last-mile", "--threads", "0"], "thread count is 0"),
        (["last-mile", "--parameter", "ants=3"], "no parameter 'ants'. It has none"),
        (["chania", "--method", "mmas", "--parameter", "ants"], "write NAME=NUMBER"),
        (["chania", "--method", "mmas", "--parameter", "ants=0.5"], "a whole number"),
        (["last-mile", "--stops", "missing.csv"], "missing.csv"),
        (["last-mile", "--roads", "missing.osm"], "missing.osm"),
        (["last-mile", "--out", __file__], "it is a file"),
    ],
)
def test_a_bad_option_gets_one_message(refusal, arguments, words):
    assert words in refusal("solve", *arguments)


def test_the_first_interrupt_ends_the_search_and_the_second_the_command():
    search = Search()
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with stop_on_interrupt(search):
            signal.raise_signal(signal.SIGINT)
            assert search.stop.is_set()
            with pytest.raises(KeyboardInterrupt):
                signal.raise_signal(signal.SIGINT)
    finally:
        signal.signal(signal.SIGINT, before)


def test_a_port_in_use_gets_one_message(refusal):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        assert "Choose another --port" in refusal("--port", taken.getsockname()[1])
    assert "65535" in refusal("app", "--port", 70_000)


def test_the_dashboard_is_private_unless_asked_otherwise(run, monkeypatch):
    from streamlit import net_util
    from streamlit.web import cli

    started = []
    monkeypatch.setattr(cli, "main", lambda arguments, **_: started.append(arguments))
    monkeypatch.setattr("droneroute.cli.app._require_free", lambda *_: None)
    for look_up in ("get_external_ip", "get_internal_ip"):
        monkeypatch.setattr(net_util, look_up, lambda: "looked up")

    assert "Warning" not in run()[2]
    assert {"--server.address=127.0.0.1", "--browser.gatherUsageStats=False"} <= set(started[0])
    assert (net_util.get_external_ip(), net_util.get_internal_ip()) == (None, None)
    assert "has no accounts" in run("--host", "0.0.0.0")[2]


def test_only_this_machines_own_addresses_count_as_loopback():
    assert all(map(is_loopback, ["127.0.0.1", "127.1.2.3", "::1", "localhost"]))
    assert not any(map(is_loopback, ["0.0.0.0", "::", "192.168.1.5", "localhost.example"]))
