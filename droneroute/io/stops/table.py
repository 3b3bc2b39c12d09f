"""Rows of text: the common form that every file format is converted to."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

from droneroute.errors import InputError
from droneroute.limits import MAX_COLUMNS, MAX_STOP_ROWS, MAX_STOPS


class Row(NamedTuple):
    number: int
    cells: tuple[str, ...]

    def cell(self, index: int) -> str:
        return self.cells[index] if index < len(self.cells) else ""

    @property
    def filled(self) -> list[str]:
        return [cell for cell in self.cells if cell]


@dataclass(frozen=True, slots=True)
class Table:
    rows: list[Row]
    """Empty rows are left out."""
    row_word: str = "row"
    header: tuple[str, ...] | None = None
    """Given where the format names its fields. Otherwise it is somewhere among the rows."""
    separator: str = ""
    """Set where a value could hold it unquoted, and so push the next values to the right."""
    crs: str | None = None
    notices: tuple[str, ...] = ()
    sheets: tuple[str, ...] = ()

    def place(self, row: Row) -> str:
        return f"{self.row_word} {row.number}"


def collect(rows: Iterable[Row], source: str) -> list[Row]:
    """The rows that hold something. Reading ends as soon as there are too many."""
    kept = []
    for row in rows:
        if any(row.cells[MAX_COLUMNS:]):
            raise too_many_columns(source)
        if any(row.cells):
            kept.append(Row(row.number, row.cells[:MAX_COLUMNS]))
            if len(kept) > MAX_STOP_ROWS + 1:
                raise too_many_rows(source)
    return kept


def too_many_rows(source: str) -> InputError:
    return InputError(
        f"{source} has more than {MAX_STOP_ROWS:,} rows, and a scenario holds at most "
        f"{MAX_STOPS:,} stops. Split the list by day or by area."
    )


def too_many_columns(source: str) -> InputError:
    return InputError(f"{source} has more than {MAX_COLUMNS} columns. Remove those not needed.")
