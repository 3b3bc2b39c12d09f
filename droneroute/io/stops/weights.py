# ruff: noqa: RUF001
"""Units of weight."""

import re

from droneroute.io.stops.cells import key, quoted, word_table, words
from droneroute.io.stops.records import AmbiguousError, CellError

KG_PER_UNIT = {"kg": 1.0, "g": 0.001, "lb": 0.45359237, "oz": 0.028349523125, "t": 1000.0}

_SPELLINGS = {
    "kg": """kg, kgs, kilo, kilos, kilogram, kilograms, kilogramm, kilogramme, kilogrammes,
    kilogramos, quilos, кг, 公斤, 千克, キロ, كغ""",
    "g": "g, gr, gm, gms, gram, grams, gramm, gramme, grammes, gramos, gramas, grammi, г, гр, 克",
    "lb": "lb, lbs, pound, pounds, libra, libras",
    "oz": "oz, ounce, ounces",
    "t": "t, mt, tonne, tonnes, tonnen, ton, tons, tonelada, toneladas, т, 吨, トン",
}
_UNITS = word_table(_SPELLINGS)
KG_PER_WORD = {word: KG_PER_UNIT[unit] for word, unit in _UNITS.items()}
_SCALED = re.compile(r"\b(?:1?000|thousands?|100? (?:kgs?|g|lbs?)|(?:short|long) tons?)\b")


def unit_in(header: str) -> str | None:
    """A key of KG_PER_UNIT."""
    units = {_UNITS[word] for word in words(header) if word in _UNITS}
    if _SCALED.search(" ".join(words(header))):
        raise AmbiguousError(
            f"{quoted(header)} scales its unit. Write the weights in plain kg, g, lb, oz or t."
        )
    if len(units) > 1:
        raise AmbiguousError(f"{quoted(header)} names several units. Give one (--weight-unit).")
    return units.pop() if units else None


def to_kg(amount: float, unit: str) -> float:
    if key(unit) not in KG_PER_WORD:
        raise CellError(
            f"{quoted(unit)} is not a unit of weight. Use one of {', '.join(KG_PER_UNIT)}."
        )
    return round(amount * KG_PER_WORD[key(unit)], 9)
