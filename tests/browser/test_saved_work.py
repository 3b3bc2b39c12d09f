"""Links, files, restarts and second tabs, in a real browser."""

import re
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from threading import Thread

import pytest
from playwright.sync_api import expect

from droneroute.scenario.files import scenario_json
from droneroute.ui.shell import PAGES
from tests.browser.driver import Planner, running_server
from tests.ui.scenarios import village

pytestmark = pytest.mark.browser

ACCENT_RGB = "rgb(11, 95, 165)"


@pytest.fixture
def tile_server():
    """Its address for DRONEROUTE_TILES, and the paths that it has been asked for."""
    asked = []

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            asked.append(self.path)
            self.send_error(404)

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as tiles:
        Thread(target=tiles.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{tiles.server_port}/{{z}}/{{x}}/{{y}}.png", asked
        tiles.shutdown()


def test_a_direct_link_to_each_page_works_on_a_restarted_server(server, planner, tile_server):
    # Streamlit skips app.py on a server's first visit, if that is to a page in pages/.
    work = server.store.create(village().changed(name="Before the restart"))
    tiles, asked = tile_server
    with running_server(server.home, DRONEROUTE_TILES=tiles) as restarted:
        for name in ["fleet", *(name for name in PAGES if name != "fleet")]:
            planner.page.goto(f"{restarted.address}/{name}")
            current = planner.page.locator("[data-testid=stTopNavLink][aria-current=page]")
            expect(current).to_have_text(PAGES[name])
            expect(planner.page.locator(".page-title").first).to_be_visible()
            assert planner.work_id == work.id
            expect(planner.page.get_by_role("dialog")).to_have_count(0)
            expect(planner.page.get_by_test_id("stException")).to_have_count(0)
            if name == "map":
                # The theme arrives only if the server's options and config.toml are both sound.
                expect(planner.button("See the plan")).to_have_css("background-color", ACCENT_RGB)
                planner.waits_until(lambda: asked)
    assert re.fullmatch(r"/\d+/\d+/\d+\.png", asked[0])


def test_two_tabs_never_overwrite_each_other(server, context):
    link = server.link(village().changed(name="Shared"), "fleet")
    first, second = Planner(context.new_page()), Planner(context.new_page())
    for tab in (first, second):
        tab.page.goto(link)
        tab.sees("1 vehicle,")
    shared_id = first.work_id
    first.types("How many", "2")
    first.sees("2 vehicles,")
    second.types("How many", "3")
    second.sees("saved separately, as “Shared (2)”")

    second.waits_until(lambda: second.work_id != shared_id)
    counts = [
        server.store.open(t.work_id).scenario.fleet.carriers[0].count for t in (first, second)
    ]
    assert counts == [2, 3]


def test_scenario_files_are_opened_renamed_and_deleted(server, planner):
    page = planner.page
    page.goto(server.link(village().changed(name="Kept"), "fleet"))
    planner.press("New")
    page.get_by_role("tab", name="Open a scenario file").click()
    good = scenario_json(village().changed(name="From a file")).encode()
    planner.uploads("broken.json", good[:200])
    planner.sees(re.compile(r"broken\.json, line \d+"))
    expect(page.locator(".page-title").first).to_have_text("Kept")

    planner.uploads("good.json", good)
    expect(page.locator(".page-title").first).to_have_text("From a file")
    planner.press("Manage")
    page.get_by_role("dialog").get_by_label("Name").fill("Renamed")
    planner.press("Rename")
    expect(page.locator(".page-title").first).to_have_text("Renamed")
    expect(page.get_by_role("dialog")).to_have_count(0)

    planner.press("Manage")
    page.get_by_text("Delete this scenario").first.click()
    # By key, since a click can miss a button that is still sliding into view.
    expect(planner.button("Delete permanently")).to_be_visible()
    planner.button("Delete permanently").press("Enter")
    expect(page.locator(".page-title").first).to_have_text("Kept")
    assert not {"Renamed", "From a file"} & {entry.name for entry in server.store.listing()}
