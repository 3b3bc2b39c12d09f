"""Actions that overlap with a rerun, on a server that is slowed down so that they always do."""

import pytest
from playwright.sync_api import expect

from tests.browser.driver import running_server
from tests.ui.scenarios import village

pytestmark = pytest.mark.browser

_SLOW_CALLBACKS_AND_MAP_PAGE = """
import time
from streamlit.runtime.state.session_state import WStates
from droneroute.ui.session import solving
from droneroute.ui.widgets import headers

call_callback, edit_header = WStates.call_callback, headers.edit_header
WStates.call_callback = lambda *args: (time.sleep(1.5), call_callback(*args))
headers.edit_header = lambda *args: (time.sleep(1.5), edit_header(*args))
solving.quick_limit_s = lambda _: 600
"""
_SEND_LATE = """() => {
    const send = WebSocket.prototype.send;
    WebSocket.prototype.send = function (data) {
        const copy = data.slice();
        setTimeout(() => send.call(this, copy), 1000);
    };
}"""


@pytest.fixture(scope="module")
def slow_server(server, tmp_path_factory):
    with running_server(tmp_path_factory.mktemp("slow"), _SLOW_CALLBACKS_AND_MAP_PAGE) as running:
        yield running


def test_an_edit_is_kept_when_the_next_arrives_while_it_is_applied(slow_server, planner):
    planner.page.goto(slow_server.link(village(), "fleet"))
    planner.types("How many", "2")
    # Not with `types`, which would wait for the first edit to finish.
    pool = planner.page.get_by_label("How many you own", exact=True)
    pool.fill("3")
    pool.press("Enter")

    def saved_fleet():
        return slow_server.store.open(planner.work_id).scenario.fleet

    planner.waits_until(lambda: saved_fleet().drones[0].pool == 3)
    assert saved_fleet().carriers[0].count == 2


def test_the_map_keeps_asking_for_data_that_a_rerun_has_dropped(server, planner):
    refused = []

    def refuse_at_first(route):
        refused.append(route.request.url)
        route.fulfill(status=404) if refused.count(route.request.url) <= 5 else route.continue_()

    planner.page.route("**/media/*.json", refuse_at_first)
    planner.page.goto(f"{server.address}/map?example=last-mile")
    expect(planner.map.locator(".dr-depot")).to_be_visible()
    expect(planner.map.get_by_text("OpenStreetMap contributors")).to_be_visible()


def test_the_maps_script_is_served_even_while_no_page_shows_a_map(slow_server, planner):
    planner.page.goto(slow_server.link(village(), "map"))
    script = planner.map.locator("script[src*='/media/']").evaluate("script => script.src")
    planner.go_to("Fleet")
    planner.types("How many", "2")
    planner.sees("2 vehicles,")
    assert planner.page.request.get(script).ok


def test_leaving_a_page_with_a_progress_bar_does_not_blank_the_next(slow_server, planner):
    planner.page.goto(slow_server.link(village()))
    expect(planner.button("Stop")).to_be_visible()
    planner.press("New")
    expect(planner.button("Create")).to_be_visible()
    planner.page.evaluate(_SEND_LATE)
    planner.press("Create")
    planner.takes_tool("Depot")
    planner.clicks_map((60.17, 24.9445))
    planner.sees("1 depot, 0 hubs")
