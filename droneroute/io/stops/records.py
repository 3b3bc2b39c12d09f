"""The reader's options, its result and its errors."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import StrEnum
from typing import Literal

from droneroute.errors import InputError
from droneroute.scenario.sites import Site

DecimalMark = Literal[".", ","]


class Role(StrEnum):
    """What a column holds. The values are shown in menus."""

    UNUSED = "unused"
    ID = "id"
    NAME = "name"
    KIND = "kind"
    LATITUDE = "latitude"
    LONGITUDE = "longitude"
    POSITION = "both coordinates"
    CRS = "coordinate system"
    WEIGHT = "weight"
    PICKUP_WEIGHT = "pickup weight"
    WEIGHT_UNIT = "weight unit"
    PARCELS = "parcels"
    DIRECTION = "delivery or pickup"
    PRIORITY = "priority"
    OPENS = "window opens"
    CLOSES = "window closes"
    WINDOW = "time window"
    ACCESS = "truck or drone"
    TRUCK_ONLY = "truck only"
    DRONE_ONLY = "drone only"
    VEHICLE = "pinned vehicle"
    SERVICE = "service time"
    FIXED_COST = "hub cost"
    SHIPMENT_ID = "shipment id"
    VOLUME = "volume"
    NEEDS = "skills needed"
    FROM_SITE = "from site"
    READY = "ready at"
    LATE_COST = "late cost"
    DIVISIBLE = "divisible"
    SHIPMENT_SERVICE = "shipment service time"


@dataclass(frozen=True, slots=True, kw_only=True)
class ReadOptions:
    """The planner's corrections. Whatever is left out is worked out from the file."""

    near: tuple[float, float] | None = None
    """A latitude and longitude in the area, which settles swapped or mangled coordinates."""
    roles: Mapping[int, Role] = field(default_factory=dict)
    """By column index. A role given here is taken from any column that was guessed to have it."""
    roles_by_name: Mapping[str, str] = field(default_factory=dict)
    """The same as a user writes it: a header or a number from 1, and the name of a role."""
    header_row: int | None = None
    """Its number in the file, from 1; or 0 if there is no header."""
    sheet: str | None = None
    encoding: str | None = None
    crs: str | None = None
    """An EPSG code, such as "EPSG:3067"."""
    decimal: DecimalMark | None = None
    weight_unit: str | None = None
    """A key of KG_PER_UNIT, for weights that have no unit of their own."""
    swap: bool | None = None
    """True exchanges the two coordinates, and False never does."""
    guess_depot: bool = True
    """Where no column gives the kind, take a row that looks like a depot for one."""


@dataclass(frozen=True, slots=True)
class Column:
    index: int
    header: str
    role: Role
    examples: tuple[str, ...]

    @property
    def label(self) -> str:
        return self.header or f"column {self.index + 1}"


@dataclass(frozen=True, slots=True)
class Rejection:
    place: str
    """Such as "row 14" or "feature 3"."""
    reason: str
    cells: tuple[str, ...] = ()

    def __str__(self) -> str:
        return f"{self.place}: {self.reason}"


@dataclass(frozen=True, slots=True, kw_only=True)
class StopList:
    """What was understood. Nothing is guessed, corrected or left out without a message."""

    source: str
    columns: tuple[Column, ...] = ()
    sites: tuple[Site, ...] = ()
    rejected: tuple[Rejection, ...] = ()
    notices: tuple[str, ...] = ()
    problem: str = ""
    """Why there are no sites. Other ReadOptions may fix it, so the columns are still given."""
    sheets: tuple[str, ...] = ()
    """A workbook's sheets, beginning with the one that was read."""

    @property
    def messages(self) -> list[str]:
        """The notices, then the rejected rows."""
        left_out = (f"{self.source}, {r.place} is left out: {r.reason}" for r in self.rejected)
        return [*self.notices, *left_out]

    def require_sites(self) -> tuple[Site, ...]:
        if self.problem:
            raise InputError(self.problem)
        return self.sites


class CellError(ValueError):
    """A value that cannot be used. Its row is rejected, and the others are read."""


class AmbiguousError(ValueError):
    """A value with two readings. Other rows may be affected too, so none is read."""
