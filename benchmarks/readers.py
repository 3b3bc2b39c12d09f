"""Time and memory of the stop reader and the store, and how fast an oversized list is refused.

Each reading runs in a new process, so that its peak memory is its own.

    python benchmarks/readers.py [--rows 500 5000 300000]
"""

import argparse
import csv
import json
import random
import resource
import subprocess
import sys
import tempfile
import time
import zipfile
from pathlib import Path

HEADER = ("id", "name", "lat", "lon", "weight_kg", "opens_at", "closes_at")


def stops(count):
    rng = random.Random(0)
    for number in range(count):
        lat, lon = round(rng.uniform(60.1, 60.3), 6), round(rng.uniform(24.8, 25.1), 6)
        yield f"C{number}", f"Shop {number}", lat, lon, rng.randint(1, 90) / 10, "08:00", "17:00"


def write_csv(path, rows):
    with path.open("w", newline="", encoding="utf-8") as file:
        csv.writer(file).writerows([HEADER, *rows])


def write_geojson(path, rows):
    features = [
        {
            "type": "Feature",
            "properties": dict(zip(HEADER, row, strict=True)),
            "geometry": {"type": "Point", "coordinates": [row[3], row[2]]},
        }
        for row in rows
    ]
    path.write_text(json.dumps({"type": "FeatureCollection", "features": features}))


def write_kml(path, rows):
    marks = "".join(
        f'<Placemark><name>{name}</name><ExtendedData><Data name="kg"><value>{kg}</value></Data>'
        f"</ExtendedData><Point><coordinates>{lon},{lat}</coordinates></Point></Placemark>\n"
        for _, name, lat, lon, kg, *_ in rows
    )
    path.write_text(f'<kml xmlns="http://www.opengis.net/kml/2.2">{marks}</kml>')


def write_xlsx(path, rows):
    """openpyxl would take a minute over 300,000 rows, so it writes only the empty workbook."""
    from openpyxl import Workbook

    def cell(value):
        is_text = isinstance(value, str)
        return f'<c t="str"><v>{value}</v></c>' if is_text else f"<c><v>{value}</v></c>"

    Workbook().save(path)
    with zipfile.ZipFile(path) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    body = "".join(f"<row>{''.join(map(cell, row))}</row>" for row in [HEADER, *rows])
    namespace = "http://schemas.openxmlformats.org/spreadsheetml/2006/main"
    parts["xl/worksheets/sheet1.xml"] = (
        f'<worksheet xmlns="{namespace}"><sheetData>{body}</sheetData></worksheet>'
    )
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name, data in parts.items():
            archive.writestr(name, data)


def write_short_csv(path, rows):
    """Small enough to pass the limit on bytes, so that the limit on rows has to refuse it."""
    path.write_text("lat,lon\n" + "".join(f"{row[2]},{row[3]}\n" for row in rows))


WRITERS = {
    "csv": write_csv,
    "two-column-csv": write_short_csv,
    "xlsx": write_xlsx,
    "geojson": write_geojson,
    "kml": write_kml,
}


def measure(path):
    from droneroute.errors import InputError
    from droneroute.io.stops import read_stops_file
    from droneroute.io.store import Store
    from droneroute.scenario import Scenario

    started, cpu_started = time.perf_counter(), time.process_time()
    try:
        sites = read_stops_file(path).require_sites()
    except InputError as error:
        sites, outcome = (), f"refused: {str(error)[:60]}"
    read_s, cpu_s = time.perf_counter() - started, time.process_time() - cpu_started
    peak_mb = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    if sites:
        store, scenario = Store(path.with_suffix(".sqlite")), Scenario(sites=sites)
        started = time.perf_counter()
        work = store.create(scenario)
        saved = time.perf_counter()
        store.open(work.id)
        opened_s = time.perf_counter() - saved
        outcome = f"saved in {saved - started:.2f} s, opened in {opened_s:.2f} s"
    print(f"{read_s:.2f} | {cpu_s:.2f} | {peak_mb:.0f} | {outcome} |")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rows", type=int, nargs="+", default=[500, 5000, 300_000])
    parser.add_argument("--write", nargs=3, help=argparse.SUPPRESS)
    parser.add_argument("--measure", type=Path, help=argparse.SUPPRESS)
    arguments = parser.parse_args()
    if arguments.write:
        form, count, path = arguments.write
        return WRITERS[form](Path(path), stops(int(count)))
    if arguments.measure:
        return measure(arguments.measure)
    print("| Format | Rows | File, MB | Read, s | CPU, s | Peak memory, MB | Outcome |")
    print("| --- " * 7 + "|")
    with tempfile.TemporaryDirectory() as folder:
        for count in arguments.rows:
            for form in WRITERS:
                path = Path(folder) / f"{count}.{form}"
                # A child inherits its parent's peak, so the parent must not build the file itself.
                script = [sys.executable, __file__]
                subprocess.run([*script, "--write", form, str(count), path], check=True)
                size_mb = path.stat().st_size / 2**20
                print(f"| {form} | {count} | {size_mb:.1f} | ", end="", flush=True)
                subprocess.run([*script, "--measure", path], check=True)
    return None


if __name__ == "__main__":
    main()
