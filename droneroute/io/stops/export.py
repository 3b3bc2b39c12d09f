"""Stops as CSV, one row a shipment, in the form that reads back as the same stops."""

from collections.abc import Iterable

from droneroute.io.spreadsheet import Cell, csv_bytes
from droneroute.scenario.sites import Access, Shipment, ShipmentKind, Site, SiteKind

_HEADER = (
    "id",
    "name",
    "kind",
    "lat",
    "lon",
    "weight_kg",
    "parcels",
    "shipment_kind",
    "priority",
    "opens_at",
    "closes_at",
    "access",
    "pinned_vehicle",
    "service_s",
    "fixed_cost",
    "shipment_id",
)
_SHIPMENT_HEADERS = {"id": "shipment_id", "kind": "shipment_kind", "vehicle": "pinned_vehicle"}


def stops_csv(sites: Iterable[Site], *, semicolons: bool = False) -> bytes:
    """UTF-8, with the byte-order mark that Excel needs."""
    rows = (_row(site, shipment) for site in sites for shipment in site.shipments or [None])
    return csv_bytes(_HEADER, [[*map(row.get, _HEADER)] for row in rows], semicolons=semicolons)


def template_csv(*, semicolons: bool = False) -> bytes:
    """A few stops in central Helsinki that show each column in use."""
    morning = Shipment(id="C1", weight_kg=2.5, opens_at=9 * 3600, closes_at=12 * 3600, priority=2)
    heavy = Shipment(id="C2", weight_kg=18, parcels=3, access=Access.TRUCK_ONLY)
    returned = Shipment(id="C2-return", weight_kg=0.8, kind=ShipmentKind.PICKUP)
    sites = (
        Site(id="D1", name="Depot", kind=SiteKind.DEPOT, lat=60.1712, lon=24.9441),
        Site(id="H1", name="Car park", kind=SiteKind.HUB, lat=60.1676, lon=24.9477, fixed_cost=5),
        Site(id="C1", name="Pharmacy", lat=60.1689, lon=24.9402, shipments=(morning,)),
        Site(id="C2", name="Bookshop", lat=60.1681, lon=24.9435, shipments=(heavy, returned)),
    )
    return stops_csv(sites, semicolons=semicolons)


def _row(site: Site, shipment: Shipment | None) -> dict[str, Cell]:
    row = site.model_dump(mode="json", exclude={"shipments"})
    row |= {"service_s": site.service_s or None, "fixed_cost": site.fixed_cost or None}
    if shipment is None:
        return row | {"weight_kg": 0}
    fields = shipment.model_dump(mode="json")
    return row | {_SHIPMENT_HEADERS.get(name, name): value for name, value in fields.items()}
