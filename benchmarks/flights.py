"""Times the flight matrices round no-fly zones, and the replay of a plan.

python benchmarks/flights.py [--stops 500] [--zones 20] [--corners 20] [--replays 500]
"""

import argparse
import resource
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from droneroute.analysis.pipeline import solve
from droneroute.analysis.safety.replay import Variation, replay
from droneroute.geo.air.airspace import airspace_for
from droneroute.geo.air.plane import FlightPlane
from droneroute.geo.air.wind import WindVector
from droneroute.geo.air.zones import NoFlyZone
from droneroute.scenario.files import load_builtin
from droneroute.solvers.protocol import Search

PLANE = FlightPlane(60.17, 24.94)
HALF_WIDTH_M = 5_000


@contextmanager
def timed(what: str) -> Iterator[None]:
    wall_s, cpu_s = time.perf_counter(), time.process_time()
    yield
    wall_s, cpu_s = time.perf_counter() - wall_s, time.process_time() - cpu_s
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    peak_mb = peak / (1e6 if sys.platform == "darwin" else 1e3)
    print(f"{what}: {wall_s:.2f} s ({cpu_s:.2f} s of CPU); process peak {peak_mb:.0f} MB")


def random_zone(random: np.random.Generator, corners: int, *, spiky: bool) -> NoFlyZone:
    """In a round zone, every corner is one that a flight may turn at."""
    angles = (np.arange(corners) + random.uniform(0, 0.5, corners)) * 2 * np.pi / corners
    radii_m = random.uniform(200, 600, (corners if spiky else 1, 1))
    centre_m = random.uniform(-HALF_WIDTH_M, HALF_WIDTH_M, 2)
    outline_m = centre_m + radii_m * np.column_stack([np.cos(angles), np.sin(angles)])
    return NoFlyZone("Zone", tuple(PLANE.to_positions(outline_m)), margin_m=30)


def time_matrices(stops: int, zones: int, corners: int) -> None:
    random = np.random.default_rng(0)
    positions = PLANE.to_positions(random.uniform(-HALF_WIDTH_M, HALF_WIDTH_M, (stops, 2)))
    no_fly = [random_zone(random, corners, spiky=index % 2 == 0) for index in range(zones)]
    with timed(f"Distances and times in wind, {stops} stops, {zones} zones of {corners} corners"):
        airspace = airspace_for(positions, no_fly)
        assert airspace.distance_m.shape == airspace.travel_s(15, WindVector(5, 240)).shape
    with timed("Times again, after a change of wind"):
        airspace_for(positions, no_fly).travel_s(15, WindVector(7, 200))


def time_replays(runs: int) -> None:
    result = solve(load_builtin("last-mile"), search=Search(time_limit_s=1), compare=False)
    plan = f"{result.served} customers and {len(result.report.flights)} flights"
    with timed(f"{runs} replays of last-mile, {plan}"):
        replay(result.mapped, result.report, Variation.usual(result.scenario), runs=runs)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    for option, default in (("stops", 500), ("zones", 20), ("corners", 20), ("replays", 500)):
        parser.add_argument(f"--{option}", type=int, default=default)
    options = parser.parse_args()
    time_matrices(options.stops, options.zones, options.corners)
    if options.replays:
        time_replays(options.replays)


if __name__ == "__main__":
    main()
