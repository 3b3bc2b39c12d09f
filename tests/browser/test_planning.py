"""The Plan page, in a real browser."""

import csv
import io
import re
import zipfile

import pytest
from playwright.sync_api import expect

from droneroute.geo.builder.build import build_problem
from droneroute.model.evaluate import evaluate
from droneroute.scenario.files import load_builtin, read_scenario
from tests.geo.towns import ROAD, at, osm_xml
from tests.support.sample_day import MARKUP, SCRIPT, sample_scenario
from tests.ui.scenarios import village

pytestmark = pytest.mark.browser


@pytest.mark.parametrize(
    ("name", "banner"),
    [("disaster-relief", ""), ("chania", "Estimate"), ("mobile-hubs", "Diagram")],
)
def test_an_example_is_solved_and_drawn(server, planner, name, banner):
    scenario = load_builtin(name)
    planner.page.goto(f"{server.address}/?example={name}")
    planner.waits_for_plan()

    # The search has a time limit, so the page is compared with the plan that was saved.
    saved = server.store.open(planner.work_id).plan.record
    problem = build_problem(scenario).problem
    report = evaluate(problem, saved.plan_for(problem))
    served = sum(len(problem.nodes[node].shipment_ids) for node in report.services)
    assert report.feasible
    assert served > 0.9 * len(scenario.shipments)
    expect(planner.card("Delivered")).to_contain_text(f"{served} of {len(scenario.shipments)}")
    expect(planner.map.locator(".dr-site")).to_have_count(len(scenario.sites))
    expect(planner.map.locator(".dr-banner")).to_have_text(re.compile(f"^{banner or '$'}"))
    for drawn in (".dr-route", ".dr-flight", ".dr-arrow", ".dr-launch", ".dr-recover"):
        assert planner.map.locator(drawn).count() > 0, drawn
    assert planner.button("Load roads").is_visible() == (banner == "Estimate")


def test_a_slider_changes_the_plan_and_the_csv_adds_up(server, planner):
    page = planner.page
    page.goto(server.link(load_builtin("last-mile")))
    planner.waits_for_plan()
    expect(planner.map.locator(".dr-vehicle")).to_have_count(3)
    expect(planner.map.get_by_text("OpenStreetMap contributors")).to_be_visible()
    expect(planner.card("Finish time")).to_contain_text("Trucks alone")

    planner.slider("Drones per vehicle").press("ArrowLeft")
    expect(planner.map.locator(".dr-vehicle")).to_have_count(2)
    planner.waits_for_plan()
    expect(planner.card("Finish time").locator(".change")).to_have_text(re.compile(r"\+.* min"))
    # Only the slider that was moved has changed the scenario.
    saved, example = server.store.open(planner.work_id).scenario, load_builtin("last-mile")
    assert saved.fleet.drones == example.fleet.drones
    assert len(saved.fleet.carriers[0].slots) == 1

    finish = planner.card("Finish time").locator(".value").inner_text()
    planner.press("Export")
    table = planner.downloads("The plan (CSV)")
    rows = list(csv.DictReader(io.StringIO(table.decode("utf-8-sig"))))
    assert {row["site_id"] for row in rows if row["activity"] == "deliver"} == {
        site.id for site in example.customers
    }
    minutes = round((example.start_at + max(float(row["end_s"]) for row in rows)) / 60)
    assert finish == f"{minutes // 60:02}:{minutes % 60:02}"
    shown_wh = int(re.sub(r"\D", "", planner.card("Energy").locator(".value").inner_text()))
    assert sum(float(row["energy_wh"]) for row in rows) == pytest.approx(shown_wh, abs=1)
    exports = zipfile.ZipFile(io.BytesIO(planner.downloads("All exports")))
    assert exports.read("plan.csv") == table
    assert read_scenario(planner.downloads("Scenario file")) == saved

    # The very same plan is there after a page switch, and after a refresh.
    page.keyboard.press("Escape")
    planner.go_to("Fleet")
    planner.sees("with room for 1 small drone")
    planner.go_to("Plan")
    planner.waits_for_plan()
    page.reload()
    planner.waits_for_plan()
    planner.press("Export")
    assert planner.downloads("The plan (CSV)") == table


def test_playback_runs_in_the_browser_and_a_vehicle_is_highlighted_everywhere(server, planner):
    page, sent = planner.page, []
    page.on("websocket", lambda socket: socket.on("framesent", lambda frame: sent.append(frame)))
    page.goto(server.link(village()))
    planner.waits_for_plan()
    bars = page.locator(".js-plotly-plot").first
    expect(bars.locator(".ytick")).to_have_count(planner.map.locator(".dr-vehicle").count())

    sent.clear()
    clock = planner.map.locator(".dr-clock")
    expect(clock).to_have_text("08:00:00")
    planner.map.locator(".dr-time").fill("90")
    expect(clock).to_have_text("08:01:30")
    expect(planner.map.locator(".dr-battery").last).to_have_text(re.compile(r"\d+%"))
    movers = (
        "() => [...document.querySelectorAll('.dr-mover')].map(m => m.parentNode.style.cssText)"
    )
    before = planner.map.locator("body").evaluate(movers)
    planner.map.get_by_label("Play the day").click()
    planner.waits_until(lambda: planner.map.locator("body").evaluate(movers) != before)
    expect(clock).not_to_have_text("08:01:30")
    planner.map.get_by_label("Pause").click()
    assert sent == []

    van_fill = "plot => plot.data.find(trace => trace.name === 'Driving').marker.color[0]"
    unfaded = bars.evaluate(van_fill)
    planner.map.locator(".dr-vehicle").last.click()
    expect(planner.map.locator(".dr-route")).to_have_class(re.compile("dr-faded"))
    expect(planner.map.locator(".dr-flight:not(.dr-faded)")).to_have_count(1)
    planner.waits_until(lambda: bars.evaluate(van_fill) != unfaded)

    planner.chooses("A drone's reach from", "Depot")
    expect(planner.map.locator(".dr-reach")).to_have_count(2)


def test_names_stay_text_and_what_is_left_out_has_a_reason(server, planner):
    page = planner.page
    page.goto(server.link(sample_scenario(objective="energy")))
    planner.waits_for_plan()

    expect(page.locator(".page-title").first).to_have_text(SCRIPT)
    expect(page.locator(".reasons").first).to_contain_text(re.compile("Piano.*900 kg"))
    expect(planner.map.locator(".dr-unserved")).to_have_count(1)
    expect(planner.map.locator(".dr-hub.dr-unused")).to_have_count(1)
    expect(planner.map.get_by_text(f"{MARKUP} 1", exact=True)).to_be_visible()
    expect(page.locator(".ytick").get_by_text(f"{MARKUP} 1", exact=True)).to_be_visible()
    planner.map.locator("[data-site=B]").dispatch_event("mouseover")
    expect(planner.map.locator(".dr-tip > div").first).to_have_text(MARKUP)


def test_a_road_file_turns_an_estimate_into_streets(server, planner):
    # Far from the other tests' village, since a road file serves the whole server.
    north_m = 50_000
    planner.page.goto(server.link(village(north_m)))
    planner.waits_for_plan()
    expect(planner.map.locator(".dr-banner")).to_contain_text("Estimate")

    planner.press("Load roads")
    expect(planner.button("Download the roads")).to_be_disabled()
    planner.uploads("broken.osm", b"<osm><node")
    planner.sees(re.compile(r"broken\.osm"))
    expect(planner.page.get_by_role("dialog")).to_have_count(0)
    expect(planner.page.locator(".note-error").first).to_be_visible()

    street = [(east_m, north_m) for east_m in range(-1000, 1001, 250)]
    bounds = (-1500, north_m - 1500, 1500, north_m + 1500)
    planner.press("Load roads")
    planner.uploads("../../town.osm", osm_xml((street, ROAD), bounds=bounds).encode())
    planner.sees("The roads are loaded: town.osm.")
    planner.waits_for_plan()
    expect(planner.map.locator(".dr-banner")).to_have_text("")
    # The van keeps to the one street.
    lats = planner.map.locator("body").evaluate(
        "() => map.droneRoute.scene.vehicles[0].steps.filter(step => step.path.length > 1)"
        ".flatMap(step => step.path.map(point => point[0]))"
    )
    assert lats == pytest.approx([at(0, north_m)[0]] * max(len(lats), 2), abs=1e-5)
