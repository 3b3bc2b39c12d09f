"""The Load roads dialog, whose downloads reach only a loopback mock."""

import pytest

from tests.geo.conftest import home, overpass  # noqa: F401
from tests.geo.test_sources import REPLY, SCENARIO

DOWNLOAD = "Download the roads instead"


@pytest.fixture
def page(overpass, dashboard, short_searches):  # noqa: F811
    """On the estimate, since the map service was busy when the scenario was opened."""
    overpass.replies = [429]
    page = dashboard(SCENARIO).settle()
    assert page.workspace.result.mapped.roads == "estimate"
    return page.press("Load roads")


def test_a_download_replaces_the_estimate_with_a_plan_on_the_roads(page, overpass):  # noqa: F811
    overpass.replies = [REPLY]
    page.press(DOWNLOAD).settle().settle()
    mapped = page.workspace.result.mapped
    assert (mapped.roads, mapped.roads_name) == ("osm", "downloaded roads")
    assert mapped.problem.carriers[0].network.distance_m[0, 1] == pytest.approx(2000, abs=0.1)
    assert "are estimates" not in page.text


def test_a_download_that_fails_is_reported_and_the_plan_stays(page):
    before = page.workspace.result
    page.press(DOWNLOAD).settle()
    assert "note-error" in page.text
    assert page.workspace.result is before


def test_offline_the_button_is_off_and_says_why(dashboard, short_searches):
    page = dashboard(SCENARIO).settle().press("Load roads")
    assert page.find("button", DOWNLOAD)[0].disabled
    assert "set to work offline" in page.text
