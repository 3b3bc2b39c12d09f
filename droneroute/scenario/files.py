"""The scenario file: JSON, format version 2. Built-in scenarios are such files."""

import json
import os
from collections import Counter
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

from pydantic import ValidationError

from droneroute import paths, units
from droneroute.decoding import decode
from droneroute.errors import InputError, require_type
from droneroute.limits import MAX_ENTRY_FIELDS, MAX_SCENARIO_BYTES
from droneroute.scenario.base import Frozen
from droneroute.scenario.scenario import Scenario
from droneroute.scenario.validation import describe

FORMAT_VERSION = 2
"""Version 2 only adds optional fields, so a file of version 1 is read as it is."""
SCENARIO_FORMAT = "droneroute-scenario"

_LISTED_FIRST = ("last-mile", "disaster-relief", "pharmacy", "chania", "chania-2", "chania-3")

Model = TypeVar("Model", bound=Frozen)
OnNotice = Callable[[str], object] | None
"""Called with a notice if the encoding of a file had to be guessed."""


def builtin_names() -> tuple[str, ...]:
    names = {path.stem for path in (paths.data_dir() / "scenarios").glob("*.json")}
    return (*(name for name in _LISTED_FIRST if name in names), *sorted(names - {*_LISTED_FIRST}))


def load_builtin(name: str) -> Scenario:
    """Never reads any other file, so it is safe with a name that a visitor sent."""
    if name not in builtin_names():
        raise InputError(f"There is no scenario {name!r}. Choose from: {_choices()}.")
    return read_scenario((paths.data_dir() / "scenarios" / f"{name}.json").read_bytes(), name)


def load_scenario(source: str | os.PathLike[str], *, on_notice: OnNotice = None) -> Scenario:
    """A built-in scenario by its name, or a scenario file by its path."""
    if isinstance(source, str) and source in builtin_names():
        return load_builtin(source)
    path = Path(source)
    try:
        with path.open("rb") as file:
            data = file.read(MAX_SCENARIO_BYTES + 1)
    except FileNotFoundError:
        raise InputError(
            f"There is no scenario or file {str(source)!r}. "
            f"Give a scenario file, or one of: {_choices()}."
        ) from None
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or error
        raise InputError(f"{path} cannot be read: {cause}. Give a scenario file.") from None
    return read_scenario(data, path.name, on_notice=on_notice)


def read_scenario(
    data: bytes | str, source: str = "scenario", *, on_notice: OnNotice = None
) -> Scenario:
    """`source` names the file in messages."""
    return read_document(data, source, Scenario, SCENARIO_FORMAT, on_notice)


def scenario_json(scenario: Scenario) -> str:
    """The file's text, with one line for each site, zone and matrix row. Save it as UTF-8."""
    fields = scenario.model_dump(mode="json", exclude_none=True, exclude={"sites"})
    fields["sites"] = [
        {"id": site.id, "kind": site.kind, **site.model_dump(mode="json", exclude_defaults=True)}
        for site in scenario.sites
    ]
    return _format_json({"format": SCENARIO_FORMAT, "version": FORMAT_VERSION, **fields}) + "\n"


def save_scenario(scenario: Scenario, path: str | os.PathLike[str]) -> Path:
    """Write a scenario file, which the dashboard and the command line open too."""
    require_type("scenario", scenario, Scenario, "a Scenario")
    data, path = storable_json(scenario).encode(), Path(path)
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(data)
    except OSError as error:
        raise InputError(
            f"{path} cannot be written: {error.strerror}. Give another path."
        ) from None
    return path


def storable_json(scenario: Scenario) -> str:
    """Like `scenario_json`, but refuses a scenario that would be too large to open again."""
    text = scenario_json(scenario)
    if len(text.encode()) > MAX_SCENARIO_BYTES:
        raise InputError(
            f"{scenario.name!r} is not saved: it is larger than "
            f"{units.megabytes(MAX_SCENARIO_BYTES)}. Split the scenario."
        )
    return text


def read_document(
    data: bytes | str, source: str, model: type[Model], format_name: str, on_notice: OnNotice = None
) -> Model:
    """Read one of our versioned JSON files."""
    if len(data) > MAX_SCENARIO_BYTES:
        raise InputError(
            f"{source} is larger than {units.megabytes(MAX_SCENARIO_BYTES)}. Split the scenario."
        )
    notice = ""
    if isinstance(data, bytes):
        decoded = decode(data, source)
        data, notice = decoded.text, decoded.notice
    fields = _without_header(_parse_json(data.removeprefix("\ufeff"), source), source, format_name)
    try:
        # Strict, so that true is not read as 1, nor "1_000" as a number.
        document = model.model_validate_json(json.dumps(fields), strict=True)
    except ValidationError as error:
        raise InputError(f"{source}: {describe(error, fields)}") from None
    if notice and on_notice:
        on_notice(notice)
    return document


def _parse_json(text: str, source: str) -> Any:
    def without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        if len(pairs) > MAX_ENTRY_FIELDS:
            raise InputError(f"{source} has an entry of {len(pairs):,} fields, so is no scenario.")
        fields = dict(pairs)
        if len(fields) < len(pairs):
            name = Counter(name for name, _ in pairs).most_common(1)[0][0]
            raise InputError(f"{source}: the field {name[:60]!r} is given twice. Remove one.")
        return fields

    if not text.strip():
        raise InputError(f"{source} is empty. Export the scenario again.")
    try:
        return json.loads(text, object_pairs_hook=without_repeats, parse_float=_number)
    except json.JSONDecodeError as error:
        fix = (
            "JSON has no comments or trailing commas. Correct it there, or export it again."
            if SCENARIO_FORMAT in text
            else "A scenario file is JSON; a list of stops is imported into a scenario instead."
        )
        raise InputError(
            f"{source}, line {error.lineno}, column {error.colno}: {error.msg}. {fix}"
        ) from None
    except InputError:
        raise
    except (RecursionError, ValueError):
        raise InputError(
            f"{source} is nested too deeply, or has a number too long, to be a scenario. "
            "Export the scenario again."
        ) from None


def _number(text: str) -> float:
    """Many programs write a count as 2.0."""
    number = float(text)
    return int(number) if number.is_integer() and abs(number) < 2**53 else number


def _without_header(document: Any, source: str, format_name: str) -> dict[str, Any]:
    if not isinstance(document, dict) or document.pop("format", None) != format_name:
        raise InputError(
            f'{source} is not a {format_name} file: it lacks "format": "{format_name}". '
            "Choose a file that droneroute exported, or add that field."
        )
    version = document.pop("version", None)
    if type(version) is not int or version < 1:
        raise InputError(
            f'{source}: version: it must be a whole number. Write "version": {FORMAT_VERSION}.'
        )
    if version > FORMAT_VERSION:
        raise InputError(
            f"{source} has format version {version}, and this droneroute reads up to "
            f"{FORMAT_VERSION}. Upgrade droneroute to open it."
        )
    return document


def _format_json(value: Any, depth: int = 0, *, on_one_line: bool = False) -> str:
    inner = "\n" + "  " * (depth + 1)
    if isinstance(value, dict) and value and not on_one_line:
        lines = [
            f'"{name}": {_format_json(entry, depth + 1, on_one_line=name == "energy")}'
            for name, entry in value.items()
        ]
        return "{" + inner + f",{inner}".join(lines) + inner[:-2] + "}"
    if isinstance(value, list) and value and isinstance(value[0], dict | list):
        lines = [
            _format_json(entry, depth + 1, on_one_line="source" not in entry) for entry in value
        ]
        return "[" + inner + f",{inner}".join(lines) + inner[:-2] + "]"
    return json.dumps(value, ensure_ascii=False)


def _choices() -> str:
    return ", ".join(builtin_names())
