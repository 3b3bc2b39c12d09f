"""The rows of plan.csv and customers.csv, which the library's DataFrames hold too."""

import math
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from droneroute.figures.visits import Visit
from droneroute.io.exports.day import ESTIMATE, Day, Omission
from droneroute.io.spreadsheet import Cell, csv_bytes
from droneroute.model.report import ActivityKind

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
    "late_s": float,
}


class ExportTable(NamedTuple):
    columns: Columns
    rows: list[list[Cell]]

    def to_csv(self, *, semicolons: bool = False) -> bytes:
        return csv_bytes(list(self.columns), self.rows, semicolons=semicolons)


def plan_table(day: Day) -> ExportTable:
    return _table(day, _PLAN_COLUMNS, _activity_rows(day))


def customers_table(day: Day) -> ExportTable:
    """A row for each visit, and for what each site does not get."""
    rows = ([*_order(day, each), *_outcome(day, each)] for each in day.outcomes)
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


def _order(day: Day, outcome: Visit | Omission) -> list[Cell]:
    parts, (opens_s, closes_s) = day.parts(outcome.nodes), outcome.window
    return [
        *_site(day, outcome.nodes[0]),
        ", ".join(part.shipment.id for part in parts),
        sum(part.weight_kg for part in parts if not part.is_pickup),
        sum(part.weight_kg for part in parts if part.is_pickup),
        math.fsum(day.nodes[node].priority for node in outcome.nodes),
        day.timestamp(opens_s) if opens_s > 0 else None,
        day.timestamp(closes_s) if math.isfinite(closes_s) else None,
    ]


def _outcome(day: Day, outcome: Visit | Omission) -> list[Cell]:
    if isinstance(outcome, Omission):
        return ["not served", None, None, None, None, None, None, outcome.reason, None]
    return [
        "served",
        outcome.lane.name,
        day.carrier_name(outcome.lane),
        day.timestamp(outcome.arrival_s),
        day.timestamp(outcome.start_s),
        round(outcome.arrival_s, 3),
        round(outcome.start_s, 3),
        None,
        round(outcome.late_s, 3),
    ]
