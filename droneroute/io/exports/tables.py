"""The rows of plan.csv and customers.csv, which the library's DataFrames hold too."""

import math
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from droneroute.io.exports.day import ESTIMATE, Day
from droneroute.io.spreadsheet import Cell, csv_bytes
from droneroute.model.report import ActivityKind
from droneroute.scenario.sites import ShipmentKind

Columns = dict[str, type]
"""Each column's name and the type of its values."""

_SITE: Columns = {"site_id": str, "site_name": str, "lat": float, "lon": float}
_PLAN_COLUMNS: Columns = {
    "vehicle": str,
    "carrier": str,
    "sequence": int,
    "activity": str,
    **_SITE,
    "start": str,
    "end": str,
    "start_s": float,
    "end_s": float,
    **dict.fromkeys(("distance_km", "load_kg", "energy_wh", "battery_pct"), float),
}
_CUSTOMER_COLUMNS: Columns = {
    **_SITE,
    "shipments": str,
    "delivery_kg": float,
    "pickup_kg": float,
    "priority": float,
    **dict.fromkeys(("opens", "closes", "status", "vehicle", "carrier", "arrival", "start"), str),
    "arrival_s": float,
    "start_s": float,
    "reason": str,
}


class ExportTable(NamedTuple):
    columns: Columns
    rows: list[list[Cell]]

    def to_csv(self, *, semicolons: bool = False) -> bytes:
        return csv_bytes(list(self.columns), self.rows, semicolons=semicolons)


def plan_table(day: Day) -> ExportTable:
    return _table(day, _PLAN_COLUMNS, _activity_rows(day))


def customers_table(day: Day) -> ExportTable:
    """A customer whose shipments were split has a row for each part."""
    rows = ([*_order(day, node), *_outcome(day, node)] for node in day.problem.customers)
    return _table(day, _CUSTOMER_COLUMNS, rows)


def _table(day: Day, columns: Columns, rows: Iterable[list[Cell]]) -> ExportTable:
    if day.is_estimate:
        # In a column, since a comment line would trip up programs that read the table.
        return ExportTable(columns | {"note": str}, [[*row, ESTIMATE] for row in rows])
    return ExportTable(columns, list(rows))


def _activity_rows(day: Day) -> Iterator[list[Cell]]:
    for lane in day.lanes:
        for sequence, each in enumerate(lane.activities, start=1):
            kind = ActivityKind.WAIT if each.kind is ActivityKind.RELOAD else each.kind
            yield [
                lane.name,
                day.carrier_name(lane),
                sequence,
                kind.value,
                *_site(day, each.node),
                day.timestamp(each.start_s),
                day.timestamp(each.end_s),
                round(each.start_s, 3),
                round(each.end_s, 3),
                round(each.distance_m / 1000, 6),
                round(each.load_kg, 6),
                round(each.energy_wh, 6),
                None if each.battery_pct is None else round(each.battery_pct, 2),
            ]


def _site(day: Day, node: int) -> list[Cell]:
    position = day.mapped.position(node) or (None, None)
    return [day.site_id(node), day.nodes[node].label, *position]


def _order(day: Day, index: int) -> list[Cell]:
    node, shipments = day.nodes[index], day.shipments(index)
    return [
        *_site(day, index),
        ", ".join(node.shipment_ids),
        *(sum(each.weight_kg for each in shipments if each.kind is kind) for kind in ShipmentKind),
        node.priority,
        day.timestamp(node.opens_s) if node.opens_s > 0 else None,
        day.timestamp(node.closes_s) if math.isfinite(node.closes_s) else None,
    ]


def _outcome(day: Day, node: int) -> list[Cell]:
    if node not in day.arrivals:
        return ["not served", None, None, None, None, None, None, day.reason(node)]
    lane, arrival_s = day.arrivals[node]
    start_s = day.report.services[node].start_s
    return [
        "served",
        lane.name,
        day.carrier_name(lane),
        day.timestamp(arrival_s),
        day.timestamp(start_s),
        round(arrival_s, 3),
        round(start_s, 3),
        None,
    ]
