"""The shell, and the Plan and Map pages, under AppTest."""

import threading

import pytest

from droneroute.scenario import Fleet
from droneroute.scenario.files import builtin_names, load_builtin
from droneroute.scenario.presets import PRESETS
from droneroute.ui.session.jobs import QUEUE, Job, Track
from droneroute.ui.widgets import map_view, notes
from tests.geo.towns import at, site
from tests.ui.scenarios import village

pytestmark = pytest.mark.usefixtures("short_searches")


def test_a_first_visit_opens_an_example_and_browsing_leaves_one_copy_of_each(dashboard, store):
    page = dashboard(page="map")
    first, other = (load_builtin(name) for name in ("last-mile", "mobile-hubs"))
    assert page.workspace.scenario == first
    for example in (other, first, other):
        page.set("selectbox", "Scenario", f"Example: {example.name}")
        assert page.workspace.scenario == example
    assert len(store.listing()) == 2


@pytest.mark.parametrize("query", [{"work": "' OR 1=1 --"}, {"example": "../../vehicles"}])
def test_a_link_to_nothing_is_reported_and_opens_an_example(dashboard, query):
    page = dashboard(page="fleet", **query)
    assert "note-error" in page.text
    assert page.workspace.scenario == load_builtin("last-mile")


def test_a_store_that_cannot_be_opened_is_reported_and_the_pages_still_work(dashboard, tmp_path):
    (tmp_path / "work.sqlite").write_bytes(b"not a database" * 100)
    page = dashboard(page="fleet").set("number_input", "How many", 3)
    assert "Not saved." in page.text
    assert page.workspace.scenario.fleet.carriers[0].count == 3
    assert (tmp_path / "work.sqlite").read_bytes() == b"not a database" * 100


def test_every_example_opens_on_the_map_page_unchanged(dashboard):
    page = dashboard(page="map")
    for name in builtin_names():
        page.set("selectbox", "Scenario", f"Example: {load_builtin(name).name}")
        assert page.run().workspace.scenario == load_builtin(name)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"sites": village().customers}, "There is no depot"),
        ({"sites": village().depots}, "There are no customers"),
        ({"fleet": Fleet()}, "There are no vehicles"),
    ],
)
def test_an_unfinished_scenario_says_what_it_lacks(dashboard, changes, message):
    page = dashboard(village().changed(**changes))
    assert message in page.text
    assert page.find("button", "Solve")[0].disabled
    assert not page.workspace.jobs


def test_a_waiting_solve_shows_its_place_and_the_old_plan_is_marked(dashboard):
    page, release = dashboard(village()).settle(), threading.Event()
    assert "5 of 5" in page.text
    assert "stale" not in page.text

    QUEUE.submit(Job(lambda _: release.wait(60), track=Track.PLAN))
    try:
        page.set("slider", "Drones per vehicle", 0)
        assert "behind 1 job" in page.app.get("progress")[0].proto.text
        assert "cards stale" in page.text
        assert "Out of date" in page.text
        assert not page.app.get("download_button")
        page.press("Stop")
    finally:
        release.set()
    assert "cards stale" in page.text
    page.press("Solve").settle()
    assert not page.workspace.result.report.flights
    assert "change worse" in page.text


def test_the_battery_slider_can_go_back_to_the_vehicles_own_figure(dashboard):
    page, own_wh = dashboard(village()), village().fleet.drones[0].battery_wh
    page.set("select_slider", "Drone battery", 12.0)
    assert page.workspace.scenario.fleet.drones[0].battery_wh == 12
    page.set("select_slider", "Drone battery", own_wh)
    assert page.workspace.scenario == village()


def test_each_tab_of_the_plan_is_drawn(dashboard):
    page = dashboard(village()).settle()
    for tab, charts, tables in (
        ("Timeline", 1, 0),
        ("Energy", 3, 0),
        ("Stops", 0, 1),
        ("Trucks alone", 0, 1),
        ("How safe is this plan?", 1, 1),
    ):
        page.app.session_state["details"] = tab
        page.run()
        assert (len(page.app.get("plotly_chart")), len(page.app.dataframe)) == (charts, tables)

    page.app.session_state["details"] = tab
    page.press("Solve again with more margin").settle()
    assert "trouble" in page.workspace.memory["margin"][1]


def test_a_plan_that_serves_nobody_gives_reasons_and_every_tab(dashboard):
    sites = [*village().depots, site("Crane", 100, 0, {"weight_kg": 9000})]
    page = dashboard(village().changed(sites=sites)).settle()
    assert "0 of 1" in page.text
    assert "9000 kg" in page.text.replace(",", "")
    for tab in page.app.tabs:
        page.app.session_state["details"] = tab.label
        page.run()


def test_a_small_plan_can_be_proven_the_best(dashboard):
    page = dashboard(village().changed(rules=PRESETS["flying-sidekicks"].rules)).settle()
    page.press("Prove it is the best").settle()
    assert "Proven: no plan is better." in page.text
    assert not page.find("button", "Search longer")


def test_a_swapped_stop_is_named_and_the_swap_is_offered(dashboard):
    *others, last = village().sites
    page = dashboard(village().changed(sites=[*others, last.changed(lat=last.lon, lon=last.lat)]))
    assert "look swapped" in page.settle().text
    page.press("Swap latitude and longitude of 1 stop")
    assert page.workspace.scenario.sites == village().sites


def test_random_customers_are_added_near_the_depot(dashboard):
    page = dashboard(village().changed(sites=village().depots), "map")
    page.set("number_input", "How many", 7).press("Add them").settle()
    customers = page.workspace.scenario.customers
    assert [each.position for each in customers] == [pytest.approx(at(0, 0), abs=0.01)] * 7


@pytest.mark.parametrize(
    ("offline", "tiles", "used"),
    [
        ("1", "", None),
        ("1", "https://tiles.example/{z}/{x}/{y}.png", None),
        ("1", "http://127.0.0.1:9/{z}/{x}/{y}.png", "http://127.0.0.1:9/{z}/{x}/{y}.png"),
        ("", "https://tiles.example/{z}/{x}/{y}.png", "https://tiles.example/{z}/{x}/{y}.png"),
        ("", "none", None),
    ],
)
def test_offline_no_tile_comes_from_another_machine(monkeypatch, offline, tiles, used):
    monkeypatch.setenv("DRONEROUTE_OFFLINE", offline)
    monkeypatch.setenv("DRONEROUTE_TILES", tiles)
    assert map_view.tiles_address() == used


def test_a_label_cannot_become_an_image_or_a_formula():
    assert notes.escape_markdown("![a](b)\n$x$") == r"!\[a\](b) \$x\$"
