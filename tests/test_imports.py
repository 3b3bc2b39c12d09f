"""The package's modules import each other in one direction only."""

from graphlib import CycleError, TopologicalSorter

import grimp


def import_cycle(graph):
    """Modules that each import the next, back to the first. Empty if there is no cycle."""
    importers = {name: graph.find_modules_that_directly_import(name) for name in graph.modules}
    try:
        TopologicalSorter(importers).prepare()
    except CycleError as error:
        return error.args[1]
    return []


def test_the_package_has_no_import_cycle():
    graph = grimp.build_graph("droneroute", cache_dir=None)
    # The one exception: the public `Scenario.with_stops` calls the reader of stop lists.
    graph.remove_import(
        importer="droneroute.scenario.scenario", imported="droneroute.library.stops"
    )
    cycle = import_cycle(graph)
    assert not cycle, " imports ".join(cycle)


def test_a_cycle_through_an_import_inside_a_function_is_found(tmp_path, monkeypatch):
    package = tmp_path / "circular"
    package.mkdir()
    (package / "__init__.py").touch()
    (package / "first.py").write_text("from circular import second\n")
    (package / "second.py").write_text("def later():\n    from circular import first\n")
    monkeypatch.syspath_prepend(tmp_path)
    graph = grimp.build_graph("circular", cache_dir=None)

    assert set(import_cycle(graph)) == {"circular.first", "circular.second"}
