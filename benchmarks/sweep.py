"""Times a 6 x 5 sweep of `last-mile` with default options, from the start of the process.

python benchmarks/sweep.py [OPTIONS OF droneroute sweep]

Run `droneroute compile` first. The map is read afresh, in an empty DRONEROUTE_HOME.
"""

import csv
import io
import os
import resource
import subprocess
import sys
import tempfile
import time
from itertools import pairwise

DRONES = (0, 1, 2, 3, 4, 5)
BATTERIES_WH = (20, 40, 60, 80, 100)

PROGRAM = """
import sys
from droneroute.cli.main import main
try:
    main()
finally:
    from droneroute.geo.roads.ground import road_matrices_computed
    print("Road matrices computed:", road_matrices_computed(), file=sys.stderr)
"""


def main():
    command = [sys.executable, "-c", PROGRAM, "sweep", "last-mile", *sys.argv[1:]]
    for key, values in (("drones", DRONES), ("battery_wh", BATTERIES_WH)):
        command += ["--vary", f"{key}={','.join(map(str, values))}"]
    with tempfile.TemporaryDirectory() as home:
        environment = os.environ | {"DRONEROUTE_HOME": home, "DRONEROUTE_OFFLINE": "1"}
        began = time.perf_counter()
        done = subprocess.run(command, env=environment, stdout=subprocess.PIPE, check=True)
        wall_s = time.perf_counter() - began
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)

    minutes = [float(r["value"]) / 60 for r in csv.DictReader(io.StringIO(done.stdout.decode()))]
    width = len(BATTERIES_WH)
    rows = [minutes[first : first + width] for first in range(0, len(minutes), width)]
    print("Finish, min" + "".join(f"{wh:>6} Wh" for wh in BATTERIES_WH))
    for drones, row in zip(DRONES, rows, strict=True):
        print(f"{drones:>4} drones" + "".join(f"{each:9.1f}" for each in row))
    lines = [*rows, *zip(*rows, strict=True)]
    rises = sum(after > before + 1e-6 for line in lines for before, after in pairwise(line))
    print(f"{len(minutes)} points, of which {rises} look worse than a smaller neighbour")
    print(f"{wall_s:.1f} s, {usage.ru_utime + usage.ru_stime:.1f} s of CPU, ", end="")
    print(f"{usage.ru_maxrss / 1024:.0f} MB at the peak")


if __name__ == "__main__":
    main()
