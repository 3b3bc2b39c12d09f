"""The package's modules import each other in one direction only."""

from graphlib import CycleError, TopologicalSorter

import grimp


def import_cycle(package):
    """Modules that each import the next, back to the first. Empty if there is no cycle."""
    graph = grimp.build_graph(package, cache_dir=None)
    importers = {name: graph.find_modules_that_directly_import(name) for name in graph.modules}
    try:
        TopologicalSorter(importers).prepare()
    except CycleError as error:
        return error.args[1]
    return []


def test_the_package_has_no_import_cycle():
    cycle = import_cycle("droneroute")
    assert not cycle, " imports ".join(cycle)


def test_a_cycle_through_an_import_inside_a_function_is_found(tmp_path, monkeypatch):
    package = tmp_path / "circular"
    package.mkdir()
    (package / "__init__.py").touch()
    (package / "first.py").write_text("from circular import second\n")
    (package / "second.py").write_text("def later():\n    from circular import first\n")
    monkeypatch.syspath_prepend(tmp_path)

    assert set(import_cycle("circular")) == {"circular.first", "circular.second"}
