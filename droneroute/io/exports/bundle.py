"""Which files a plan is exported as, and how they are zipped or written to a folder."""

import io
import re
import zipfile
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache, partial
from pathlib import Path, PurePosixPath

from droneroute.errors import InputError
from droneroute.geo.mapped import MappedProblem
from droneroute.io.exports.day import Day
from droneroute.io.exports.geojson import routes_geojson
from droneroute.io.exports.gpx import truck_gpx
from droneroute.io.exports.html_pages import report_page, sheet_page
from droneroute.io.exports.mission import flight_plan, no_fly_fence
from droneroute.io.exports.tables import customers_table, plan_table
from droneroute.model.findings import Findings
from droneroute.model.report import Report

_INDEX_FILE = "droneroute-papers.txt"
_WHOLE_PLAN = "Whole plan"
_MAY_BECOME_STALE = re.compile(r"(sheets|gpx|missions)/[^\W_][\w-]*\.\w+|routes\.geojson")
_MEDIA_TYPES = {
    ".csv": "text/csv",
    ".html": "text/html",
    ".geojson": "application/geo+json",
    ".gpx": "application/gpx+xml",
    ".plan": "application/json",
    ".txt": "text/plain",
}


@dataclass(frozen=True)
class ExportFile:
    path: str
    """Within the zip or the folder, with forward slashes."""
    group: str
    """A heading for a menu."""
    label: str
    """Plain text, which may hold a vehicle's name."""
    content: Callable[[], bytes]
    """Makes the file. Nothing is made until it is asked for."""

    @property
    def file_name(self) -> str:
        """Unique among a plan's files."""
        return PurePosixPath(self.path).name

    @property
    def mime(self) -> str:
        return _MEDIA_TYPES[PurePosixPath(self.path).suffix]


def export_files(
    mapped: MappedProblem,
    report: Report,
    findings: Findings | None = None,
    *,
    semicolons: bool = False,
) -> list[ExportFile]:
    """A scenario with no coordinates has no GeoJSON, GPX or missions."""
    day = Day(mapped, report, findings)
    files = [*_whole_plan_files(day, semicolons), *_vehicle_files(day)]
    contents = partial(_index, day, files)
    return [*files, ExportFile(_INDEX_FILE, _WHOLE_PLAN, "List of the files", contents)]


def zip_files(files: Sequence[ExportFile]) -> bytes:
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        for file in files:
            archive.writestr(file.path, file.content())
    return packed.getvalue()


def write_files(files: Sequence[ExportFile], folder: Path) -> list[Path]:
    """Also removes the files of an earlier plan, so that nobody flies an old mission.

    Those are known from that plan's index file. Any other file is left alone.
    """
    contents = {folder / file.path: file.content() for file in files}
    try:
        stale = _earlier_files(folder) - contents.keys()
        for path, content in contents.items():
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(content)
        for path in stale:
            path.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(
            f"{error.filename or folder} cannot be written: {error.strerror}. "
            "Close the file if it is open, or choose another folder."
        ) from None
    return list(contents)


def _whole_plan_files(day: Day, semicolons: bool) -> Iterator[ExportFile]:
    def file(path: str, label: str, content: Callable[[], bytes]) -> ExportFile:
        return ExportFile(path, _WHOLE_PLAN, label, content)

    plan, customers = partial(plan_table, day), partial(customers_table, day)
    yield file("plan.csv", "Every activity (CSV)", lambda: plan().to_csv(semicolons=semicolons))
    label = "Customers and arrival times (CSV)"
    yield file("customers.csv", label, lambda: customers().to_csv(semicolons=semicolons))
    yield file("report.html", "Report with map and charts (HTML)", partial(report_page, day))
    if day.has_map:
        yield file("routes.geojson", "Routes and flights (GeoJSON)", partial(routes_geojson, day))


def _vehicle_files(day: Day) -> Iterator[ExportFile]:
    carriers = [lane for lane in day.lanes if lane.slot is None]
    for lane in carriers:
        path, label = f"sheets/{day.file_stem(lane)}-sheet.html", f"Sheet for {lane.name} (HTML)"
        yield ExportFile(path, "Sheets to print", label, partial(sheet_page, day, lane))
    if not day.has_map:
        return
    for lane in carriers:
        if not day.flies(lane):
            path, label = f"gpx/{day.file_stem(lane)}-route.gpx", f"Route of {lane.name} (GPX)"
            yield ExportFile(path, "Routes for navigation", label, partial(truck_gpx, day, lane))
    fence = cache(partial(no_fly_fence, day))
    for flight in filter(day.has_mission, day.flights):
        yield ExportFile(
            f"missions/{day.mission_name(flight)}",
            "Missions for QGroundControl",
            f"Mission for {flight.lane.name}, flight {flight.number} (.plan)",
            partial(lambda flight: flight_plan(day, flight, fence()), flight),
        )


def _index(day: Day, files: Sequence[ExportFile]) -> bytes:
    notes = [f"Files for {day.scenario.name}", *day.warnings, *day.footnotes, ""]
    lines = [_one_line(note) for note in notes]
    lines += [f"{file.path}\t{_one_line(file.label)}" for file in files]
    return "".join(f"{line}\n" for line in lines).encode(errors="replace")


def _one_line(text: str) -> str:
    return " ".join(text.split())


def _earlier_files(folder: Path) -> set[Path]:
    if not (folder / _INDEX_FILE).is_file():
        return set()
    lines = (folder / _INDEX_FILE).read_text(encoding="utf-8", errors="replace").splitlines()
    paths = (line.partition("\t")[0] for line in lines)
    return {folder / path for path in paths if _MAY_BECOME_STALE.fullmatch(path)}
