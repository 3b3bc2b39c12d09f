"""Times the first run: from `git clone`, through `make run`, to a plan in the browser.

    python -m benchmarks.first_run [REVISION ...] [--screenshots DIR]

Each revision gets a new clone and empty caches, and installs from the package index.
"""

import argparse
import os
import signal
import subprocess
import tempfile
import time
from pathlib import Path

from playwright.sync_api import sync_playwright

from tests.browser.driver import Planner, answers, free_port, guarded_context, launch

ROOT = Path(__file__).resolve().parents[1]
PATIENCE_S = 900


def first_run(revision, planner, scratch, screenshots):
    """Yields each milestone as it is reached."""
    clone, port = scratch / "clone", free_port()
    subprocess.run(["git", "clone", "-q", "--no-checkout", ROOT, clone], check=True)
    subprocess.run(["git", "-C", clone, "checkout", "-q", revision], check=True)
    inherited = {k: v for k, v in os.environ.items() if k not in ("NUMBA_CACHE_DIR", "PYTHONPATH")}
    folders = {name: str(scratch / name) for name in ("DRONEROUTE_HOME", "XDG_CACHE_HOME")}
    make = subprocess.Popen(
        ["make", "run", f"ARGS=--port {port}"],
        cwd=clone,
        env=inherited | folders | {"DRONEROUTE_OFFLINE": "1"},
        start_new_session=True,
    )
    try:
        while not answers(port):
            assert make.poll() is None, "make run has ended"
            time.sleep(0.2)
        yield "the server answers"
        planner.page.goto(f"http://127.0.0.1:{port}")
        for milestone, selector in (("the map", ".dr-site"), ("a plan", ".dr-vehicle")):
            planner.map.locator(selector).first.wait_for(state="attached", timeout=PATIENCE_S * 1e3)
            yield milestone
            if screenshots:
                planner.page.screenshot(path=screenshots / f"{revision} {milestone}.png")
    finally:
        os.killpg(make.pid, signal.SIGKILL)
        make.wait()


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("revisions", nargs="*", default=["HEAD"])
    parser.add_argument("--screenshots", type=Path)
    options = parser.parse_args()
    for revision in options.revisions:
        with sync_playwright() as playwright, tempfile.TemporaryDirectory() as scratch:
            planner = Planner(guarded_context(launch(playwright), []).new_page())
            began_s = time.perf_counter()
            for milestone in first_run(revision, planner, Path(scratch), options.screenshots):
                print(
                    f"{revision}: {milestone} at {time.perf_counter() - began_s:.1f} s", flush=True
                )


if __name__ == "__main__":
    main()
