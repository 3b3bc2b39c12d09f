"""The one reader of stop lists, for the dashboard, the command line and the library."""

import math
from dataclasses import replace
from pathlib import Path

from droneroute.errors import InputError
from droneroute.io.stops.alignment import Alignment
from droneroute.io.stops.cells import key, words
from droneroute.io.stops.columns import find_columns
from droneroute.io.stops.coordinates import CoordinateColumns
from droneroute.io.stops.fields import Fields
from droneroute.io.stops.formats import read_table
from droneroute.io.stops.givers import link_givers, unknown_givers
from droneroute.io.stops.layout import find_layout
from droneroute.io.stops.positions import LocatedRows, RawPosition, locate
from droneroute.io.stops.records import (
    AmbiguousError,
    CellError,
    Column,
    ReadOptions,
    Rejection,
    Role,
    StopList,
)
from droneroute.io.stops.sites import ParsedRow, as_depot, assemble, likely_depots, parse_row
from droneroute.io.stops.table import Row, Table
from droneroute.io.stops.vocabulary import TOTALS
from droneroute.limits import MAX_FILE_BYTES, MAX_SHIPMENTS, MAX_STOPS
from droneroute.scenario.editing import replace_stops
from droneroute.scenario.scenario import Scenario
from droneroute.scenario.sites import Site, SiteKind
from droneroute.units import listed


def read_stops(data: bytes | str, source: str, options: ReadOptions | None = None) -> StopList:
    """Read a file's bytes, or pasted text. `source` names it in messages.

    Raises InputError if it is no table or is too large. Other errors are in the StopList.
    """
    options = options or ReadOptions()
    return stops_from_table(read_table(data, source, options), source, options)


def read_stops_file(path: Path, options: ReadOptions | None = None) -> StopList:
    try:
        with path.open("rb") as file:
            data = file.read(MAX_FILE_BYTES + 1)
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}. Check the path.") from None
    return read_stops(data, path.name, options)


def stops_from_table(table: Table, source: str, options: ReadOptions) -> StopList:
    if options.roles_by_name:
        columns, _ = find_columns(find_layout(table, options.header_row, source), {})
        named = dict(_named_role(*pair, columns) for pair in options.roles_by_name.items())
        options = replace(options, roles={**options.roles, **named})
    return _StopReader(table, source, options).result()


def apply_stops(scenario: Scenario, stop_list: StopList) -> Scenario:
    """Replace the customers, and the depots and hubs if the list has any."""
    return replace_stops(scenario, stop_list.require_sites())


def _named_role(name: str, role: str, columns: list[Column]) -> tuple[int, Role]:
    roles = {each.replace(" ", "-"): each for each in Role}
    if (role_key := "-".join(role.lower().replace("_", " ").split())) not in roles:
        raise InputError(f"There is no column role {role!r}. Choose from: {', '.join(roles)}.")
    found = [column for column in columns if name and column.header.casefold() == name.casefold()]
    found = found or [column for column in columns if str(column.index + 1) == name]
    if not found:
        raise InputError(
            f"There is no such column as {name!r}. "
            f"Give its header, or its number from 1 to {len(columns)}."
        )
    return found[0].index, roles[role_key]


class _StopReader:
    def __init__(self, table: Table, source: str, options: ReadOptions) -> None:
        self.table, self.source, self.options = table, source, options
        self.layout = find_layout(table, options.header_row, source)
        self.columns, column_notices = find_columns(self.layout, options.roles)
        self.coordinates = CoordinateColumns(self.columns, self.layout.crs)
        self.notices = [*table.notices, *self.layout.notices, *column_notices]
        self.rows = {table.place(row): row for row in self.layout.rows}
        self.errors: dict[str, str] = {}

    def result(self) -> StopList:
        sites: list[Site] = []
        try:
            problem = self._missing_input()
            if not problem:
                sites = self._sites()
        except AmbiguousError as error:
            problem = f"{self.source}, {error}"
        rejected = tuple(
            Rejection(place, self.errors[place], row.cells)
            for place, row in self.rows.items()
            if place in self.errors
        )
        if not (sites or problem):
            problem = f"{self.source} has no stops. Add a row for each."
            if rejected:
                problem = (
                    f"{self.source}, {rejected[0]} No row could be read: if a column was taken "
                    "for the wrong thing, correct its role (--column)."
                )
        return StopList(
            source=self.source,
            columns=tuple(self.columns),
            sites=tuple(sites),
            rejected=rejected,
            notices=tuple(self.notices),
            problem=problem,
            sheets=self.table.sheets,
        )

    def _missing_input(self) -> str:
        if not self.rows:
            return f"{self.source} has no stops. Add a row for each, with its coordinates."
        if self.coordinates.are_found:
            return ""
        labels = listed([repr(column.label[:30]) for column in self.columns], 8)
        return (
            f"{self.source}: no latitude and longitude were found among its columns ({labels}). "
            "Head them lat and lon, or say which they are (--column). Addresses are not looked up."
        )

    def _sites(self) -> list[Site]:
        located = self._locate()
        self._require_at_most(MAX_STOPS, len(set(located.positions.values())), "stops")
        rows = [row for place, row in self.rows.items() if place in located.positions]
        fields = Fields(self.columns, rows, self.options)
        parsed_rows = []
        for row in rows:
            place = self.table.place(row)
            try:
                parsed_rows.append(parse_row(row, place, located.positions[place], fields))
            except (CellError, InputError) as error:
                self.errors[place] = str(error)
            except AmbiguousError as error:
                raise AmbiguousError(f"{place}: {error}") from None
        if not parsed_rows:
            return []
        parsed_rows, giver_notices = link_givers(parsed_rows)
        depots = (
            likely_depots(parsed_rows)
            if self.options.guess_depot and not fields.has(Role.KIND)
            else {}
        )
        parsed_rows = [
            as_depot(each, fields) if each.place in depots else each for each in parsed_rows
        ]
        self.notices += [*fields.notices, *giver_notices]
        if depots:
            self.notices.append(
                f"Taken for a depot, because {next(iter(depots.values()))}: {listed([*depots])}. "
                "Add a column headed kind to say otherwise."
            )
        self._note_weights(parsed_rows)
        sites, notices = assemble(parsed_rows)
        self.notices += [*notices, *unknown_givers(sites)]
        self._require_at_most(MAX_STOPS, len(sites), "stops")
        self._require_at_most(MAX_SHIPMENTS, sum(len(s.shipments) for s in sites), "shipments")
        return sites

    def _locate(self) -> LocatedRows:
        alignment = Alignment(
            self.layout, self.table.separator, self.columns, self.coordinates.columns
        )
        raw = []
        for place, row in self.rows.items():
            try:
                alignment.require(row)
                raw.append(self.coordinates.read(row, place))
            except CellError as error:
                self.errors[place] = str(error)
        located = locate(self._without_totals(raw), self.options)
        self.errors |= located.errors
        self.notices += located.notices
        if self.coordinates.assumed_order and self.options.near is None:
            self.notices.append(
                f"{self.coordinates.assumed_order} "
                "A point in the area (--near LAT,LON) would settle it."
            )
        return located

    def _without_totals(self, raw: list[RawPosition]) -> list[RawPosition]:
        """Drop totals rows. One with its own position stays, as "Total" may be a stop's name."""
        totals: list[str] = []
        for place in self.errors:
            row = self.rows[place]
            if key(row.filled[0]) in TOTALS or (
                row is self.layout.rows[-1] and _starts_with_total(row)
            ):
                totals.append(place)
        if raw and _may_be_total(self.rows[raw[-1].place]) and _is_sum_or_mean(raw):
            totals.append(raw[-1].place)
            raw = raw[:-1]
        if skipped := set(totals):
            self.errors = {p: error for p, error in self.errors.items() if p not in skipped}
            self.notices.append(f"Skipped as totals: {listed(totals)}.")
        return raw

    def _note_weights(self, parsed_rows: list[ParsedRow]) -> None:
        if idle := [d.place for d in parsed_rows if d.weight_kg and not d.site.shipments]:
            self.notices.append(f"Depots and hubs have no weight: none is read in {listed(idle)}.")
        customers = [parsed for parsed in parsed_rows if parsed.site.shipments]
        if missing := [parsed.place for parsed in customers if parsed.weight_kg is None]:
            where = "any stop" if len(missing) == len(customers) else listed(missing)
            self.notices.append(f"No weight is given for {where}, so each counts as 1 kg.")

    def _require_at_most(self, limit: int, count: int, what: str) -> None:
        if count > limit:
            raise InputError(
                f"{self.source} has {count:,} {what}, and a scenario holds at most {limit:,}. "
                "Split the list by day or by area."
            )


def _starts_with_total(row: Row) -> bool:
    return key(row.filled[0]) in TOTALS or any(word in TOTALS for word in words(row.filled[0])[:1])


def _may_be_total(row: Row) -> bool:
    """Whether a row could be a totals row. One that names its kind of stop cannot."""
    return _starts_with_total(row) and not any(cell in tuple(SiteKind) for cell in row.cells)


def _is_sum_or_mean(positions: list[RawPosition]) -> bool:
    """Whether the last row's coordinates are the sums, or the means, of the others'."""
    *rows, last = positions
    north, east = sum(row.north.value for row in rows), sum(row.east.value for row in rows)
    return len(rows) > 1 and any(
        math.hypot(north / count - last.north.value, east / count - last.east.value) < tolerance
        for count, tolerance in ((1, 0.01), (len(rows), 1e-6))
    )
