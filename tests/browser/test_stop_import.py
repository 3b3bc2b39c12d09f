"""The dialog that imports stops, in a real browser."""

import pytest

from tests.ui.scenarios import village

pytestmark = pytest.mark.browser


def test_a_table_that_is_pasted_after_an_upload_is_the_one_that_is_read(server, planner):
    page = planner.page
    page.goto(server.link(village(), "map"))
    planner.press("Import stops")
    planner.uploads("one.csv", b"name,lat,lon\nA,0.001,30.001")
    planner.sees("Read 1 customer.")

    page.get_by_role("tab", name="Paste a table").click()
    planner.sees("addresses are not looked up")
    page.get_by_role("dialog").locator("textarea").fill("name,lat,lon\nB,0,30.002\nC,0.002,30")
    planner.press("Read the table")
    planner.sees("Read 2 customers.")
