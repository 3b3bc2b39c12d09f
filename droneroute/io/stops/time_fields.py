"""Reads a row's clock times: its windows, opening hours and ready time."""

from typing import Any

from droneroute.errors import InputError
from droneroute.io.stops.cells import key
from droneroute.io.stops.column_reader import ColumnReader
from droneroute.io.stops.records import (
    AmbiguousError,
    CellError,
    Role,
)
from droneroute.io.stops.table import Row
from droneroute.io.stops.times import (
    ClockColumn,
    date_in,
)
from droneroute.io.stops.windows import (
    Ends,
    read_ends,
    read_windows,
    runs_past_midnight,
    split_windows,
    window_fields,
    with_first,
)
from droneroute.units import listed

_TIMES = (Role.OPENS, Role.CLOSES, Role.WINDOW)


class TimeFields:
    def __init__(self, reader: ColumnReader) -> None:
        self._reader = reader
        times = reader.cells(Role.OPENS, Role.CLOSES)
        for cell in reader.cells(Role.WINDOW):
            times += [end for ends in split_windows(cell) or () for end in ends]
        self._clocks = {role: ClockColumn(times, reader.header(role)) for role in _TIMES}
        times += reader.cells(Role.READY)
        self._clocks[Role.READY] = ClockColumn(times, reader.header(Role.READY))
        if dates := sorted({date_in(cell) for cell in times} - {""}):
            reader.note(f"Times are read as written, with no date or zone ({listed(dates, 3)}).")

    def ready_at(self, row: Row) -> int | None:
        cell = self._reader.value(row, Role.READY)
        return self._clocks[Role.READY].read(cell) if cell else None

    def opening_hours(self, row: Row, place: str) -> dict[str, Any]:
        """Of a depot or hub, which is kept if they cannot be read."""
        try:
            windows = self.windows(row)
            if len(windows) > 1:
                raise CellError(
                    "a depot or hub has one span of hours. Write one such as 06:00-20:00."
                )
            return window_fields(windows)
        except (CellError, AmbiguousError, InputError) as error:
            self._reader.note_if_few(f"The opening hours in {place} are not read: {error}")
            return {}

    def windows(self, row: Row) -> list[Ends]:
        roles = Role.OPENS, Role.CLOSES
        cells = [self._reader.value(row, role) for role in roles]
        windows = [read_ends(cells, [self._clocks[role] for role in roles])] if any(cells) else []
        cell = self._reader.value(row, Role.WINDOW)
        is_list = key(self._reader.header(Role.WINDOW)).endswith("windows")
        if cell and not windows:
            windows = read_windows(cell, self._clocks[Role.WINDOW])
        elif cell and (is_list or len(split_windows(cell) or ()) > 1):
            windows = with_first(windows[0], read_windows(cell, self._clocks[Role.WINDOW]))
        if any(map(runs_past_midnight, windows)):
            self._reader.note(
                "A window that closes before it opens is read as running past midnight."
            )
        return windows
