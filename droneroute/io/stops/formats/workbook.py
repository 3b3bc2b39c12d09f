"""XLSX workbooks. Formulas are never run: the value that was last saved for each is read."""

import datetime as dt
import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice
from typing import Any

from droneroute.errors import InputError
from droneroute.io.stops.cells import MachineNumber, quoted
from droneroute.io.stops.formats.delimited import read_delimited
from droneroute.io.stops.headers import HEADER_SEARCH_ROWS, header_strength
from droneroute.io.stops.table import Row, Table, collect
from droneroute.limits import MAX_COLUMNS, MAX_STOPS, MAX_XML_TAGS
from droneroute.scenario.clock import clock_text
from droneroute.units import listed

_EXCEL_ROWS = 1_048_576
_DAY_ZERO = dt.datetime(1899, 12, 31)
# A column that was formatted to the foot of the sheet leaves a million of these.
_BLANK_ROW = re.compile(rb"<row\b[^<>]*+(?:(?<=/)>|>(?:<c\b[^<>]*+(?<=/)>)*+</row>)")
_HIDDEN_ROW = re.compile(rb"""<row\b[^<>]{0,300}?\bhidden=["'](?:1|true)""")
# A unit ends a number format, in quotes or with each letter escaped.
_UNIT = re.compile(r'"\s*([^\W\d]{1,9})\s*"$|((?:\\[^\W\d]){1,9})$')
_SHOWN_IN_THOUSANDS = re.compile(r"[0#],(?![0#])")
_ESCAPE = re.compile(r"_x00(0[9ADad])_")


def read_workbook(members: dict[str, bytes], source: str, sheet: str | None) -> Table:
    parts = {
        name: _BLANK_ROW.sub(b"", data) if "worksheets/" in name else data
        for name, data in members.items()
        if name.endswith((".xml", ".rels"))
    }
    if sum(data.count(b"<") for data in parts.values()) > MAX_XML_TAGS:
        raise InputError(
            f"{source} has too many rows or cells for a list of at most {MAX_STOPS:,} stops. "
            "Copy the stops alone to a new workbook, or save their sheet as CSV."
        )
    try:
        table = _read(_open(parts), source, sheet)
    except InputError:
        raise
    except Exception:  # openpyxl raises whatever a damaged part happens to cause.
        raise InputError(
            f"{source} cannot be read as an Excel workbook. Save it again as XLSX or CSV."
        ) from None
    if not any(map(_HIDDEN_ROW.search, parts.values())):
        return table
    notice = f"{source} has hidden or filtered rows. They are read too: delete any not wanted."
    return replace(table, notices=(*table.notices, notice))


def _open(parts: dict[str, bytes]) -> Any:
    # Imported here because it takes longer than reading most text files does.
    from openpyxl import load_workbook

    # It warns of styles and extensions that it would drop on saving, which we never do.
    warnings.filterwarnings("ignore", category=UserWarning, module="openpyxl")
    # Packed again, so that openpyxl sees only what has been counted.
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        for name, data in parts.items():
            if re.search(rb"<!DOCTYPE", data.replace(b"\0", b"")):
                raise ValueError("no workbook defines XML entities")
            archive.writestr(name, data)
    return load_workbook(packed, read_only=True, data_only=True, keep_links=False)


def _read(workbook: Any, source: str, wanted: str | None) -> Table:
    names = [sheet.title for sheet in workbook.worksheets]
    visible = [sheet.title for sheet in workbook.worksheets if sheet.sheet_state == "visible"]
    if wanted is not None and wanted not in names:
        raise InputError(f"{source} has no sheet {quoted(wanted)}. Choose from {listed(names)}.")
    chosen = wanted or max(visible or names, key=lambda name: _stop_list_score(workbook[name]))
    rows = collect(_rows(workbook[chosen]), source)
    table = Table(rows)
    if rows and all(len(row.cells) == 1 for row in rows):
        table = _as_text(rows, source)
    others = [name for name in names if name != chosen]
    if wanted is None and len(visible) > 1:
        notice = (
            f"The sheet {quoted(chosen)} was read, and not {listed([*map(quoted, others)])}. "
            "If the stops are on another, choose it (--sheet)."
        )
        table = replace(table, notices=(notice,))
    return replace(table, sheets=(chosen, *others))


def _stop_list_score(sheet: Any) -> tuple[int, bool]:
    """How much a sheet looks like a list of stops."""
    rows = list(islice(_rows(sheet), HEADER_SEARCH_ROWS))
    return max((header_strength(row.cells) for row in rows), default=0), bool(rows)


def _as_text(rows: list[Row], source: str) -> Table:
    """A CSV file that was opened as one column, and saved as a workbook."""
    lines = {row.number: row.cells[0] for row in rows}
    text = "\n".join(lines.get(number, "") for number in range(1, rows[-1].number + 1))
    return read_delimited(text, source)


def _rows(sheet: Any) -> Iterator[Row]:
    sheet.reset_dimensions()  # Many programs write a wrong size, which would cut the sheet short.
    rows = sheet.iter_rows(max_col=MAX_COLUMNS + 1)
    previous = None
    for number, cells in enumerate(islice(rows, _EXCEL_ROWS), start=1):
        if cells is previous:  # Every row of a gap is the same object.
            continue
        previous = cells
        texts = {i: _text(cell) for i, cell in enumerate(cells) if cell.value is not None}
        if any(texts.values()):
            yield Row(number, tuple(texts.get(i, "") for i in range(max(texts) + 1)))


def _text(cell: Any) -> str:
    match value := cell.value:
        case bool():
            return str(value).lower()
        case int() | float():
            return _number(value, cell.number_format or "")
        case dt.timedelta():
            return clock_text(value.total_seconds())
        case dt.time():
            return clock_text((dt.datetime.combine(_DAY_ZERO, value) - _DAY_ZERO).total_seconds())
        case dt.datetime() if value < dt.datetime(1900, 1, 8):  # A time past 24:00.
            return clock_text((value - _DAY_ZERO).total_seconds() % (7 * 86400))
        case dt.datetime():
            shows_time = value.time() != dt.time() or "h" in cell.number_format.lower()
            rounded = value + dt.timedelta(milliseconds=500)
            return rounded.isoformat(" ", "seconds") if shows_time else value.date().isoformat()
    return _ESCAPE.sub(lambda match: chr(int(match[1], 16)), str(value)).strip()


def _number(value: float, number_format: str) -> MachineNumber:
    """With what its format shows that carries meaning: the zeros of 007 or 8.30, and a unit."""
    text = str(value) if isinstance(value, int) else f"{value:.15g}"
    if re.fullmatch("0{2,30}", number_format) and text.isdigit():
        text = text.zfill(len(number_format))
    elif number_format in ("0.00", "00.00") and round(value, 2) == value:
        text = f"{value:.2f}"
    if (unit := _UNIT.search(number_format)) and not _SHOWN_IN_THOUSANDS.search(number_format):
        text += " " + (unit[1] or unit[2].replace("\\", ""))
    return MachineNumber(text)
