"""The kernel cache, tried with a tiny kernel in new processes."""

import os
import subprocess
import sys

import pytest

from droneroute import paths
from droneroute.solvers import kernel_cache, precompile

MODULES = {
    "constants.py": "FACTOR = 2\n",
    "inner.py": """
from constants import FACTOR
from droneroute.solvers.compiling import kernel

@kernel
def scaled(number):
    return FACTOR * number
""",
    "outer.py": """
from droneroute.solvers.compiling import entry_kernel, is_cached
from inner import scaled

@entry_kernel
def entry(number):
    return scaled(number) + 1

print(is_cached(entry), entry(10), sum(entry.stats.cache_hits.values()))
""",
}


@pytest.fixture
def run(tmp_path):
    """Runs the kernel, and gives whether it was cached, its result and how often it was loaded."""
    for name, source in MODULES.items():
        (tmp_path / name).write_text(source)

    def run(cache=tmp_path / "cache"):
        environment = os.environ | {"NUMBA_CACHE_DIR": str(cache)}
        command = [sys.executable, "-B", tmp_path / "outer.py"]
        return subprocess.check_output(command, env=environment, text=True).strip()

    return run


def test_a_kernel_is_compiled_again_only_when_something_that_it_uses_changes(run, tmp_path):
    assert [run(), run()] == ["False 21 0", "True 21 1"]
    (tmp_path / "inner.py").write_text(MODULES["inner.py"].replace("* number", "+ number"))
    assert run() == "False 13 0"
    (tmp_path / "constants.py").write_text("FACTOR = 5\n")
    assert run() == "False 16 0"


def test_code_that_was_imported_before_an_edit_is_not_saved_as_the_edited_code(run, tmp_path):
    edited = MODULES["inner.py"].replace("* number", "+ number")
    edit = f"open(__file__.replace('outer.py', 'inner.py'), 'w').write({edited!r})\nprint("
    (tmp_path / "outer.py").write_text(MODULES["outer.py"].replace("print(", edit))
    assert [run(), run()] == ["False 21 0", "False 13 0"]


@pytest.mark.parametrize(
    "damage",
    [lambda data: data[: len(data) // 2], lambda data: data[:500] + bytes(50) + data[550:]],
    ids=["truncated", "overwritten"],
)
def test_a_damaged_file_is_compiled_again_and_replaced(run, tmp_path, damage):
    run()
    (file,) = (tmp_path / "cache").iterdir()
    file.write_bytes(damage(file.read_bytes()))
    assert [run(), run()] == ["False 21 0", "True 21 1"]


def test_a_kernel_runs_where_no_cache_can_be_written(run, tmp_path):
    assert run(cache=tmp_path / "outer.py" / "cache") == "False 21 0"


def test_the_digest_covers_a_solvers_subfolders(tmp_path):
    deep = tmp_path / "moves" / "deep" / "kernel.py"
    deep.parent.mkdir(parents=True)
    digests = set()
    for source in ("a = 1", "a = 2"):
        deep.write_text(source)
        digests.add(kernel_cache._folder_digest.__wrapped__(tmp_path))
    assert len(digests) == 2


def test_kernels_are_written_under_the_home_folder_when_that_is_set(monkeypatch, tmp_path):
    monkeypatch.delenv("NUMBA_CACHE_DIR")
    monkeypatch.setenv("DRONEROUTE_HOME", str(tmp_path))
    assert paths.writable_kernel_cache_dir() == tmp_path / "cache" / "kernels"


def test_no_process_is_started_to_compile_what_could_not_be_saved(monkeypatch, tmp_path):
    (tmp_path / "file").touch()
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "file" / "cache"))
    assert precompile.Compilation("engine").done
