"""`droneroute stops`: print a list of stops as it was understood."""

import sys
from pathlib import Path
from typing import Annotated, Literal

import typer
from typer.models import OptionInfo

from droneroute.cli.options import notify, printable
from droneroute.errors import InputError


def _correction(name: str, metavar: str | None, text: str) -> OptionInfo:
    option: OptionInfo = typer.Option(
        name, metavar=metavar, help=text, rich_help_panel="Corrections"
    )
    return option


def run(
    file: Annotated[
        Path, typer.Argument(metavar="FILE", help="CSV, TSV, XLSX, GeoJSON, KML or KMZ.")
    ],
    near: Annotated[
        str | None,
        _correction("--near", "LAT,LON", "A point in the area; settles unclear coordinates."),
    ] = None,
    column: Annotated[
        list[str] | None,
        _correction("--column", "COLUMN=ROLE", "By header or number, such as 3=weight."),
    ] = None,
    header_row: Annotated[
        int | None, _correction("--header-row", "N", "The header's row, or 0 if there is none.")
    ] = None,
    sheet: Annotated[str | None, _correction("--sheet", "NAME", "A workbook's sheet.")] = None,
    encoding: Annotated[str | None, _correction("--encoding", "NAME", "Such as cp1250.")] = None,
    crs: Annotated[str | None, _correction("--crs", "CODE", "Such as EPSG:3067.")] = None,
    decimal: Annotated[
        Literal["point", "comma"] | None, _correction("--decimal", None, "The decimal mark.")
    ] = None,
    weight_unit: Annotated[
        Literal["kg", "g", "lb", "oz", "t"] | None,
        _correction("--weight-unit", None, "For weights that have none of their own."),
    ] = None,
    swap: Annotated[
        bool | None, _correction("--swap/--no-swap", None, "Exchange the coordinates, or never do.")
    ] = None,
    semicolons: Annotated[
        bool, typer.Option("--semicolons", help="Write semicolons and decimal commas.")
    ] = False,
    out: Annotated[
        Path | None, typer.Option("--out", metavar="FILE", help="Write a file that Excel opens.")
    ] = None,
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
