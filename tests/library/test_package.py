import json
import subprocess
import sys
from pathlib import Path

import pytest

import droneroute

ROOT = Path(__file__).parents[2]
HEAVY = {"numba", "pandas", "scipy", "geopandas", "plotly", "folium", "streamlit", "networkx"}


def modules_after(code):
    script = f"import json, sys, droneroute; {code}; print(json.dumps(list(sys.modules)))"
    return set(json.loads(subprocess.check_output([sys.executable, "-c", script], cwd=ROOT)))


def test_importing_the_package_loads_nothing_else():
    loaded = modules_after("droneroute.__version__")
    assert not loaded & {*HEAVY, "numpy", "pydantic"}
    assert {name for name in loaded if name.startswith("droneroute")} == {"droneroute"}


def test_a_scenario_needs_no_heavy_library():
    assert not modules_after("droneroute.load_scenario('turin'); droneroute.Carrier") & HEAVY


def test_every_public_name_resolves_and_no_submodule_hides_one():
    assert all(hasattr(droneroute, name) for name in droneroute.__all__)
    submodules = {path.stem for path in (ROOT / "droneroute").iterdir()}
    assert not submodules & set(droneroute.__all__)
    with pytest.raises(AttributeError, match="no attribute 'slove'"):
        _ = droneroute.slove
