"""Turns pydantic's errors into one message that names the field, the cause and the fix."""

import reprlib
from collections.abc import Mapping, Sequence
from typing import Any

from pydantic import ValidationError
from pydantic_core import ErrorDetails

_ERRORS_SHOWN = 3

_CAUSES = {
    "missing": "it is missing. Add it",
    "missing_argument": "it is missing. Add it",
    "extra_forbidden": "there is no such field. Check its spelling, or remove it",
    "greater_than": "{value} is too small. Give more than {gt:,.10g}",
    "greater_than_equal": "{value} is too small. Give {ge:,.10g} or more",
    "less_than": "{value} is too large. Give less than {lt:,.10g}",
    "less_than_equal": "{value} is too large. Give at most {le:,.10g}",
    "too_long": "it has too many entries. Keep at most {max_length:,}",
    "too_short": "it has too few entries. Give at least {min_length}",
    "string_too_short": "it is empty. Fill it in",
    "string_too_long": "it is too long. Keep at most {max_length:,} characters",
    "string_type": "{value} is not text. Put it in double quotes",
    "float_type": "{value} is not a number. Write one such as 2.5, with no quotes",
    "int_type": "{value} is not a whole number. Write one such as 2, with no quotes",
    "float_parsing": "{value} is not a number. Write one such as 2.5",
    "int_parsing": "{value} is not a whole number. Write one such as 2",
    "int_from_float": "{value} is not a whole number. Write one such as 2",
    "bool_type": "{value} is neither true nor false. Write one of those, with no quotes",
    "tuple_type": "{value} is not a list. Put its entries in square brackets",
    "model_type": "{value} is not a set of fields. Put its fields in curly brackets",
    "union_tag_not_found": "the field {discriminator} is missing. Add it",
    "union_tag_invalid": "{value} has no known {discriminator}. Choose from {expected_tags}",
    "finite_number": "{value} is not a usable number. Write one such as 2.5",
    "enum": "{value} is not known. Choose from {expected}",
    "literal_error": "{value} is not known. Choose from {expected}",
    "json_invalid": "it holds half of a character, or is nested too deeply. Export it again",
    "value_error": "{error}",
}


def describe(error: ValidationError, given: Any) -> str:
    """`given` is what was validated; its ids and names help to locate the error."""
    details = error.errors(include_url=False)
    # A list whose entries were all refused is also reported as too short, which would mislead.
    details = [detail for detail in details if not _follows_from_others(detail, details)]
    sentences = [_sentence(detail, given) for detail in details[:_ERRORS_SHOWN]]
    if len(details) > _ERRORS_SHOWN:
        sentences.append(f"({len(details) - _ERRORS_SHOWN:,} more not shown.)")
    return " ".join(sentences)


def _follows_from_others(detail: ErrorDetails, details: Sequence[ErrorDetails]) -> bool:
    return detail["type"] == "too_short" and any(
        other["loc"][:-1] == detail["loc"] or other["loc"][:-2] == detail["loc"]
        for other in details[:100]
        if other["loc"] != detail["loc"]
    )


def _sentence(detail: ErrorDetails, given: Any) -> str:
    value = "null" if detail["input"] is None else reprlib.repr(detail["input"])
    if detail["type"] in _CAUSES:
        cause = _CAUSES[detail["type"]].format(value=value, **detail.get("ctx", {}))
    else:
        cause = f"{value} cannot be used. {detail['msg']}"
    place = _place(detail["loc"], given)
    return f"{place}: {cause}." if place else f"{cause[:1].upper()}{cause[1:]}."


def _place(steps: Sequence[int | str], given: Any) -> str:
    """Such as `sites[3].lat ('Clinic 7')`."""
    path, owner = "", None
    for step in steps:
        if isinstance(given, Mapping) and step == given.get("model") and step not in given:
            continue  # Pydantic puts an energy model's name in the path, as if it were a field.
        path += f"[{step}]" if isinstance(step, int) else f".{step[:60]}"
        if isinstance(given, Mapping):
            given = given.get(step)
        elif isinstance(given, list | tuple) and isinstance(step, int) and step < len(given):
            given = given[step]
        if isinstance(given, Mapping):
            owner = given.get("name") or given.get("id") or owner
    return path.lstrip(".") + (f" ({reprlib.repr(owner)})" if owner else "")
