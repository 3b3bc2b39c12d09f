import io
import json
import pickle
import re

import geopandas as gpd
import pandas as pd
import pytest

import droneroute
from droneroute import DroneRouteError, Site
from droneroute.cli.main import main

QUICK = {"iterations": 300, "threads": 1}
QUICK_OPTIONS = ["--iterations", "300", "--threads", "1"]
MARKUP = '<img src=x onerror="alert(1)">'


@pytest.fixture(scope="module")
def result():
    return droneroute.solve("last-mile", settings={"deadline_min": 40}, **QUICK)


@pytest.fixture
def printed(capsys):
    def printed(*arguments):
        with pytest.raises(SystemExit, match="0"):
            main([*map(str, arguments), *QUICK_OPTIONS])
        return capsys.readouterr().out

    return printed


@pytest.mark.parametrize("name", ["last-mile", "turin", "mobile-hubs"])
def test_the_tables_equal_the_csv_files(name, tmp_path):
    result = droneroute.solve(name, settings={"deadline_min": 40}, **QUICK)
    droneroute.export(result, tmp_path)
    for table, file in ((result.activities, "plan.csv"), (result.customers, "customers.csv")):
        written = pd.read_csv(tmp_path / file, dtype=table.dtypes.to_dict())
        pd.testing.assert_frame_equal(table, written, rtol=0, atol=1e-8)


def test_the_tables_add_up_to_the_figures(result):
    assert result.activities["energy_wh"].sum() == pytest.approx(result.energy_wh)
    assert result.activities["end_s"].max() == pytest.approx(result.makespan_s, abs=1e-3)
    left_out = result.customers.query("status == 'not served'")
    assert dict(zip(left_out["site_id"], left_out["reason"], strict=True)) == {
        each.id: each.reason for each in result.unserved
    }


def test_routes_are_the_exported_lines_and_as_long_as_they_say(result, tmp_path):
    droneroute.export(result, tmp_path)
    exported = gpd.read_file(tmp_path / "routes.geojson").query("kind in ('route', 'flight')")
    routes = result.routes
    assert routes.crs == "EPSG:4326"
    assert routes.geom_equals(exported).all()
    assert list(routes["name"]) == list(exported["name"])
    lengths_km = routes.to_crs(3067).length / 1000
    assert list(lengths_km) == pytest.approx(list(routes["distance_km"]), rel=0.02)


def test_a_scenario_without_coordinates_has_routes_without_geometry():
    routes = droneroute.solve("mobile-hubs", **QUICK).routes
    assert set(routes["kind"]) == {"route", "flight"}
    assert routes.geometry.isna().all()


def test_a_plan_that_serves_nobody_has_empty_tables_and_still_shows(result):
    idle = droneroute.solve("last-mile", settings={"deadline_min": 0.1}, **QUICK)
    for name in ("activities", "routes"):
        assert getattr(idle, name).empty
        assert getattr(idle, name).dtypes.equals(getattr(result, name).dtypes)
    assert "0 of 50" in idle._repr_html_()
    assert not idle.gantt().data


def test_the_charts_show_each_vehicle(result):
    used_wh = result.activities.groupby("vehicle")["energy_wh"].sum().to_dict()
    (bars,) = result.energy_chart().data
    assert dict(zip(bars.y, bars.x, strict=True)) == pytest.approx(used_wh, abs=1e-3)
    assert {name for trace in result.gantt().data for name in trace.y if name} == set(used_wh)


def test_a_notebook_gets_names_as_text_and_loads_nothing():
    scenario = droneroute.load_scenario("last-mile")
    too_heavy = [{"id": MARKUP, "weight_kg": 1e6}]
    site = Site(id="A", name=MARKUP, lat=60.166, lon=24.946, shipments=too_heavy)
    van = scenario.fleet.carriers[0].changed(name=MARKUP)
    scenario = scenario.with_stops([site, scenario.customers[0]])
    scenario = scenario.changed(name=MARKUP, fleet=scenario.fleet.changed(carriers=[van]))
    result = droneroute.solve(scenario, **QUICK)

    assert "&lt;img src=x" in result._repr_html_()
    map_page = result.map().get_root().render()
    for shown in (result._repr_html_(), map_page, str(result.gantt().to_dict())):
        assert "<img src=x" not in shown
    assert not re.search(r"<(script|link)[^>]*(src|href)=", map_page)


def test_a_result_can_be_pickled_and_started_from(result):
    copy = pickle.loads(pickle.dumps(result))
    assert copy.customers.equals(result.customers)
    assert droneroute.solve(result.scenario, start=copy, iterations=1).served >= result.served


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_the_library_and_the_command_line_make_the_same_plan(printed, tmp_path):
    stops = tmp_path / "stops.csv"
    stops.write_text("lat,lon,kg\n60.166,24.946,1\n60.1745,24.951,9\n60.1689,24.9402,2\n")
    printed("solve", "last-mile", "--stops", stops, "--out", tmp_path / "command")
    scenario = droneroute.load_scenario("last-mile").with_stops(pd.read_csv(stops))
    droneroute.export(droneroute.solve(scenario, **QUICK), tmp_path / "library")
    command, library = (tmp_path / name / "plan.csv" for name in ("command", "library"))
    assert command.read_bytes() == library.read_bytes()


def test_a_sweep_has_the_rows_of_the_command(printed):
    text = printed("sweep", "mobile-hubs", "--vary", "deadline_min=60,8", "--vary", "drones=2,1")
    table = droneroute.sweep("mobile-hubs", {"deadline_min": [60, 8], "drones": (2, 1)}, **QUICK)
    pd.testing.assert_frame_equal(table, pd.read_csv(io.StringIO(text)), check_dtype=False)


def test_a_sweep_on_estimated_roads_says_so():
    with pytest.warns(UserWarning, match="driving is estimated"):
        table = droneroute.sweep("turin", {"drones": [0]}, **QUICK)
    assert "estimates" in table.attrs["notices"][0]


@pytest.mark.parametrize(
    ("vary", "message"),
    [
        ({}, "one setting or two"),
        ({"drones": "012"}, "Give a list"),
        ({"drones": 2}, "Give a list"),
        ({"drones": []}, "no values"),
        ({"wings": [1]}, "no setting 'wings'"),
    ],
)
def test_a_sweep_that_cannot_be_made(vary, message):
    with pytest.raises(DroneRouteError, match=message):
        droneroute.sweep("mobile-hubs", vary)


def test_an_answer_is_that_of_the_command(printed):
    answer = droneroute.ask("mobile-hubs", "without-hub", 1, deadline_min=60, **QUICK)
    text = printed("ask", "mobile-hubs", "without-hub", 1, "--deadline-min", 60, "--json")
    assert answer.to_dict() == json.loads(text)
    assert (answer.answer, answer.proven, answer.to_dict()["deadline_s"]) == (True, True, 3600)
    assert answer.to_dict()["without"] not in set(answer.result.activities["site_name"])
    with pytest.raises(DroneRouteError, match="no question 'why'"):
        droneroute.ask("mobile-hubs", "why")
