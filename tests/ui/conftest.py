import pytest
from streamlit.testing.v1 import AppTest

from droneroute.io.store import Store
from droneroute.paths import bundle_dir
from droneroute.ui.plan import details
from droneroute.ui.session import solving


class Dashboard:
    """The app under AppTest, with nothing mocked. Widgets are found by their labels."""

    def __init__(self, page="plan", **query):
        self.app = AppTest.from_file(str(bundle_dir() / "app.py"), default_timeout=120)
        self.app.query_params.update(query)
        if page != "plan":
            self.app.switch_page(f"pages/{page}.py")
        self.run()

    @property
    def workspace(self):
        return self.app.session_state["workspace"]

    @property
    def text(self):
        """Of all notes, cards and headings, as HTML."""
        bodies = (each.proto.body for each in self.app.get("html"))
        return "\n".join(body for body in bodies if not body.startswith("<style>"))

    def run(self):
        self.app.run()
        assert not self.app.exception
        return self

    def settle(self):
        """AppTest runs no timers, so this does what the progress bar would."""
        while active := [job for job in self.workspace.jobs.values() if job.active]:
            assert all(job.finished.wait(300) for job in active)
        return self.run()

    def go_to(self, page):
        self.app.switch_page(f"pages/{page}.py")
        return self.run()

    def find(self, kind, label):
        return [each for each in getattr(self.app, kind) if each.label.replace("\\", "") == label]

    def set(self, kind, label, value, index=0):
        self.find(kind, label)[index].set_value(value)
        return self.run()

    def press(self, label, index=0):
        self.find("button", label)[index].click()
        return self.run()


@pytest.fixture
def store(tmp_path, monkeypatch):
    monkeypatch.setenv("DRONEROUTE_HOME", str(tmp_path))
    return Store()


@pytest.fixture
def dashboard(store, monkeypatch):
    """Opens a page, on a scenario if one is given."""
    monkeypatch.setattr(details, "MAP_HEAD_START_S", 0)
    opened = []

    def open_page(scenario=None, page="plan", **query):
        if scenario is not None:
            query["work"] = store.create(scenario).id
        opened.append(Dashboard(page, **query))
        return opened[-1]

    yield open_page
    for each in opened:
        each.workspace.close()


@pytest.fixture
def short_searches(monkeypatch):
    """Enough for a handful of customers."""
    monkeypatch.setattr(solving, "quick_limit_s", lambda scenario: 0.15)
