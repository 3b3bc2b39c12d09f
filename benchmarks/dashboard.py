"""Times the dashboard in Chromium, on a server of its own.

    python -m benchmarks.dashboard

It needs the development extras and Chromium.
"""

import tempfile
import time
from contextlib import contextmanager
from functools import partial
from itertools import islice
from pathlib import Path
from statistics import median

from playwright.sync_api import sync_playwright

from droneroute.scenario.files import load_builtin
from droneroute.solvers.registry import get_solver
from tests.browser.driver import Planner, guarded_context, launch, running_server

REPEATS = 5

_SITE_COUNT = "map.droneRoute.scene.sites.length"

# Timed inside the map's frame, from the planner's action until the result is on the screen.
_START_WATCH = """(_, done) => {
    window.watch = new Promise((resolve, reject) => {
        setTimeout(() => reject(new Error(`never true: ${done}`)), 60000);
        const isDone = new Function(`return ${done}`);
        const look = () => isDone() ? resolve(Date.now()) : requestAnimationFrame(look);
        look();
    });
}"""


def seconds_until(planner, done, action):
    """`done` is a JavaScript expression, in the map's frame."""
    body = planner.map.locator("body")
    body.evaluate(_START_WATCH, done)
    began_s = time.time()
    action()
    return body.evaluate("() => window.watch") / 1000 - began_s


def opening_s(planner, address, selector=".dr-vehicle"):
    began_s = time.perf_counter()
    planner.page.goto(address)
    planner.map.locator(selector).first.wait_for(state="attached")
    return time.perf_counter() - began_s


def report(what, *times_s):
    worst = f" (median of {len(times_s)}; worst {max(times_s):.2f} s)" if len(times_s) > 1 else ""
    print(f"{what}: {median(times_s):.2f} s{worst}", flush=True)


def slider_s(planner, step):
    """One drone fewer on even steps, and one more on odd ones."""
    done = "map.droneRoute.scene !== window.before && !document.querySelector('.dr-stale')"
    planner.map.locator("body").evaluate("() => { window.before = map.droneRoute.scene; }")
    slider = planner.slider("Drones per vehicle")
    slider.focus()
    key = "ArrowRight" if step % 2 else "ArrowLeft"
    return seconds_until(planner, done, lambda: planner.page.keyboard.press(key))


def is_free(planner, point):
    """A click on a marker would select it, and add nothing."""
    frame = planner.page.locator("iframe").first.bounding_box()
    return planner.map.locator("body").evaluate(
        "(_, at) => !document.elementFromPoint(...at).closest('.leaflet-marker-icon, .dr-panel')",
        [point[0] - frame["x"] - 1, point[1] - frame["y"] - 1],
    )


def clicks_s(planner):
    """Until the server's own marker has replaced the one that is drawn at once."""
    planner.takes_tool("Customer")
    planner.page.wait_for_timeout(1500)
    times_s = []
    free = (
        planner.on_screen(60.1730 + 0.0006 * row, 24.9365 + 0.0012 * column)
        for row in range(8)
        for column in range(3)
    )
    for point in islice(filter(partial(is_free, planner), free), REPEATS):
        done = f"{_SITE_COUNT} > {planner.map.locator('body').evaluate(f'() => {_SITE_COUNT}')}"
        times_s.append(seconds_until(planner, done, lambda at=point: planner.page.mouse.click(*at)))
        planner.page.wait_for_timeout(700)
    return times_s


def responses(server, new_tab):
    planner = new_tab()
    report("First visit to a fresh server, to a solved plan", opening_s(planner, server.address))
    planner.page.wait_for_timeout(1500)
    report("Slider to a new plan, 50 customers", *(slider_s(planner, i) for i in range(REPEATS)))
    report(
        "A later visit, to a solved plan",
        opening_s(planner, f"{server.address}/?example=last-mile"),
    )
    chania = f"{server.address}/?example=chania"
    report("Opening chania offline, to a labelled estimate", opening_s(planner, chania))
    opening_s(planner, server.link(load_builtin("last-mile"), "map"), "[data-site]")
    report("Click to saved marker, 50 customers", *clicks_s(planner))


@contextmanager
def fresh_start(playwright, **options):
    """Gives a server, and a way to get visitors who share no cookies or cache."""
    faults, browsers = [], [launch(playwright)]

    def new_visitor(*, own_browser=False):
        if own_browser:
            browsers.append(launch(playwright))
        return Planner(guarded_context(browsers[-1 if own_browser else 0], faults).new_page())

    began_s = time.perf_counter()
    with tempfile.TemporaryDirectory() as home, running_server(Path(home), **options) as server:
        report("Starting the server", time.perf_counter() - began_s)
        yield server, new_visitor
        for browser in browsers:
            browser.close()
    assert not faults, faults


def main():
    get_solver("engine").prepare()
    with sync_playwright() as playwright, fresh_start(playwright) as started:
        responses(*started)


if __name__ == "__main__":
    main()
