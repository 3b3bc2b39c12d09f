"""The manual's page of limits says what the code enforces."""

import re
from pathlib import Path

from droneroute import limits

ROOT = Path(__file__).parents[1]
ROW = re.compile(r"\| ([\d,]+) ?(\S*) \| `(\w+)` \|$", re.MULTILINE)
UNITS = {"": 1, "km²": 1, "km": 1000, "hours": 3600, "days": 86_400, "MB": 10**6}
LIMITS = {name: value for name, value in vars(limits).items() if name.isupper()}


def test_the_manual_gives_every_limit_at_its_value():
    rows = ROW.findall((ROOT / "docs" / "limits.md").read_text(encoding="utf-8"))
    stated = {name: int(figure.replace(",", "")) * UNITS[unit] for figure, unit, name in rows}
    assert stated == LIMITS


def test_no_limit_is_stated_that_the_code_never_reads():
    sources = (path for path in (ROOT / "droneroute").rglob("*.py") if path.name != "limits.py")
    texts = (path.read_text(encoding="utf-8") for path in sources)
    assert LIMITS.keys() <= {name for text in texts for name in re.findall(r"MAX_\w+", text)}
