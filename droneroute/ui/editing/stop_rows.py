"""Converts sites to table rows, one for each shipment, and edited rows back to sites."""

from collections.abc import Mapping, Sequence
from itertools import groupby
from typing import Any

from droneroute.errors import InputError
from droneroute.io.stops import NO_SHIPMENT, read_skills, skills_text, typed_windows, windows_text
from droneroute.scenario import Scenario, Shipment, Site, SiteKind, Window
from droneroute.scenario.clock import clock_text
from droneroute.scenario.editing import free_ids

Row = dict[str, Any]

SITE_COLUMNS = ("id", "name", "kind", "lat", "lon", "service_s", "fixed_cost")
SHIPMENT_COLUMNS = {
    "shipment_id": "id",
    "job": "kind",
    "weight_kg": "weight_kg",
    "parcels": "parcels",
    "priority": "priority",
    "access": "access",
    "vehicle": "vehicle",
    "from_site": "from_site",
    "volume_m3": "volume_m3",
    "divisible": "divisible",
    "needs": "needs",
    "ready_at": "ready_at",
    "late_cost_per_hour": "late_cost_per_hour",
    "handling_s": "service_s",
}
_ENDS = ("opens_at", "closes_at")
"""Of a shipment's first window, or of a depot's or hub's opening hours."""
_CLOCKS = (*_ENDS, "ready_at")
_EMPTY_IF_UNUSED = ("volume_m3", "divisible", "needs", "more_windows", "handling_s")


def rows_of(sites: Sequence[Site]) -> list[Row]:
    return [_row(site, shipment) for site in sites for shipment in site.shipments or (None,)]


def edited_sites(before: Scenario, changes: Mapping[str, Any]) -> list[Site]:
    """`changes` is the state of an st.data_editor that was given the rows of `before`."""
    rows, touched = rows_of(before.sites), set()
    for index, cells in changes.get("edited_rows", {}).items():
        row = rows[int(index)]
        if row["job"] == NO_SHIPMENT and any(cells[c] for c in cells if c not in SITE_COLUMNS):
            row["job"] = None  # A weight or a window makes a shipment of it.
        row.update(cells)
        touched.add(row["id"])
        of_site = {column: cells[column] for column in SITE_COLUMNS if column in cells}
        for other in rows:
            if other["id"] == row["id"]:
                other.update(of_site)
    deleted = set(changes.get("deleted_rows", ()))
    touched |= {rows[index]["id"] for index in deleted}
    rows = [row for index, row in enumerate(rows) if index not in deleted]
    new_ids = {kind: free_ids(before, kind) for kind in SiteKind}
    for row in changes.get("added_rows", ()):
        # A new row is typed cell by cell, and becomes a stop once it has a place.
        if row.get("lat") is not None and row.get("lon") is not None:
            rows.append(row | {"id": next(new_ids[SiteKind(row.get("kind") or "customer")])})
    kept = {site.id: site for site in before.sites if site.id not in touched}
    return [
        kept.get(site_id) or _site(list(own)) for site_id, own in groupby(rows, lambda r: r["id"])
    ]


def table_matches(before: Scenario, changes: Mapping[str, Any], after: Scenario) -> bool:
    """False if an edit did more than the table shows, as when an emptied weight becomes 1 kg."""
    edited = {int(index): cells for index, cells in changes.get("edited_rows", {}).items()}
    deleted = set(changes.get("deleted_rows", ()))
    shown = (
        row | edited.get(index, {})
        for index, row in enumerate(rows_of(before.sites))
        if index not in deleted
    )
    # A time may be written in several ways, so it only has to be there. New rows come last.
    return all(
        bool(row[column]) == bool(value)
        if column in _CLOCKS
        else (row[column] or None) == (value or None)
        for row, held in zip(shown, rows_of(after.sites), strict=False)
        for column, value in held.items()
    )


def with_window_cells(shipment: Shipment, cells: Mapping[str, Any]) -> Shipment:
    """The forms have two cells for the first window, and one for the others. Give any of them."""
    cells = _window_cells(shipment) | dict(cells)
    ends = _filled(cells, {end: end for end in _ENDS})
    first = [Window(**ends)] if ends else []
    return shipment.with_windows([*first, *typed_windows(cells["more_windows"] or "")])


def _row(site: Site, shipment: Shipment | None) -> Row:
    row = dict.fromkeys(("more_windows", *SHIPMENT_COLUMNS))
    row |= {column: _cell(site, column) for column in (*SITE_COLUMNS, *_ENDS)}
    if shipment is None:
        return row | {"job": NO_SHIPMENT if site.kind is SiteKind.CUSTOMER else None}
    row |= {column: _cell(shipment, field) for column, field in SHIPMENT_COLUMNS.items()}
    row |= _window_cells(shipment) | {"needs": skills_text(shipment.needs)}
    return row | {column: row[column] or None for column in _EMPTY_IF_UNUSED}


def _window_cells(shipment: Shipment) -> Row:
    first = shipment.windows[0] if shipment.windows else shipment
    more = windows_text(shipment.windows[1:])
    return {end: _cell(first, end) for end in _ENDS} | {"more_windows": more}


def _cell(model: Site | Shipment | Window, field: str) -> Any:
    value = getattr(model, field)
    if field in _CLOCKS and value is not None:
        return clock_text(value)
    return str(value) if isinstance(value, str) else value


def _site(rows: list[Row]) -> Site:
    fields = _filled(rows[0], {column: column for column in SITE_COLUMNS})
    try:
        if fields.get("kind", SiteKind.CUSTOMER) == SiteKind.CUSTOMER:
            fields["shipments"] = [_shipment(row) for row in rows if row.get("job") != NO_SHIPMENT]
        else:
            fields |= _filled(rows[0], {end: end for end in _ENDS})
        return Site(**fields)
    except InputError as error:
        raise InputError(f"{fields.get('name') or fields['id']} is not changed. {error}") from None


def _shipment(row: Row) -> Shipment:
    fields = {"id": row["id"]} | _filled(row, SHIPMENT_COLUMNS)
    shipment = Shipment(**fields | {"needs": read_skills(fields.get("needs", ""))})
    return with_window_cells(shipment, {name: row.get(name) for name in (*_ENDS, "more_windows")})


def _filled(row: Row, fields: Mapping[str, str]) -> Row:
    """An empty cell gets the field's default."""
    return {field: row[c] for c, field in fields.items() if row.get(c) not in (None, "")}
