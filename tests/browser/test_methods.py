"""The Methods page, in a real browser."""

import csv
import io

import pytest
from playwright.sync_api import expect

from droneroute.solvers.registry import get_solver
from tests.support.sample_day import MARKUP
from tests.ui.scenarios import village

pytestmark = pytest.mark.browser


def test_methods_are_compared_exported_and_drawn_side_by_side(server, planner):
    get_solver("greedy").prepare()
    page = planner.page
    page.goto(server.link(village().changed(name=MARKUP), "methods"))
    planner.sees("Methods that do not fit this scenario")
    for method in ("exact", "local-search", "hga-feasible", "hga-infeasible", "tdra"):
        page.get_by_test_id("stCheckbox").get_by_text(method, exact=True).click()
    planner.sees("More options")
    page.get_by_text("More options").first.click()
    planner.types("Time for a proof (s)", "0")
    planner.types("Time limit (s)", "0.1")
    planner.sees("20 runs, in up to")
    # Not confirmed with Enter: the click alone must carry it.
    page.get_by_label("Runs", exact=True).first.fill("3")
    planner.press("Compare")

    planner.sees("Is the difference real?")
    expect(page.locator(".ranking tbody tr")).to_have_count(2)
    expect(page.locator(".boxlayer .point")).to_have_count(6)
    expect(page.locator(".scatterlayer .trace")).to_have_count(2)

    planner.press("Export")
    rows = list(csv.DictReader(io.StringIO(planner.downloads("Runs (CSV)").decode("utf-8-sig"))))
    assert [row["method"] for row in rows] == ["engine"] * 3 + ["greedy"] * 3
    page.keyboard.press("Escape")

    page.get_by_text("Two plans").first.click()
    for side in ("left", "right"):
        frame = page.frame_locator(f".st-key-map-methods-{side}-map iframe")
        expect(frame.locator(".dr-site")).to_have_count(6)
        expect(frame.locator(".dr-vehicle").first).to_be_visible()
