"""A coordinate that is spread over columns: degrees, minutes, seconds and a hemisphere."""

import re
from collections.abc import Sequence

from droneroute.io.stops.angles import Axis, hemisphere
from droneroute.io.stops.cells import words
from droneroute.io.stops.headers import COORDINATE_ROLES, meanings
from droneroute.io.stops.times import HOUR_S, SECONDS_PER_WORD

_UNDER_SIXTY = re.compile(r"0?[0-5]?\d(?:[.,]\d+)?")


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
