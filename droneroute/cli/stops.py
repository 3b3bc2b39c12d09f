"""`droneroute stops`: print a list of stops as it was understood."""

import sys
from pathlib import Path
from typing import Annotated, Literal

import typer

from droneroute.cli.options import notify, option, printable
from droneroute.errors import InputError


def run(
    file: Annotated[
        Path, typer.Argument(metavar="FILE", help="CSV, TSV, XLSX, GeoJSON, KML or KMZ.")
    ],
    near: Annotated[
        str | None,
        option("--near", "LAT,LON", "A point in the area; settles unclear coordinates."),
    ] = None,
    column: Annotated[
        list[str] | None,
        option("--column", "COLUMN=ROLE", "By header or number, such as 3=weight."),
    ] = None,
    header_row: Annotated[
        int | None, option("--header-row", "N", "The header's row, or 0 if there is none.")
    ] = None,
    sheet: Annotated[str | None, option("--sheet", "NAME", "A workbook's sheet.")] = None,
    encoding: Annotated[str | None, option("--encoding", "NAME", "Such as cp1250.")] = None,
    crs: Annotated[str | None, option("--crs", "CODE", "Such as EPSG:3067.")] = None,
    decimal: Annotated[
        Literal["point", "comma"] | None, option("--decimal", None, "The decimal mark.")
    ] = None,
    weight_unit: Annotated[
        Literal["kg", "g", "lb", "oz", "t"] | None,
        option("--weight-unit", None, "For weights that have none of their own."),
    ] = None,
    swap: Annotated[
        bool | None, option("--swap/--no-swap", None, "Exchange the coordinates, or never do.")
    ] = None,
    semicolons: Annotated[
        bool, option("--semicolons", None, "Write semicolons and decimal commas.")
    ] = False,
    out: Annotated[Path | None, option("--out", "FILE", "Write a file that Excel opens.")] = None,
) -> None:
    """Print a list of stops as it was understood, as CSV."""
    from droneroute.io.stops import ReadOptions, read_stops_file, stops_csv

    options = ReadOptions(
        near=None if near is None else _point(near),
        roles_by_name=dict(map(_column_and_role, column or ())),
        header_row=header_row,
        sheet=sheet,
        encoding=encoding,
        crs=crs,
        decimal=None if decimal is None else "," if decimal == "comma" else ".",
        weight_unit=weight_unit,
        swap=swap,
    )
    stop_list = read_stops_file(file, options)
    data = stops_csv(stop_list.require_sites(), semicolons=semicolons)
    for message in stop_list.messages:
        notify(message)
    _write(data, out)


def _point(text: str) -> tuple[float, float]:
    from droneroute.io.stops import read_position

    if position := read_position(text):
        return position
    raise InputError(f"--near {text}: give a latitude and a longitude, such as 60.17,24.94.")


def _column_and_role(text: str) -> tuple[str, str]:
    name, equals, role = text.rpartition("=")
    if not equals:
        raise InputError(f"--column {text}: write COLUMN=ROLE, such as 3=weight.")
    return name.strip(), role.strip()


def _write(data: bytes, out: Path | None) -> None:
    if out is None:
        # With no byte-order mark, which the next program in a pipe would take for text.
        text = data.decode("utf-8-sig").replace("\r\n", "\n")
        sys.stdout.write(printable(text) if sys.stdout.isatty() else text)
        return
    try:
        out.write_bytes(data)
    except OSError as error:
        raise InputError(f"{out} cannot be written: {error.strerror}. Give another path.") from None
