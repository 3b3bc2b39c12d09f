"""Numbers as they are written in any country."""

import math
import re
from collections.abc import Iterable

from droneroute.io.stops.cells import MachineNumber, plain, quoted
from droneroute.io.stops.records import AmbiguousError, CellError, DecimalMark

_QUANTITY = re.compile(r"[€$£¥]?\s?([-+]?[.,]?\d(?:[\d.,' ]*\d)?\.?(?:[eE][-+]?\d+)?)\s?(\D*)")
_COULD_BE_THOUSANDS = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")
# India groups by twos above the thousands: 12,34,567.
_GROUPED = re.compile(
    r"[-+]?\d{1,3}(?=([.,' ]))(?:(?:,\d\d)*|(?:\1\d{3})*)\1\d{3}(?:(?!\1)[.,]\d+)?"
)


def split_unit(cell: str) -> tuple[str, str] | None:
    """The number and whatever follows it: "2,5 kg" gives "2,5" and "kg"."""
    match = _QUANTITY.fullmatch(plain(cell))
    return (match[1], match[2].strip()) if match else None


def could_be_thousands(number: str) -> bool:
    """True of 1,250 and 1.250, but not of 0,250 or 1,25."""
    return bool(_COULD_BE_THOUSANDS.fullmatch(number))


def ungroup(number: str) -> float | None:
    """The value, if its separators can only be thousands separators: 1.234.567 or 1 234,5."""
    match = _GROUPED.fullmatch(number)
    if not match or re.fullmatch(r"[-+]?\d+[.,]\d+", number):
        return None
    return float(number.replace(match[1], "").replace(",", "."))


def shown_decimal_mark(cells: Iterable[str]) -> DecimalMark | None:
    """The mark that the values prove, if they agree."""
    marks: set[DecimalMark] = set()
    for cell in cells:
        number, _ = split_unit(cell) or ("", "")
        if isinstance(cell, MachineNumber) or could_be_thousands(number):
            continue
        if last := re.search(r"([.,])\d+$", number):
            is_thousands = number.count(last[1]) > 1
            marks.add("," if (last[1] == ",") != is_thousands else ".")
    return marks.pop() if len(marks) == 1 else None


class NumberColumn:
    """Reads one column's numbers. Its other values, or else `default_mark`, settle 1,250."""

    def __init__(
        self, cells: Iterable[str], *, chosen: DecimalMark | None, default_mark: DecimalMark
    ) -> None:
        self._mark = chosen or shown_decimal_mark(cells)
        self._default_mark = default_mark
        self.notice = ""
        """Set once a number was read by `default_mark` alone."""

    def read(self, cell: str, what: str) -> tuple[float, str]:
        """The value and its unit, which may be empty."""
        if parts := split_unit(cell):
            value = self._value(parts[0], cell, what)
            if math.isfinite(value):
                return value, parts[1]
        raise CellError(f"the {what} {quoted(cell)} is not a number. Write one such as 2.5.")

    def _value(self, number: str, cell: str, what: str) -> float:
        if could_be_thousands(number) and not isinstance(cell, MachineNumber):
            mark, whole = number[-4], re.sub("[.,]", "", number)
            if self._mark is None and mark != self._default_mark:
                raise AmbiguousError(
                    f"the {what} {quoted(cell)} may be {whole}, or {number[:-4]} and a fraction. "
                    "Write it with no thousands separator, or give the decimal mark (--decimal)."
                )
            if self._mark is None:
                self.notice = self.notice or (
                    f"The {what} {quoted(cell)} is read as {number[:-4]} and a fraction. "
                    f"If it is {whole}, give the decimal mark (--decimal)."
                )
            elif mark != self._mark:
                return float(whole)
        if (grouped := ungroup(number)) is not None:
            return grouped
        try:
            return float(number.replace(",", "."))
        except ValueError:
            return math.nan
