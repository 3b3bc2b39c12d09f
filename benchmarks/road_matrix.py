"""Times the way from a road file to a problem, and reports the peak memory.

python benchmarks/road_matrix.py ROAD_FILE [--stops 1000]
"""

import argparse
import os
import resource
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

from droneroute.geo.builder.build import build_problem
from droneroute.geo.roads import store
from droneroute.scenario import Site
from droneroute.scenario.files import load_scenario


def timed(label, work):
    wall_s, cpu_s = time.perf_counter(), time.process_time()
    result = work()
    wall_s, cpu_s = time.perf_counter() - wall_s, time.process_time() - cpu_s
    print(f"{label:<44}{wall_s:7.2f} s ({cpu_s:.2f} s of CPU)")
    return result


def peak_memory_mb():
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return peak / (1e6 if sys.platform == "darwin" else 1e3)


def scenario_on(road_map, stops):
    """The relief fleet (a truck, a hybrid truck, a cargo drone), and stops all over the map."""
    graph, random = road_map.graph, np.random.default_rng(0)
    main = np.flatnonzero(graph.within(np.array([np.bincount(graph.component).argmax()])))
    ends = graph.ends[random.choice(main, stops)]
    (lat, lon), *points = ends[:, 0] + random.random((stops, 1)) * (ends[:, 1] - ends[:, 0])
    sites = [Site(id="D", kind="depot", lat=lat, lon=lon)]
    sites += [
        Site(id=f"C{i}", lat=lat, lon=lon, shipments=[{"id": f"C{i}"}])
        for i, (lat, lon) in enumerate(points)
    ]
    relief = load_scenario("disaster-relief")
    carriers = [spec.changed(depot=None) for spec in relief.fleet.carriers]
    return relief.changed(sites=sites, zones=(), fleet=relief.fleet.changed(carriers=carriers))


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("road_file", type=Path)
    parser.add_argument("--stops", type=int, default=1000)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as home:
        os.environ["DRONEROUTE_HOME"] = home
        timed("Reading the file, the first time", lambda: store.open_road_file(options.road_file))
        store.forget_maps()
        road_map = timed(
            "Reading it after a restart", lambda: store.open_road_file(options.road_file)
        )
    scenario = scenario_on(road_map, options.stops)
    label = f"Snapping and all matrices, {options.stops:,} stops"
    timed(label, lambda: build_problem(scenario, roads=road_map))
    mapped = timed(
        "The same again, as for a slider", lambda: build_problem(scenario, roads=road_map)
    )
    near = [np.argpartition(row, 5)[5] for row in mapped.problem.carriers[0].network.travel_s]
    timed(
        "A street path from each stop to a near one",
        lambda: [mapped.carrier_path(0, *leg) for leg in enumerate(near)],
    )
    print(f"{'Peak memory':<44}{peak_memory_mb():7.0f} MB")


if __name__ == "__main__":
    main()
