"""Units of volume."""

import re
from itertools import pairwise

from droneroute.io.stops.cells import key, plain, quoted, word_table, words
from droneroute.io.stops.records import CellError

_M3_PER_WORD = word_table(
    {
        1.0: """cu m, cbm, cubic m, cubic metre, cubic metres, cubic meter, cubic meters,
        kubikmeter, metros cúbicos, mètres cubes, metri cubi, cu м, куб м, 立方米, 立米""",
        1e-3: """l, lt, ltr, ltrs, litre, litres, liter, liters, litro, litros, litri, litraa,
        litry, cu dm, л, литров, 升, リットル""",
        1e-6: "ml, cc, ccm, cu cm, мл",
        0.3048**3: "cu ft, cft, cf, cbf, cubic ft, cubic foot, cubic feet",
        0.0254**3: "cu in, cubic in, cubic inch, cubic inches",
        0.9144**3: "cu yd, cubic yard, cubic yards",
        231 * 0.0254**3: "us gal, us gallon, us gallons",
        4.54609e-3: "imp gal, uk gal, imperial gallon, imperial gallons, uk gallons",
    }
)
_CUBED = re.compile(r"(?i)(?<![^\W\d_])([dc]?m|ft|in|yd|м)\^?3(?!\d)")
_GALLONS = ("gal", "gallon", "gallons")


def spell_cubes(text: str) -> str:
    """With m³ and m3 as "cu m", so that the 3 is not taken for part of a number."""
    spelled, count = _CUBED.subn(r" cu \1 ", plain(text))
    return spelled.strip() if count else text


def volume_unit_in(text: str) -> str:
    """The unit that a header names, or an empty string."""
    names = words(spell_cubes(text))
    phrases = [*map("".join, pairwise(names)), *names]
    return next((each for each in phrases if each in _M3_PER_WORD or each in _GALLONS), "")


def to_m3(amount: float, unit: str) -> float:
    if key(unit) in _GALLONS:
        raise CellError("a gallon has two sizes. Write the unit as US gal or UK gal.")
    if key(unit) not in _M3_PER_WORD:
        raise CellError(f"{quoted(unit)} is not a unit of volume. Use m3, l, ml, cu ft or cu in.")
    return round(amount * _M3_PER_WORD[key(unit)], 9)
