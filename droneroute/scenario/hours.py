"""Turns the clock times of a scenario into seconds from its start, also through the night."""

import math
from collections.abc import Iterable
from typing import NamedTuple

from droneroute.scenario.fleet import Break, CarrierSpec
from droneroute.scenario.sites import Shipment

DAY_S = 24 * 3600
_EVENING_S = 18 * 3600
_MORNING_S = 6 * 3600


class Period(NamedTuple):
    """Seconds from the start. It opens at 0 or later; one that is over closes before 0."""

    opens_s: float = 0.0
    closes_s: float = math.inf


def is_night_work(start_at: int) -> bool:
    return start_at >= _EVENING_S


def period(
    opens_at: int | None, closes_at: int | None, start_at: int, *, until_s: float = math.inf
) -> Period:
    """A window, a shift or opening hours, by the night rules in docs/scenarios.md.

    `until_s` is the end of whatever the period belongs to, such as the shift of a break. A period
    that is over by the start is the next day's if that opens before this end.
    """
    opens, closes = opens_at or 0, math.inf if closes_at is None else closes_at
    if closes < opens:
        closes += DAY_S * math.ceil((opens - closes) / DAY_S)
        if start_at < closes - DAY_S and opens < DAY_S:  # Last night's is still open.
            opens, closes = opens - DAY_S, closes - DAY_S

    is_night = is_night_work(start_at)
    fits_tomorrow = opens + DAY_S - start_at <= until_s < math.inf
    days = 0
    if closes <= start_at and (is_night or fits_tomorrow):
        days = int((start_at - closes) // DAY_S) + 1
    elif closes_at is None and opens_at is not None and is_night and opens < start_at:
        days = int(opens < _MORNING_S or fits_tomorrow)
    offset_s = days * DAY_S - start_at
    opens_s = 0 if opens_at is None else max(0, opens + offset_s)
    return Period(float(opens_s), float(closes + offset_s))


def windows_of(shipment: Shipment, start_at: int) -> list[Period]:
    """One or more, in order and apart. Those that are over are left out, unless all are."""
    if not shipment.windows:
        return [period(shipment.opens_at, shipment.closes_at, start_at)]
    windows = [period(each.opens_at, each.closes_at, start_at) for each in shipment.windows]
    return _joined(each for each in windows if each.closes_s >= 0) or [max(windows)]


def ready_s(shipment: Shipment, start_at: int) -> float:
    if shipment.ready_at is None:
        return 0.0
    due_s = windows_of(shipment, start_at)[-1].closes_s
    return period(shipment.ready_at, None, start_at, until_s=due_s).opens_s


def shift_of(carrier: CarrierSpec, start_at: int) -> Period:
    opens_at, closes_at = carrier.available_from, carrier.available_until
    if opens_at is None and closes_at is not None and closes_at <= _MORNING_S < start_at:
        opens_at = start_at
    return period(opens_at, closes_at, start_at)


def break_window(rest: Break, carrier: CarrierSpec, start_at: int) -> Period:
    """Read from the start of the shift, so that a night shift has its break in its own night."""
    begins_s, ends_s = shift_of(carrier, start_at)
    opens_s, closes_s = period(
        rest.opens_at, rest.closes_at, start_at + int(begins_s), until_s=ends_s - begins_s
    )
    return Period(max(0.0, min(opens_s, closes_s) + begins_s), closes_s + begins_s)


def _joined(periods: Iterable[Period]) -> list[Period]:
    joined: list[Period] = []
    for each in sorted(periods):
        if joined and each.opens_s <= joined[-1].closes_s:
            joined[-1] = Period(joined[-1].opens_s, max(joined[-1].closes_s, each.closes_s))
        else:
            joined.append(each)
    return joined
