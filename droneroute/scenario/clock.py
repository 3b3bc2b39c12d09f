"""Clock times: whole seconds after midnight in Python, and "08:30" in a file."""

import datetime as dt
import re
from typing import Annotated, Any

from pydantic import BeforeValidator, Field, PlainSerializer, ValidationInfo

from droneroute.limits import MAX_CLOCK_S

_CLOCK = re.compile(r"([0-9]{1,3}):([0-5][0-9])(?::([0-5][0-9]))?")


def clock_text(clock_s: float, *, always_seconds: bool = False) -> str:
    """Hours run on past 24, so "25:30" is half past one on the next day."""
    minutes, seconds = divmod(round(clock_s), 60)
    text = f"{minutes // 60:02d}:{minutes % 60:02d}"
    return f"{text}:{seconds:02d}" if seconds or always_seconds else text


def _read_clock(value: Any, info: ValidationInfo) -> Any:
    if isinstance(value, dt.time):
        value = f"{value:%H:%M:%S}"
    if isinstance(value, str) and (match := _CLOCK.fullmatch(value.strip())):
        hours, minutes, seconds = (int(part or 0) for part in match.groups())
        clock_s = hours * 3600 + minutes * 60 + seconds
        if clock_s > MAX_CLOCK_S:
            raise ValueError(f"{match[0]} is too late. Give at most {clock_text(MAX_CLOCK_S)}")
        return clock_s
    # In a file, a bare 8 more likely means eight o'clock than eight seconds.
    if isinstance(value, str | dt.date | dt.timedelta) or info.mode == "json":
        raise ValueError(f'{str(value)[:30]!r} is not a clock time. Write one such as "08:30"')
    return value


ClockTime = Annotated[
    int,
    Field(ge=0, le=MAX_CLOCK_S),
    BeforeValidator(_read_clock),
    PlainSerializer(clock_text, when_used="json"),
]
