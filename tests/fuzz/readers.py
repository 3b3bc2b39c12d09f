"""Coverage-guided fuzzing of every reader of a planner's file. Any input may be refused with a
message; any other exception, a warning, or a result that does not read back the same, is a fault.

It is run by hand, and needs atheris, which the project does not depend on:

    pip install --target /tmp/atheris atheris
    PYTHONPATH=/tmp/atheris python -m tests.fuzz.readers tables -max_total_time=120

The targets are `tables` (CSV and pasted text), `features` (GeoJSON, KML and KMZ), `workbooks`,
`zones`, `scenarios`, `roads` (.osm and .graphml) and `blocks` (inside a .osm.pbf). Later options go
to libFuzzer. Each kind of fault is printed once on standard output, its input is saved in the
temporary folder, and the run goes on. Give a saved file in place of the options to run it again.
"""

import hashlib
import random
import re
import sys
import tempfile
import traceback
import warnings
from pathlib import Path

import atheris

with atheris.instrument_imports(include=["droneroute"]):
    from droneroute.errors import DroneRouteError, InputError
    from droneroute.geo.roads.reading import read_road_file
    from droneroute.io.stops import ReadOptions, read_stops, stops_csv
    from droneroute.io.zones import read_zones
    from droneroute.scenario.files import read_scenario, scenario_json

from tests.fuzz.seeds import SEEDS, packed, pbf_of
from tests.io.stops.reading import HELSINKI

# A number, a word or a quoted text: changing one leaves the file well-formed.
VALUE = re.compile(rb'-?\d+(?:[.:]\d+)*|[A-Za-z_]{2,}|"[^"<>\n]*"(?=[,}\]])')
# An XML element, a JSON list, object or member, or a line.
PART = re.compile(rb'<(\w+)[^<>]*(?:/>|>[^<>]*</\1>)|\[[^][]*]|{[^{}]*}|"\w+": [^,{[]+, |.+\n')
EXTREMES = b"""0 -0 -1 1 0.5 90 -90 180 -180 360 1e-320 1e308 -1e308 1e999 NaN inf null true [] {}
"" [[]] "\\ud800" 9999999999999999999 1,250 1.250.000 24:00 999:59 \xc2\xb2 \xd9\xa3 =1 '""".split()


def stops(data):
    # Far from any national grid, since searching through those takes a second.
    options = ReadOptions(near=(-40.0, -130.0) if len(data) % 2 else None)
    stop_list = read_stops(packed(data), "fuzz", options)
    assert bool(stop_list.sites) != bool(stop_list.problem)
    "".join([stop_list.problem, *stop_list.messages]).encode()
    if stop_list.sites:
        again = read_stops(stops_csv(stop_list.sites), "again", ReadOptions(swap=False))
        assert again.sites == stop_list.sites, again.messages


def zones(data):
    assert read_zones(packed(data), "fuzz", near=[HELSINKI] if len(data) % 2 else []).zones


def scenarios(data):
    scenario = read_scenario(data, "fuzz")
    try:
        assert read_scenario(scenario_json(scenario).encode(), "again") == scenario
    except InputError as error:
        raise AssertionError("it was read, but would not open again once saved") from error


def roads(data):
    with tempfile.NamedTemporaryFile() as file:
        file.write(data)
        file.flush()
        assert len(read_road_file(Path(file.name), key="fuzz", name="fuzz").graph.tail)


def blocks(data):
    roads(pbf_of(data))


TARGETS = dict.fromkeys(("tables", "features", "workbooks"), stops) | {
    target.__name__: target for target in (zones, scenarios, roads, blocks)
}


def mutate(data, max_size, seed):
    """Most changes to single bytes end in the parser, so two in three change a value or a part."""
    rng = random.Random(seed)
    pattern = rng.choice([None, VALUE, VALUE, VALUE, PART, None])
    found = list(pattern.finditer(data)) if pattern else []
    if not found:
        return atheris.Mutate(data, max_size)
    old, other = rng.choice(found), rng.choice(found)[0]
    new = rng.choice([b"", old[0] * 2, other, *rng.sample(EXTREMES, 3 if pattern is VALUE else 1)])
    return (data[: old.start()] + new + data[old.end() :])[:max_size]


def main():
    name, *options = sys.argv[1:]
    warnings.simplefilter("error")
    if options and not options[0].startswith("-"):
        TARGETS[name](Path(options[0]).read_bytes())
        return
    faults = set()

    def run(data):
        try:
            TARGETS[name](data)
        except DroneRouteError:
            pass
        except Exception as error:
            frames = traceback.extract_tb(error.__traceback__)
            kind = type(error), *((frame.filename, frame.lineno) for frame in frames)
            if kind not in faults:
                faults.add(kind)
                digest = hashlib.sha256(data).hexdigest()[:8]
                path = Path(tempfile.gettempdir(), f"droneroute-{name}-{digest}")
                path.write_bytes(data)
                print(f"FAULT in {path}\n{traceback.format_exc()}", flush=True)

    with tempfile.TemporaryDirectory() as corpus:
        for number, seed in enumerate(SEEDS[name]):
            Path(corpus, str(number)).write_bytes(seed.encode() if isinstance(seed, str) else seed)
        slow = f"-artifact_prefix={tempfile.gettempdir()}/droneroute-"
        arguments = [sys.argv[0], slow, "-timeout=25", "-max_len=20000", *options, corpus]
        atheris.Setup(arguments, run, custom_mutator=mutate)
        atheris.Fuzz()


if __name__ == "__main__":
    main()
