"""Several planners at once."""

import threading

import pytest

from droneroute.ui.session.jobs import QUEUE, Job, Track
from tests.ui.scenarios import village


@pytest.mark.usefixtures("short_searches")
def test_each_tab_is_shown_its_place_in_the_queue_and_then_its_own_plan(dashboard):
    depot, *customers = village().sites
    gate = threading.Event()
    QUEUE.submit(Job(lambda _: gate.wait(300), track=Track.PLAN))
    try:
        tabs = {n: dashboard(village().changed(sites=[depot, *customers[:n]])) for n in (1, 2, 3)}
        for place, tab in tabs.items():
            assert f"behind {place} job" in tab.app.get("progress")[0].proto.text
    finally:
        gate.set()
    for count, tab in tabs.items():
        assert f"{count} of {count}" in tab.settle().text
