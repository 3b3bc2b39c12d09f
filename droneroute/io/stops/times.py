"""Clock times, windows and durations."""

import re
from collections.abc import Sequence

from droneroute.io.stops.cells import plain, quoted, word_table, words
from droneroute.io.stops.records import AmbiguousError, CellError

HOUR_S, DAY_S = 3600, 86400
SECONDS_PER_WORD = word_table(
    {
        1: "s, sec, secs, second, seconds, sek, sekunden, seg, segundos, secondes, 秒",
        60: "min, mins, m, minute, minutes, minuten, minutos, minuti, мин, 分, 分钟",
        HOUR_S: "h, hr, hrs, hour, hours, std, stunden, horas, heures, ч",
    }
)

_DATE = re.compile(r"(\d{4}[-/.]\d\d?[-/.]\d\d?|\d\d?[-/.]\d\d?[-/.]\d{4}|\d\d?/\d\d?/\d\d),?[ t]?")
_CLOCK = re.compile(
    r"(?:klo?\.? ?)?(?P<before>午前|午後|上午|下午|오전|오후)? ?(?P<hours>\d{1,3})"
    r"(?: ?[:.,hu時时点] ?(?P<minutes>[0-5]\d)分?(?:[:.](?P<seconds>[0-5]\d)(?:\.\d+)?)?)?"
    r" ?(?:(?P<half>[ap])\.? ?(?:m\.?)?|h|hs|hrs?|uhr|uur|時|时|点|o'clock)?"
)
_HALF_DAY = re.compile(r"(?i)(?<![a-z])([ap])\.? ?m(?![a-z])")
_AFTERNOON = ("午後", "下午", "오후")
_ZONE = re.compile(r"(?:z| ?utc|[+-]\d\d(?::?\d\d)?)$")
_RANGE = re.compile(r" ?(?:-+|~|〜|\.\.|/| (?:to|till|until|bis|a|à|às|até|tot|до) ) ?")
_FROM = re.compile(r"^(?:from|von|de|das|van|с) ")  # noqa: RUF001
_NAMED = {"noon": 12 * HOUR_S, "midday": 12 * HOUR_S, "12 noon": 12 * HOUR_S, "midnight": 0}
_NUMBER = re.compile(r"(\d{1,6})(?:[.,](\d+))?")


def time_unit_s(header: str) -> int | None:
    """The unit that a header such as "service (min)" names."""
    names = words(header)
    if "mm" in names or _HALF_DAY.search(header):  # The m of hh:mm or a.m. is no unit.
        return None
    return next((SECONDS_PER_WORD[w] for w in reversed(names[1:]) if w in SECONDS_PER_WORD), None)


def date_in(cell: str) -> str:
    match = _DATE.match(plain(cell).lower())
    return match[1] if match else ""


def has_time(cell: str) -> bool:
    """Loosely: enough to tell a column of times from one of dates or of towns."""
    text = _DATE.sub("", plain(cell).lower())
    return bool(_CLOCK.fullmatch(_ZONE.sub("", text)) or _NUMBER.fullmatch(text) or text in _NAMED)


def split_window(cell: str) -> tuple[str, str] | None:
    """ "8-12", "8:00 to 9:30" or "2-4 pm" as its two ends."""
    ends = _RANGE.split(_FROM.sub("", plain(cell).lower().strip("[]() ")))
    if len(ends) != 2 or not all(map(has_time, ends)):
        return None
    first, last = _CLOCK.fullmatch(ends[0]), _CLOCK.fullmatch(ends[1])
    if first and last and last["half"] == "p" and not first["half"]:
        hours = int(first["hours"])
        if 0 < hours <= 12 and hours % 12 <= int(last["hours"]) % 12:
            return f"{ends[0]} pm", ends[1]
    return ends[0], ends[1]


class ClockColumn:
    """Reads times as seconds after midnight. A bare number is judged with the others beside it."""

    def __init__(self, cells: Sequence[str], header: str) -> None:
        numbers = [match for cell in cells if (match := _NUMBER.fullmatch(plain(cell)))]
        wholes = [match[1] for match in numbers if not match[2]]
        self._unit_s = time_unit_s(header)
        self._are_day_fractions = all(float(f"{m[1]}.{m[2] or 0}") <= 1 for m in numbers)
        # 0800 and 1730 cannot be minutes after midnight; 480 cannot be hours and minutes.
        self._are_hhmm = all(int(whole) % 100 < 60 for whole in wholes) and any(
            len(whole) == 4 and (whole[0] == "0" or 1440 < int(whole) <= 2400) for whole in wholes
        )
        # Under "(h)", 8.30 is half past; but beside 8.75, or among quarters only, 8.50 is too.
        fractions = {match[2] for match in numbers if match[2] and int(match[2])}
        self._are_decimal_hours = fractions <= {"25", "50"} or not all(map(_is_minutes, fractions))
        self._is_afternoon = [half.lower() for half in _HALF_DAY.findall(header)] == ["p"]
        self._has_large = any(int(whole) > 48 for whole in wholes)

    def read(self, cell: str) -> int:
        time_s = self._as_written(cell)
        is_moved = self._is_afternoon and 0 < time_s < 12 * HOUR_S and "a" not in cell.lower()
        return time_s + 12 * HOUR_S * is_moved

    def _as_written(self, cell: str) -> int:
        text = plain(cell).lower()
        if text in _NAMED:
            return _NAMED[text]
        if number := _NUMBER.fullmatch(text):
            return self._bare_number(number[1], number[2] or "", cell)
        if date := _DATE.match(text):
            text = _ZONE.sub("", text[date.end() :])
        if match := _CLOCK.fullmatch(text):
            hours = int(match["hours"])
            half = match["half"] or (match["before"] and "ap"[match["before"] in _AFTERNOON])
            if half and hours <= 12:
                hours = hours % 12 + (12 if half == "p" else 0)
            if not (half and hours > (23 if half == "p" else 11)):
                return hours * HOUR_S + int(match["minutes"] or 0) * 60 + int(match["seconds"] or 0)
        raise CellError(f"{quoted(cell)} is not a time of day. Write one such as 08:30.")

    def _bare_number(self, whole: str, fraction: str, cell: str) -> int:
        value = float(f"{whole}.{fraction or 0}")
        is_minutes = _is_minutes(fraction)
        is_clock = value > 48 or (is_minutes and not self._are_decimal_hours)
        if self._unit_s and not (self._unit_s == HOUR_S and is_clock):
            return round(value * self._unit_s)
        if self._are_day_fractions or (value < 1 and len(fraction) > 2):
            return round(value * 1440) * 60  # Excel's own, shown without its format.
        if fraction and 20_000 < value < 80_000:
            return round(value % 1 * 1440) * 60  # The same, with a date.
        if value.is_integer() and self._are_hhmm and value <= 2400:
            return int(whole) // 100 * HOUR_S + int(whole) % 100 * 60
        if value < 49 and not self._has_large and (value.is_integer() or is_minutes):
            return int(whole) * HOUR_S + int(fraction or 0) * 60
        raise AmbiguousError(
            f"the time {quoted(cell)} may be hours and minutes, or a count of either. Write it as "
            'a clock time such as 08:30, or end the header with "(min)" or "(h)".'
        )


def _is_minutes(fraction: str) -> bool:
    return len(fraction) == 2 and int(fraction) < 60


def clock_duration_s(cell: str, header: str) -> int | None:
    """A duration written as 0:05 or 00:05:30. The header may say "mm:ss" or "hh:mm"."""
    match = re.fullmatch(r"(\d\d?):([0-5]\d)(?::([0-5]\d))?", plain(cell))
    if not match:
        return None
    larger, smaller = int(match[1]), int(match[2])
    if not match[3] and re.search(r"(?i)(?<![:m])m(?:m|in)?:s", header):
        return larger * 60 + smaller
    unit_s = HOUR_S if re.search(r"(?i)h:m", header) else time_unit_s(header)
    if not match[3] and unit_s != HOUR_S and (larger or (unit_s and smaller)):
        raise AmbiguousError(
            f"the service time {quoted(cell)} may be hours and minutes, or minutes and seconds. "
            'Write it such as 5 min, or end the header with "(hh:mm)" or "(mm:ss)".'
        )
    return larger * HOUR_S + smaller * 60 + int(match[3] or 0)
