"""The Questions page, in a real browser."""

import csv
import io

import pytest
from playwright.sync_api import expect

from tests.geo.towns import at
from tests.ui.scenarios import village

pytestmark = pytest.mark.browser


def test_a_planner_asks_then_plans_again_and_exports_the_new_plan(server, planner):
    page = planner.page
    page.goto(server.link(village(), "questions"))
    page.get_by_text("Can we do without a drone?").first.click()
    expect(page.get_by_role("combobox", name="Without").first).to_be_visible()
    planner.press("Answer")
    planner.sees("Yes: every shipment can be served without Van 1 drone 1")
    planner.sees("Proven")
    expect(planner.map.locator(".dr-vehicle").first).to_be_visible()

    page.get_by_text("Re-plan", exact=True).first.click()
    planner.types("At (hh:mm)", "08:00:10")
    page.get_by_text("An order is cancelled").first.click()
    expect(page.get_by_role("combobox", name="Order").first).to_be_visible()
    planner.press("Plan again")
    planner.sees("At 08:00:10, the order for A is cancelled.")
    planner.sees("What changed")
    planner.press("Export")
    rows = csv.DictReader(io.StringIO(planner.downloads("The plan (CSV)").decode("utf-8-sig")))
    assert sorted(row["site_id"] for row in rows if row["activity"] == "deliver") == list("BCEF")
    assert planner.starts_download("All exports").suggested_filename.startswith("replan-")


def test_a_new_order_is_placed_by_a_click_on_the_map(server, planner):
    page, place = planner.page, at(-300, 300)
    page.goto(server.link(village(), "questions"))
    page.get_by_text("Re-plan", exact=True).first.click()
    page.get_by_text("An order is added").first.click()
    planner.sees("Click the place on the map.")
    expect(planner.map.locator(".dr-picking")).to_have_count(1)
    planner.clicks_map(place)
    expect(planner.button("Pick another place")).to_be_visible()
    planner.press("Plan again")
    planner.sees("a delivery of 1 kg is added for New order")

    planner.press("Export")
    rows = csv.DictReader(io.StringIO(planner.downloads("The plan (CSV)").decode("utf-8-sig")))
    row = next(row for row in rows if row["site_name"] == "New order")
    assert (float(row["lat"]), float(row["lon"])) == pytest.approx(place, abs=2e-4)
