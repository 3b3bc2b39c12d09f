"""Which papers a plan has, and how they are packed."""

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
from droneroute.io.exports.mission import flight_plan, no_fly_fence
from droneroute.io.exports.pages import report_page, sheet_page
from droneroute.io.exports.tables import customers_table, plan_table
from droneroute.model.findings import Findings
from droneroute.model.report import Report

_CONTENTS = "droneroute-papers.txt"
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
        """Unique among a plan's papers."""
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
    listed = [*_for_the_office(day, semicolons), *_for_the_crews(day)]
    contents = partial(_contents, day, listed)
    return [*listed, ExportFile(_CONTENTS, "Whole plan", "List of the papers", contents)]


def zip_files(listed: Sequence[ExportFile]) -> bytes:
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        for paper in listed:
            archive.writestr(paper.path, paper.content())
    return packed.getvalue()


def write_files(listed: Sequence[ExportFile], folder: Path) -> list[Path]:
    """Also removes the papers of an earlier plan, so that nobody flies an old mission.

    Those are known from that plan's list of papers. Any other file is left alone.
    """
    files = {folder / paper.path: paper.content() for paper in listed}
    try:
        stale = _earlier_papers(folder) - files.keys()
        for path, content in files.items():
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(content)
        for path in stale:
            path.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(
            f"{error.filename or folder} cannot be written: {error.strerror}. "
            "Close the file if it is open, or choose another folder."
        ) from None
    return list(files)


def _for_the_office(day: Day, semicolons: bool) -> Iterator[ExportFile]:
    for path, label, table in (
        ("plan.csv", "Every activity (CSV)", plan_table),
        ("customers.csv", "Customers and arrival times (CSV)", customers_table),
    ):
        yield ExportFile(path, "Whole plan", label, partial(table, day, semicolons=semicolons))
    label = "Report with map and charts (HTML)"
    yield ExportFile("report.html", "Whole plan", label, partial(report_page, day))
    if day.has_map:
        label = "Routes and flights (GeoJSON)"
        yield ExportFile("routes.geojson", "Whole plan", label, partial(routes_geojson, day))


def _for_the_crews(day: Day) -> Iterator[ExportFile]:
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


def _contents(day: Day, listed: Sequence[ExportFile]) -> bytes:
    notes = [f"Papers for {day.scenario.name}", *day.cautions, *day.small_print, ""]
    lines = [_one_line(note) for note in notes]
    lines += [f"{paper.path}\t{_one_line(paper.label)}" for paper in listed]
    return "".join(f"{line}\n" for line in lines).encode(errors="replace")


def _one_line(text: str) -> str:
    return " ".join(text.split())


def _earlier_papers(folder: Path) -> set[Path]:
    if not (folder / _CONTENTS).is_file():
        return set()
    lines = (folder / _CONTENTS).read_text(encoding="utf-8", errors="replace").splitlines()
    paths = (line.partition("\t")[0] for line in lines)
    return {folder / path for path in paths if _MAY_BECOME_STALE.fullmatch(path)}
