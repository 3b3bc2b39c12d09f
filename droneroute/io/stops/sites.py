"""Makes sites of the rows. Rows with one id and one position are one customer's shipments."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

from droneroute.geo.earth import LatLon
from droneroute.io.stops.cells import key, quoted
from droneroute.io.stops.fields import Fields
from droneroute.io.stops.records import Role
from droneroute.io.stops.table import Row
from droneroute.io.stops.vocabulary import SITE_KINDS
from droneroute.limits import MAX_NAME_LENGTH
from droneroute.scenario.sites import Shipment, ShipmentKind, Site, SiteKind
from droneroute.units import listed

_UNNAMED = "?"
_OF_THE_DELIVERY = ("volume_m3", "from_site", "ready_at", "service_s")
"""Not repeated for a pickup in the same row."""


@dataclass(frozen=True, slots=True)
class ParsedRow:
    """One row, checked. Its ids are as written, and may be missing or repeated."""

    place: str
    site: Site
    site_id: str
    shipment_id: str
    weight_kg: float | None
    has_goods: bool
    """False if nothing in the row describes a shipment."""
    row: Row


def parse_row(row: Row, place: str, position: LatLon, fields: Fields) -> ParsedRow:
    """Raises InputError for a value that the scenario would refuse."""
    kind, weight_kg = fields.kind(row), fields.weight_kg(row)
    site_id, shipment_id = fields.text(row, Role.ID), fields.text(row, Role.SHIPMENT_ID)
    shipments, hours = [], {}
    if kind is not SiteKind.CUSTOMER:
        hours = fields.times.opening_hours(row, place)
    elif not fields.has_no_shipment(row):
        details = {"id": shipment_id or site_id or _UNNAMED, **fields.shipment_fields(row)}
        pickup_kg = fields.weight_kg(row, Role.PICKUP_WEIGHT)
        if weight_kg or not pickup_kg:
            weight = {} if weight_kg is None else {"weight_kg": weight_kg}
            shipments.append(Shipment(**details, **weight))
            details = {name: details[name] for name in details if name not in _OF_THE_DELIVERY}
        if pickup_kg:
            details |= {"kind": ShipmentKind.PICKUP, "weight_kg": pickup_kg}
            shipments.append(Shipment(**details))
            weight_kg = (weight_kg or 0) + pickup_kg
    site = Site(
        id=site_id or _UNNAMED,
        name=fields.text(row, Role.NAME)[:MAX_NAME_LENGTH].rstrip(),
        kind=kind,
        # A tenth of a millimetre, and the most that an export keeps.
        lat=round(position[0], 9),
        lon=round(position[1], 9),
        shipments=tuple(shipments),
        **fields.site_fields(row),
        **hours,
    )
    has_goods = bool(weight_kg) or fields.describes_goods(row)
    return ParsedRow(place, site, site_id, shipment_id, weight_kg, has_goods, row)


def likely_depots(parsed_rows: list[ParsedRow]) -> dict[str, str]:
    """The places of rows that look like depots, each with why."""
    found = {
        parsed.place: "of its name"
        for parsed in parsed_rows
        if not parsed.weight_kg
        and SiteKind.DEPOT
        in (SITE_KINDS.get(key(parsed.site.name)), SITE_KINDS.get(key(parsed.site_id)))
    }
    first, *rest = parsed_rows
    rest = [parsed for parsed in rest if parsed.site.shipments]
    is_weightless = first.weight_kg == 0 and first.site.shipments
    if not found and len(rest) > 1 and is_weightless and all(d.weight_kg for d in rest):
        return {first.place: "it comes first and it alone has no weight"}
    return found if len(found) < len(parsed_rows) else {}


def as_depot(parsed: ParsedRow, fields: Fields) -> ParsedRow:
    hours = fields.times.opening_hours(parsed.row, parsed.place)
    return replace(parsed, site=parsed.site.changed(kind=SiteKind.DEPOT, shipments=(), **hours))


def assemble(parsed_rows: list[ParsedRow]) -> tuple[list[Site], list[str]]:
    """The sites with every id unique, and notices."""
    groups: dict[object, list[ParsedRow]] = {}
    for parsed in parsed_rows:
        site = parsed.site
        is_shared = parsed.site_id and site.kind is SiteKind.CUSTOMER
        groups.setdefault((site.id, site.position) if is_shared else parsed.place, []).append(
            parsed
        )

    site_ids = UniqueIds(parsed.site_id for parsed in parsed_rows)
    shipment_ids = UniqueIds(parsed.shipment_id for parsed in parsed_rows)
    sites, renamed = [], []
    for number, group in enumerate(groups.values(), start=1):
        first = group[0]
        site_id = site_ids.claim(first.site_id) if first.site_id else site_ids.new(str(number))
        if first.site_id and site_id != first.site_id:
            renamed.append(f"{first.place} is now {quoted(site_id)}")
        shipments = tuple(
            shipment.changed(
                id=shipment_ids.claim(own)
                if (own := parsed.shipment_id)
                else shipment_ids.new(site_id)
            )
            for parsed in group
            for shipment in parsed.site.shipments
        )
        service_s = max(parsed.site.service_s for parsed in group)
        sites.append(first.site.changed(id=site_id, shipments=shipments, service_s=service_s))

    notices = []
    if renamed:
        notices.append(f"One id was used for different places, so {listed(renamed)}.")
    if joined := [quoted(group[0].site_id) for group in groups.values() if len(group) > 1]:
        notices.append(f"Rows with one id and position are one stop: {listed(joined)}.")
    return sites, notices


class UniqueIds:
    """Makes ids unique with a suffix. A reserved id is given out only by `claim`."""

    def __init__(self, reserved: Iterable[str]) -> None:
        self._unclaimed = set(reserved)
        self._taken = set(self._unclaimed)
        self._last_suffix: dict[str, int] = {}

    def claim(self, wanted: str) -> str:
        if wanted not in self._unclaimed:
            return self.new(wanted)
        self._unclaimed.remove(wanted)
        return wanted

    def new(self, wanted: str) -> str:
        found, stem = wanted, wanted[: MAX_NAME_LENGTH - 8]
        while found in self._taken:
            self._last_suffix[stem] = self._last_suffix.get(stem, 1) + 1
            found = f"{stem}-{self._last_suffix[stem]}"
        self._taken.add(found)
        return found
