"""CSV, TSV and pasted tables."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from itertools import islice

from droneroute.io.stops.headers import HEADER_SEARCH_ROWS, header_strength
from droneroute.io.stops.table import Row, Table, collect, too_many_columns
from droneroute.limits import MAX_COLUMNS

_WIDE_GAP = "  "
# Rarest in running text first: with no header to judge by, "60,1;24,9" has two columns, not three.
_SEPARATORS = ("\t", ";", "|", ",", _WIDE_GAP, " ")
_DECLARED = re.compile(r'\A\s*"?sep=([^"\r\n])"?[,;\t ]*(?=[\r\n])', re.IGNORECASE)
_EMPTY_LINE = re.compile(r'[\s,;|"]*')
_RULE = re.compile(r"[\s|:+]*[-=]{3}[-=\s|:+]*")
_WKT_OR_LINK = re.compile(r"(?i)point ?z? ?\([^)]*\)|(?:https?|geo):\S+")
_LONGEST_LINE = 2**20

_Lines = list[tuple[int, str]]


def read_delimited(text: str, source: str) -> Table:
    if declared := _DECLARED.match(text):
        text = text.replace(declared[0], "\n" * declared[0].count("\n"), 1)
    separator = declared[1] if declared else _find_separator(text, source)
    rows = collect(_rows(text, separator, source), source)
    return Table(rows, separator="" if separator == "\t" else separator)


def _find_separator(text: str, source: str) -> str:
    sample = text.lstrip()[:100_000]

    def fit(separator: str) -> tuple[bool, bool, int, bool]:
        rows = list(islice(_rows(sample, separator, source), HEADER_SEARCH_ROWS))
        widths = Counter(len(row.cells) for row in rows)
        width, count = max(widths.items(), key=lambda item: item[::-1], default=(0, 0))
        # Spaces also split a title or a name, so they count only where nothing else does.
        strength = max((header_strength(row.cells) for row in rows), default=0)
        is_table = width > 1 and count * 2 > len(rows)
        return (
            (is_table or strength > 1) and not separator.startswith(" "),
            is_table or strength > 1,
            strength if strength > 1 else 0,
            is_table and count >= 0.8 * len(rows),
        )

    present = [separator for separator in _SEPARATORS if separator in sample]
    best = max(present, key=fit, default="\t")
    first = next(_rows(sample, "\t", source), Row(0, ()))
    # One column, whose values hold both coordinates.
    is_one_column = len(first.cells) == 1 and not re.search(r"[\d,;|]| {2}", first.cells[0])
    if is_one_column and header_strength(first.cells) and fit(best)[2] < 2:
        return "\t"
    return "\t" if best in ", " and _WKT_OR_LINK.fullmatch(first.cell(0)) else best


def _rows(text: str, separator: str, source: str) -> Iterator[Row]:
    """Numbered by the line that each starts on."""
    stream = io.StringIO(text.replace("\r\r\n", "\n"), newline=None)
    pending: _Lines = []
    lines = enumerate(stream, start=1)
    while first := (pending.pop() if pending else next(lines, None)):
        number, line = first
        if _EMPTY_LINE.fullmatch(line) or _RULE.fullmatch(line):
            continue
        if len(line) > _LONGEST_LINE and line.count(separator) > MAX_COLUMNS:
            raise too_many_columns(source)
        if separator == _WIDE_GAP:
            cells = re.split(r"\s{2,}", line.strip())
        elif '"' in line:
            cells = _quoted_record(line, separator, pending, lines)
        else:
            cells = line.split() if separator == " " else line.split(separator)
        yield Row(number, tuple(cell.strip() for cell in _unwrapped(cells, separator)))


def _quoted_record(
    line: str, separator: str, pending: _Lines, lines: Iterator[tuple[int, str]]
) -> list[str]:
    """A quoted value may span lines, but a quote that never closes must not swallow them."""
    taken: _Lines = []

    def feed() -> Iterator[str]:
        yield line
        while len(taken) < 100 and (more := pending.pop() if pending else next(lines, None)):
            taken.append(more)
            yield more[1]

    try:
        return next(csv.reader(feed(), delimiter=separator, skipinitialspace=True, strict=True))
    except csv.Error:
        pending.extend(reversed(taken))
        return _one_line(line, separator)


def _one_line(line: str, separator: str) -> list[str]:
    try:
        if line.count('"') % 2 == 0:
            return next(csv.reader([line], delimiter=separator, skipinitialspace=True))
    except csv.Error:
        pass
    return line.split(separator)


def _unwrapped(cells: list[str], separator: str) -> list[str]:
    """A spreadsheet that opened the file as one column saves each whole row in quotes."""
    if len(cells) == 1 and separator in ",;" and separator in cells[0]:
        return _one_line(cells[0], separator)
    return cells
