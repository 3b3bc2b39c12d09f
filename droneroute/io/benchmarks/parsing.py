"""What the readers share: rows of cases.csv, tables of numbers, nodes and fleets."""

import math
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from droneroute.decoding import decode_text
from droneroute.errors import InputError
from droneroute.limits import MAX_CARRIERS, MAX_STOPS
from droneroute.model.load import Load
from droneroute.model.problem import Carrier, Matrix, Node, NodeKind

COST_PER_UNIT = 1000.0
"""The cost per km at which a route costs its length in the set's own unit."""

DEPOT = Node("0", NodeKind.DEPOT)


@dataclass(frozen=True)
class CaseRow:
    """One line of a set's cases.csv."""

    listing: Path
    line: int
    cells: Mapping[str, str]

    def text(self, column: str) -> str:
        if column not in self.cells:
            raise InputError(
                f"{self.listing} has no column {column!r}. "
                "Its first line must name the columns, separated by commas."
            )
        return self.cells[column]

    def number(self, column: str, *, if_empty: float | None = None) -> float:
        text = self.text(column)
        if not text and if_empty is not None:
            return if_empty
        if not _is_number(text) or float(text) < 0:
            raise self.error(column, "a number, 0 or more")
        return float(text)

    def count(self, column: str) -> int:
        number = self.number(column)
        if not number.is_integer():
            raise self.error(column, "a whole number")
        return int(number)

    def path(self, column: str) -> Path:
        return self.listing.parent / self.text(column)

    def error(self, column: str, wanted: str) -> InputError:
        return InputError(
            f"{self.listing}, line {self.line}: {column} is {self.text(column)!r}. Give {wanted}."
        )


def read_text(path: Path) -> str:
    try:
        return decode_text(path.read_bytes(), str(path))
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}. Check the path.") from error


def number_rows(lines: Iterable[str]) -> list[list[float]]:
    """Lines that start with a number, as numbers. Headings and comments are passed over."""
    rows = []
    for line in lines:
        cells = line.replace(",", " ").split()
        if cells and _is_number(cells[0]):
            if not all(map(_is_number, cells)):
                raise ValueError(f"the line {line.strip()!r} must hold only numbers")
            rows.append([float(cell) for cell in cells])
    return rows


def table(rows: list[list[float]], *, columns: int, length: float | None = None) -> Matrix:
    """The rows as an array, once they are known to be complete."""
    for row in rows:
        if len(row) != columns:
            raise ValueError(f"the row {row} has {len(row)} numbers where {columns} are expected")
    if not rows or length not in (None, len(rows)):
        raise ValueError(f"it has {len(rows)} rows where {length or 1:.0f} are expected")
    return np.array(rows)


class Tsplib:
    """A file of `KEY : value` lines and `..._SECTION` tables, whose rows start with an id."""

    def __init__(self, path: Path) -> None:
        self._fields: dict[str, str] = {}
        self._sections: dict[str, list[str]] = {}
        lines: list[str] = []
        for line in map(str.strip, read_text(path).splitlines()):
            if re.fullmatch(r"\w+_SECTION", line):
                lines = self._sections[line] = []
            elif field := re.fullmatch(r"(\w+)\s*:\s*(.*)", line):
                self._fields[field[1]] = field[2]
            else:
                lines.append(line)

    def number(self, key: str) -> float:
        if key not in self._fields:
            raise ValueError(f"it has no {key}")
        return float(self._fields[key])

    def rows(self, name: str) -> list[list[float]]:
        """A section's rows with their ids. There are none if it is missing."""
        return number_rows(self._sections.get(name, []))

    def column(self, name: str, length: int, default: float | None = None) -> list[float]:
        """A value for each row: from the section of this name, or else from the field."""
        if f"{name}_SECTION" in self._sections:
            return list(map(float, self.section(f"{name}_SECTION", columns=1, length=length)[:, 0]))
        return [self.number(name) if name in self._fields or default is None else default] * length

    def section(self, name: str, *, columns: int, length: float) -> Matrix:
        """A section's columns after the id."""
        if name not in self._sections:
            raise ValueError(f"it has no {name}")
        return table(self.rows(name), columns=columns + 1, length=length)[:, 1:]


def distances(points: Matrix) -> Matrix:
    """Straight lines. The root of a sum keeps whole distances whole, for sets that round down."""
    if len(points) > MAX_STOPS:
        raise InputError(f"The instance has {len(points)} stops. The most is {MAX_STOPS}.")
    east, north = points.T
    lengths: Matrix = np.sqrt((east[:, None] - east) ** 2 + (north[:, None] - north) ** 2)
    return lengths


def cut_to_tenths(lengths: Matrix) -> Matrix:
    return np.floor(10 * lengths) / 10


def enough_trucks(demand: float, capacity: float) -> int:
    """Good plans fill their trucks, so a quarter more than the load needs is never the limit."""
    if capacity <= 0:
        raise ValueError("its capacity must be above 0")
    return math.ceil(1.25 * demand / capacity) + 2


def customer(number: int, kg: float = 0.0, **details: Any) -> Node:
    return Node(
        str(number),
        NodeKind.CUSTOMER,
        site_id=str(number),
        shipment_ids=(str(number),),
        delivery=Load(float(kg), parcels=1),
        **details,
    )


def depot_and_customers(weights_kg: Iterable[float]) -> tuple[Node, ...]:
    return (DEPOT, *(customer(number, kg) for number, kg in enumerate(weights_kg, start=1)))


def fleet_of(model: Carrier, count: int) -> tuple[Carrier, ...]:
    if count > MAX_CARRIERS:
        raise InputError(f"The instance needs {count:,} vehicles. The most is {MAX_CARRIERS}.")
    return tuple(replace(model, name=f"{model.name} {n}") for n in range(1, count + 1))


def _is_number(text: str) -> bool:
    try:
        return math.isfinite(float(text))
    except ValueError:
        return False
