"""Closed-road and no-fly zones."""

from enum import StrEnum
from typing import Annotated

from pydantic import Field

from droneroute.limits import MAX_ZONE_CORNERS
from droneroute.scenario.base import Frozen, Many, Name, Position

Ring = Annotated[Many[Position], Field(min_length=3, max_length=MAX_ZONE_CORNERS)]
"""Corners as (lat, lon). The first need not be repeated at the end."""


class ZoneKind(StrEnum):
    CLOSED_ROAD = "closed-road"
    NO_FLY = "no-fly"


class Zone(Frozen):
    name: Name = ""
    kind: ZoneKind
    outline: Ring
    holes: Many[Ring] = ()
    margin_m: float = Field(default=0.0, ge=0, le=50_000)
    """The zone is grown by this much."""

    @property
    def label(self) -> str:
        return self.name or f"a {self.kind} zone"

    @property
    def corner_count(self) -> int:
        return len(self.outline) + sum(len(hole) for hole in self.holes)
