"""CSV that opens correctly in a spreadsheet, and in which no text becomes a formula."""

import csv
import io
import math
import re
from collections.abc import Iterable, Sequence

Cell = str | int | float | None

# Apostrophes are part of the pattern so that `unguard` can undo `guard` for any text.
_FORMULA = re.compile(r"'*(?:[\t\r\n]|\s*[=+\-@\uff1d\uff0b\uff0d\uff20])")


def guard(text: str) -> str:
    """Put an apostrophe before text that a spreadsheet would take for a formula."""
    return f"'{text}" if _FORMULA.match(text) else text


def unguard(text: str) -> str:
    """The text that `guard` was given."""
    return text[1:] if text.startswith("'") and _FORMULA.match(text) else text


def csv_bytes(
    header: Sequence[str], rows: Iterable[Sequence[Cell]], *, semicolons: bool = False
) -> bytes:
    """UTF-8, with the byte-order mark by which Excel knows it.

    Give numbers as numbers, rounded as they should show. None and infinity are left empty.
    With `semicolons`, decimals get a comma, as the spreadsheets that want semicolons expect.
    """
    text = io.StringIO()
    writer = csv.writer(text, delimiter=";" if semicolons else ",")
    writer.writerows([_cell(value, semicolons) for value in row] for row in (header, *rows))
    return text.getvalue().encode("utf-8-sig", errors="replace")


def _cell(value: Cell, decimal_comma: bool) -> str:
    if isinstance(value, str):
        return guard(value)
    if value is None or not math.isfinite(value):
        return ""
    # Adding zero turns -0.0 into 0.0.
    digits = f"{value + 0.0:.9f}".rstrip("0").rstrip(".")
    return digits.replace(".", ",") if decimal_comma else digits
