"""The What if page under AppTest."""

import json
import re
import threading

import pytest

from droneroute.geo.roads import uploads
from droneroute.scenario import Fleet
from droneroute.scenario.files import load_builtin
from droneroute.ui.session import solving
from droneroute.ui.session.jobs import QUEUE, Job, Track
from droneroute.ui.what_if.study import Study
from tests.geo.conftest import home, overpass  # noqa: F401
from tests.geo.test_sources import REPLY, SCENARIO
from tests.geo.towns import ROAD, osm_xml
from tests.support.sample_day import MARKUP, sample_scenario
from tests.ui.scenarios import village

OUT_OF_DATE = "Out of date"
FRONT = "Time against energy or cost"


@pytest.fixture
def what_if(dashboard, monkeypatch):
    """No test here depends on how good a plan is, so the searches are brief."""
    monkeypatch.setattr(solving, "quick_limit_s", lambda scenario: 0.02)

    def open_part(scenario, part="Sweep"):
        return look_at(dashboard(scenario, "what_if"), part)

    return open_part


def look_at(page, part):
    page.workspace.memory["what-if-part"] = part
    return page.run()


def chart(page):
    return json.loads(page.app.get("plotly_chart")[0].proto.spec)


def row_names(page):
    return re.findall(r'<th scope="row">(.*?)</th>', page.text)


def test_a_sweep_draws_its_curve_and_a_point_becomes_the_plan(what_if):
    page = what_if(village()).set("number_input", "To", 3).press("Run the sweep").settle()
    assert chart(page)["data"][0]["x"] == [0, 1, 2, 3]
    assert "Drones per vehicle. Returns" in page.text
    point = Study.latest(page.workspace, "sweep").results[1]

    page.set("selectbox", "Open plan", 1).press("Use").settle()
    workspace = page.workspace
    assert len(workspace.scenario.fleet.carriers[0].slots) == 1
    assert workspace.is_current
    assert workspace.result.report.plan == point.report.plan
    assert workspace.result.findings.baseline is not None
    assert OUT_OF_DATE not in page.go_to("what_if").text
    workspace.undo()
    assert workspace.scenario == village()


def test_a_sweep_outlasts_a_refresh_and_another_tab_does_not_stop_it(what_if, dashboard):
    page, release = what_if(village()).set("number_input", "To", 2), threading.Event()
    QUEUE.submit(Job(lambda _: release.wait(60), track=Track.STUDY))
    work_id = page.press("Run the sweep").workspace.work.id
    dashboard(page="what_if", work=work_id).workspace.close()
    release.set()

    refreshed = dashboard(page="what_if", work=work_id).settle()
    assert chart(refreshed)["data"][0]["x"] == [0, 1, 2]
    assert refreshed.find("number_input", "To")[0].value == 2
    assert OUT_OF_DATE not in refreshed.text


def test_two_settings_make_a_heat_map_or_curves_until_an_edit_outdates_them(what_if):
    page = (
        what_if(village()).set("number_input", "To", 1).set("selectbox", "Also vary", "Wind (m/s)")
    )
    page.set("number_input", "To", 6.0, index=1).press("Run the sweep").settle()
    assert chart(page)["layout"]["yaxis"]["ticktext"] == ["0 m/s", "3 m/s", "6 m/s"]
    assert len(chart(page)["data"][-1]["customdata"]) == 6
    page.set("selectbox", "Draw as", "Curves").set("selectbox", "Figure to show", "Energy")
    assert [line["name"] for line in chart(page)["data"][:3]] == ["0 m/s", "3 m/s", "6 m/s"]
    assert "not made for energy" in page.text
    assert OUT_OF_DATE not in page.text

    assert "other choices" in page.set("number_input", "To", 2).text
    assert not page.find("button", "Use")[0].disabled

    page.workspace.edit(lambda scenario: scenario.changed(sites=scenario.sites[:-1]))
    assert "before your last change" in page.run().text
    assert page.find("button", "Use")[0].disabled


def test_a_number_typed_just_before_the_click_is_the_one_that_is_run(what_if):
    page = what_if(village())
    page.find("number_input", "To")[0].set_value(1)
    assert chart(page.press("Run the sweep").settle())["data"][0]["x"] == [0, 1]


def test_new_roads_outdate_the_sweep_before_them_and_not_the_one_after(what_if):
    page = what_if(village()).set("number_input", "To", 0).press("Run the sweep").settle()
    road = osm_xml(([(-900, 0), (0, 0), (900, 0)], ROAD))
    uploads.add_road_file(road.encode(), "village.osm")
    solving.roads_changed(page.workspace)
    assert OUT_OF_DATE in page.run().text
    assert OUT_OF_DATE not in page.press("Run the sweep").settle().text
    assert not page.find("button", "Use")[0].disabled


def test_roads_that_a_sweep_downloads_do_not_outdate_it(overpass, what_if):  # noqa: F811
    overpass.replies = [REPLY]
    page = what_if(SCENARIO).set("number_input", "To", 1).press("Run the sweep").settle()
    assert Study.latest(page.workspace, "sweep").results[0].roads_name == "downloaded roads"
    assert OUT_OF_DATE not in page.text


def test_an_empty_range_and_an_oversized_grid_are_reported_and_cannot_be_run(what_if):
    page = what_if(village()).set("number_input", "From", 9)
    assert "from 9 to 6 is an empty range" in page.text
    assert page.find("button", "Run the sweep")[0].disabled
    page.set("number_input", "To", 60).set("selectbox", "Also vary", "Wind (m/s)")
    assert "52 × 6 = 312 points, and the most is 200" in page.text
    assert page.find("button", "Run the sweep")[0].disabled


def test_a_cluster_that_cannot_be_used_is_reported_and_the_last_results_stay(what_if, monkeypatch):
    page = what_if(village()).set("number_input", "To", 1).press("Run the sweep").settle()
    monkeypatch.setenv("DRONEROUTE_CLUSTER", "no address")
    page.press("Run the sweep").settle()
    assert "is not a cluster" in page.text
    assert chart(page)["data"][0]["x"] == [0, 1]


def test_ways_of_working_and_mixes_are_listed_with_what_was_left_out(what_if):
    page = what_if(village(), "Ways of working").press("Compare").settle()
    ways = ["Trucks alone", "Flying sidekicks", "Shortest wait", "Relief fleet", "Best mix"]
    assert row_names(page) == ways
    assert "the scenario has no hubs: Mobile hubs, EV motherships" in page.text
    look_at(page, "Fleet mixes").press("Compare").settle()
    assert "Both trucks and a cargo drone" in row_names(page)


def test_a_co2_factor_changes_the_figures_without_a_new_run(what_if):
    page = what_if(village(), "Goals").press("Compare").settle()
    assert {"Earliest finish", "Lowest cost", "Least energy"} <= set(row_names(page))
    assert "CO₂ 0 g" not in page.text
    for spec in (*village().fleet.carriers, *village().fleet.drones):
        page.set("number_input", spec.name, 0.0)
    assert "CO₂ 0 g" in page.text
    assert OUT_OF_DATE not in page.text


def test_the_front_falls_from_the_fastest_plan(what_if):
    page = what_if(village(), FRONT).press("Find the trade-off").settle()
    front = chart(page)["data"][0]
    assert len(front["x"]) > 1
    assert (front["x"], front["y"]) == (sorted(front["x"]), sorted(front["y"], reverse=True))
    assert "later saves" in page.text
    assert OUT_OF_DATE in page.set("selectbox", "Finish time against", "Cost").text


def test_saved_plans_outlive_the_tab_and_names_stay_text(what_if, store):
    page = what_if(sample_scenario(on_roads=False, name=MARKUP))
    page.go_to("plan").settle().press("Save for comparison").go_to("what_if")
    page.set("number_input", "To", 0).press("Run the sweep").settle().press("Save for comparison")

    other = what_if(village(), "Pinned plans").settle()
    assert [name.split()[0] for name in row_names(other)] == ["Plan", "Drones"]
    assert len(other.app.get("plotly_chart")) == 2
    assert "&lt;b&gt;" in other.text
    assert "<b>" not in other.text
    other.press("Save the Plan page's plan").settle()
    assert "none is marked best" in other.text
    assert len(row_names(other.press("Remove").settle())) == len(store.comparison_plans()) == 2


@pytest.mark.parametrize("part", ["Sweep", "Ways of working", "Fleet mixes", "Goals", FRONT])
def test_an_unfinished_scenario_says_what_it_lacks(what_if, part):
    assert "There are no vehicles" in what_if(village().changed(fleet=Fleet()), part).text


def test_a_scenario_of_matrices_can_be_studied(what_if):
    page = what_if(load_builtin("mobile-hubs")).set("selectbox", "Vary", "Hubs that may open")
    assert "It takes" in page.press("Run the sweep").settle().text
    assert row_names(look_at(page, "Ways of working").press("Compare").settle())
    assert row_names(look_at(page, FRONT).press("Find the trade-off").settle())
    assert "deliver to the door" in look_at(page, "Fleet mixes").text
