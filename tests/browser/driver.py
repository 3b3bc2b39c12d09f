"""Starts the dashboard and Chromium, and operates the pages as a planner would."""

import os
import re
import socket
import subprocess
import sys
import time
from contextlib import closing, contextmanager
from http.client import HTTPConnection
from shutil import which

from playwright.sync_api import expect

from droneroute.io.store import Store

CHROMIUM = which("chromium") or which("chromium-browser") or which("google-chrome")
TIMEOUT_MS = 120_000
"""Generous, because only a failing test waits this long."""

_QUIET = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--disable-quic",
    "--no-first-run",
]
_IS_IDLE = """() => document.querySelector("[data-test-script-state=notRunning]")
    && !document.querySelector("[data-stale=true]")"""
_ELSEWHERE = re.compile(r"^(?!(https?|wss?)://127\.0\.0\.1[:/]|file:|data:|blob:|about:)")


def launch(playwright):
    expect.set_options(timeout=TIMEOUT_MS)
    return playwright.chromium.launch(executable_path=CHROMIUM, args=_QUIET)


def guarded_context(browser, faults, width=1440, height=900):
    """Refuses every request to another host, and adds it and any script error to `faults`."""

    def refuse(route):
        faults.append(f"request to {route.request.url}")
        route.abort()

    context = browser.new_context(viewport={"width": width, "height": height})
    context.set_default_timeout(TIMEOUT_MS)
    context.route(_ELSEWHERE, refuse)
    context.route_web_socket(_ELSEWHERE, lambda each: faults.append(f"socket to {each.url}"))
    context.on("weberror", lambda error: faults.append(f"script error: {error.error}"))
    return context


class Server:
    def __init__(self, home, port, process_id):
        self.home, self.port, self.process_id = home, port, process_id
        self.address = f"http://127.0.0.1:{port}"

    @property
    def store(self):
        return Store(self.home / "work.sqlite")

    def link(self, scenario, page=""):
        """Saves the scenario as new work, and gives the address that opens it."""
        return f"{self.address}/{page}?work={self.store.create(scenario).id}"


@contextmanager
def running_server(home, prelude="", **environment):
    """`prelude` is Python that the server's process runs first."""
    port = free_port()
    command = [sys.executable, "-c", f"{prelude}\nfrom droneroute.cli.main import main; main()"]
    settings = os.environ | {"DRONEROUTE_HOME": str(home), "DRONEROUTE_OFFLINE": "1"} | environment
    process = subprocess.Popen([*command, "app", "--port", str(port)], env=settings)
    try:
        deadline = time.monotonic() + TIMEOUT_MS / 1000
        while not answers(port):
            assert process.poll() is None, "the server ended as it started"
            assert time.monotonic() < deadline, "the server did not start"
            time.sleep(0.1)
        yield Server(home, port, process.pid)
    finally:
        process.kill()
        process.wait()


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def answers(port):
    try:
        with closing(HTTPConnection("127.0.0.1", port, timeout=2)) as connection:
            connection.request("GET", "/_stcore/health")
            return connection.getresponse().status == 200
    except OSError:
        return False


class Planner:
    """One browser tab.

    During a rerun, Streamlit can show an element and its stale twin at once, so take the first.
    """

    def __init__(self, page):
        self.page = page
        self.map = page.frame_locator("[class*=st-key-map-] iframe").first

    @property
    def work_id(self):
        self.page.wait_for_url(re.compile("work="))
        return self.page.url.rpartition("work=")[2]

    def button(self, name):
        return self.page.get_by_role("button", name=name).filter(visible=True).first

    def press(self, name):
        self.button(name).click()

    def waits_for_idle(self):
        """Until the page has finished its run, so that nothing is about to move or be replaced."""
        self.page.wait_for_function(_IS_IDLE)

    def go_to(self, title):
        self.page.get_by_test_id("stTopNavLink").filter(has_text=title).click()

    def sees(self, text):
        expect(self.page.get_by_text(text).filter(visible=True).first).to_be_visible()

    def waits_for_plan(self):
        expect(self.button("Export")).to_be_visible()
        expect(self.map.locator(".dr-vehicle").first).to_be_visible()
        expect(self.map.locator(".dr-stale")).to_have_count(0)

    def card(self, label):
        labelled = self.page.locator(".label", has_text=label)
        return self.page.locator(".card").filter(has=labelled).first

    def slider(self, label):
        return self.page.get_by_role("slider", name=label).first

    def types(self, label, text):
        field = self.page.get_by_label(label, exact=True).filter(visible=True).first
        field.wait_for()
        self.waits_for_idle()
        field.fill(text)
        field.press("Enter")

    def chooses(self, label, option):
        box = self.page.get_by_role("combobox", name=label).first
        box.wait_for()
        self.waits_for_idle()
        box.click()
        self.page.get_by_role("option", name=option).first.click()

    def uploads(self, name, content):
        file = {"name": name, "mimeType": "application/octet-stream", "buffer": content}
        self.page.get_by_role("dialog").locator("input[type=file]").set_input_files(file)

    def downloads(self, name):
        return self.starts_download(name).path().read_bytes()

    def starts_download(self, name):
        # Each rerun gives the button a new link, and a click on the old one fails.
        self.button(name).wait_for()
        expect(self.page.get_by_test_id("stProgress")).to_have_count(0)
        self.waits_for_idle()
        with self.page.expect_download() as download:
            self.press(name)
        return download.value

    def takes_tool(self, name):
        self.map.locator(".dr-tools").get_by_role("button", name=name).click()

    def clicks_chart(self, mark):
        """Plotly covers its marks with an overlay, and reports a click only on a hovered mark."""
        mark.wait_for(state="attached")
        self.waits_for_idle()
        mark.hover(force=True)
        expect(self.page.locator(".hoverlayer .hovertext").first).to_be_attached()
        self.page.mouse.down()
        self.page.mouse.up()

    def on_screen(self, lat, lon):
        # The map is hidden until its styles arrive, and only then has its final size.
        expect(self.map.locator(".leaflet-control-scale")).to_be_visible()
        self.waits_for_idle()
        frame = self.page.locator("[class*=st-key-map-] iframe").first.bounding_box()
        point = self.map.locator("#map_div").evaluate(
            "(_, place) => window.map.latLngToContainerPoint(place)", [lat, lon]
        )
        return frame["x"] + 1 + point["x"], frame["y"] + 1 + point["y"]

    def clicks_map(self, *places):
        """With no pause between the clicks."""
        for point in [self.on_screen(*place) for place in places]:
            self.page.mouse.click(*point)

    def drags(self, start, end):
        start, end = self.on_screen(*start), self.on_screen(*end)
        self.page.mouse.move(*start)
        self.page.mouse.down()
        self.page.mouse.move(*end, steps=4)
        self.page.mouse.up()

    def waits_until(self, condition):
        deadline = time.monotonic() + TIMEOUT_MS / 1000
        while not condition():
            assert time.monotonic() < deadline, "it never came true"
            self.page.wait_for_timeout(100)
