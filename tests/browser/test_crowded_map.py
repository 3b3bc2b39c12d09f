"""A map with so many stops that they are drawn as dots."""

from itertools import product

import pytest
from playwright.sync_api import expect

from tests.geo.towns import at, depot, site
from tests.ui.scenarios import village

pytestmark = pytest.mark.browser


def test_a_dot_can_be_pointed_at_dragged_selected_and_deleted(server, planner):
    grid = product(range(1, 31), range(12))
    sites = [depot(), *(site(f"C{x}-{y}", 100 * x, 100 * y) for x, y in grid)]
    planner.page.goto(server.link(village().changed(sites=sites), "map"))
    markers = planner.map.locator("[data-site]")
    expect(markers).to_have_count(1)

    def positions():
        return {
            each.id: each.position for each in server.store.open(planner.work_id).scenario.sites
        }

    planner.page.mouse.move(*planner.on_screen(*at(500, 300)))
    expect(planner.map.locator(".dr-tip")).to_contain_text("C5-3")

    target = at(850, 650)
    planner.drags(at(700, 500), target)
    planner.waits_until(lambda: positions()["C7-5"] == pytest.approx(target, abs=1e-4))

    planner.clicks_map(at(2000, 200))
    planner.sees("Customer C20-2")
    planner.takes_tool("Delete")
    expect(markers).to_have_count(2)
    expect(planner.map.locator(".dr-selected")).to_have_attribute("data-site", "C20-2")

    planner.clicks_map(at(1000, 800))
    planner.sees("359 customers")
    assert "C10-8" not in positions()

    planner.takes_tool("Customer")
    planner.clicks_map(at(1200, 400))
    planner.sees("360 customers")
