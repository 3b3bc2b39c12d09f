"""Reads all but the coordinates from a row's cells."""

from collections.abc import Sequence
from typing import Any

from droneroute.io.stops.cells import is_blank, key, quoted, words
from droneroute.io.stops.column_reader import ColumnReader
from droneroute.io.stops.evidence import kind_in
from droneroute.io.stops.records import (
    CellError,
    Column,
    ReadOptions,
    Role,
)
from droneroute.io.stops.skills import read_skills
from droneroute.io.stops.table import Row
from droneroute.io.stops.time_fields import TimeFields
from droneroute.io.stops.times import (
    HOUR_S,
    SECONDS_PER_WORD,
    clock_duration_s,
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
from droneroute.io.stops.volumes import to_m3, volume_unit_in
from droneroute.io.stops.weights import to_kg, unit_in
from droneroute.io.stops.windows import (
    window_fields,
)
from droneroute.scenario.sites import Access, ShipmentKind, SiteKind

_FLAGS = dict.fromkeys(YES, True) | dict.fromkeys(NO, False)


class Fields(ColumnReader):
    """Each method raises CellError or AmbiguousError for a value that it cannot take."""

    def __init__(
        self, columns: Sequence[Column], rows: Sequence[Row], options: ReadOptions
    ) -> None:
        super().__init__(columns, rows, options)
        self._options = options
        self.times = TimeFields(self)
        self._ids = {self.text(row, Role.ID) for row in rows} if self.has(Role.FROM_SITE) else set()
        self._priorities_start_at_0 = any(key(c) in ("0", "00") for c in self.cells(Role.PRIORITY))

    def kind(self, row: Row) -> SiteKind:
        cell = self.value(row, Role.KIND)
        word = key(cell)
        if key(self.header(Role.KIND)).endswith("depot") and word in _FLAGS:
            return SiteKind.DEPOT if _FLAGS[word] else SiteKind.CUSTOMER
        kind = kind_in(cell) or SiteKind.CUSTOMER
        is_known = word in SITE_KINDS or word in DIRECTIONS
        if word and not is_known:
            self.note_if_few(f"The kind {quoted(cell)} is read as a {kind}.")
        return kind

    def has_no_shipment(self, row: Row) -> bool:
        return key(self.value(row, Role.DIRECTION)) == key(NO_SHIPMENT)

    def describes_goods(self, row: Row) -> bool:
        """Whether anything but its weight shows that the row is a shipment."""
        counted = (self.value(row, role).strip("0.,") for role in (Role.PARCELS, Role.VOLUME))
        return any(counted) or any(self.text(row, r) for r in (Role.SHIPMENT_ID, Role.FROM_SITE))

    def weight_kg(self, row: Row, role: Role = Role.WEIGHT) -> float | None:
        if not (cell := self.value(row, role)):
            return None
        amount, unit = self.amount(role, cell, "weight")
        if amount < 0:
            raise CellError(f"the weight {quoted(cell)} is negative. Give 0 or more.")
        unit = unit or self.value(row, Role.WEIGHT_UNIT) or self._options.weight_unit or ""
        unit = unit or unit_in(self.header(role)) or ""
        if not unit:
            label = quoted(self._columns[role].label)
            self.note(f"{label} has no unit, and is read as kg. If not, give one (--weight-unit).")
        if {"ton", "tons"} & {*words(f"{cell} {unit} {self.header(role)}")}:
            self.note("A ton is read as 1,000 kg. If they are short tons, write them in lb.")
        return to_kg(amount, unit or "kg")

    def site_fields(self, row: Row) -> dict[str, Any]:
        cost = self.number(row, Role.FIXED_COST)
        return _given(service_s=self._service_s(row, Role.SERVICE), fixed_cost=cost)

    def shipment_fields(self, row: Row) -> dict[str, Any]:
        """All but the id and the weight."""
        return _given(
            kind=self._direction(row),
            parcels=self._parcels(row),
            priority=self._priority(row),
            **window_fields(self.times.windows(row)),
            access=self._access(row),
            vehicle=self.text(row, Role.VEHICLE) or None,
            volume_m3=self._volume_m3(row),
            needs=self._needs(row),
            from_site=self._from_site(row),
            ready_at=self.times.ready_at(row),
            late_cost_per_hour=self._late_cost_per_hour(row),
            divisible=self.word(row, Role.DIVISIBLE, _FLAGS),
            service_s=self._service_s(row, Role.SHIPMENT_SERVICE),
        )

    def _parcels(self, row: Row) -> float | None:
        parcels, header = self.number(row, Role.PARCELS), self.header(Role.PARCELS)
        if parcels and parcels > 1 and self.has(Role.WEIGHT) and header != "parcels":
            self.note(f"A weight is read as its row's total, and not times {quoted(header)}.")
        return parcels or None

    def _direction(self, row: Row) -> ShipmentKind | None:
        known = DIRECTIONS
        if key(self.header(Role.DIRECTION)).endswith("pickup"):
            kinds = {True: ShipmentKind.PICKUP, False: ShipmentKind.DELIVERY}
            known = known | {word: kinds[flag] for word, flag in _FLAGS.items()}
        by_kind = DIRECTIONS.get(key(self.value(row, Role.KIND)))
        return self.word(row, Role.DIRECTION, known) or by_kind

    def _access(self, row: Row) -> Access | None:
        by_truck = self.word(row, Role.TRUCK_ONLY, _FLAGS)
        by_drone = self.word(row, Role.DRONE_ONLY, _FLAGS)
        if by_truck and by_drone:
            raise CellError("it is marked both truck only and drone only. Clear one.")
        if by_truck or by_drone:
            return Access.TRUCK_ONLY if by_truck else Access.DRONE_ONLY
        return self.word(row, Role.ACCESS, ACCESSES)

    def _priority(self, row: Row) -> float | None:
        word = key(self.value(row, Role.PRIORITY))
        if word in PRIORITIES:
            self.note("Priorities are read as weights: low 1, normal 2, high 3, urgent 4.")
            return PRIORITIES[word]
        if word in YES + NO and not word.isdigit():
            self.note("Priorities are read as weights: no 1, yes 2.")
            return 1.0 + _FLAGS[word]
        priority = self.number(row, Role.PRIORITY)
        if priority not in (None, 1):
            self.note("A priority is a weight, so 3 matters more than 1. Reverse any ranking.")
        if priority is not None and self._priorities_start_at_0:
            self.note("Priorities must be above 0, so 1 was added to each.")
            return priority + 1
        return priority

    def _service_s(self, row: Row, role: Role) -> float | None:
        if not (cell := self.value(row, role)):
            return None
        if (seconds := clock_duration_s(cell, self.header(role))) is not None:
            return seconds
        amount, unit = self.amount(role, cell, "service time")
        if unit and key(unit) not in SECONDS_PER_WORD:
            raise CellError(f"the service time {quoted(cell)} has no known unit. Use s, min or h.")
        unit_s = SECONDS_PER_WORD.get(key(unit)) or time_unit_s(self.header(role))
        if unit_s is None:
            self.note("Service times have no unit, and are read as minutes.")
        return round(amount * (unit_s or 60), 9)

    def _volume_m3(self, row: Row) -> float | None:
        if not (cell := self.value(row, Role.VOLUME)):
            return None
        amount, unit = self.amount(Role.VOLUME, cell, "volume")
        header = self.header(Role.VOLUME)
        if not (unit := unit or volume_unit_in(header)):
            label = quoted(self._columns[Role.VOLUME].label)
            self.note(f'{label} has no unit, and is read as m³. For litres, end it with "(l)".')
        return to_m3(amount, unit or "cbm")

    def _late_cost_per_hour(self, row: Row) -> float | None:
        if not (cell := self.value(row, Role.LATE_COST)):
            return None
        amount, unit = self.amount(Role.LATE_COST, cell, "late cost")
        unit_s = time_unit_s(f"per {unit}") or time_unit_s(self.header(Role.LATE_COST))
        if unit_s is None:
            self.note("A late cost is read as the cost of each hour late.")
        return round(amount * HOUR_S / (unit_s or HOUR_S), 9)

    def _needs(self, row: Row) -> tuple[str, ...]:
        skills = read_skills(self.text(row, Role.NEEDS))
        if skills:
            self.note(
                f"{quoted(self._columns[Role.NEEDS].label)} is read as the skills that a vehicle "
                "must have. If it holds something else, leave it unused (--column)."
            )
        return skills

    def _from_site(self, row: Row) -> str | None:
        site = self.text(row, Role.FROM_SITE)
        return None if is_blank(site) and site not in self._ids else site or None


def _given(**fields: Any) -> dict[str, Any]:
    return {name: value for name, value in fields.items() if value is not None}
