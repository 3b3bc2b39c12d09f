"""Depots, hubs and customers, and what is taken to and from them."""

from collections.abc import Sequence
from enum import StrEnum
from typing import Self

from pydantic import Field, model_validator

from droneroute.limits import MAX_WINDOWS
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
    Skills,
)
from droneroute.scenario.clock import ClockTime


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


class Window(Frozen):
    """A period in which service may start. One end may be left open."""

    opens_at: ClockTime | None = None
    closes_at: ClockTime | None = None

    @model_validator(mode="after")
    def _has_an_end(self) -> Self:
        if self.opens_at is None and self.closes_at is None:
            raise ValueError("the window is empty. Give opens_at, closes_at or both")
        return self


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
    """Service starts within opens_at..closes_at. `hours` says on which day."""
    access: Access = Access.ANY
    vehicle: Id | None = None
    """Assigns it to one carrier, such as "Van 2", or a type, such as "Van", and their drones."""
    windows: Many[Window] = Field(default=(), max_length=MAX_WINDOWS)
    """In place of the single pair: service starts in any one of them."""
    late_cost_per_hour: Amount | None = None
    """Makes the last close soft."""
    ready_at: ClockTime | None = None
    """It cannot leave the depot, or be collected, before this."""
    volume_m3: Amount = 0.0
    """Of all its parcels together."""
    needs: Skills = ()
    """Each vehicle that carries it has all of these, a drone's carrier too."""
    from_site: Id | None = None
    """The customer at which it is collected first, or the only depot that has it in stock."""
    divisible: bool = False
    """Its parcels, of equal weight and volume, may travel apart."""
    service_s: Amount = 0.0
    """Added once for this shipment, and once more where it is collected."""

    @property
    def all_windows(self) -> tuple[Window, ...]:
        """`windows` or the single pair, whichever it has."""
        if self.opens_at is None and self.closes_at is None:
            return self.windows
        return (Window(opens_at=self.opens_at, closes_at=self.closes_at),)

    def with_windows(self, windows: Sequence[Window]) -> Self:
        """The reverse of `all_windows`: a single window is kept as the pair."""
        if len(windows) == 1:
            return self.changed(windows=(), **dict(windows[0]))
        return self.changed(windows=windows, opens_at=None, closes_at=None)

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        if self.windows and (self.opens_at is not None or self.closes_at is not None):
            raise ValueError(
                "it has windows, and opens_at or closes_at too. Put every window in windows"
            )
        if self.from_site is not None and self.kind is ShipmentKind.PICKUP:
            raise ValueError(
                "a pickup goes from its own site to the depot, so it has no from_site. To take "
                "goods to another site, give that site a delivery with this one as its from_site"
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
    """Depots and hubs have none, nor has a customer that only gives goods for other sites."""
    service_s: Amount = 0.0
    """Added, once a visit, to the service time of whichever vehicle serves a customer."""
    fixed_cost: Amount = 0.0
    """Of a hub, paid once if any carrier parks there."""
    opens_at: ClockTime | None = None
    closes_at: ClockTime | None = None
    """Of a depot or hub: nothing leaves, loads, launches or arrives outside them."""

    @model_validator(mode="after")
    def _is_complete(self) -> Self:
        if (self.lat is None) != (self.lon is None):
            raise ValueError("one coordinate is missing. Give both lat and lon")
        if self.kind is SiteKind.CUSTOMER and (self.opens_at, self.closes_at) != (None, None):
            raise ValueError(
                "only depots and hubs have opening hours. Give a customer's shipments a window"
            )
        if self.kind is not SiteKind.CUSTOMER and self.shipments:
            raise ValueError(f"a {self.kind} has no shipments. Remove them, or make it a customer")
        for shipment in self.shipments:
            if shipment.from_site == self.id:
                raise ValueError(
                    f"the shipment {shipment.id!r} comes from the site that it goes to. "
                    "Give another from_site, or none"
                )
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
