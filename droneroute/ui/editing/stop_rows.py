"""Converts sites to table rows, one for each shipment, and edited rows back to sites."""

from collections.abc import Mapping, Sequence
from itertools import groupby
from typing import Any

from droneroute.errors import InputError
from droneroute.scenario import Scenario, Shipment, Site, SiteKind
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
    "opens_at": "opens_at",
    "closes_at": "closes_at",
    "access": "access",
    "vehicle": "vehicle",
}
_CLOCKS = ("opens_at", "closes_at")


def rows_of(sites: Sequence[Site]) -> list[Row]:
    return [
        {column: _cell(site, column) for column in SITE_COLUMNS}
        | {
            column: shipment and _cell(shipment, field)
            for column, field in SHIPMENT_COLUMNS.items()
        }
        for site in sites
        for shipment in site.shipments or (None,)
    ]


def edited_sites(before: Scenario, changes: Mapping[str, Any]) -> list[Site]:
    """`changes` is the state of an st.data_editor that was given the rows of `before`."""
    rows, touched = rows_of(before.sites), set()
    for index, cells in changes.get("edited_rows", {}).items():
        row = rows[int(index)]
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
    # Times may be written in several ways, so they are not compared. New rows come last.
    return all(
        (row[column] or None) == (value or None)
        for row, held in zip(shown, rows_of(after.sites), strict=False)
        for column, value in held.items()
        if column not in _CLOCKS or value is None
    )


def _cell(model: Site | Shipment, field: str) -> Any:
    value = getattr(model, field)
    if field in _CLOCKS and value is not None:
        return clock_text(value)
    return str(value) if isinstance(value, str) else value


def _site(rows: list[Row]) -> Site:
    fields = _filled(rows[0], {column: column for column in SITE_COLUMNS})
    try:
        if fields.get("kind", SiteKind.CUSTOMER) == SiteKind.CUSTOMER:
            fields["shipments"] = [
                Shipment(**{"id": row["id"]} | _filled(row, SHIPMENT_COLUMNS)) for row in rows
            ]
        return Site(**fields)
    except InputError as error:
        raise InputError(f"{fields.get('name') or fields['id']} is not changed. {error}") from None


def _filled(row: Row, fields: Mapping[str, str]) -> Row:
    """An empty cell gets the field's default."""
    return {field: row[c] for c, field in fields.items() if row.get(c) not in (None, "")}
