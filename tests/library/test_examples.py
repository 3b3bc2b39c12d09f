"""The manual's examples and the notebook run as they are written."""

import re
from pathlib import Path

import nbformat
import osmnx
import pytest
from nbclient import NotebookClient

from tests.library.streets import street_grid

ROOT = Path(__file__).parents[2]


def test_the_examples_of_the_library_page(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    osmnx.save_graphml(street_grid(), "streets.graphml")
    page = (ROOT / "docs" / "library.md").read_text(encoding="utf-8")
    code = "\n".join(re.findall(r"(?s)```python\n(.*?)```", page))
    with pytest.warns(UserWarning, match="index 3 is left out"):
        exec(compile(code, "docs/library.md", "exec"), {})
    written = {"plan", "two-parcels.json", "flights.gpkg", "map.html", "timeline.html"}
    assert written <= {path.name for path in tmp_path.iterdir()}


def test_the_notebook_runs_in_a_kernel(tmp_path, monkeypatch):
    monkeypatch.setenv("PYTHONPATH", str(ROOT))
    monkeypatch.setenv("IPYTHONDIR", str(tmp_path))
    notebook = nbformat.read(ROOT / "examples" / "deliveries.ipynb", as_version=4)
    cells = [cell for cell in notebook.cells if cell.cell_type == "code"]
    assert not any(cell.outputs for cell in cells), "Clear the outputs before committing."

    NotebookClient(notebook, startup_timeout=300).execute(cwd=str(tmp_path))

    outputs = [output for cell in cells for output in cell.outputs]
    assert not [output.text for output in outputs if output.get("name") == "stderr"]
    shown = [output.get("data", {}) for output in outputs]
    assert sum("application/vnd.plotly.v1+json" in data for data in shown) == 2
    assert sum("<iframe" in data.get("text/html", "") for data in shown) == 2
    assert any("10 of 10" in data.get("text/html", "") for data in shown)
