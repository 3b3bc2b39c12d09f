"""Everything that a planner edits, as one immutable value."""

from collections.abc import Iterable
from typing import TYPE_CHECKING, Self

from pydantic import Field, field_validator, model_validator

from droneroute.errors import InputError
from droneroute.limits import MAX_SHIPMENTS, MAX_STOPS, MAX_ZONE_CORNERS, MAX_ZONES
from droneroute.scenario.base import Frozen, Many, Name, Note, Position, require_unique
from droneroute.scenario.clock import ClockTime
from droneroute.scenario.completeness import input_errors
from droneroute.scenario.fleet import CarrierSpec, Fleet
from droneroute.scenario.presets import preset_of
from droneroute.scenario.rules import Objective, Rules
from droneroute.scenario.sites import Shipment, Site, SiteKind
from droneroute.scenario.travel import Matrices, RoadSettings, Wind
from droneroute.scenario.zones import Zone, ZoneKind

if TYPE_CHECKING:
    from droneroute.library.stops import StopSource


class Scenario(Frozen):
    """It may be unfinished, with no depot yet; `require_complete` says what is lacking."""

    name: Name = "New scenario"
    description: Note = ""
    credit: Note = ""
    """Where its figures and places come from."""
    centre: Position | None = None
    """Where the map opens while there are no sites."""
    start_at: ClockTime = 8 * 3600
    """When the day starts. Every time in a plan counts from it."""
    currency: str = Field(default="€", max_length=8)
    objective: Objective = Objective.MAKESPAN
    rules: Rules = Rules()
    fleet: Fleet = Fleet()
    wind: Wind = Wind()
    roads: RoadSettings = RoadSettings()
    zones: Many[Zone] = Field(default=(), max_length=MAX_ZONES)
    sites: Many[Site] = Field(default=(), max_length=MAX_STOPS)
    matrices: Matrices | None = None

    @property
    def depots(self) -> tuple[Site, ...]:
        return self._of_kind(SiteKind.DEPOT)

    @property
    def hubs(self) -> tuple[Site, ...]:
        return self._of_kind(SiteKind.HUB)

    @property
    def customers(self) -> tuple[Site, ...]:
        return self._of_kind(SiteKind.CUSTOMER)

    @property
    def shipments(self) -> tuple[Shipment, ...]:
        return tuple(shipment for site in self.sites for shipment in site.shipments)

    @property
    def location(self) -> Position | None:
        """Some point in its area."""
        return self.sites[0].position if self.sites else self.centre

    def with_stops(self, stops: "Iterable[Site] | StopSource") -> "Scenario":
        """A copy with new customers, and with new depots and hubs if `stops` has any.

        `stops` is what `read_stops` returns, any other sites, or anything that `read_stops` reads.
        """
        # The one import from a higher layer, so that library users can chain this call.
        from droneroute.library.stops import with_stops

        return with_stops(self, stops)

    def site(self, site_id: str) -> Site:
        for site in self.sites:
            if site.id == site_id:
                return site
        raise InputError(f"There is no site with the id {site_id!r}.")

    def zones_of(self, kind: ZoneKind) -> tuple[Zone, ...]:
        return tuple(zone for zone in self.zones if zone.kind is kind)

    def depot_of(self, carrier: CarrierSpec) -> Site:
        """For a complete scenario."""
        return self.depots[0] if carrier.depot is None else self.site(carrier.depot)

    def input_errors(self) -> list[str]:
        """What stops it from being solved, as sentences that each say how to fix it."""
        return list(input_errors(self.sites, self.fleet, self.start_at, on_map=not self.matrices))

    def require_complete(self) -> None:
        if gaps := self.input_errors():
            raise InputError(" ".join(gaps))

    def _of_kind(self, kind: SiteKind) -> tuple[Site, ...]:
        return tuple(site for site in self.sites if site.kind is kind)

    @field_validator("rules")
    @classmethod
    def _papers_keep_shipments_together(cls, rules: Rules) -> Rules:
        """Rules that spell out a paper's preset without `split_shipments` are that preset."""
        if "split_shipments" in rules.model_fields_set:
            return rules
        together = rules.changed(split_shipments=False)
        return together if preset_of(together) else rules

    @model_validator(mode="after")
    def _is_within_limits(self) -> Self:
        for what, count, limit in (
            ("shipments", len(self.shipments), MAX_SHIPMENTS),
            ("zone corners", sum(zone.corner_count for zone in self.zones), MAX_ZONE_CORNERS),
        ):
            if count > limit:
                raise ValueError(f"there are {count:,} {what}. Keep at most {limit:,}")
        return self

    @model_validator(mode="after")
    def _sites_are_distinct_and_placed(self) -> Self:
        require_unique("site id", (site.id for site in self.sites))
        require_unique("shipment id", (shipment.id for shipment in self.shipments))
        in_matrices = set(self.matrices.site_ids) if self.matrices else None
        for site in self.sites:
            if in_matrices is None and site.lat is None:
                raise ValueError(f"the site {site.label!r} has no position. Give it lat and lon")
            if in_matrices is not None and site.id not in in_matrices:
                raise ValueError(
                    f"the site {site.label!r} is not in this scenario's travel matrices. "
                    "Add it to them, or start from a scenario on a map"
                )
        return self
