"""Real kills and real refusals by the file system, in a child process."""

import signal
import subprocess
import sys

import pytest

from droneroute.io.store import Store, StoreError
from droneroute.scenario import Scenario, Shipment, Site

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX resource limits")

# The system stops the write that would pass the limit. By then the journal is on disk and the
# database is half rewritten, which is the worst moment for a crash.
CHILD = """
import pathlib, resource, signal, sys
from droneroute.io.store import Store, StoreError
from tests.io.store.test_crashes import scenario_of

path, ending = pathlib.Path(sys.argv[1]), sys.argv[2]
store = Store(path)
work = store.latest()
signal.signal(signal.SIGXFSZ, signal.SIG_DFL if ending == "kill" else signal.SIG_IGN)
resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
resource.setrlimit(resource.RLIMIT_FSIZE, (path.stat().st_size + 20_000,) * 2)
try:
    store.save(work, scenario_of(1000))
except StoreError as error:
    print(error)
"""


def scenario_of(count):
    ids = map(str, range(count))
    sites = [Site(id=i, name="x" * 50, lat=60, lon=25, shipments=[Shipment(id=i)]) for i in ids]
    return Scenario(name=f"{count} stops", sites=sites)


def save_in_child(path, ending, root):
    command = [sys.executable, "-c", CHILD, str(path), ending]
    return subprocess.run(command, capture_output=True, text=True, cwd=root, timeout=120)


def test_a_kill_in_mid_save_leaves_the_last_save_intact(tmp_path, pytestconfig):
    path = tmp_path / "work.sqlite"
    work = Store(path).create(scenario_of(50))
    before = path.read_bytes()
    child = save_in_child(path, "kill", pytestconfig.rootpath)
    assert child.returncode == -signal.SIGXFSZ, child.stderr
    assert path.read_bytes() != before, "the child must die with the file half written"
    assert Store(path).latest() == work


def test_a_disk_that_refuses_more_leaves_the_last_save_intact(tmp_path, pytestconfig):
    path = tmp_path / "work.sqlite"
    work = Store(path).create(scenario_of(50))
    child = save_in_child(path, "refuse", pytestconfig.rootpath)
    assert "Earlier saves are intact" in child.stdout, child.stderr
    assert Store(path).latest() == work


def test_a_store_at_its_size_limit_refuses_until_room_is_made(tmp_path):
    store = Store(tmp_path / "work.sqlite", max_bytes=220_000)
    large, small = store.create(scenario_of(800)), store.create(scenario_of(1))
    with pytest.raises(StoreError, match="the disk is full"):
        store.save(small, large.scenario)
    assert store.open(small.id) == small
    store.delete(large.id)
    assert store.save(small, large.scenario).revision == 2
