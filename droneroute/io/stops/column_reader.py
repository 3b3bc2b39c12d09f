"""Reads a row's cell by its column's role, as text, a number or a known word."""

import re
from collections.abc import Sequence
from typing import TypeVar

from droneroute.io.spreadsheet import unguard
from droneroute.io.stops.cells import is_blank, key, quoted, tidy
from droneroute.io.stops.headers import COORDINATE_ROLES
from droneroute.io.stops.numbers import NumberColumn, shown_decimal_mark
from droneroute.io.stops.records import (
    CellError,
    Column,
    DecimalMark,
    ReadOptions,
    Role,
)
from droneroute.io.stops.table import Row
from droneroute.io.stops.volumes import spell_cubes

_Meaning = TypeVar("_Meaning")
_NUMERIC = (
    Role.WEIGHT,
    Role.PICKUP_WEIGHT,
    Role.PARCELS,
    Role.PRIORITY,
    Role.SERVICE,
    Role.FIXED_COST,
    Role.VOLUME,
    Role.LATE_COST,
    Role.SHIPMENT_SERVICE,
)
_MOST_NOTICES = 20


class ColumnReader:
    def __init__(
        self, columns: Sequence[Column], rows: Sequence[Row], options: ReadOptions
    ) -> None:
        self._columns = {column.role: column for column in reversed(columns)}
        self._rows = rows
        self.notices: dict[str, None] = {}
        """Each assumption that was made, once, in order."""
        default_mark: DecimalMark = shown_decimal_mark(self.cells(*COORDINATE_ROLES[:2])) or "."
        self._numbers = {
            role: NumberColumn(self.cells(role), chosen=options.decimal, default_mark=default_mark)
            for role in _NUMERIC
        }

    def cells(self, *roles: Role) -> list[str]:
        return [cell for role in roles for row in self._rows if (cell := self.value(row, role))]

    def has(self, role: Role) -> bool:
        return role in self._columns

    def text(self, row: Row, role: Role) -> str:
        cell = row.cell(self._columns[role].index) if self.has(role) else ""
        # ="007" is how exporters stop a spreadsheet from dropping the zeros.
        kept = re.fullmatch(r'="([^"]*)"', cell)
        return tidy(kept[1] if kept else unguard(cell))

    def value(self, row: Row, role: Role) -> str:
        cell = row.cell(self._columns[role].index) if self.has(role) else ""
        if cell.startswith("'"):  # How a spreadsheet is told to keep a value as text.
            cell = cell[1:]
        if role is Role.VOLUME:
            cell = spell_cubes(cell)
        return "" if is_blank(cell) else cell

    def header(self, role: Role) -> str:
        return self._columns[role].header if self.has(role) else ""

    def note(self, notice: str) -> None:
        self.notices[notice] = None

    def amount(self, role: Role, cell: str, what: str) -> tuple[float, str]:
        column = self._numbers[role]
        amount, unit = column.read(cell, what)
        if column.notice:
            self.note(column.notice)
        return amount, unit

    def number(self, row: Row, role: Role) -> float | None:
        if not (cell := self.value(row, role)):
            return None
        amount, unit = self.amount(role, cell, role)
        if unit and role is Role.PRIORITY:
            raise CellError(f"the priority {quoted(cell)} is not a number. Write one such as 2.")
        return amount

    def word(self, row: Row, role: Role, known: dict[str, _Meaning]) -> _Meaning | None:
        if not (cell := self.value(row, role)):
            return None
        if key(cell) not in known:
            examples = {meaning: word for word, meaning in reversed(known.items())}
            choices = " or ".join(reversed(examples.values()))
            label = quoted(self._columns[role].label)
            raise CellError(f"{quoted(cell)} under {label} is not understood. Write {choices}.")
        return known[key(cell)]

    def note_if_few(self, notice: str) -> None:
        """For a notice that each row could add another of."""
        if len(self.notices) < _MOST_NOTICES:
            self.note(notice)
