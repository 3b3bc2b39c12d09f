# ruff: noqa: RUF001
"""One coordinate, or a pair of them, as written in a cell."""

import math
import re
from typing import Literal, NamedTuple
from urllib.parse import unquote

from droneroute.io.stops.cells import plain
from droneroute.io.stops.numbers import could_be_thousands, ungroup

Axis = Literal["lat", "lon"]


class Angle(NamedTuple):
    """A coordinate as written. It may turn out to be metres, or to have lost its point."""

    value: float
    axis: Axis | None = None
    """Known from a hemisphere letter."""
    grouped: bool = False
    """Written with thousands separators."""
    maybe_grouped: bool = False
    """Such as 385.123."""
    east_or_west: bool = False
    """Marked O, which is east in German and Dutch, and west in French, Spanish and Italian."""


class Pair(NamedTuple):
    first: Angle
    second: Angle
    longitude_first: bool | None = None
    """Known from the notation."""
    crs: str | None = None


_SPELLINGS: dict[tuple[Axis, int], str] = {
    ("lat", 1): "n north nord norte с сш 北緯 北纬",
    ("lat", -1): "s south sud süd sur sul z ю юш 南緯 南纬",
    ("lon", 1): "e east est este ost l leste o в вд 東経 东经 東經",
    ("lon", -1): "w west ouest oeste ovest з зд 西経 西经 西經",
}
_HEMISPHERES = {word: meaning for meaning, words in _SPELLINGS.items() for word in words.split()}
_NUMBER = r"\d+(?:[.,]\d+)?"
_DECIMAL = re.compile(r"[-+]?(?:\d+[.,]?\d*|[.,]\d+)(?:[eE][-+]?\d{1,3})?")
_LETTERED = re.compile(r"([^\W\d]+)?[ .:]*?([-+]? ?\d.*?) ?((?![度分秒])[^\W\d][^\d°'\"]*)?")
_SEXAGESIMAL = re.compile(
    rf"({_NUMBER}) ?(?:[°d度*:\- ]|deg)?"
    rf"(?: ?(?<![\d.,])({_NUMBER}) ?['m分:\- ]?(?: ?(?<![\d.,])({_NUMBER}) ?(?:\"|''|'|秒)?)?)?"
)
_WKT = re.compile(
    r"(?:srid=(\d+); ?)?(?:multi)?point ?(?:zm|z|m)? ?\(+ ?(\S+) ([^\s)]+)(?: [^\s),]+){0,2} ?\)+",
    re.IGNORECASE,
)
_JSON_POINT = re.compile(r"""coordinates["']?: ?\[ ?([-+\d.eE]+) ?, ?([-+\d.eE]+)""")
# In a link to a place, !3d and !4d give the place, and @ only the middle of the view.
_LINKS = tuple(
    re.compile(rf"{before}(-?\d+\.\d+){between}(-?\d+\.\d+)")
    for before, between in (
        ("!3d", "!4d"),
        ("mlat=", "&mlon="),
        (r"(?:geo:|[?&](?:q|ll|query|destination)=)", "[, +]+"),
        ("/@", ","),
    )
)
_LABELLED = re.compile(
    r"(?i)\W*(lat|lon|lng)[a-z]*[\"':= ]+(-?\d+[.,]\d+)"
    r"\W+(?:lat|lon|lng)[a-z]*[\"':= ]+(-?\d+[.,]\d+)\W*"
)
_AFTER_ADDRESS = re.compile(r"\w \((-?\d+\.\d+), (-?\d+\.\d+)\)$")
_WITH_HEIGHT = re.compile(r"(-?\d+\.\d+)(, ?| )(-?\d+\.\d+)(?:\2-?[\d.]+){0,2}")
_GAPS = tuple(map(re.compile, (r" ?[;/|] ?", r" ?, ", " ", ",", r"(?<=[NSEW])(?=[\d+-])")))


def hemisphere(word: str) -> tuple[Axis, int] | None:
    """The axis and the sign that a word such as "S" or "West" stands for."""
    return _HEMISPHERES.get(word.lower())


def read_angle(cell: str) -> Angle | None:
    text = plain(cell).removeprefix("'")
    if (text[:1] in "([") != (text[-1:] in ")]"):  # Half of a bracketed pair, split at its comma.
        text = text.strip("()[]")
    if text.endswith("-"):  # As accounting systems write a negative number.
        text = f"-{text[:-1]}"
    if _DECIMAL.fullmatch(text):
        value = float(text.replace(",", "."))
        return (
            Angle(value, maybe_grouped=could_be_thousands(text)) if math.isfinite(value) else None
        )
    if (grouped := ungroup(text)) is not None and math.isfinite(grouped):
        # No thousands begin with 0, so that separator is the point.
        if text.lstrip("+-").startswith(("0.", "0,")):
            return Angle(grouped / 10.0 ** (len(re.sub(r"\D", "", text)) - 1))
        return Angle(grouped, grouped=True)
    if len(text) > 50 or not (match := _LETTERED.fullmatch(text)):
        return None
    before, number, after = match.groups("")
    if after.startswith("s") and re.search(r"\dm", number):  # 49d30m14s N
        after = after[1:]
    letters = re.sub(r"[\s.]", "", before + after).lower()
    if letters and letters not in _HEMISPHERES:
        return None
    axis, sign = _HEMISPHERES.get(letters, (None, 1))
    is_negative = number.startswith("-")
    degrees = _degrees(number.lstrip("+- "), is_lettered=bool(letters))
    if degrees is None or (is_negative and letters and sign > 0 and letters != "o"):
        return None
    if letters and degrees > 360:  # Metres, such as 6672300N, whose partner could pass for degrees.
        return None
    value = -degrees if is_negative else sign * degrees
    return Angle(value, axis, east_or_west=letters == "o" and not is_negative)


def read_pair(cell: str) -> Pair | None:
    if cell.startswith(("http", "geo:")):
        found = next((m for link in _LINKS if (m := link.search(unquote(cell[:2000])))), None)
        return _pair(found[1], found[2], longitude_first=False) if found else None
    text = plain(cell)
    if match := _WKT.fullmatch(text):
        return _pair(match[2], match[3], longitude_first=True, crs=match[1])
    if match := _JSON_POINT.search(text):
        return _pair(match[1], match[2], longitude_first=True)
    if match := _LABELLED.fullmatch(text):
        return _pair(match[2], match[3], longitude_first=match[1].lower() != "lat")
    if match := _AFTER_ADDRESS.search(text):
        return _pair(match[1], match[2])
    text = text.removeprefix("'").strip("()[] ")
    if match := _WITH_HEIGHT.fullmatch(text):
        return _pair(match[1], match[3])
    if len(text) > 80 or read_angle(text):
        return None
    for gap in _GAPS:
        halves = [(text[: m.start()], text[m.end() :]) for m in gap.finditer(text)]
        # Two short whole numbers are a time, a date or one decimal, and no position.
        pairs = [
            pair
            for first, second in halves
            if not re.fullmatch(r"-?\d{1,4} -?\d{1,4}", f"{first} {second}")
            and (pair := _pair(first, second))
        ]
        if len(pairs) == 1:
            return pairs[0]
    return None


def _pair(
    first: str, second: str, *, longitude_first: bool | None = None, crs: str | None = None
) -> Pair | None:
    one, other = read_angle(first), read_angle(second)
    return Pair(one, other, longitude_first, crs) if one and other else None


def _degrees(number: str, *, is_lettered: bool) -> float | None:
    # Charts and GPS units run the parts together: 601012N is 60°10'12", 6010.2N is 60°10.2'.
    if is_lettered and (packed := re.fullmatch(r"(\d{2,3}?)(\d\d)(\d\d)?([.,]\d+)?", number)):
        number = " ".join(filter(None, packed.groups()[:3])) + (packed[4] or "")
    # Surveyors put the mark before the fraction: 14".81.
    match = _SEXAGESIMAL.fullmatch(re.sub(r"(\d)(['\"°])([.,]\d+)$", r"\1\3\2", number))
    if not match or "-" in number[-1:]:
        return None
    parts = [float(part.replace(",", ".")) for part in match.groups() if part]
    if any(not part.is_integer() for part in parts[:-1]) or any(part > 60 for part in parts[1:]):
        return None
    return sum(part / 60.0**place for place, part in enumerate(parts))
