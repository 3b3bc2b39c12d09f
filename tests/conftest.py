import os
import tempfile
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

ROOT = Path(__file__).resolve().parents[1]
SHARED = ROOT.parent / "shared"

# Set before anything is imported, so that no test can reach another host or a user's saved work.
_HOME = tempfile.TemporaryDirectory(prefix="droneroute-tests-")
os.environ["DRONEROUTE_HOME"] = _HOME.name
# Kernels outlive that folder, or every run would compile them again.
os.environ.setdefault("NUMBA_CACHE_DIR", str(ROOT / "droneroute" / "__pycache__" / "kernels"))
os.environ["DRONEROUTE_OFFLINE"] = "1"
for name in ("MAPS", "OVERPASS_URL", "TILES", "CLUSTER"):
    os.environ.pop(f"DRONEROUTE_{name}", None)

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    suppress_health_check=[HealthCheck.too_slow, HealthCheck.data_too_large],
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def shared():
    """The folder of public data. A test that uses it carries the marker `shared_data`."""
    return SHARED


def pytest_runtest_setup(item):
    if item.get_closest_marker("shared_data") and not SHARED.is_dir():
        pytest.skip("needs the public data in ../shared")


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(item):
    report = yield
    if report.skipped and os.environ.get("CI") and item.get_closest_marker("browser"):
        report.outcome = "failed"
        report.longrepr = f"A browser test may not skip in CI: {report.longrepr}"
    return report
