"""Reads all but the coordinates from a row's cells."""

import re
from collections.abc import Sequence
from typing import Any, TypeVar

from droneroute.errors import InputError
from droneroute.io.spreadsheet import unguard
from droneroute.io.stops.cells import is_blank, key, quoted, tidy, words
from droneroute.io.stops.evidence import kind_in
from droneroute.io.stops.headers import COORDINATE_ROLES
from droneroute.io.stops.numbers import NumberColumn, shown_decimal_mark
from droneroute.io.stops.records import (
    AmbiguousError,
    CellError,
    Column,
    DecimalMark,
    ReadOptions,
    Role,
)
from droneroute.io.stops.skills import read_skills
from droneroute.io.stops.table import Row
from droneroute.io.stops.times import (
    HOUR_S,
    SECONDS_PER_WORD,
    ClockColumn,
    clock_duration_s,
    date_in,
    time_unit_s,
)
from droneroute.io.stops.vocabulary import (
    ACCESSES,
    DIRECTIONS,
    NO,
    NO_SHIPMENT,
    PRIORITIES,
    SITE_KINDS,
    YES,
)
from droneroute.io.stops.volumes import spell_cubes, to_m3, volume_unit_in
from droneroute.io.stops.weights import to_kg, unit_in
from droneroute.io.stops.windows import (
    Ends,
    read_ends,
    read_windows,
    runs_past_midnight,
    split_windows,
    window_fields,
    with_first,
)
from droneroute.scenario.sites import Access, ShipmentKind, SiteKind
from droneroute.units import listed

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
_TIMES = (Role.OPENS, Role.CLOSES, Role.WINDOW)
_MOST_NOTICES = 20
_FLAGS = dict.fromkeys(YES, True) | dict.fromkeys(NO, False)


class Fields:
    """Each method raises CellError or AmbiguousError for a value that it cannot take."""

    def __init__(
        self, columns: Sequence[Column], rows: Sequence[Row], options: ReadOptions
    ) -> None:
        self._columns = {column.role: column for column in reversed(columns)}
        self._options = options
        self.notices: dict[str, None] = {}
        """Each assumption that was made, once, in order."""

        def cells(*roles: Role) -> list[str]:
            return [cell for role in roles for row in rows if (cell := self._value(row, role))]

        default_mark: DecimalMark = shown_decimal_mark(cells(*COORDINATE_ROLES[:2])) or "."
        self._numbers = {
            role: NumberColumn(cells(role), chosen=options.decimal, default_mark=default_mark)
            for role in _NUMERIC
        }
        self._ids = {self.text(row, Role.ID) for row in rows} if self.has(Role.FROM_SITE) else set()
        self._priorities_start_at_0 = any(key(cell) in ("0", "00") for cell in cells(Role.PRIORITY))
        times = cells(Role.OPENS, Role.CLOSES)
        times += [
            end for c in cells(Role.WINDOW) for ends in split_windows(c) or () for end in ends
        ]
        self._clocks = {role: ClockColumn(times, self._header(role)) for role in _TIMES}
        times += cells(Role.READY)
        self._clocks[Role.READY] = ClockColumn(times, self._header(Role.READY))
        if dates := sorted({date_in(cell) for cell in times} - {""}):
            self._note(f"Times are read as written, with no date or zone ({listed(dates, 3)}).")

    def has(self, role: Role) -> bool:
        return role in self._columns

    def text(self, row: Row, role: Role) -> str:
        cell = row.cell(self._columns[role].index) if self.has(role) else ""
        # ="007" is how exporters stop a spreadsheet from dropping the zeros.
        kept = re.fullmatch(r'="([^"]*)"', cell)
        return tidy(kept[1] if kept else unguard(cell))

    def kind(self, row: Row) -> SiteKind:
        cell = self._value(row, Role.KIND)
        word = key(cell)
        if key(self._header(Role.KIND)).endswith("depot") and word in _FLAGS:
            return SiteKind.DEPOT if _FLAGS[word] else SiteKind.CUSTOMER
        kind = kind_in(cell) or SiteKind.CUSTOMER
        is_known = word in SITE_KINDS or word in DIRECTIONS
        if word and not is_known and len(self.notices) < _MOST_NOTICES:
            self._note(f"The kind {quoted(cell)} is read as a {kind}.")
        return kind

    def has_no_shipment(self, row: Row) -> bool:
        return key(self._value(row, Role.DIRECTION)) == key(NO_SHIPMENT)

    def describes_goods(self, row: Row) -> bool:
        """Whether anything but its weight shows that the row is a shipment."""
        counted = (self._value(row, role).strip("0.,") for role in (Role.PARCELS, Role.VOLUME))
        return any(counted) or any(self.text(row, r) for r in (Role.SHIPMENT_ID, Role.FROM_SITE))

    def opening_hours(self, row: Row, place: str) -> dict[str, Any]:
        """Of a depot or hub, which is worth more than its hours: bad ones only get a notice."""
        try:
            windows = self._windows(row)
            if len(windows) > 1:
                raise CellError(
                    "a depot or hub has one span of hours. Write one such as 06:00-20:00."
                )
            return window_fields(windows)
        except (CellError, AmbiguousError, InputError) as error:
            if len(self.notices) < _MOST_NOTICES:
                self._note(f"The opening hours in {place} are not read: {error}")
            return {}

    def weight_kg(self, row: Row, role: Role = Role.WEIGHT) -> float | None:
        if not (cell := self._value(row, role)):
            return None
        amount, unit = self._amount(role, cell, "weight")
        if amount < 0:
            raise CellError(f"the weight {quoted(cell)} is negative. Give 0 or more.")
        unit = unit or self._value(row, Role.WEIGHT_UNIT) or self._options.weight_unit or ""
        unit = unit or unit_in(self._header(role)) or ""
        if not unit:
            label = quoted(self._columns[role].label)
            self._note(f"{label} has no unit, and is read as kg. If not, give one (--weight-unit).")
        if {"ton", "tons"} & {*words(f"{cell} {unit} {self._header(role)}")}:
            self._note("A ton is read as 1,000 kg. If they are short tons, write them in lb.")
        return to_kg(amount, unit or "kg")

    def site_fields(self, row: Row) -> dict[str, Any]:
        cost = self._number(row, Role.FIXED_COST)
        return _given(service_s=self._service_s(row, Role.SERVICE), fixed_cost=cost)

    def shipment_fields(self, row: Row) -> dict[str, Any]:
        """All but the id and the weight."""
        ready = self._value(row, Role.READY)
        return _given(
            kind=self._direction(row),
            parcels=self._parcels(row),
            priority=self._priority(row),
            **window_fields(self._windows(row)),
            access=self._access(row),
            vehicle=self.text(row, Role.VEHICLE) or None,
            volume_m3=self._volume_m3(row),
            needs=self._needs(row),
            from_site=self._from_site(row),
            ready_at=self._clocks[Role.READY].read(ready) if ready else None,
            late_cost_per_hour=self._late_cost_per_hour(row),
            divisible=self._word(row, Role.DIVISIBLE, _FLAGS),
            service_s=self._service_s(row, Role.SHIPMENT_SERVICE),
        )

    def _note(self, notice: str) -> None:
        self.notices[notice] = None

    def _header(self, role: Role) -> str:
        return self._columns[role].header if self.has(role) else ""

    def _value(self, row: Row, role: Role) -> str:
        cell = row.cell(self._columns[role].index) if self.has(role) else ""
        if cell.startswith("'"):  # How a spreadsheet is told to keep a value as text.
            cell = cell[1:]
        if role is Role.VOLUME:
            cell = spell_cubes(cell)
        return "" if is_blank(cell) else cell

    def _amount(self, role: Role, cell: str, what: str) -> tuple[float, str]:
        column = self._numbers[role]
        amount, unit = column.read(cell, what)
        if column.notice:
            self._note(column.notice)
        return amount, unit

    def _parcels(self, row: Row) -> float | None:
        parcels, header = self._number(row, Role.PARCELS), self._header(Role.PARCELS)
        if parcels and parcels > 1 and self.has(Role.WEIGHT) and header != "parcels":
            self._note(f"A weight is read as its row's total, and not times {quoted(header)}.")
        return parcels or None

    def _number(self, row: Row, role: Role) -> float | None:
        if not (cell := self._value(row, role)):
            return None
        amount, unit = self._amount(role, cell, role)
        if unit and role is Role.PRIORITY:
            raise CellError(f"the priority {quoted(cell)} is not a number. Write one such as 2.")
        return amount

    def _word(self, row: Row, role: Role, known: dict[str, _Meaning]) -> _Meaning | None:
        if not (cell := self._value(row, role)):
            return None
        if key(cell) not in known:
            examples = {meaning: word for word, meaning in reversed(known.items())}
            choices = " or ".join(reversed(examples.values()))
            label = quoted(self._columns[role].label)
            raise CellError(f"{quoted(cell)} under {label} is not understood. Write {choices}.")
        return known[key(cell)]

    def _direction(self, row: Row) -> ShipmentKind | None:
        known = DIRECTIONS
        if key(self._header(Role.DIRECTION)).endswith("pickup"):
            kinds = {True: ShipmentKind.PICKUP, False: ShipmentKind.DELIVERY}
            known = known | {word: kinds[flag] for word, flag in _FLAGS.items()}
        by_kind = DIRECTIONS.get(key(self._value(row, Role.KIND)))
        return self._word(row, Role.DIRECTION, known) or by_kind

    def _access(self, row: Row) -> Access | None:
        by_truck = self._word(row, Role.TRUCK_ONLY, _FLAGS)
        by_drone = self._word(row, Role.DRONE_ONLY, _FLAGS)
        if by_truck and by_drone:
            raise CellError("it is marked both truck only and drone only. Clear one.")
        if by_truck or by_drone:
            return Access.TRUCK_ONLY if by_truck else Access.DRONE_ONLY
        return self._word(row, Role.ACCESS, ACCESSES)

    def _priority(self, row: Row) -> float | None:
        word = key(self._value(row, Role.PRIORITY))
        if word in PRIORITIES:
            self._note("Priorities are read as weights: low 1, normal 2, high 3, urgent 4.")
            return PRIORITIES[word]
        if word in YES + NO and not word.isdigit():
            self._note("Priorities are read as weights: no 1, yes 2.")
            return 1.0 + _FLAGS[word]
        priority = self._number(row, Role.PRIORITY)
        if priority not in (None, 1):
            self._note("A priority is a weight, so 3 matters more than 1. Reverse any ranking.")
        if priority is not None and self._priorities_start_at_0:
            self._note("Priorities must be above 0, so 1 was added to each.")
            return priority + 1
        return priority

    def _service_s(self, row: Row, role: Role) -> float | None:
        if not (cell := self._value(row, role)):
            return None
        if (seconds := clock_duration_s(cell, self._header(role))) is not None:
            return seconds
        amount, unit = self._amount(role, cell, "service time")
        if unit and key(unit) not in SECONDS_PER_WORD:
            raise CellError(f"the service time {quoted(cell)} has no known unit. Use s, min or h.")
        unit_s = SECONDS_PER_WORD.get(key(unit)) or time_unit_s(self._header(role))
        if unit_s is None:
            self._note("Service times have no unit, and are read as minutes.")
        return round(amount * (unit_s or 60), 9)

    def _volume_m3(self, row: Row) -> float | None:
        if not (cell := self._value(row, Role.VOLUME)):
            return None
        amount, unit = self._amount(Role.VOLUME, cell, "volume")
        header = self._header(Role.VOLUME)
        if not (unit := unit or volume_unit_in(header)):
            label = quoted(self._columns[Role.VOLUME].label)
            self._note(f'{label} has no unit, and is read as m³. For litres, end it with "(l)".')
        return to_m3(amount, unit or "cbm")

    def _late_cost_per_hour(self, row: Row) -> float | None:
        if not (cell := self._value(row, Role.LATE_COST)):
            return None
        amount, unit = self._amount(Role.LATE_COST, cell, "late cost")
        unit_s = time_unit_s(f"per {unit}") or time_unit_s(self._header(Role.LATE_COST))
        if unit_s is None:
            self._note("A late cost is read as the cost of each hour late.")
        return round(amount * HOUR_S / (unit_s or HOUR_S), 9)

    def _needs(self, row: Row) -> tuple[str, ...]:
        skills = read_skills(self.text(row, Role.NEEDS))
        if skills:
            self._note(
                f"{quoted(self._columns[Role.NEEDS].label)} is read as the skills that a vehicle "
                "must have. If it holds something else, leave it unused (--column)."
            )
        return skills

    def _from_site(self, row: Row) -> str | None:
        site = self.text(row, Role.FROM_SITE)
        return None if is_blank(site) and site not in self._ids else site or None

    def _windows(self, row: Row) -> list[Ends]:
        roles = Role.OPENS, Role.CLOSES
        cells = [self._value(row, role) for role in roles]
        windows = [read_ends(cells, [self._clocks[role] for role in roles])] if any(cells) else []
        cell = self._value(row, Role.WINDOW)
        if cell and not windows:
            windows = read_windows(cell, self._clocks[Role.WINDOW])
        elif cell and (
            len(split_windows(cell) or ()) > 1 or key(self._header(Role.WINDOW)).endswith("windows")
        ):
            windows = with_first(windows[0], read_windows(cell, self._clocks[Role.WINDOW]))
        if any(map(runs_past_midnight, windows)):
            self._note("A window that closes before it opens is read as running past midnight.")
        return windows


def _given(**fields: Any) -> dict[str, Any]:
    return {name: value for name, value in fields.items() if value is not None}
