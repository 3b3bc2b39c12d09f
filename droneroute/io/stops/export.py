"""Stops as CSV, one row a shipment, in the form that reads back as the same stops."""

from collections.abc import Iterable

from droneroute.io.spreadsheet import Cell, csv_bytes
from droneroute.io.stops.skills import skills_text
from droneroute.io.stops.vocabulary import NO_SHIPMENT
from droneroute.io.stops.windows import windows_text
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
    "volume_m3",
    "needs",
    "from_site",
    "ready_at",
    "late_cost_per_hour",
    "divisible",
    "windows",
    "shipment_service_s",
)
_SHIPMENT_HEADERS = {
    "id": "shipment_id",
    "kind": "shipment_kind",
    "vehicle": "pinned_vehicle",
    "service_s": "shipment_service_s",
}


def stops_csv(sites: Iterable[Site], *, semicolons: bool = False) -> bytes:
    """UTF-8, with the byte-order mark that Excel needs."""
    rows = (_row(site, shipment) for site in sites for shipment in site.shipments or [None])
    return csv_bytes(_HEADER, [[*map(row.get, _HEADER)] for row in rows], semicolons=semicolons)


def template_csv(*, semicolons: bool = False) -> bytes:
    """A few stops in central Helsinki that show the columns in use.

    None needs a skill, so that any fleet can serve them.
    """
    morning = Shipment(id="C1", weight_kg=2.5, opens_at="09:00", closes_at="12:00", priority=2)
    heavy = Shipment(
        id="C2",
        weight_kg=18,
        parcels=3,
        access=Access.TRUCK_ONLY,
        volume_m3=0.12,
        divisible=True,
        ready_at="08:30",
        service_s=120,
    )
    returned = Shipment(id="C2-return", weight_kg=0.8, kind=ShipmentKind.PICKUP)
    windows = [
        {"opens_at": "08:00", "closes_at": "10:00"},
        {"opens_at": "14:00", "closes_at": "16:00"},
    ]
    collected = Shipment(
        id="C3", weight_kg=0.5, from_site="C1", windows=windows, late_cost_per_hour=20
    )
    sites = (
        Site(
            id="D1",
            name="Depot",
            kind=SiteKind.DEPOT,
            lat=60.1712,
            lon=24.9441,
            opens_at="06:00",
            closes_at="20:00",
        ),
        Site(id="H1", name="Car park", kind=SiteKind.HUB, lat=60.1676, lon=24.9477, fixed_cost=5),
        Site(id="C1", name="Pharmacy", lat=60.1689, lon=24.9402, shipments=(morning,)),
        Site(id="C2", name="Bookshop", lat=60.1681, lon=24.9435, shipments=(heavy, returned)),
        Site(id="C3", name="Clinic", lat=60.1660, lon=24.9460, shipments=(collected,)),
    )
    return stops_csv(sites, semicolons=semicolons)


def _row(site: Site, shipment: Shipment | None) -> dict[str, Cell]:
    row = site.model_dump(mode="json", exclude={"shipments"})
    row |= {"service_s": site.service_s or None, "fixed_cost": site.fixed_cost or None}
    if shipment is None:
        only_gives = site.kind is SiteKind.CUSTOMER
        return row | {"weight_kg": 0, "shipment_kind": NO_SHIPMENT if only_gives else None}
    fields = shipment.model_dump(mode="json")
    fields |= {
        **next(iter(fields["windows"]), {}),
        "windows": windows_text(shipment.windows),
        "needs": skills_text(shipment.needs),
        "volume_m3": shipment.volume_m3 or None,
        "service_s": shipment.service_s or None,
        "divisible": "yes" if shipment.divisible else None,
    }
    return row | {_SHIPMENT_HEADERS.get(name, name): value for name, value in fields.items()}
