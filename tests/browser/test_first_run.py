"""The first visit to a fresh installation, while the solver compiles."""

import re

import pytest
from playwright.sync_api import expect

from droneroute.scenario.files import load_builtin
from tests.browser.driver import Planner, running_server

pytestmark = pytest.mark.browser

# The test moves this compilation along by writing its progress to a file.
_STAND_IN = """
import sys
from pathlib import Path
from droneroute.solvers import precompile
from droneroute.solvers.registry import get_solver

progress = Path({folder!r}, "progress")

class Compilation:
    fraction = property(lambda _: float(progress.read_text() or 0))
    done = property(lambda self: self.fraction == 1)

def start(method):
    with progress.with_name("starts").open("a") as starts:
        print(method, "streamlit" in sys.modules, file=starts)
    return Compilation()

precompile.start = start
type(get_solver("engine")).is_prepared = lambda _: Compilation().done
"""


@pytest.mark.usefixtures("server")
def test_the_map_shows_and_edits_count_while_the_solver_compiles(planner, context, tmp_path):
    progress, example = tmp_path / "progress", load_builtin("last-mile")
    progress.write_text("0.25")
    with running_server(tmp_path, _STAND_IN.format(folder=str(tmp_path))) as server:
        # It starts before Streamlit is imported, and with no visitor.
        assert (tmp_path / "starts").read_text().splitlines()[0] == "engine False"

        planner.page.goto(server.address)
        planner.sees(re.compile("Compiling the solver.* 25%"))
        expect(planner.map.locator(".dr-site")).to_have_count(len(example.sites))
        expect(planner.map.get_by_text("OpenStreetMap contributors")).to_be_visible()

        planner.slider("Drones per vehicle").press("ArrowLeft")
        expect(planner.button("Undo")).to_be_enabled()
        planner.go_to("Fleet")
        planner.sees("with room for 1 small drone")
        planner.go_to("Map")
        planner.takes_tool("Delete")
        planner.map.locator(f"[data-site='{example.customers[0].id}']").dispatch_event("click")
        planner.sees("49 customers")
        planner.go_to("Plan")
        progress.write_text("0.6")
        planner.sees(re.compile("Compiling the solver.* 60%"))

        queued = Planner(context.new_page())
        queued.page.goto(f"{server.address}/?example=mobile-hubs")
        queued.sees(re.compile("Compiling the solver.* 60%"))
        queued.page.close()

        progress.write_text("1")
        planner.waits_for_plan()
        expect(planner.card("Delivered")).to_contain_text("of 49")
        expect(planner.map.locator(".dr-vehicle")).to_have_count(2)
