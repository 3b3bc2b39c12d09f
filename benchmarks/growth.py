"""How each step from stops to exports grows with their number. Each size has a process of its own.

python benchmarks/growth.py ROAD_FILE [--customers 500 5000]
"""

import argparse
import tempfile
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path

from road_matrix import peak_memory_mb, timed
from scale import scenario_of

import droneroute
from droneroute.analysis.pipeline import result_of
from droneroute.analysis.searching import checked_search
from droneroute.figures.charts import gantt
from droneroute.figures.plan_scene import plan_scene
from droneroute.geo.builder.build import build_problem
from droneroute.geo.roads import store
from droneroute.io.store import PlanRecord, SavedPlan, Store
from droneroute.solvers.protocol import Search
from droneroute.solvers.registry import get_solver


def measure(road_file, customers):
    get_solver("engine").prepare()
    road_map = store.open_road_file(road_file)
    scenario = scenario_of(road_map, customers)
    print(f"{customers:,} customers")
    mapped = timed("Road and flight matrices", lambda: build_problem(scenario, roads=road_map))
    search = Search(iterations=20 * customers, threads=2)
    report, _ = timed("20 iterations a customer", lambda: checked_search(mapped.problem, search))
    result = result_of(mapped, report)
    timed("Map and timeline", lambda: (plan_scene(mapped, report, {}), gantt(report, 0)))
    with tempfile.TemporaryDirectory() as folder:
        saved_work = Store(Path(folder) / "work.sqlite")
        saved = SavedPlan(scenario, PlanRecord.of(report.plan, mapped.problem))
        timed("Saving", lambda: saved_work.save_plan(saved_work.create(scenario), saved))
        timed("All papers", lambda: droneroute.write_papers(result, folder))
    print(f"Peak memory {peak_memory_mb():,.0f} MB", flush=True)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("road_file", type=Path)
    parser.add_argument("--customers", type=int, nargs="+", default=[500, 5000])
    options = parser.parse_args()
    with ProcessPoolExecutor(1, get_context("spawn"), max_tasks_per_child=1) as process:
        for customers in options.customers:
            process.submit(measure, options.road_file, customers).result()


if __name__ == "__main__":
    main()
