"""Stops as CSV, one row a shipment, in the form that reads back as the same stops."""

from collections.abc import Iterable, Iterator

from droneroute.io.spreadsheet import Cell, csv_bytes
from droneroute.scenario.clock import clock_text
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


def stops_csv(sites: Iterable[Site], *, semicolons: bool = False) -> bytes:
    """UTF-8, with the byte-order mark that Excel needs."""
    rows = [[row.get(name) for name in _HEADER] for site in sites for row in _rows(site)]
    return csv_bytes(_HEADER, rows, semicolons=semicolons)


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


def _rows(site: Site) -> Iterator[dict[str, Cell]]:
    place: dict[str, Cell] = {
        "id": site.id,
        "name": site.name,
        "kind": site.kind.value,
        "lat": site.lat,
        "lon": site.lon,
        "weight_kg": 0,
        "service_s": site.service_s or None,
        "fixed_cost": site.fixed_cost or None,
    }
    if not site.shipments:
        yield place
    for shipment in site.shipments:
        yield place | {
            "weight_kg": shipment.weight_kg,
            "parcels": shipment.parcels,
            "shipment_kind": shipment.kind.value,
            "priority": shipment.priority,
            "opens_at": None if shipment.opens_at is None else clock_text(shipment.opens_at),
            "closes_at": None if shipment.closes_at is None else clock_text(shipment.closes_at),
            "access": shipment.access.value,
            "pinned_vehicle": shipment.vehicle,
            "shipment_id": shipment.id,
        }
