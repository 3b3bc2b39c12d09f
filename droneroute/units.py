"""Numbers and lists as a planner reads them: with units, and times by the clock."""

from collections.abc import Sequence

_SECONDS_PER_DAY = 86_400


def clock(since_midnight_s: float, *, seconds: bool = False) -> str:
    """08:05, or "01:30 +1 d" on the next day."""
    step_s = 1 if seconds else 60
    days, rest_s = divmod(round(since_midnight_s / step_s) * step_s, _SECONDS_PER_DAY)
    text = f"{rest_s // 3600:02}:{rest_s // 60 % 60:02}" + (f":{rest_s % 60:02}" if seconds else "")
    return f"{text} +{days} d" if days else text


def duration(time_s: float) -> str:
    """45 s, 7.5 min, 42 min or 1 h 05 min."""
    if round(time_s) < 60:
        return f"{time_s:.0f} s"
    if round(time_s / 60, 1) < 10:
        return minutes(time_s)
    hours, rest_min = divmod(round(time_s / 60), 60)
    return f"{hours:,} h {rest_min:02} min" if hours else f"{rest_min} min"


def minutes(time_s: float) -> str:
    """To a tenth of a minute however long, for a time that is compared with a limit."""
    return f"{time_s / 60:,.1f} min".replace(".0 ", " ")


def distance(distance_m: float) -> str:
    return f"{distance_m:.0f} m" if round(distance_m) < 1000 else f"{distance_m / 1000:,.1f} km"


def energy(energy_wh: float) -> str:
    """In Wh for as long as that is readable, so that figures side by side share a unit."""
    if energy_wh >= 100_000:
        return f"{energy_wh / 1000:,.1f} kWh"
    return f"{energy_wh:,.0f} Wh" if energy_wh >= 10 else f"{energy_wh:.2g} Wh"


def money(amount: float, currency: str = "", *, cents: bool = False) -> str:
    """A sign such as € goes before the amount, and a code such as EUR after it.

    From 1,000 up, the cents are dropped unless they are asked for.
    """
    figure = f"{amount:,.2f}" if cents or round(amount, 2) < 1000 else f"{amount:,.0f}"
    return f"{figure} {currency}" if currency.isalpha() else currency + figure


def chance(share: float) -> str:
    """A percentage that is rounded to 0% or 100% only if it is exactly that."""
    if 0 < share < 0.01:
        return "under 1%"
    return "over 99%" if 0.99 < share < 1 else f"{share:.0%}"


def megabytes(size_bytes: int) -> str:
    """Rounded up, so that a size just over a limit is not shown as equal to it."""
    return f"{-(-size_bytes // 1_000_000):,} MB"


def count(number: int, noun: str) -> str:
    return f"{number:,} {noun}" + ("" if number == 1 else "s")


def listed(names: Sequence[str], most: int = 5) -> str:
    """Such as "A, B, C", or "A, B and 7 more" where there are more than `most`."""
    rest = f" and {len(names) - most:,} more" if len(names) > most else ""
    return ", ".join(names[:most]) + rest
