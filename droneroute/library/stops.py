"""Stops from a file, a DataFrame or a GeoDataFrame."""

import os
import re
import warnings
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import IO, Any, Literal, TypeAlias

import pandas as pd

from droneroute import units
from droneroute.errors import InputError, require_type
from droneroute.io.stops import KG_PER_UNIT, ReadOptions, Rejection, StopList, reader
from droneroute.io.stops.formats.frame import read_frame
from droneroute.io.stops.records import DecimalMark
from droneroute.limits import MAX_FILE_BYTES
from droneroute.scenario import Scenario, Site
from droneroute.scenario.editing import replace_stops

StopSource: TypeAlias = str | os.PathLike[str] | IO[bytes] | IO[str] | pd.DataFrame

_DECIMAL_MARKS: dict[str, DecimalMark] = {"point": ".", "comma": ","}
_COMMAND_LINE_HINT = re.compile(r"\(--([a-z-]+)[^)]*\)")
_MESSAGES_SHOWN = 20


@dataclass(frozen=True, repr=False)
class Stops:
    """What `read_stops` understood. Iterating over it gives the sites."""

    sites: tuple[Site, ...]
    rejected: tuple[Rejection, ...]
    """The rows that could not be read, each with its `place`, `reason` and `cells`."""
    notices: tuple[str, ...]
    """Everything that was guessed, corrected or skipped."""

    def __iter__(self) -> Iterator[Site]:
        return iter(self.sites)

    def __len__(self) -> int:
        return len(self.sites)

    def __getitem__(self, index: int) -> Site:
        return self.sites[index]

    def __repr__(self) -> str:
        rejected = units.count(len(self.rejected), "row")
        return f"<Stops: {units.count(len(self), 'site')}, {rejected} rejected>"


def read_stops(
    source: StopSource,
    *,
    near: tuple[float, float] | None = None,
    columns: Mapping[str, str] | Mapping[int, str] | None = None,
    header_row: int | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    crs: str | int | None = None,
    decimal: Literal["point", "comma"] | None = None,
    weight_unit: Literal["kg", "g", "lb", "oz", "t"] | None = None,
    swap: bool | None = None,
) -> Stops:
    """Read a list of stops from a path, an open file, a DataFrame or a GeoDataFrame.

    The options correct the reader's guesses, as those of `droneroute stops` do. `columns` gives
    roles by header, such as {"Gewicht": "weight"}. Guesses and rejected rows cause a UserWarning.
    """
    _require_choice("decimal", decimal, _DECIMAL_MARKS)
    _require_choice("weight_unit", weight_unit, KG_PER_UNIT)
    require_type("columns", columns, Mapping | None, "a dict, such as {'Gewicht': 'weight'}")
    if columns and isinstance(source, pd.DataFrame):
        # A column labelled 1 is found by that label, and is not taken to mean the first.
        source = source.rename(columns={label: str(label) for label in columns})
    options = ReadOptions(
        near=None if near is None else _position(near),
        roles_by_name={str(name): str(role) for name, role in (columns or {}).items()},
        header_row=header_row,
        sheet=sheet,
        encoding=encoding,
        crs=None if crs is None else str(crs),
        decimal=None if decimal is None else _DECIMAL_MARKS[decimal],
        weight_unit=weight_unit,
        swap=swap,
    )
    return _read(source, options, stacklevel=3)


def with_stops(scenario: Scenario, stops: Iterable[Site] | StopSource) -> Scenario:
    """The body of `Scenario.with_stops`."""
    if isinstance(stops, str | os.PathLike | pd.DataFrame) or hasattr(stops, "read"):
        return replace_stops(
            scenario, _read(stops, ReadOptions(near=scenario.location), stacklevel=4)
        )
    return replace_stops(scenario, Scenario(sites=stops).sites)


def _position(near: Any) -> tuple[float, float]:
    with suppress(TypeError, ValueError):
        lat, lon = near
        if abs(lat) <= 90 and abs(lon) <= 180:
            return float(lat), float(lon)
    raise InputError(f"near is {near}. Give a latitude and a longitude, such as (60.2, 24.9).")


def _read(source: Any, options: ReadOptions, *, stacklevel: int) -> Stops:
    try:
        stop_list = _stop_list(source, options)
        sites = stop_list.require_sites()
    except InputError as error:
        raise InputError(_with_keywords(str(error))) from None
    lines = stop_list.messages
    if len(lines) > _MESSAGES_SHOWN:
        rejected = units.count(len(stop_list.rejected), "row")
        lines[_MESSAGES_SHOWN:] = [f"In all, {rejected} left out: see read_stops(...).rejected."]
    if lines:
        warnings.warn(_with_keywords("\n".join(lines)), stacklevel=stacklevel)
    return Stops(sites, stop_list.rejected, tuple(map(_with_keywords, stop_list.notices)))


def _stop_list(source: Any, options: ReadOptions) -> StopList:
    if isinstance(source, pd.DataFrame):
        name = f"The {type(source).__name__}"
        table = read_frame(source, name, reproject=options.crs is None)
        return reader.stops_from_table(table, name, options)
    if hasattr(source, "read"):
        name = Path(str(getattr(source, "name", "The file"))).name
        return reader.read_stops(source.read(MAX_FILE_BYTES + 1), name, options)
    require_type("source", source, str | os.PathLike, "a DataFrame, a path or an open file")
    return reader.read_stops_file(Path(source), options)


def _with_keywords(message: str) -> str:
    """The reader names its options as the command line does: (--weight-unit)."""

    def keyword(hint: re.Match[str]) -> str:
        name = "columns" if hint[1] == "column" else hint[1].replace("-", "_")
        return f"({name}= in read_stops)"

    return _COMMAND_LINE_HINT.sub(keyword, message)


def _require_choice(option: str, value: str | None, choices: Mapping[str, object]) -> None:
    if value is not None and value not in choices:
        raise InputError(f"{option} is {value!r}. Choose from: {', '.join(choices)}.")
