"""How long a slider takes without the page, and how well the trucks-alone baseline is searched.

python benchmarks/pipeline.py [--time-limit 1] [--long 10]
"""

import argparse
import time

from droneroute.analysis.pipeline import solve
from droneroute.analysis.searching import checked_search
from droneroute.scenario.files import load_scenario
from droneroute.scenario.settings import apply_settings
from droneroute.solvers.protocol import Search


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--time-limit", type=float, default=1.0, help="of each plan, in seconds")
    parser.add_argument("--long", type=float, default=10.0, help="of the reference baseline")
    options = parser.parse_args()

    for name in ("last-mile", "disaster-relief", "chania"):
        scenario = load_scenario(name)
        first = solve(scenario, search=Search(time_limit_s=options.time_limit))
        times = []
        for change in (("drones", 4), ("vehicles", 3)):
            began = time.perf_counter()
            changed = apply_settings(scenario, [change])
            solve(changed, search=Search(time_limit_s=options.time_limit), start=first)
            times.append(f"{change[0]} slider {time.perf_counter() - began:.2f} s")
        assert first.findings.baseline is not None
        trucks = first.findings.baseline.report
        longer, _ = checked_search(trucks.problem, Search(time_limit_s=options.long, seed=1))
        gap = trucks.value / longer.value - 1
        print(f"{name}: {', '.join(times)}; trucks alone {gap:+.2%} against {options.long:g} s")


if __name__ == "__main__":
    main()
