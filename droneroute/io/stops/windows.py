# ruff: noqa: RUF001
"""Time windows: one in two cells, or several in one."""

import re
from collections.abc import Iterable, Sequence
from typing import Any

from droneroute.errors import InputError
from droneroute.io.stops.cells import key, keys, plain, quoted
from droneroute.io.stops.records import AmbiguousError, CellError
from droneroute.io.stops.times import DAY_S, HOUR_S, ClockColumn, has_time, split_window
from droneroute.limits import MAX_VALUE_LENGTH, MAX_WINDOWS
from droneroute.scenario.clock import clock_text
from droneroute.scenario.sites import Window

Ends = tuple[int | None, int | None]
"""When a window opens and closes."""

_ALWAYS = keys("24/7, 24x7, 24h, 24 hours, any, any time, all day, always")
_ONE_END = re.compile(
    r"(?:(?P<opens>from|after|ab|desde|dès)|until|by|before|bis|hasta|avant) (?P<time>.+)"
)
_LIST_SIGNS = re.compile(r"""[][()"']""")
# The surest first: a comma or a slash may also be part of one window.
_BETWEEN_WINDOWS = tuple(
    re.compile(pattern, re.IGNORECASE)
    for pattern in (
        r"[;|&+\n；、]|, | (?:and|or|und|oder|et|ou|y|o|e|en|ja|och|и) ",
        ",",
        "/",
        r"(?<=[\dhm]) +(?=\d)",
    )
)


def split_windows(cell: str) -> list[tuple[str, str]] | None:
    """The two ends of each window in "8-10; 14-16". None if the cell holds anything else."""
    if key(cell) in _ALWAYS:
        return []
    if len(cell) > MAX_VALUE_LENGTH:
        return None
    if only := _split_one(cell):
        return [only]
    for between in _BETWEEN_WINDOWS:
        parts = filter(str.strip, between.split(_LIST_SIGNS.sub("", cell)))
        found = list(map(_split_one, parts))
        if found and all(found):
            return list(filter(None, found))
    return None


def _split_one(text: str) -> tuple[str, str] | None:
    """An end that is left open, as in "until 10:00", is empty."""
    half = _ONE_END.fullmatch(plain(text).lower())
    if half and has_time(half["time"]) and not split_window(half["time"]):
        return (half["time"], "") if half["opens"] else ("", half["time"])
    return split_window(text)


def read_windows(cell: str, clocks: ClockColumn) -> list[Ends]:
    found = split_windows(cell)
    if found is None:
        raise CellError(
            f"{quoted(cell)} is not a window. "
            "Write one such as 08:00-12:00, or several such as 08:00-10:00; 14:00-16:00."
        )
    if len(found) > MAX_WINDOWS:
        raise CellError(f"it has {len(found)} windows. Keep at most {MAX_WINDOWS}.")
    return [read_ends(ends, (clocks, clocks)) for ends in found]


def read_ends(cells: Sequence[str], clocks: Sequence[ClockColumn]) -> Ends:
    opens_at, closes_at = (
        c.read(cell) if cell else None for c, cell in zip(clocks, cells, strict=True)
    )
    if closes_at == 0:
        closes_at = DAY_S  # Until midnight.
    is_twelve_hour_clock = re.fullmatch(r"[1-9](?:[:.,]\d\d)?", plain(cells[1]))
    if opens_at and closes_at and closes_at < opens_at < 13 * HOUR_S and is_twelve_hour_clock:
        raise CellError(
            f"the window from {quoted(cells[0])} to {quoted(cells[1])} may close in the afternoon "
            f"or on the next day. Write {clock_text(closes_at + 12 * HOUR_S)} or "
            f"{clock_text(closes_at + DAY_S)}."
        )
    return opens_at, closes_at


def window_fields(windows: Sequence[Ends]) -> dict[str, Any]:
    """As a shipment holds them: one window in its own two fields, and several in a list."""
    found = [Window(opens_at=opens_at, closes_at=closes_at) for opens_at, closes_at in windows]
    if len(found) > 1:
        return {"windows": found}
    return dict(found[0]) if found else {}


def with_first(first: Ends, windows: list[Ends]) -> list[Ends]:
    """The two cells of the first window may repeat it, or give one before those of the list."""
    if first in windows:
        return windows
    if all(first[1] is not None and first[1] <= (opens_at or 0) for opens_at, _ in windows):
        return [first, *windows]
    raise CellError(
        "its window in two cells is not among its list of windows. "
        "Put them all in the list, and clear the two cells."
    )


def runs_past_midnight(ends: Ends) -> bool:
    opens_at, closes_at = ends
    return opens_at is not None and closes_at is not None and closes_at < opens_at


def typed_windows(text: str) -> list[Window]:
    """For a field of a form, which has no column to be judged with."""
    ends = [end for window in split_windows(text) or () for end in window]
    try:
        found = read_windows(text, ClockColumn(ends, "")) if text.strip() else []
    except (CellError, AmbiguousError) as error:
        # There is no header here that could name a unit.
        raise InputError(
            f"Windows: {str(error).partition(', or end the header')[0].rstrip('.')}."
        ) from None
    return [Window(opens_at=opens_at, closes_at=closes_at) for opens_at, closes_at in found]


def windows_text(windows: Iterable[Window]) -> str:
    def written(window: Window) -> str:
        ends = [clock_text(end) for end in (window.opens_at, window.closes_at) if end is not None]
        if len(ends) == 2:
            return "-".join(ends)
        return f"{'until' if window.opens_at is None else 'from'} {ends[0]}"

    return "; ".join(map(written, windows))
