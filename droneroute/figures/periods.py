"""A node's windows and a carrier's shift, as times and in words."""

import math

from droneroute import units
from droneroute.model.problem import Carrier, Node

Window = tuple[float, float]
"""When it opens and closes, in seconds from the start."""


def _windows(node: Node) -> list[Window]:
    times_s = [node.opens_s, *(time_s for gap in node.gaps for time_s in gap), node.closes_s]
    return list(zip(times_s[::2], times_s[1::2], strict=True))


def window_at(node: Node, time_s: float) -> Window:
    """The last window that has opened by then."""
    first, *later = _windows(node)
    return max([first, *(window for window in later if window[0] <= time_s)])


def windows_text(node: Node, day_start_s: float) -> str:
    """Such as "by 10:00, or between 14:00 and 16:00". Empty if it is always open."""

    def text(opens_s: float, closes_s: float) -> str:
        opens = units.clock(day_start_s + opens_s) if opens_s > 0 else ""
        if math.isinf(closes_s):
            return opens and f"from {opens}"
        closes = units.clock(day_start_s + closes_s)
        return f"between {opens} and {closes}" if opens else f"by {closes}"

    return ", or ".join(text(*window) for window in _windows(node))


def carrier_shift(carrier: Carrier) -> Window | None:
    """None if it has no shift of its own."""
    ends_s = min(carrier.origin.time_s + carrier.shift_s, carrier.available_until_s)
    has_shift = carrier.available_from_s > 0 or math.isfinite(ends_s)
    return (max(0.0, carrier.available_from_s), ends_s) if has_shift else None


def shift_text(carrier: Carrier, day_start_s: float) -> str:
    """Such as "12:00 to 18:00". Empty if it has no shift of its own."""
    if (shift := carrier_shift(carrier)) is None:
        return ""
    starts, ends_s = units.clock(day_start_s + shift[0]), day_start_s + shift[1]
    return f"from {starts}" if math.isinf(ends_s) else f"{starts} to {units.clock(ends_s)}"
