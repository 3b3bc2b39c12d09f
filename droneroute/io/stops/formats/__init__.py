"""Detects a file's format from its content, not its name, and reads it as a Table."""

import re
from dataclasses import replace

from droneroute.decoding import decode
from droneroute.errors import InputError
from droneroute.io.archives import is_zip, unpack
from droneroute.io.stops.formats.delimited import read_delimited
from droneroute.io.stops.formats.features import read_geojson, read_kml
from droneroute.io.stops.formats.workbook import read_workbook
from droneroute.io.stops.records import ReadOptions
from droneroute.io.stops.table import Table
from droneroute.limits import MAX_FILE_BYTES, MAX_STOPS
from droneroute.units import megabytes

_FIX = "Save it as XLSX, CSV, GeoJSON or KML."
_OTHER_FORMATS = {
    b"\xd0\xcf\x11\xe0": "an old Excel file (.xls), or a workbook with a password",
    b"%PDF": "a PDF",
    b"\x1f\x8b": "compressed with gzip",
    b"SQLite format": "a database or a GeoPackage",
    b"\x00\x00\x27\x0a": "a shapefile",
}
# Their line ends stay, so that rows keep their numbers.
_FENCE_OR_COMMENT = re.compile(r"(?m)^```\w*(?=\r?$)|\A//[^\r\n]*")
_JSON = re.compile(r'[\s\x1e]*(?:\{\s*["\'}]|\[\s*[{\]])')
_XML = re.compile(r"\s*<(?:[?!]|(?:\w+:)?(?:kml|Document|Folder|Placemark|gpx|html|table)\b)")


def read_table(data: bytes | str, source: str, options: ReadOptions) -> Table:
    if len(data) > MAX_FILE_BYTES:
        raise InputError(
            f"{source} is larger than {megabytes(MAX_FILE_BYTES)}, the most for a list of up to "
            f"{MAX_STOPS:,} stops. Remove the rows and columns that you do not need."
        )
    if isinstance(data, str):
        data, options = data.encode(errors="replace"), replace(options, encoding="utf-8")
    if is_zip(data):
        return _read_archive(data, source, options)
    for start, what in _OTHER_FORMATS.items():
        if data.startswith(start):
            raise InputError(f"{source} is {what}. {_FIX}")
    return _read_text(data, source, options)


def _read_text(data: bytes, source: str, options: ReadOptions) -> Table:
    decoded = decode(data, source, encoding=options.encoding)
    text = _FENCE_OR_COMMENT.sub("", decoded.text)
    if _JSON.match(text):
        table = read_geojson(text, source)
    elif _XML.match(text):
        table = read_kml(text, source)
    else:
        table = read_delimited(text, source)
    return replace(table, notices=(decoded.notice, *table.notices)) if decoded.notice else table


def _read_archive(data: bytes, source: str, options: ReadOptions) -> Table:
    members = unpack(data, source)
    if "[Content_Types].xml" in members:
        return read_workbook(members, source, options.sheet)
    documents = [name for name in members if name.lower().endswith(".kml") and "/._" not in name]
    if len(documents) == 1:
        return _read_text(members[documents[0]], source, options)
    raise InputError(f"{source} is neither an Excel workbook nor a KMZ file of one map. {_FIX}")
