"""Cuts a divisible shipment into the parts that a solver places.

It follows the 20/10/5/1 rule of Chen, Golden, Wang and Wasil (2017): no part of the last loads is
over a fifth of a vehicle, and a few much smaller ones let a vehicle be filled exactly.
"""

import math
from collections.abc import Iterable

FEW_PARCELS = 12
"""Up to this many are placed one by one."""

_FEW_LOADS = 24
_COMPARABLE_RATIO = 10
"""The bulk is cut for a smaller vehicle that needs few loads, or is at least a tenth as large."""

_SMALL_LOADS_IN_A_DAY = 64
_LEAST_SMALL_LOADS = 8
"""Loads that are set aside for a vehicle that is too small to have the bulk cut for it."""


def part_sizes(
    parcels: int, capacities: Iterable[float], most: float = math.inf, *, orders: int = 1
) -> list[int]:
    """The parcels of each part, largest first. Each part fits the largest of `capacities`.

    `capacities` are in parcels, of the vehicles that could carry it. The parts are coarser if
    there would be over `most`, but never fewer than the largest vehicle needs. `orders` counts
    the day's shipments that are cut, which share the loads for small vehicles.
    """
    if parcels <= min(FEW_PARCELS, most):
        return [1] * parcels
    loads = sorted({int(min(each, 5 * parcels)) for each in capacities if each >= 1}) or [parcels]
    largest = loads[-1]
    small_loads = max(_LEAST_SMALL_LOADS, _SMALL_LOADS_IN_A_DAY // orders)
    for sizes in (_for_fleet(parcels, loads, small_loads), _for_vehicle(parcels, largest)):
        if len(sizes) <= most:
            return sorted(sizes, reverse=True)
    fifths = _cut(parcels, max(1, largest // 5))
    return fifths if len(fifths) <= most else _cut(parcels, largest)


def _for_fleet(parcels: int, loads: list[int], small_loads: int) -> list[int]:
    least = min(parcels / _FEW_LOADS, min(parcels, loads[-1]) / _COMPARABLE_RATIO)
    too_small = [load for load in loads[:-1] if load < least]
    sizes = []
    for load in too_small:
        sizes += [load] * min(small_loads, parcels // len(too_small) // load - 1)
    others = loads[len(too_small) :]
    full = max(0, (parcels - sum(sizes) - others[0]) // others[-1])
    sizes += _nested(others[-1], others[:-1]) * full
    return sizes + _for_vehicle(parcels - sum(sizes), others[0])


def _nested(load: int, smaller: list[int]) -> list[int]:
    """A load in parts that fill smaller vehicles too: 100 gives 70 and 30 for a van of 70."""
    if not smaller:
        return [load]
    return [part for each in _cut(load, smaller[-1]) for part in _nested(each, smaller[:-1])]


def _for_vehicle(parcels: int, load: int) -> list[int]:
    """Full loads, and the last one or two in parts of which any amount can be made up."""
    full = max(0, parcels // load - 1)
    rest = parcels - full * load
    fifth = max(1, load // 5)
    return [load] * full + _cut(max(0, rest - fifth), fifth) + _halves(min(rest, fifth))


def _cut(parcels: int, size: int) -> list[int]:
    whole, rest = divmod(parcels, size)
    return [size] * whole + [rest] * bool(rest)


def _halves(parcels: int) -> list[int]:
    """20 gives 10, 5, 3, 1 and 1."""
    sizes = []
    while parcels:
        sizes.append(math.ceil(parcels / 2))
        parcels -= sizes[-1]
    return sizes
