"""Sizes the parts of each divisible shipment by the vehicles that could carry it."""

import math
from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import replace
from functools import cache

from droneroute.errors import InputError
from droneroute.geo.builder.groups import RouteFinder
from droneroute.limits import MAX_COUNT, MAX_NODES
from droneroute.model.load import Load
from droneroute.model.packing import Packer
from droneroute.model.parts import FEW_PARCELS, part_sizes
from droneroute.model.problem import Node

Ends = tuple[Node, ...]
"""A whole shipment's node, and then that of its collection if it has one."""


def part_of(whole: Node, parcels: int) -> Node:
    """Some of a node's parcels, with their share of everything that adds up."""
    if parcels == whole.parcels:
        return whole
    share, late_cost = parcels / whole.parcels, whole.late_cost_per_hour

    def load(of_whole: Load) -> Load:
        return Load(*(amount * parcels / whole.parcels for amount in of_whole))

    return replace(
        whole,
        delivery=load(whole.delivery),
        pickup=load(whole.pickup),
        priority=whole.priority * share,
        handling_s=whole.handling_s * share,
        wait_share=whole.wait_share * share,
        late_cost_per_hour=late_cost and late_cost * share,
    )


def sizes_of_parts(shipments: Sequence[Ends], room: int, finder: RouteFinder) -> list[list[int]]:
    """The parcels of each part of each shipment, which make at most `room` nodes together."""
    packer = Packer(finder.by_site, None)

    @cache
    def capacities(index: int) -> list[int]:
        return _capacities(shipments[index], packer, finder)

    def cut(most: float) -> list[list[int]]:
        """Single parcels need no capacities, which are slow to find."""
        counts = [ends[0].parcels for ends in shipments]
        large = {k for k, parcels in enumerate(counts) if parcels > min(FEW_PARCELS, most)}
        return [
            part_sizes(parcels, capacities(k) if k in large else (), most, orders=len(large))
            for k, parcels in enumerate(counts)
        ]

    def fewest(index: int) -> int:
        parcels = shipments[index][0].parcels
        return math.ceil(parcels / max(capacities(index), default=parcels))

    if sum(len(ends) * ends[0].parcels for ends in shipments) > room:
        _require_room(shipments, [fewest(index) for index in range(len(shipments))], room)
    most = math.inf
    while True:
        sizes = cut(most)
        if sum(len(ends) * len(each) for ends, each in zip(shipments, sizes, strict=True)) <= room:
            return sizes
        most = min(most, max(map(len, sizes))) * 3 // 4


def _capacities(ends: Ends, packer: Packer, finder: RouteFinder) -> list[int]:
    """In parcels. The largest is one that a route was found for, so batteries and hours count."""
    parcels = ends[0].parcels
    by_end = [_parcels_per_load(finder.translated(part_of(end, 1)), packer) for end in ends]
    # Goods may change from truck to drone on their way, so the tighter end sets the size.
    largest = min(max(each, default=0) for each in by_end)

    def is_too_many(count: int) -> bool:
        return not all(finder(part_of(end, count)) for end in ends)

    if largest and is_too_many(tried := min(largest, parcels)):
        # With no route for even one parcel, the search may yet find one for a small vehicle.
        smallest = min(min(each) for each in by_end)
        largest = bisect_left(range(1, tried), True, key=is_too_many) or smallest
    return sorted({min(load, largest) for each in by_end for load in each} - {0})


def _parcels_per_load(parcel: Node, packer: Packer) -> list[int]:
    """For each kind of vehicle that may bring the parcel and has room for it."""
    assert parcel.place is not None, "the builder gives every node its place"
    amounts, counts = parcel.delivery + parcel.pickup, []
    for hold in packer.holds(parcel, parcel.place):
        rooms = (most / each for most, each in zip(hold.capacity, amounts, strict=True) if each)
        counts.append(math.floor(round(min(MAX_COUNT, hold.parcels, *rooms), 9)))
    return [count for count in counts if count]


def _require_room(shipments: Sequence[Ends], fewest: Sequence[int], room: int) -> None:
    counts = [len(ends) * count for ends, count in zip(shipments, fewest, strict=True)]
    if sum(counts) > room:
        most, ends = max(zip(counts, shipments, strict=True), key=lambda pair: pair[0])
        raise InputError(
            f"The day needs {MAX_NODES - room + sum(counts):,} separate loads and stops, and the "
            f"most is {MAX_NODES:,}. The divisible shipment {ends[0].shipment_ids[0]!r} alone "
            f"needs {most:,}. Add a larger vehicle, or plan less at a time."
        )
