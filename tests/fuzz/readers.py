"""Coverage-guided fuzzing of the stop, zone and scenario readers. Any input may be refused with
an InputError; any other exception is a fault.

It is run by hand, and needs atheris, which the project does not depend on:

    pip install --target /tmp/atheris atheris
    PYTHONPATH=/tmp/atheris python -m tests.fuzz.readers stops -max_total_time=120

Options after the reader's name go to libFuzzer. A file name there runs that one input again.
"""

import io
import json
import sys
import tempfile
import zipfile
from contextlib import suppress
from pathlib import Path

import atheris

with atheris.instrument_imports(include=["droneroute"]):
    from droneroute.errors import InputError
    from droneroute.io.stops import ReadOptions, read_stops, stops_csv, template_csv
    from droneroute.io.zones import read_zones
    from droneroute.scenario.files import load_builtin, read_scenario, scenario_json

from tests.io.stops.reading import HELSINKI, workbook
from tests.io.stops.test_formats import KML, geojson, point
from tests.io.stops.test_tables import FORMS

SHEET = "xl/worksheets/sheet1.xml"
RING = [[24.9, 60.1], [25.0, 60.1], [25.0, 60.2], [24.9, 60.1]]

with zipfile.ZipFile(io.BytesIO(workbook(A=[["lat", "lon", "kg"], [60.1, 24.9, 2]]))) as archive:
    WORKBOOK = {name: archive.read(name) for name in archive.namelist()}


def in_workbook(sheet):
    """A changed byte breaks a zip's checksum, so the sheet is mutated and then packed."""
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w") as packed:
        for name, content in (WORKBOOK | {SHEET: sheet}).items():
            packed.writestr(name, content)
    return data.getvalue()


def stops(data):
    # Far from any national grid, since searching through those takes a second.
    options = ReadOptions(near=(-40.0, -130.0) if len(data) % 2 else None)
    data = in_workbook(data) if data.startswith(b"<worksheet") else data
    stop_list = read_stops(data, "fuzz", options)
    assert bool(stop_list.sites) != bool(stop_list.problem)
    if stop_list.sites:
        again = read_stops(stops_csv(stop_list.sites), "again", ReadOptions(swap=False))
        assert again.sites == stop_list.sites, (data, again.messages)


def zones(data):
    read_zones(data, "fuzz", near=[HELSINKI] if len(data) % 2 else [])


def scenarios(data):
    scenario = read_scenario(data, "fuzz")
    assert read_scenario(scenario_json(scenario).encode(), "again") == scenario


def small_scenario(name):
    document = json.loads(scenario_json(load_builtin(name)))
    return json.dumps(document | {"sites": document["sites"][:3], "description": "", "credit": ""})


READERS = {
    "stops": (
        stops,
        *FORMS.values(),
        template_csv(),
        KML,
        WORKBOOK[SHEET],
        geojson(point(385000, 6672000), properties={"kg": 2}, crs="EPSG:3067"),
        "lat;lon;window;weight\n60°10'12\"N;24 56.4 E;8-10 am;2 lb\n601.712;249.415;8.00-9;1 234,5",
        "name,wkt,from,service\nA,SRID=4326;POINT(24.9 60.1),0.375,0:05",
    ),
    "zones": (
        zones,
        geojson({"type": "Polygon", "coordinates": [RING]}, properties={"margin_m": 5}),
        geojson({"type": "MultiPolygon", "coordinates": [[RING]]}, point(24.9, 60.1)),
        "<kml><Placemark><name>A</name><Polygon><outerBoundaryIs><LinearRing><coordinates>"
        + " ".join(f"{lon},{lat}" for lon, lat in RING)
        + "</coordinates></LinearRing></outerBoundaryIs></Polygon></Placemark></kml>",
    ),
    "scenarios": (scenarios, small_scenario("disaster-relief"), small_scenario("mobile-hubs")),
}


def main():
    reader, *seeds = READERS[sys.argv[1]]

    def run(data):
        with suppress(InputError):
            reader(data)

    with tempfile.TemporaryDirectory() as corpus:
        for number, seed in enumerate(seeds):
            Path(corpus, str(number)).write_bytes(seed.encode() if isinstance(seed, str) else seed)
        options = sys.argv[2:]
        inputs = [corpus] if all(option.startswith("-") for option in options) else []
        found = f"-artifact_prefix={tempfile.gettempdir()}/droneroute-"
        atheris.Setup([sys.argv[0], found, "-timeout=25", *options, *inputs], run)
        atheris.Fuzz()


if __name__ == "__main__":
    main()
