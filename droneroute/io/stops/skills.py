"""Several skills in one cell."""

import re
from collections.abc import Iterable

from droneroute.io.stops.cells import is_blank, tidy

_SKILL = re.compile(r"""\s*(?:"((?:[^"]|"")*)"|'([^']*)'|([^;,|\n]+))""")
_NEEDS_QUOTES = re.compile(r"""[;,|\n"]|^['[({]""")


def read_skills(cell: str) -> tuple[str, ...]:
    """From `cold; fragile`, `cold, fragile`, or a list as JSON and Python write it."""
    if cell[:1] + cell[-1:] in ("[]", "()", "{}"):
        cell = cell[1:-1]
    found = (
        double.replace('""', '"') or single or ("" if is_blank(bare.strip()) else bare)
        for double, single, bare in _SKILL.findall(cell)
    )
    return tuple(dict.fromkeys(filter(None, map(tidy, found))))


def skills_text(skills: Iterable[str]) -> str:
    def written(skill: str) -> str:
        is_plain = not (_NEEDS_QUOTES.search(skill) or is_blank(skill))
        return skill if is_plain else '"' + skill.replace('"', '""') + '"'

    return "; ".join(map(written, skills))
