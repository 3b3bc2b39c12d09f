import pytest
from playwright.sync_api import sync_playwright

from droneroute.solvers.registry import get_solver
from tests.browser.driver import CHROMIUM, Planner, guarded_context, launch, running_server


@pytest.fixture(scope="package")
def browser():
    if CHROMIUM is None:
        pytest.skip("needs Chromium on the PATH")
    with sync_playwright() as playwright:
        chromium = launch(playwright)
        yield chromium
        chromium.close()


@pytest.fixture(scope="package")
def _context(browser):
    """One for all tests, so that Streamlit's scripts are parsed once."""
    faults = []
    return guarded_context(browser, faults), faults


@pytest.fixture
def context(_context):
    """A request to another host, a script error or a traceback on a page fails the test."""
    context, faults = _context
    faults.clear()
    yield context
    for page in context.pages:
        faults += page.get_by_test_id("stException").all_inner_texts()
        page.close()
    assert not faults


@pytest.fixture
def page(context):
    return context.new_page()


@pytest.fixture
def planner(page):
    return Planner(page)


@pytest.fixture(scope="package")
def server(browser, tmp_path_factory):
    get_solver("engine").prepare()
    with running_server(tmp_path_factory.mktemp("home")) as running:
        yield running
