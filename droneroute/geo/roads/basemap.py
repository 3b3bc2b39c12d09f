"""The background of a plan's map: streets, buildings and water."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any, Self

import numpy as np
import shapely

from droneroute.geo.earth import Bounds, Flags, Floats, Indices
from droneroute.geo.memo import lazy

_DRAWN_DECIMALS = 5  # about a metre


@dataclass(frozen=True, eq=False)
class Shapes:
    """Lines or rings in one array: shape i is points[offsets[i]:offsets[i + 1]], as (lat, lon)."""

    points: Floats
    offsets: Indices

    @classmethod
    def of(cls, shapes: Sequence[Floats]) -> Self:
        offsets = np.cumsum([0, *map(len, shapes)], dtype=np.int64)
        return cls(np.concatenate(shapes) if len(shapes) else np.empty((0, 2)), offsets)

    def __len__(self) -> int:
        return len(self.offsets) - 1

    def __iter__(self) -> Iterator[Floats]:
        return (self.points[start:end] for start, end in pairwise(self.offsets.tolist()))

    @lazy
    def centres(self) -> Floats:
        """The middle of each shape's bounding box."""
        starts = self.offsets[:-1]
        low, high = (extreme.reduceat(self.points, starts) for extreme in (np.minimum, np.maximum))
        return np.asarray((low + high) / 2)

    def as_lists(self, near: Bounds | None = None, most: int | None = None) -> list[Any]:
        """[[[lat, lon], ...], ...] for Leaflet; with both options, the `most` nearest shapes."""
        chosen = np.arange(len(self))
        if near is not None and most is not None and len(self) > most:
            chosen = np.argsort(np.hypot(*(self.centres - near.centre).T))[:most]
        rounded = self.points.round(_DRAWN_DECIMALS)
        return [rounded[self.offsets[i] : self.offsets[i + 1]].tolist() for i in chosen]


@dataclass(frozen=True, eq=False)
class BaseMap:
    """© OpenStreetMap contributors: whatever draws it must say so."""

    key: str
    """Equal for equal maps, so that a drawing can be cached on it."""
    bounds: Bounds
    streets: Shapes
    """Every street that a truck may drive, once whatever its directions."""
    buildings: Shapes
    water: Shapes
    """The rings of seas, lakes and their islands: one polygon, filled by the even-odd rule."""

    def in_water(self, points: Floats) -> Flags:
        found = self._water_rings.query(shapely.points(points), predicate="within")[0]
        return np.asarray(np.bincount(found, minlength=len(points)) % 2 == 1)

    @lazy
    def _water_rings(self) -> Any:
        return shapely.STRtree([shapely.Polygon(ring) for ring in self.water])
