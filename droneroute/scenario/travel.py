"""Travel conditions: wind and road settings, or matrices that replace the map."""

from typing import Annotated, Literal, Self

from pydantic import Field, field_validator, model_validator

from droneroute.scenario.base import Amount, Frozen, Id, Many, Speed, require_unique

Rows = Many[Many[Amount | None]]
TrafficFactor = Annotated[float, Field(ge=0.1, le=20)]


class Wind(Frozen):
    speed_mps: float = Field(default=0.0, ge=0, le=120)
    from_deg: float = Field(default=0.0, ge=0, le=360)
    """Where it blows from, clockwise from north."""


class RoadSettings(Frozen):
    """Holds no path or address, so a scenario file cannot make the server read or call one."""

    extract: Literal["helsinki", "kotka"] | None = None
    """The embedded map that the scenario was drawn on."""
    snap_limit_m: float = Field(default=200.0, gt=0, le=50_000)
    """A stop farther than this from a road is drone-only."""
    traffic_factor: TrafficFactor = 1.0
    """Driving takes this many times as long as on empty roads."""
    traffic_by_hour: Many[TrafficFactor] | None = None
    """A further factor for each hour, starting at midnight. It applies to given matrices too."""
    detour_factor: float = Field(default=1.3, ge=1, le=10)
    """With no roads, a drive is this many times the straight line."""
    estimate_speed_mps: Speed = 8.0
    """With no roads, the speed of a ground vehicle that has none of its own."""

    @field_validator("traffic_by_hour")
    @classmethod
    def _covers_the_day(cls, factors: tuple[float, ...] | None) -> tuple[float, ...] | None:
        if factors is not None and len(factors) != 24:
            raise ValueError(
                f"give 24 factors, starting with the hour from 00:00, and not {len(factors):,}"
            )
        return factors


class Legs(Frozen):
    """A row for each origin and a column for each destination. None: there is no way."""

    travel_s: Rows
    distance_m: Rows


class Matrices(Frozen):
    """Travel given directly. Speeds, zones, wind and roads then play no part."""

    site_ids: Many[Id]
    """The order of the rows and columns."""
    air: Legs
    ground: Legs | None = None
    """None: ground travel takes no time and costs nothing, and trucks alone are not compared."""

    @model_validator(mode="after")
    def _are_square(self) -> Self:
        require_unique("site id", self.site_ids)
        size = len(self.site_ids)
        for way, legs in (("air", self.air), ("ground", self.ground)):
            for name, rows in legs or ():
                if len(rows) != size or any(len(row) != size for row in rows):
                    raise ValueError(
                        f"{way}.{name} is not {size} x {size}. "
                        "Give a row and a column for each of site_ids"
                    )
        return self
