"""A DataFrame or GeoDataFrame as rows of text, so that it is read just as a file is."""

import datetime as dt
from collections.abc import Iterator
from decimal import Decimal
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from pyproj.exceptions import ProjError

from droneroute.errors import InputError
from droneroute.io.stops.cells import MachineNumber
from droneroute.io.stops.headers import meanings
from droneroute.io.stops.records import Role
from droneroute.io.stops.table import Row, Table, collect, too_many_rows
from droneroute.limits import MAX_STOP_ROWS
from droneroute.scenario.clock import clock_text

if TYPE_CHECKING:
    import geopandas as gpd

_Column = tuple[str, list[str]]
"""Its header and its cells."""


def read_frame(frame: pd.DataFrame, source: str, *, reproject: bool = True) -> Table:
    """Without `reproject`, the frame's own CRS is ignored, because the caller gives another."""
    if len(frame) > MAX_STOP_ROWS:
        raise too_many_rows(source)
    geometry = getattr(frame, "active_geometry_name", None)
    columns = [(_header(name), _cells(each)) for name, each in frame.items() if name != geometry]
    columns += _index_columns(frame, [header for header, _ in columns])
    if geometry is not None:
        columns.insert(0, ("geometry", _points(frame.geometry, reproject)))

    by_label = pd.api.types.is_integer_dtype(frame.index) and frame.index.is_unique
    numbers = frame.index if by_label else range(len(frame))
    rows = map(Row, numbers, zip(*(cells for _, cells in columns), strict=True))
    header = tuple(header for header, _ in columns)
    return Table(collect(rows, source), "index" if by_label else "position", header)


def _header(name: object) -> str:
    """Empty for the numbers that pandas gives to columns with no name."""
    if isinstance(name, tuple):
        return " ".join(map(_header, name)).strip()
    return "" if name is None or isinstance(name, int) else str(name).strip()


def _index_columns(frame: pd.DataFrame, headers: list[str]) -> Iterator[_Column]:
    """A named index is a column like any other. An unnamed one of text holds the ids."""
    for level, name in enumerate(frame.index.names):
        values, header = frame.index.get_level_values(level), _header(name)
        if not header and frame.index.nlevels == 1 and pd.api.types.is_string_dtype(values):
            header = "index" if any(Role.ID in meanings(each) for each in headers) else "id"
        if header and header not in headers:
            yield header, _cells(values)


def _points(shapes: "gpd.GeoSeries", reproject: bool) -> list[str]:
    prefix = ""
    if reproject and shapes.crs is not None:
        try:
            shapes, prefix = shapes.to_crs(4326), "SRID=4326;"
        except ProjError:
            raise InputError(
                f"The CRS {shapes.crs.name!r} cannot be converted to latitude and longitude. "
                "Set the frame's true CRS."
            ) from None
    cells = []
    for shape in shapes:
        if shape is None or shape.is_empty:
            cells.append("-")  # Not empty, so that the row is reported even if it has nothing else.
        elif shape.geom_type.endswith("Point") and shape.envelope.geom_type == "Point":
            cells.append(f"{prefix}POINT ({_text(shape.bounds[0])} {_text(shape.bounds[1])})")
        else:
            cells.append(shape.geom_type)
    return cells


def _cells(values: pd.Series | pd.Index) -> list[str]:
    # Unlike the Series, its array keeps each value's type: a float32 0.1 is not 0.10000000149.
    pairs = zip(values.array, values.isna(), strict=True)
    return ["" if is_missing else _text(value) for value, is_missing in pairs]


def _text(value: object) -> str:
    match value:
        case bool() | np.bool_():
            return str(value).lower()
        case int() | np.integer() | Decimal():
            return MachineNumber(value)
        case float() | np.floating():
            # One missing value turns a column of ids into floats, so 7.0 is written as 7.
            return MachineNumber(np.format_float_positional(value, trim="-"))
        case dt.timedelta():
            return clock_text(value.total_seconds(), always_seconds=True)
        case dt.datetime() | dt.time():
            return value.isoformat(timespec="seconds")
    return str(value).strip().encode(errors="replace").decode()
