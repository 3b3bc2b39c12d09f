"""Normalises the text of a cell, for comparing it and for quoting it in messages."""

import re
import unicodedata
from functools import lru_cache
from typing import TypeVar

from droneroute.limits import MAX_VALUE_LENGTH

_Meaning = TypeVar("_Meaning")
_BLANKS = frozenset(("", "-", "--", "–", "—", "n/a", "na", "nan", "null", "none", "\\n", "<na>"))
_INVISIBLE = re.compile("[\u200b\u200e\u200f\u202a-\u202e\u2060\u2066-\u2069\ufeff]")
_CONTROL = re.compile(r"\x1b\[[\d;]*m|[\x00-\x08\x0b-\x1f\x7f-\x9f\u200b\ufeff]")
_PLAIN_SIGNS = str.maketrans(
    {"−": "-", "–": "-", "—": "-", "\u2010": "-", "\u2011": "-", "\u066b": ".", "\u066c": ","}
    | dict.fromkeys("º˚\u1d52", "°")
    | dict.fromkeys("′’\u2018\u00b4`", "'")
    | dict.fromkeys("″”“", '"')
)
_PLAIN_LETTERS = str.maketrans({"\u0131": "i", "ł": "l", "ø": "o", "đ": "d", "ə": "e"})
# Such as WEIGHTKG, LATDD and 重量g.
_RUN_TOGETHER = re.compile(
    r"(?:weight|gewicht|peso|poids|demand)(?=(?:kgs?|g|lbs?)\b)|\b(?:lat|long?)(?=dd|de[cg]|wgs)"
    r"|[\u2e80-\ud7ff](?=[a-z])"
)


class MachineNumber(str):
    """A number that a workbook or JSON file held as a number, so its point is a decimal point."""

    __slots__ = ()


def is_blank(cell: str) -> bool:
    """Empty, or one of the ways in which programs and people write "no value"."""
    return len(cell) <= 4 and cell.lower() in _BLANKS


def plain(cell: str) -> str:
    """With typographic signs, wide digits and odd spaces as ASCII, for reading a value."""
    if len(cell) > MAX_VALUE_LENGTH:
        return "…"  # No value is this long, and cutting it short could make it one.
    if not cell.isascii():
        cell = unicodedata.normalize("NFKC", _INVISIBLE.sub("", cell).translate(_PLAIN_SIGNS))
    return " ".join(cell.split())


@lru_cache(maxsize=4096)
def _words(text: str) -> tuple[str, ...]:
    text = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", _INVISIBLE.sub("", text))
    letters = unicodedata.normalize("NFKD", text.casefold()).translate(_PLAIN_LETTERS)
    bare = "".join(letter for letter in letters if not unicodedata.category(letter).startswith("M"))
    apart = _RUN_TOGETHER.sub(r"\g<0> ", unicodedata.normalize("NFC", bare))
    return tuple(re.findall(r"[^\W\d_]+|\d+|#", apart))


def words(text: str) -> tuple[str, ...]:
    """In lower case and without accents: "Länge_inKM" gives lange, in, km."""
    return _words(text[:MAX_VALUE_LENGTH])


def key(text: str) -> str:
    return "".join(words(text))


def keys(listing: str) -> tuple[str, ...]:
    """The keys of a comma-separated vocabulary."""
    return tuple(key(entry) for entry in listing.split(",") if entry.strip())


def word_table(listings: dict[_Meaning, str]) -> dict[str, _Meaning]:
    """Each word's meaning, from each meaning's comma-separated words."""
    return {word: meaning for meaning, listing in listings.items() for word in keys(listing)}


def tidy(cell: str) -> str:
    """A name or an id, with its accents joined on and with nothing in it that cannot be seen."""
    visible = _CONTROL.sub("", cell).replace("\xa0", " ")
    return unicodedata.normalize("NFC", visible).strip()


def quoted(cell: str) -> str:
    return repr(cell if len(cell) <= 50 else f"{cell[:47]}...")
