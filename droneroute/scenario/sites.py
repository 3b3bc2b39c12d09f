"""Depots, hubs and customers, and what is taken to and from them."""

from enum import StrEnum
from typing import Self

from pydantic import model_validator

from droneroute.scenario.base import (
    Amount,
    Frozen,
    Id,
    Latitude,
    Longitude,
    Many,
    Name,
    Position,
    Positive,
    PositiveCount,
)
from droneroute.scenario.clock import ClockTime, clock_text


class SiteKind(StrEnum):
    DEPOT = "depot"
    HUB = "hub"
    CUSTOMER = "customer"


class ShipmentKind(StrEnum):
    DELIVERY = "delivery"
    PICKUP = "pickup"


class Access(StrEnum):
    """Who may carry a shipment. Cargo drones count as drones."""

    ANY = "any"
    TRUCK_ONLY = "truck-only"
    DRONE_ONLY = "drone-only"


class Shipment(Frozen):
    id: Id
    """Unique among shipments. A site's only shipment usually has the site's id."""
    kind: ShipmentKind = ShipmentKind.DELIVERY
    weight_kg: Amount = 1.0
    """Of all its parcels together."""
    parcels: PositiveCount = 1
    priority: Positive = 1.0
    opens_at: ClockTime | None = None
    closes_at: ClockTime | None = None
    """Service starts within opens_at..closes_at."""
    access: Access = Access.ANY
    vehicle: Id | None = None
    """Assigns it: only the carrier of this name, such as "Van 2", or its drones may take it."""

    @model_validator(mode="after")
    def _window_is_in_order(self) -> Self:
        opens_at, closes_at = self.opens_at, self.closes_at
        if opens_at is not None and closes_at is not None and closes_at < opens_at:
            raise ValueError(
                f"the window closes at {clock_text(closes_at)}, before it opens at "
                f"{clock_text(opens_at)}. Swap them or, for the next day, write "
                f"{clock_text(closes_at + 24 * 3600)}"
            )
        return self


class Site(Frozen):
    id: Id
    name: Name = ""
    kind: SiteKind = SiteKind.CUSTOMER
    lat: Latitude | None = None
    lon: Longitude | None = None
    """Only a scenario given as matrices may leave the coordinates out."""
    shipments: Many[Shipment] = ()
    """A customer has one or more; depots and hubs have none."""
    service_s: Amount = 0.0
    """Added to the service time of whichever vehicle serves a customer."""
    fixed_cost: Amount = 0.0
    """Of a hub, paid once if any carrier parks there."""

    @model_validator(mode="after")
    def _is_complete(self) -> Self:
        if (self.lat is None) != (self.lon is None):
            raise ValueError("one coordinate is missing. Give both lat and lon")
        if self.kind is SiteKind.CUSTOMER and not self.shipments:
            raise ValueError("a customer needs a shipment. Add one, or remove the customer")
        if self.kind is not SiteKind.CUSTOMER and self.shipments:
            raise ValueError(f"a {self.kind} has no shipments. Remove them, or make it a customer")
        return self

    @property
    def label(self) -> str:
        return self.name or self.id

    @property
    def position(self) -> Position | None:
        return None if self.lat is None or self.lon is None else Position(self.lat, self.lon)

    @property
    def weight_kg(self) -> float:
        return sum(shipment.weight_kg for shipment in self.shipments)
