"""What a header may mean, judged by its words alone."""

import re
from collections.abc import Sequence
from functools import lru_cache

from droneroute.io.stops.cells import key, words
from droneroute.io.stops.records import Role
from droneroute.io.stops.times import SECONDS_PER_WORD
from droneroute.io.stops.vocabulary import (
    FILLERS,
    HEADERS,
    PLACES,
    PREFERRED,
    TIME_FILLERS,
    HeaderWords,
)
from droneroute.io.stops.volumes import volume_unit_in
from droneroute.io.stops.weights import KG_PER_WORD
from droneroute.limits import MAX_HEADER_LENGTH

HEADER_SEARCH_ROWS = 50
CERTAIN, LIKELY, POSSIBLE = 300.0, 200.0, 100.0
"""A score is one of these, less a little for each step down the vocabulary."""
COORDINATE_ROLES = (Role.LATITUDE, Role.LONGITUDE, Role.POSITION)

_BRACKETED = re.compile(r"[(\[\uff08][^)\]\uff09]*[)\]\uff09]")
_DECIMALS = re.compile(r"^[-+]?\d+[.,]\d+$|\d[.,]\d\d.*\d[.,]\d\d")
_HXL_TAG = re.compile(r"#[a-z][a-z0-9_]*(?:\s*\+[a-z0-9_]+)*", re.IGNORECASE)


def meanings(header: str) -> dict[Role, float]:
    """Each role that the header could name, with a score."""
    return dict(_meanings(header)) if 0 < len(header) <= MAX_HEADER_LENGTH else {}


def header_strength(cells: Sequence[str]) -> int:
    """How many roles a row names; 0 if it names no coordinates or holds some."""
    if any(_DECIMALS.search(cell[:MAX_HEADER_LENGTH]) for cell in cells):
        return 0
    scores = [meanings(cell) for cell in cells if not re.search(r"\d[.,]\d", cell)]
    roles = {max(score, key=score.__getitem__) for score in scores if score}
    has_coordinates = Role.POSITION in roles or {Role.LATITUDE, Role.LONGITUDE} <= roles
    return len(roles) if has_coordinates else 0


def is_hxl(cells: Sequence[str]) -> bool:
    """A row of Humanitarian Exchange Language hashtags, such as #geo+lat."""
    tags = sum(bool(_HXL_TAG.fullmatch(cell)) for cell in cells)
    has_numbers = any(_DECIMALS.search(cell[:MAX_HEADER_LENGTH]) for cell in cells)
    return tags * 2 > sum(map(bool, cells)) and not has_numbers


def puts_longitude_first(header: str) -> bool | None:
    """For a column of both coordinates. None if its header does not say."""
    text = key(header)
    lat, lon = re.search("lat|yx", text), re.search("lon|lng|xy", text)
    if lat and lon:
        return lon.start() < lat.start()
    return text.endswith("xy") if text.endswith(("xy", "yx")) else None


@lru_cache(maxsize=4096)
def _meanings(header: str) -> tuple[tuple[Role, float], ...]:
    all_words = words(header)
    outside = words(_BRACKETED.sub(" ", header))
    if len(outside) > 1 and outside[0] == "#":
        outside = outside[1:]
    bare = [word for word in outside if word not in FILLERS]
    unitless = [word for word in bare if word not in KG_PER_WORD and word not in SECONDS_PER_WORD]
    phrases = {"".join(outside), "".join(bare), "".join(unitless)} - {""}
    scores = {role: _score(names, phrases, all_words) for role, names in HEADERS.items()}
    timeless = {"".join(word for word in unitless if word not in TIME_FILLERS)}
    for role in (Role.OPENS, Role.CLOSES):
        scores[role] = scores[role] or min(_score(HEADERS[role], timeless, ()), POSSIBLE - 1)
    if 0 < len(outside) <= 2 and outside[-1] in PLACES and not any(scores.values()):
        scores[Role.NAME] = POSSIBLE - 1

    if any(word in KG_PER_WORD and len(word) > 1 for word in all_words):
        # A unit of weight says what the column holds, whatever else it is called.
        is_other = any(word in HEADERS[Role.WEIGHT].unless for word in all_words)
        floor = LIKELY + _preference(all_words)
        scores[Role.WEIGHT] = 0 if is_other else max(scores[Role.WEIGHT] + 1, floor)
        scores[Role.PARCELS] = scores[Role.VOLUME] = 0
    if scores[Role.VOLUME] > POSSIBLE:
        # With no unit, its values must fit: a volume may also be "high" or "low".
        level = CERTAIN - 25 if volume_unit_in(header) else LIKELY - 25
        scores[Role.VOLUME] = level - len(all_words) / 100 + _preference(all_words)
    if 0 < scores[Role.FROM_SITE] <= POSSIBLE:
        scores[Role.FROM_SITE] -= 2  # Under "from", an 8 is an hour before it is a stop's id.
    if scores[Role.PICKUP_WEIGHT] and scores[Role.WEIGHT]:
        scores[Role.PICKUP_WEIGHT], scores[Role.WEIGHT] = CERTAIN, 0
    if scores[Role.LATITUDE] and scores[Role.LONGITUDE]:
        scores[Role.POSITION], scores[Role.LATITUDE], scores[Role.LONGITUDE] = CERTAIN, 0, 0
    return tuple((role, score) for role, score in scores.items() if score)


def _score(names: HeaderWords, phrases: set[str], all_words: tuple[str, ...]) -> float:
    for level, listing in ((CERTAIN, names.stems + names.whole), (POSSIBLE, names.weak)):
        ranks = [listing.index(phrase) for phrase in phrases if phrase in listing]
        if ranks:
            return level - min(ranks) / 100
    if any(word in names.unless for word in all_words):
        return 0
    if any(_has_stem(word, names.stems) for word in all_words):
        return LIKELY - min(len(all_words), 20) + _preference(all_words)
    return 0


def _preference(all_words: tuple[str, ...]) -> float:
    """Enough to make up for the few more words of "delivery location latitude"."""
    return 4.0 * any(word in PREFERRED for word in all_words)


def _has_stem(word: str, stems: tuple[str, ...]) -> bool:
    """German and Japanese, among others, join their words: Liefergewicht, 避難所名称."""
    return word in stems or any(
        word.endswith(stem) for stem in stems if len(stem) >= 6 or stem[0] > "\u2e80"
    )
