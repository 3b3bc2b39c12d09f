"""Turns written coordinates into positions. Their order, scale and system are settled together."""

import math
from dataclasses import dataclass, field
from statistics import median_low
from typing import NamedTuple

import numpy as np

from droneroute.geo.earth import LatLon, great_circle_m
from droneroute.io.stops.angles import Angle
from droneroute.io.stops.grids import WGS84, Grid, grid_named, local_grid_near, usual_grid_near
from droneroute.io.stops.records import AmbiguousError, CellError, ReadOptions
from droneroute.limits import MAX_COORDINATE_SYSTEMS
from droneroute.units import listed

_FAR_M = 300_000
"""More than a day's drive. A position this far from the rest is probably wrong."""
_CLOSE_M = 50_000
_SAME_REGION_DEG, _SAME_TOWN_DEG = 3.0, 0.5


class RawPosition(NamedTuple):
    """One row's coordinates, in the order that the file claims."""

    place: str
    north: Angle
    east: Angle
    text: str
    crs: str | None = None

    def swapped(self) -> "RawPosition":
        """Hemisphere letters leave no doubt about the order."""
        if self.north.axis or self.east.axis:
            return self
        return self._replace(north=self.east, east=self.north)

    @property
    def is_large(self) -> bool:
        return max(abs(self.north.value), abs(self.east.value)) > 360


@dataclass
class LocatedRows:
    """By each row's place."""

    positions: dict[str, LatLon] = field(default_factory=dict)
    errors: dict[str, str] = field(default_factory=dict)
    notices: list[str] = field(default_factory=list)

    @property
    def centre(self) -> LatLon:
        lats, lons = zip(*self.positions.values(), strict=True)
        return median_low(lats), median_low(lons)

    def distance_m(self, point: LatLon) -> float:
        return float(great_circle_m(self.centre, point)) if self.positions else math.inf


def locate(rows: list[RawPosition], options: ReadOptions) -> LocatedRows:
    """An AmbiguousError raised here begins with the place of a row."""
    if options.swap:
        rows = [row.swapped() for row in rows]
    by_system: dict[str | None, list[RawPosition]] = {}
    for row in rows:
        by_system.setdefault(options.crs or row.crs, []).append(row)
    if len(by_system) > MAX_COORDINATE_SYSTEMS:
        raise AmbiguousError(
            f"{rows[0].place}: the rows name {len(by_system)} coordinate systems. Give one (--crs)."
        )
    located = LocatedRows()
    for crs, group in by_system.items():
        try:
            part = _locate_group(group, crs, options)
        except AmbiguousError as error:
            example = next((row for row in group if row.is_large), group[0])
            place = next((row.place for row in group if row.east.east_or_west), example.place)
            raise AmbiguousError(f"{place}: {error}") from None
        located.positions |= part.positions
        located.errors |= part.errors
        located.notices += part.notices
    if located.positions:
        _check_outliers(located, options)
    if whole := [place for place, at in located.positions.items() if not (at[0] % 1 and at[1] % 1)]:
        located.notices.append(
            f"Check the coordinates of {listed(whole)}: a whole degree may be 100 km out. "
            "Were the decimals rounded away, or split off at a comma?"
        )
    return located


def _locate_group(rows: list[RawPosition], crs: str | None, options: ReadOptions) -> LocatedRows:
    large = [row for row in rows if row.is_large]
    is_large = len(large) * 2 > len(rows)
    grid = grid_named(crs) if crs else None
    # A projected system that is named beside degrees belongs to other columns.
    if grid and grid.code != WGS84 and is_large == grid.is_projected:
        return _best_order(rows, grid, options)
    in_degrees = _best_order(rows, None, options)
    if not is_large:
        if grid and grid.is_projected:
            in_degrees.notices.append(f"The coordinates are degrees, so {grid} was not applied.")
        return in_degrees
    readable = len(in_degrees.positions) * 2 > len(rows)
    if options.near and not grid:
        norths, easts = zip(*map(_metres, large), strict=True)
        middle = (median_low(norths), median_low(easts), options.near)
        fit = usual_grid_near(*middle) or (None if readable else local_grid_near(*middle))
        if fit and not (readable and in_degrees.distance_m(options.near) < fit.distance_m):
            located = _best_order(rows, fit.grid, options)
            located.notices.append(
                "The file does not name that system: it is the one that fits the area. "
                "Check a stop on the map, and give another (--crs) if it is off."
            )
            return located
    if readable:
        return in_degrees
    raise AmbiguousError(
        f"the coordinates {large[0].text} are not degrees. If a spreadsheet's thousands separators "
        "took their decimal point, give a point in the area (--near LAT,LON). If they are "
        "projected, give their system (--crs EPSG:3067, say)."
    )


def _best_order(rows: list[RawPosition], grid: Grid | None, options: ReadOptions) -> LocatedRows:
    def convert(rows: list[RawPosition]) -> LocatedRows:
        return _from_grid(rows, grid) if grid else _from_degrees(rows, options.near)

    as_written = convert(rows)
    if options.swap is not None:
        return as_written
    swapped = convert([row.swapped() for row in rows])
    is_better = len(swapped.positions) > 2 * len(as_written.positions)
    reason = "they are impossible as written"
    if options.near and len(swapped.positions) * 2 > len(rows):
        written_m, swapped_m = as_written.distance_m(options.near), swapped.distance_m(options.near)
        if swapped_m < _FAR_M and written_m > max(_CLOSE_M, 3 * swapped_m):
            is_better, reason = True, "that puts the stops in the area"
        elif as_written.positions:
            is_better = is_better and written_m > _FAR_M
    if not is_better:
        return as_written
    swapped.notices.append(f"The two coordinates were swapped, because {reason}.")
    return swapped


def _metres(row: RawPosition) -> tuple[float, float]:
    """Read projected coordinates. Next to 6.672.000, the point in 385.000 groups thousands too."""
    north, east = (
        angle.value * (1000 if angle.maybe_grouped and other.grouped else 1)
        for angle, other in ((row.north, row.east), (row.east, row.north))
    )
    return north, east


def _from_grid(rows: list[RawPosition], grid: Grid) -> LocatedRows:
    located = LocatedRows(notices=[f"Coordinates were converted from {grid}."])
    norths, easts = zip(*map(_metres, rows), strict=True)
    for row, position in zip(rows, grid.to_degrees(norths, easts), strict=True):
        if grid.covers(position) and (row.north.value or row.east.value):
            located.positions[row.place] = position
        else:
            located.errors[row.place] = (
                f"{row.text} is outside the area of {grid}. Check the coordinates and their system."
            )
    return located


def _from_degrees(rows: list[RawPosition], near: LatLon | None) -> LocatedRows:
    located = LocatedRows()
    lat_hints = _hints([row.north for row in rows], 90, near[0] if near else None)
    lon_hints = _hints([row.east for row in rows], 180, near[1] if near else None)
    repaired = []
    for row in rows:
        try:
            lat = _in_degrees(row.north, "latitude", 90, lat_hints, row.is_large)
            lon = _in_degrees(_east_or_west(row, near), "longitude", 180, lon_hints, row.is_large)
            if lat == lon == 0:
                raise CellError("0, 0 is in the ocean, and stands for no position. Give one.")
        except CellError as error:
            located.errors[row.place] = str(error)
            continue
        located.positions[row.place] = lat, lon
        if (lat, abs(lon)) != (row.north.value, abs(row.east.value)):
            repaired.append(f"{row.place} ({row.text} as {lat:.9g}, {lon:.9g})")
    if repaired:
        located.notices.append(f"A lost decimal point was put back in {listed(repaired, 1)}.")
    return located


def _hints(angles: list[Angle], limit: float, near: float | None) -> list[float]:
    """Where a column's values should lie: by the area, or by those of them that are whole."""
    valid = [a.value for a in angles if abs(a.value) <= limit and not a.value.is_integer()]
    return [*([] if near is None else [near]), *([median_low(valid)] if valid else [])]


def _in_degrees(
    angle: Angle, what: str, limit: float, hints: list[float], is_suspect: bool
) -> float:
    """Beside a value that lost its point, one such as 12.864 is suspect though it is in range."""
    is_possible = abs(angle.value) <= limit
    if is_possible and not is_suspect:
        return angle.value
    if angle.value.is_integer() or angle.maybe_grouped:
        readings = [angle.value / 10.0**places for places in range(20)]
        for hint in hints:
            best, second, *_ = sorted(readings, key=lambda reading: abs(reading - hint))
            is_clear = abs(second - hint) > max(_SAME_TOWN_DEG, 2 * abs(best - hint))
            if is_clear and abs(best - hint) < _SAME_REGION_DEG and abs(best) <= limit:
                return best
    if is_possible:
        return angle.value
    fix = "Check its decimal point."
    if abs(angle.value) <= 180:
        fix = "Are the latitude and longitude columns swapped?"
    raise CellError(f"{what} {angle.value:.12g} is outside -{limit}..{limit}. {fix}")


def _east_or_west(row: RawPosition, near: LatLon | None) -> Angle:
    if not row.east.east_or_west:
        return row.east
    if near is None or abs(near[1]) < _SAME_TOWN_DEG:
        raise AmbiguousError(
            f"the O in {row.text} is east in some languages and west in others. "
            "Write E or W, or give a point in the area (--near LAT,LON)."
        )
    return row.east._replace(value=math.copysign(row.east.value, near[1]))


def _check_outliers(located: LocatedRows, options: ReadOptions) -> None:
    """Single rows that are swapped, and any that lie far from the rest or from the area."""
    away_m = located.distance_m(options.near) if options.near else 0.0
    if away_m > _FAR_M:
        located.notices.append(
            f"The stops are {away_m / 1000:,.0f} km from the area. "
            "If they should be in it, check their minus signs."
        )
    centre = options.near if options.near and away_m <= _FAR_M else located.centre
    places, points = list(located.positions), np.array(list(located.positions.values()))
    is_far = great_circle_m(points, centre) > _FAR_M
    fits_swapped = (great_circle_m(points[:, ::-1], centre) < _CLOSE_M) & (abs(points[:, 1]) <= 90)
    has_majority = options.near is not None or is_far.sum() * 2 < len(places)
    is_swapped = is_far & fits_swapped & has_majority & (options.swap is None)
    if swapped := [places[i] for i in np.flatnonzero(is_swapped)]:
        located.positions |= {place: located.positions[place][::-1] for place in swapped}
        located.notices.append(
            f"The two coordinates were swapped in {listed(swapped)}, which then lie with the rest."
        )
    if far := [places[i] for i in np.flatnonzero(is_far & ~is_swapped)]:
        located.notices.append(
            f"Check the coordinates of {listed(far)}: over {_FAR_M // 1000} km from the others."
        )
