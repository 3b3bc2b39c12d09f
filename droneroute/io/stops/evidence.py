"""Tests of whether a column's values fit a role."""

import re
from collections.abc import Callable, Sequence
from typing import assert_never

from droneroute.io.stops.angles import Axis, hemisphere, read_angle, read_pair
from droneroute.io.stops.cells import key, words
from droneroute.io.stops.headers import COORDINATE_ROLES, meanings
from droneroute.io.stops.numbers import split_unit
from droneroute.io.stops.records import Role
from droneroute.io.stops.times import (
    HOUR_S,
    SECONDS_PER_WORD,
    date_in,
    has_time,
    time_unit_s,
)
from droneroute.io.stops.vocabulary import ACCESSES, DIRECTIONS, NO, PRIORITIES, SITE_KINDS, YES
from droneroute.io.stops.volumes import spell_cubes
from droneroute.io.stops.weights import KG_PER_WORD
from droneroute.io.stops.windows import split_windows
from droneroute.scenario.sites import SiteKind

_UNDER_SIXTY = re.compile(r"0?[0-5]?\d(?:[.,]\d+)?")
_KIND_WORDS = {kind.value: kind for kind in SiteKind} | dict.fromkeys(
    ("customers", "clients", "stops", "deliveries"), SiteKind.CUSTOMER
)


def most(values: Sequence[str], test: Callable[[str], object]) -> bool:
    return sum(bool(test(value)) for value in values) * 2 > len(values)


def precision(cell: str) -> int:
    """How much a cell looks like one coordinate: 0 not at all, up to 5 for many decimals."""
    angle = read_angle(cell)
    if angle is None or ":" in cell:
        return 0
    if "°" in cell or (angle.axis and not angle.value.is_integer()):
        return 5
    if angle.grouped:
        return 4 * (abs(angle.value) >= 1e5)
    decimals = re.search(r"[.,](\d+)\W?$", cell)
    return min(len(decimals[1]), 5) if decimals else 0


def is_precise(cell: str) -> bool:
    """Coordinates that can mark an address, as a parcel's length or a count cannot."""
    return precision(cell) > 1 or is_in_metres(cell) or read_pair(cell) is not None


def holds_coordinates(cells: Sequence[str]) -> bool:
    return sum(precision(cell) > 0 for cell in cells) > 1 or any(map(read_pair, cells))


def is_weight(cell: str) -> bool:
    """A number with a unit of weight."""
    parts = split_unit(cell)
    return parts is not None and key(parts[1]) in KG_PER_WORD


def is_number(cell: str) -> bool:
    parts = split_unit(cell)
    return parts is not None and not parts[1]


def is_text(cell: str) -> bool:
    return any(letter.isalpha() for letter in cell) and not read_pair(cell)


def is_in_metres(cell: str) -> bool:
    """Too large to be degrees: it is in metres, or has lost its decimal point."""
    pair = read_pair(cell)
    angle = pair.first if pair else read_angle(cell)
    return angle is not None and abs(angle.value) > 360


def _is_planned_time(cell: str, header: str) -> bool:
    """Tell a time of day from a year, an id or a timestamp, which a "start" column may hold too."""
    if re.search(r"\d:\d\d:(?!00)", cell) and date_in(cell):
        return False
    is_count = (
        cell.isdecimal() and int(cell[:9]) > 24 and not cell.endswith(("00", "15", "30", "45"))
    )
    return has_time(cell) and (not is_count or time_unit_s(header) is not None)


def kind_in(cell: str) -> SiteKind | None:
    """In a phrase the last such word counts: "Delivery hub 2", but "Depot 1 customers"."""
    named = (_KIND_WORDS[word] for word in reversed(words(cell)) if word in _KIND_WORDS)
    return SITE_KINDS.get(key(cell)) or next(named, None)


def are_flags(values: Sequence[str]) -> bool:
    return all(key(value) in YES + NO for value in values)


def values_fit(role: Role, header: str, values: Sequence[str]) -> bool:
    """Whether a column's filled cells are what the role would hold."""
    found = [key(value) for value in values]
    match role:
        case Role.LATITUDE | Role.LONGITUDE:
            return most(values, read_angle)
        case Role.POSITION:
            return most(values, read_pair)
        case Role.ID:
            return len(set(values)) * 2 > len(values)
        case Role.NAME:
            return most(values, is_text)
        case Role.KIND if key(header).endswith("depot"):
            return bool(values) and are_flags(values)
        case Role.KIND:
            return any(kind_in(value) in (SiteKind.DEPOT, SiteKind.HUB) for value in values)
        case Role.DIRECTION if key(header).endswith("pickup"):
            return bool(values) and are_flags(values)
        case Role.DIRECTION:
            return most(found, DIRECTIONS.__contains__)
        case Role.ACCESS:
            return most(found, ACCESSES.__contains__)
        case Role.WEIGHT_UNIT:
            return most(found, KG_PER_WORD.__contains__)
        case Role.OPENS | Role.CLOSES | Role.READY:
            are_times = most(values, lambda value: _is_planned_time(value, header))
            return are_times and not are_flags(values)
        case Role.WINDOW:
            return most(values, split_windows)
        case Role.PRIORITY:
            return most(values, lambda value: is_number(value) or key(value) in PRIORITIES)
        case Role.PICKUP_WEIGHT:
            return most(values, split_unit) and not are_flags(values)
        case Role.PARCELS:
            return all(value.isdigit() for value in values)
        case Role.VOLUME:
            return most(values, lambda v: split_unit(spell_cubes(v)) and not is_weight(v))
        case Role.DIVISIBLE:
            return are_flags(values)
        case Role.NEEDS | Role.FROM_SITE:
            return most(values, is_text)
        case Role.SERVICE | Role.SHIPMENT_SERVICE:
            return most(values, lambda value: split_unit(value) or has_time(value))
        case (
            Role.WEIGHT
            | Role.FIXED_COST
            | Role.LATE_COST
            | Role.CRS
            | Role.VEHICLE
            | Role.SHIPMENT_ID
            | Role.TRUCK_ONLY
            | Role.DRONE_ONLY
            | Role.UNUSED
        ):
            return most(values, split_unit)
        case _:
            assert_never(role)


def continues_degrees(header: str, values: Sequence[str], before: Sequence[str]) -> bool:
    """Whether a column holds the minutes or seconds of the whole numbers in the one before it."""
    names = words(header)
    is_named_so = not names or any(SECONDS_PER_WORD.get(name, HOUR_S) < HOUR_S for name in names)
    return (
        is_named_so
        and bool(values and before)
        and all(value.lstrip("+-").isdigit() for value in before)
        and all(map(_UNDER_SIXTY.fullmatch, values))
        and all(role in COORDINATE_ROLES for role in meanings(header))
    )


def hemisphere_axis(values: Sequence[str]) -> Axis | None:
    """The axis whose hemispheres a column holds, if it holds nothing else."""
    if any(len(value) == 1 and value.upper() not in "NSEWO" for value in values):
        return None
    axes = {found[0] if (found := hemisphere(value)) else None for value in values}
    return axes.pop() if len(axes) == 1 else None
