"""Takes the coordinates from a row's cells."""

import re
from collections.abc import Sequence

from droneroute.io.stops.angles import Angle, Axis, Pair, hemisphere, read_angle, read_pair
from droneroute.io.stops.cells import is_blank, quoted, words
from droneroute.io.stops.grids import code_in
from droneroute.io.stops.headers import puts_longitude_first
from droneroute.io.stops.positions import RawPosition
from droneroute.io.stops.records import CellError, Column, Role
from droneroute.io.stops.table import Row
from droneroute.io.stops.vocabulary import FILLERS

_SHAPE = re.compile(r"(?i)(multi)?(line ?string|polygon|linearring|track)|multipoint|geometrycoll")
_MISSING = "it has no coordinates. Give its latitude and longitude."


def read_position(text: str) -> tuple[float, float] | None:
    """A latitude and then a longitude, as typed. None if it is not that, or is off the earth."""
    whole = re.fullmatch(r"\s*(-?\d{1,2})\s*,\s*(-?\d{1,3})\s*", text)
    pair = Pair(Angle(float(whole[1])), Angle(float(whole[2]))) if whole else read_pair(text)
    if pair is None or pair.first.east_or_west or pair.second.east_or_west:
        return None
    lat, lon = pair.first.value, pair.second.value
    if pair.longitude_first or pair.first.axis == "lon":
        lat, lon = lon, lat
    return (lat, lon) if abs(lat) <= 90 and abs(lon) <= 180 else None


class CoordinateColumns:
    def __init__(self, columns: Sequence[Column], declared_crs: str | None) -> None:
        self._lat, self._lon, self._both, self._crs = (
            [column for column in columns if column.role is role]
            for role in (Role.LATITUDE, Role.LONGITUDE, Role.POSITION, Role.CRS)
        )
        if self._lat and self._lon:
            self._both = []
        self.columns = self._both or [*self._lat, *self._lon]
        headers = " ".join(column.header for column in self.columns)
        self._declared_crs = code_in(headers) or declared_crs
        self._longitude_first = puts_longitude_first(headers) if self._both else False
        self._is_x_y = not self._both and "x" in words(headers)
        self.assumed_order = ""
        """Set once a pair has been read whose order nothing states."""

    @property
    def are_found(self) -> bool:
        return bool(self._both or (self._lat and self._lon))

    def read(self, row: Row, place: str) -> RawPosition:
        cells = [row.cell(column.index) for column in self.columns]
        if all(map(is_blank, cells)):
            raise CellError(_MISSING)
        pair = _one_cell(cells[0]) if self._both else self._two_cells(row)
        longitude_first = pair.longitude_first
        if pair.first.axis or pair.second.axis:
            if pair.first.axis == pair.second.axis:
                raise CellError("both coordinates are on one axis. Give one N or S, one E or W.")
            longitude_first = pair.first.axis == "lon" or pair.second.axis == "lat"
        elif longitude_first is None:
            longitude_first = self._longitude_first
            if longitude_first is None:
                self.assumed_order = (
                    "Nothing says which coordinate is first, so latitude is assumed."
                )
        elif self._is_x_y and abs(pair.second.value) <= 90:
            self.assumed_order = "X is read as the longitude, though in some countries it is Y."
        north, east = (pair.second, pair.first) if longitude_first else (pair.first, pair.second)
        own_crs = next((c for column in self._crs if not is_blank(c := row.cell(column.index))), "")
        text = ", ".join(map(quoted, cells))
        return RawPosition(place, north, east, text, pair.crs or own_crs or self._declared_crs)

    def _two_cells(self, row: Row) -> Pair:
        return Pair(_angle(row, self._lat, "lat"), _angle(row, self._lon, "lon"), False)


def _one_cell(cell: str) -> Pair:
    if pair := read_pair(cell):
        return pair
    if shape := _SHAPE.match(cell):
        raise CellError(f"it is a {shape[0]}, not one point. Mark the stop with a point.")
    raise CellError(f"{quoted(cell)} is not a position. Write one such as 60.1712, 24.9415.")


def _signed_by(header: str, angle: Angle, axis: Axis) -> Angle:
    """By "Longitude (°W)" or "South latitude", but not by "Longitude (E/W)" or "s_lat"."""
    match [word for word in words(header.replace("º", " ")) if word not in FILLERS]:
        case [_, "o"] if axis == "lon" and "_" not in header:
            return angle._replace(east_or_west=angle.value > 0)
        case [first, last] if (axis, -1) in (hemisphere(last), first[1:] and hemisphere(first)):
            return angle._replace(value=-abs(angle.value))
    return angle


def _angle(row: Row, columns: Sequence[Column], axis: Axis) -> Angle:
    what = columns[0].role
    text = " ".join(row.cell(column.index) for column in columns).strip()
    if is_blank(text):
        raise CellError(f"it has no {what}. Give one.")
    if angle := read_angle(text):
        return angle if angle.axis else _signed_by(columns[0].header, angle, axis)
    raise CellError(f"the {what} {quoted(text)} cannot be read. Write degrees, such as 60.1712.")
