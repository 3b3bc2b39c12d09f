"""What a vehicle carries, or has room for, as one vector."""

import math
import operator
from collections.abc import Iterable
from typing import NamedTuple

from droneroute.model.tolerance import exceeds


class Load(NamedTuple):
    """An amount in each dimension, named by its unit. `+` and `-` work on each dimension."""

    kg: float = 0.0
    parcels: float = 0
    m3: float = 0.0

    def __add__(self, other: "Load") -> "Load":  # type: ignore[override]
        return Load._make(map(operator.add, self, other))

    def __sub__(self, other: "Load") -> "Load":
        return Load._make(map(operator.sub, self, other))

    def __bool__(self) -> bool:
        return any(self)

    def minimum(self, other: "Load") -> "Load":
        return Load(*map(min, self, other))

    def maximum(self, other: "Load") -> "Load":
        return Load(*map(max, self, other))

    def fits(self, capacity: "Load") -> bool:
        return not any(map(exceeds, self, capacity))

    def excesses(self, capacity: "Load") -> list[tuple[str, float, float]]:
        """The unit, amount and limit of each dimension that is over the capacity."""
        if all(map(operator.le, self, capacity)):
            return []
        dimensions = zip(self._fields, self, capacity, strict=True)
        return [(unit, amount, most) for unit, amount, most in dimensions if exceeds(amount, most)]


EMPTY = Load()
UNLIMITED = Load(*(math.inf for _ in Load._fields))


def total_load(loads: Iterable[Load]) -> Load:
    return Load(*map(sum, zip(*loads, strict=True)))


def capacity_of(**limits: float | None) -> Load:
    """A capacity that is unlimited in each dimension that is not given, or is None."""
    return UNLIMITED._replace(**{unit: most for unit, most in limits.items() if most is not None})
