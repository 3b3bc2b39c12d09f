"""The What if page, in a real browser."""

import csv
import io

import pytest
from playwright.sync_api import expect

from tests.ui.scenarios import village

pytestmark = pytest.mark.browser


def test_points_fill_in_a_stop_keeps_them_and_one_opens_its_plan(server, planner):
    page = planner.page
    page.goto(server.link(village(), "what_if"))
    planner.types("From", "70")
    planner.sees("from 70 to 6 is an empty range")
    expect(planner.button("Run the sweep")).to_be_disabled()
    planner.types("From", "0")
    planner.sees("7 plans")
    planner.chooses("Also vary", "Wind (m/s)")
    planner.sees("42 plans")
    # Minutes of work, so that there is still something to stop however slow the browser is.
    planner.chooses("Search", "Thorough")
    planner.press("Run the sweep")

    second_point = page.locator(".st-key-chart-sweep .scatterlayer .point").nth(1)
    expect(second_point).to_be_attached()
    planner.press("Stop")
    planner.sees("of 42 plans are kept")
    expect(planner.map.locator(".dr-vehicle").first).to_be_visible()
    planner.clicks_chart(second_point)
    opened = page.get_by_role("combobox", name="Open plan")
    expect(opened).to_have_value("Drones per vehicle: 0, Wind: 3 m/s")

    rows = list(csv.DictReader(io.StringIO(planner.downloads("All points").decode("utf-8-sig"))))
    assert 2 <= len(rows) < 42
    planner.sees(f"{len(rows)} of 42 plans are kept")


def test_two_ways_of_working_are_saved_and_drawn_side_by_side(server, planner):
    page = planner.page
    page.goto(server.link(village(), "what_if"))
    page.get_by_text("Ways of working", exact=True).first.click()
    planner.press("Compare")
    planner.sees("does best")
    planner.press("Save for comparison")
    planner.waits_until(lambda: len(server.store.comparison_plans()) == 1)
    planner.clicks_chart(page.locator(".st-key-chart-ways .barlayer .point").first)
    expect(planner.map.locator(".dr-vehicle")).to_have_count(1)
    planner.press("Save for comparison")
    planner.waits_until(lambda: len(server.store.comparison_plans()) == 2)

    page.get_by_text("Pinned plans", exact=True).first.click()
    with_drones, alone = (page.frame_locator(f".st-key-map-saved-{n} iframe") for n in range(2))
    expect(with_drones.locator(".dr-dashed").first).to_be_visible()
    expect(alone.locator(".dr-vehicle")).to_have_count(1)
    expect(page.locator(".js-plotly-plot")).to_have_count(2)
    expect(page.locator(".plans tbody th").last).to_contain_text("Trucks alone")
