"""Finds a table's header, and sets aside the rows that are not stops."""

import re
from dataclasses import dataclass
from itertools import zip_longest

from droneroute.errors import InputError
from droneroute.io.stops.cells import key, quoted
from droneroute.io.stops.evidence import holds_coordinates, precision
from droneroute.io.stops.grids import code_in
from droneroute.io.stops.headers import HEADER_SEARCH_ROWS, header_strength, is_hxl, meanings
from droneroute.io.stops.records import Role
from droneroute.io.stops.table import Row, Table
from droneroute.io.stops.times import SECONDS_PER_WORD
from droneroute.io.stops.weights import KG_PER_WORD
from droneroute.units import listed

_UNIT_WORDS = {*KG_PER_WORD, *SECONDS_PER_WORD, "d", "deg", "degrees", "hhmm", "m3", "l", "ft3", ""}


@dataclass(frozen=True, slots=True)
class Layout:
    header: tuple[str, ...]
    """Empty if there is none."""
    rows: list[Row]
    tags: tuple[str, ...] = ()
    """HXL hashtags, by column."""
    crs: str | None = None
    """As the file or its title names it."""
    notices: tuple[str, ...] = ()


def find_layout(table: Table, header_row: int | None, source: str) -> Layout:
    if table.header is not None:
        return Layout(table.header, table.rows, crs=table.crs)
    index = _header_index(table.rows) if header_row is None else _chosen(table, header_row, source)
    if index is None:
        first = 0 if header_row == 0 else _first_of_table(table.rows)
        return _with_title(Layout((), table.rows[first:]), table.rows[:first])
    above, written, rows = table.rows[:index], table.rows[index].cells, table.rows[index + 1 :]
    header, tags = written, written if is_hxl(written) else ()
    if above and len(above[-1].filled) > 1 and (tags or not all(header)):
        # Cells merged over two rows keep their text in the upper one.
        upper = above[-1].cells
        merged = tuple(
            high if high and (tags or not low) else low
            for high, low in zip_longest(upper, header, fillvalue="")
        )
        if tags or header_strength(merged) > header_strength(header):
            header, above = merged, above[:-1]
    while rows and (is_hxl(rows[0].cells) or _is_units(rows[0])):
        below, rows = rows[0], rows[1:]
        if is_hxl(below.cells):
            tags = below.cells
        else:
            header = tuple(f"{name} {below.cell(i)}".strip() for i, name in enumerate(header))
    rows = [row for row in rows if not _repeats(written, row, source)]
    rows = [_with_position_joined(row, header) for row in rows] if table.separator else rows
    return _with_title(Layout(header, rows, tags), above)


def _repeats(header: tuple[str, ...], row: Row, source: str) -> bool:
    """Lists that were pasted one under another repeat the header, and must have the same one."""
    names, cells = ([cell.casefold() for cell in each] for each in (header, row.cells))
    if len((set(names) & set(cells)) - {""}) < 2 or holds_coordinates(row.cells):
        return row.cells == header
    if any(name != cell for name, cell in zip_longest(names, cells, fillvalue="")):
        raise InputError(
            f"{source}, row {row.number}: a second list begins here, with other columns. "
            "Give both the same columns, or put each in a file of its own."
        )
    return True


def _with_position_joined(row: Row, header: tuple[str, ...]) -> Row:
    """Under "coordinates", an unquoted 60.17,24.94 is one value."""
    if len(row.cells) == len(header) + 1:
        for i, name in enumerate(header):
            both = row.cells[i : i + 2]
            if Role.POSITION in meanings(name) and all("." in c and precision(c) for c in both):
                return Row(row.number, (*row.cells[:i], ", ".join(both), *row.cells[i + 2 :]))
    return row


def _with_title(layout: Layout, above: list[Row]) -> Layout:
    if not above:
        return layout
    title = " ".join(cell for row in above for cell in row.filled)
    notice = (
        f"Skipped as a title: row {listed([str(row.number) for row in above])} ({quoted(title)})."
    )
    return Layout(layout.header, layout.rows, layout.tags, code_in(title), (notice,))


def _chosen(table: Table, header_row: int, source: str) -> int | None:
    numbers = [row.number for row in table.rows]
    if header_row and header_row not in numbers:
        raise InputError(f"{source}: row {header_row} is empty, so it is no header. Give another.")
    return numbers.index(header_row) if header_row else None


def _header_index(rows: list[Row]) -> int | None:
    top = rows[:HEADER_SEARCH_ROWS]
    strengths = [header_strength(row.cells) for row in top]
    first_data = next((i for i, row in enumerate(top) if holds_coordinates(row.cells)), len(top))
    # A title may itself hold a position, such as the depot's, but then a full header follows.
    named = [i for i, strength in enumerate(strengths) if strength > (i > first_data)]
    if named:
        best = max(named, key=lambda i: (strengths[i], not is_hxl(top[i].cells), -i))
        below = top[best + 1].cells if best + 1 in named else ()
        has_second_line = below and not all(below) and not is_hxl(below)
        return best + 1 if has_second_line else best
    # In a language that we do not know, it is the last full row of words above the data.
    width = max((len(row.filled) for row in top[first_data : first_data + 1]), default=2)
    worded = [
        i
        for i, row in enumerate(top[:first_data])
        if len(row.filled) * 2 > width and not any(re.match(r"[-+]?\d", c) for c in row.cells)
    ]
    return max(worded, key=lambda i: _known_words(top[i], i, first_data < len(top)), default=None)


def _known_words(row: Row, index: int, has_data: bool) -> tuple[int, int]:
    return sum(bool(meanings(cell)) for cell in row.cells), index if has_data else -index


def _first_of_table(rows: list[Row]) -> int:
    """Where a table with no header starts. Single-cell rows at the top are taken as a title."""
    top = enumerate(rows[:HEADER_SEARCH_ROWS])
    return next((i for i, row in top if len(row.filled) > 1 or holds_coordinates(row.cells)), 0)


def _is_units(row: Row) -> bool:
    found = {key(cell) for cell in row.cells}
    return found <= _UNIT_WORDS and found != {""}
