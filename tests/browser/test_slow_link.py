"""The dashboard when messages take a while to reach the server."""

import pytest

from tests.browser.driving import running_server

pytestmark = pytest.mark.browser

_LONG_SEARCH_AND_SLOW_MAP = """
import time
from droneroute.ui import headers, solving
solving.quick_limit_s = lambda _: 120
header = headers.edit_header
headers.edit_header = lambda *given: (time.sleep(1.5), header(*given))
"""
_SEND_LATE = """() => {
    const send = WebSocket.prototype.send;
    WebSocket.prototype.send = function (data) {
        const copy = data.slice();
        setTimeout(() => send.call(this, copy), 1000);
    };
}"""


def test_leaving_a_page_with_a_progress_bar_does_not_blank_the_next(planner, tmp_path):
    with running_server(tmp_path, _LONG_SEARCH_AND_SLOW_MAP) as server:
        planner.page.goto(server.address)
        planner.button("Stop").wait_for()
        planner.press("New")
        planner.button("Create").wait_for()
        planner.page.evaluate(_SEND_LATE)
        planner.press("Create")
        planner.takes_tool("Depot")
        planner.clicks_map((60.17, 24.9445))
        planner.sees("1 depot, 0 hubs")
