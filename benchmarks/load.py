"""The dashboard under load, in Chromium, on a server of its own.

    python -m benchmarks.load [crowd] [crowd-apart] [memory] [large]

It needs the development extras and Chromium. All but `large` need Linux.
"""

import os
import re
import sys
import time
from contextlib import suppress
from functools import partial
from pathlib import Path

from playwright.sync_api import sync_playwright

from benchmarks.dashboard import clicks_s, fresh_start, opening_s, report
from droneroute.geo.scatter import add_random_customers
from droneroute.scenario.files import load_builtin
from droneroute.solvers.registry import get_solver

CROWD = 10
RESOLVES = 200
LARGE = 1000
MOST_WAIT_S = 180

_SEARCH_FOR_S = "from droneroute.ui.session import solving; solving.quick_limit_s = lambda _: {}"
_NOTE_PLACES = """() => {
    window.places = new Set();
    new MutationObserver(() => {
        const found = document.body.textContent.match(/in the queue, behind (\\d+)/);
        if (found) window.places.add(Number(found[1]));
    }).observe(document.body, { subtree: true, childList: true, characterData: true });
}"""
_CLICK_AT = "(button, at) => void setTimeout(() => button.click(), at - Date.now())"
_PAN = """async () => {
    const began = performance.now();
    let [frames, moving] = [0, true];
    map.once("moveend", () => (moving = false)).panBy([100, 0], { animate: true, duration: 2 });
    for (; moving; frames++) await new Promise(requestAnimationFrame);
    return (performance.now() - began) / frames;
}"""


def crowd(playwright, *, apart=False):
    """Each visitor has its own number of customers, so that a mixed-up result would show."""
    example, tabs = load_builtin("last-mile"), {}
    # Ten pages on one machine are drawn so slowly that a queue of shorter searches is never seen.
    with fresh_start(playwright, prelude=_SEARCH_FOR_S.format(4)) as (server, new_visitor):
        # In a Chromium apart, so that it does not wait while the others' pages are drawn.
        onlooker = new_visitor(own_browser=True)
        onlooker.page.goto(server.link(example, "fleet"))
        for count in range(50 - CROWD, 50):
            sites = (*example.depots, *example.hubs, *example.customers[:count])
            tabs[count] = tab = new_visitor()
            tab.page.goto(server.link(example.changed(sites=sites), "fleet"))
            tab.sees("Specifications")
            tab.page.evaluate(_NOTE_PLACES)
        if apart:
            _set_apart(tabs[count].page.context.browser, onlooker.page.context.browser, server)
        report("An edit on the Fleet page, with the server idle", *map(_editor(onlooker), range(4)))

        work_ids = {count: tab.work_id for count, tab in tabs.items()}
        click_at_s = time.time() + 5
        for tab in tabs.values():
            tab.button("See the plan").evaluate(_CLICK_AT, click_at_s * 1000)
        time.sleep(max(0.0, click_at_s - time.time()))
        began_s, cpu_before_s = time.perf_counter(), _cpu_s(server)
        edits_s, waiting = [], list(tabs)
        while waiting:
            assert time.perf_counter() - began_s < MOST_WAIT_S, f"no plan for {waiting}"
            edits_s.append(_editor(onlooker)(len(edits_s)))
            # Saved work is asked first, since asking a busy page would hold up the edits.
            if all(server.store.open(work_ids[count]).plan for count in waiting):
                waiting = [count for count in waiting if not _delivers(tabs[count], count)]
        report(f"{CROWD} visitors, until each has its own plan", time.perf_counter() - began_s)
        report("The server's CPU time meanwhile", _cpu_s(server) - cpu_before_s)
        report("An edit on the Fleet page meanwhile", *edits_s)
        places = [max(tab.page.evaluate("() => [...places]"), default=0) for tab in tabs.values()]
        print(f"The furthest place in the queue that each was shown: {places}")
        assert any(places), "no one was shown a place in the queue"


def _set_apart(crowds_browser, onlookers_browser, server):
    """The crowd's browsers get one core, as if on other machines, and the server the others."""
    first, *others = os.sched_getaffinity(0)
    for process_ids, cores in (
        (_process_ids(crowds_browser), {first}),
        ((server.process_id, *_process_ids(onlookers_browser)), others),
    ):
        for process_id in process_ids:
            for thread in Path(f"/proc/{process_id}/task").iterdir():
                with suppress(ProcessLookupError):
                    os.sched_setaffinity(int(thread.name), cores)


def _process_ids(browser):
    processes = browser.new_browser_cdp_session().send("SystemInfo.getProcessInfo")["processInfo"]
    return [process["id"] for process in processes]


def _cpu_s(server):
    """The browsers share the machine, so this tells the server's part of the wait from theirs."""
    fields = Path(f"/proc/{server.process_id}/stat").read_text().rpartition(")")[2].split()
    user_ticks, system_ticks = map(int, fields[11:13])
    return (user_ticks + system_ticks) / os.sysconf("SC_CLK_TCK")


def _editor(planner):
    def edit_s(step):
        count, began_s = 2 + step % 2, time.perf_counter()
        planner.types("How many", str(count))
        planner.page.get_by_text(f"{count} vehicles, with").wait_for()
        return time.perf_counter() - began_s

    return edit_s


def _delivers(planner, count):
    return planner.card("Delivered").get_by_text(f"{count} of {count}").is_visible()


def memory(playwright):
    """Two sliders swing with different periods, so that few scenarios are solved twice."""
    swings = [("Drone speed", 7), ("Wind", 6)]
    with fresh_start(playwright, prelude=_SEARCH_FOR_S.format(0.05)) as (server, new_visitor):
        planner = new_visitor()
        opening_s(planner, server.link(load_builtin("last-mile")))
        planner.waits_for_plan()
        for step in range(RESOLVES):
            turn, which = divmod(step, len(swings))
            label, width = swings[which]
            _solve_again(server, planner, label, "ArrowLeft" if turn // width % 2 else "ArrowRight")
            if (step + 1) % 25 == 0:
                print(f"After {step + 1} re-solves: {_resident_mb(server):.0f} MB", flush=True)


def _solve_again(server, planner, slider, key):
    """Judged by the saved work, since a small change may leave the drawing as it was."""
    store, work_id = server.store, planner.work_id
    before = store.open(work_id).scenario

    def is_solved():
        work = store.open(work_id)
        return work.plan and work.plan.scenario == work.scenario != before

    planner.slider(slider).first.press(key)
    planner.waits_until(is_solved)
    planner.button("Export").wait_for()


def _resident_mb(server):
    status = Path(f"/proc/{server.process_id}/status").read_text()
    return int(re.search(r"VmRSS:\s+(\d+)", status)[1]) / 1024


def large(playwright):
    scenario = add_random_customers(load_builtin("last-mile"), LARGE - 50)
    with fresh_start(playwright) as (server, new_visitor):
        planner, link = new_visitor(), server.link(scenario, "map")
        opening_s(planner, link, "[data-site]")
        report(f"Opening the Map page, {LARGE} customers", opening_s(planner, link, "[data-site]"))
        report("Click to saved marker", *clicks_s(planner))
        print(f"Panning the stops: {planner.map.locator('body').evaluate(_PAN):.0f} ms a frame")
        planner.page.set_default_timeout(MOST_WAIT_S * 1000)
        report("Opening the Plan page, to a solved plan", opening_s(planner, server.link(scenario)))
        planner.page.wait_for_timeout(3000)  # For the charts below it.
        print(f"Panning the plan: {planner.map.locator('body').evaluate(_PAN):.0f} ms a frame")


def main():
    runs = {
        "crowd": crowd,
        "crowd-apart": partial(crowd, apart=True),
        "memory": memory,
        "large": large,
    }
    chosen = [runs[name] for name in sys.argv[1:] or runs]
    get_solver("engine").prepare()
    with sync_playwright() as playwright:
        for run in chosen:
            run(playwright)


if __name__ == "__main__":
    main()
