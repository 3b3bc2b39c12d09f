import pytest

from droneroute import paths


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
