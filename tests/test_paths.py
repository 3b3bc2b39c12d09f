import platformdirs
import pytest

import droneroute
from droneroute import paths
from droneroute.io.store import Store, StoreError


def test_one_variable_moves_both_saved_work_and_caches(monkeypatch, tmp_path):
    monkeypatch.setenv("DRONEROUTE_HOME", str(tmp_path))
    assert paths.home_dir() == tmp_path
    assert paths.cache_dir().parent == tmp_path


@pytest.mark.parametrize(
    ("value", "offline"), [("1", True), ("yes", True), ("0", False), ("", False)]
)
def test_only_a_clear_no_lets_requests_out(monkeypatch, value, offline):
    monkeypatch.setenv("DRONEROUTE_OFFLINE", value)
    assert paths.is_offline() is offline


def test_a_user_with_no_home_folder_can_solve_and_is_told_how_to_save_work(monkeypatch):
    def no_home(*args, **kwargs):
        raise RuntimeError("could not determine the home directory")

    monkeypatch.delenv("DRONEROUTE_HOME")
    monkeypatch.setattr(platformdirs, "user_data_path", no_home)
    monkeypatch.setattr(platformdirs, "user_cache_path", no_home)
    result = droneroute.solve("last-mile", iterations=10, threads=1)
    assert (result.roads, result.served) == ("osm", 50)
    with pytest.raises(StoreError, match="DRONEROUTE_HOME"):
        Store()
