"""Finds rows whose values have slid into other columns."""

from collections.abc import Sequence
from itertools import pairwise
from statistics import median_low

from droneroute.io.stops.cells import is_blank
from droneroute.io.stops.evidence import is_precise
from droneroute.io.stops.layout import Layout
from droneroute.io.stops.records import CellError, Column, Role
from droneroute.io.stops.table import Row


class Alignment:
    """A separator inside a value pushes the later values right. Where spaces separate, an empty
    cell pulls them left."""

    def __init__(
        self,
        layout: Layout,
        separator: str,
        columns: Sequence[Column],
        coordinates: Sequence[Column],
    ) -> None:
        self._separator, self._has_header = separator, bool(layout.header)
        self._usual_width = median_low([len(row.cells) for row in layout.rows])
        self._width = len(layout.header) or self._usual_width
        known = (c.index for c in columns if c.header or c.role is not Role.UNUSED)
        self._first_nameless = max(known) + 1
        self._coordinates = [column.index for column in coordinates]
        self._after = max(self._coordinates) + 1
        self._numbers_after = sum(
            any(letter.isdigit() for letter in "".join(column.examples))
            for column in columns[self._after :]
        )

    def require(self, row: Row) -> None:
        count = f"it has {len(row.cells)} values in {self._width} columns"
        if self._separator and self._is_shifted_right(row):
            raise CellError(
                f"{count}. Put quotes round any value that holds {self._separator!r}, "
                "such as a name or a decimal."
            )
        # A spreadsheet pads every row to the longest, the header too, which hides an overflow.
        if (
            self._has_header
            and any(row.cells[self._first_nameless :])
            and self._has_split_number(row)
        ):
            raise CellError(
                "it has a value in a column with no name, so a number such as 2,5 may be split "
                "in two. Put quotes round that number, or give the column a name."
            )
        if self._separator.isspace() and self._is_shifted_left(row):
            raise CellError(f"{count}, and spaces do not show which is empty. Write - in it.")

    def _is_shifted_right(self, row: Row) -> bool:
        if len(row.cells) <= self._width:
            return False
        if not self._has_header:
            return self._separator == " "
        if not all(map(is_blank, row.cells[self._width :])):
            return True
        # Only empty cells overflow: it is a stray separator, unless a value looks split.
        is_split = self._has_split_number(row) or not self._is_placed(row)
        return self._usual_width <= self._width and is_split

    def _has_split_number(self, row: Row) -> bool:
        return self._separator == "," and any(
            first.isdigit() and second.isdigit() for first, second in pairwise(row.cells)
        )

    def _is_shifted_left(self, row: Row) -> bool:
        if len(row.cells) >= self._width:
            return False
        is_rest_clear = len(row.cells) == self._after or self._numbers_after < 2
        return not (is_rest_clear and self._is_placed(row))

    def _is_placed(self, row: Row) -> bool:
        return all(is_precise(row.cell(index)) for index in self._coordinates)
