"""The base of every model that a planner edits, and the kinds of value that they share."""

from collections import Counter
from collections.abc import Iterable
from typing import Annotated, Any, NamedTuple, Self, TypeVar

from pydantic import BaseModel, ConfigDict, Field, ValidationError

from droneroute.errors import InputError
from droneroute.limits import MAX_AMOUNT, MAX_COUNT, MAX_NAME_LENGTH, MAX_NOTE_LENGTH, MAX_SKILLS
from droneroute.scenario.validation import describe

Amount = Annotated[float, Field(ge=0, le=MAX_AMOUNT)]
Positive = Annotated[float, Field(gt=0, le=MAX_AMOUNT)]
Count = Annotated[int, Field(ge=0, le=MAX_COUNT)]
PositiveCount = Annotated[int, Field(ge=1, le=MAX_COUNT)]
Speed = Annotated[float, Field(ge=0.1, le=200)]
Latitude = Annotated[float, Field(ge=-90, le=90)]
Longitude = Annotated[float, Field(ge=-180, le=180)]
Id = Annotated[str, Field(min_length=1, max_length=MAX_NAME_LENGTH)]
Name = Annotated[str, Field(max_length=MAX_NAME_LENGTH)]
Note = Annotated[str, Field(max_length=MAX_NOTE_LENGTH)]

_Entry = TypeVar("_Entry")
Many = Annotated[tuple[_Entry, ...], Field(fail_fast=True)]
"""A tuple whose validation stops at the first bad entry, so that a huge bad list fails fast."""

Skills = Annotated[Many[Id], Field(max_length=MAX_SKILLS)]


class Position(NamedTuple):
    """Degrees, WGS 84."""

    lat: Latitude
    lon: Longitude


class Frozen(BaseModel):
    """Immutable and hashable; refuses unknown fields, NaN and infinity."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    def __init__(self, /, **fields: Any) -> None:
        """A bad value raises an InputError that names the field."""
        try:
            super().__init__(**fields)
        except ValidationError as error:
            raise InputError(describe(error, fields)) from None

    # Without this mark pydantic calls __init__ for nested models too, which would cut an error's
    # path short and turn off the strict reading of files.
    __init__.__pydantic_base_init__ = True  # type: ignore[attr-defined]

    def changed(self, **fields: Any) -> Self:
        """A copy with some fields replaced. Unlike `model_copy`, it is validated."""
        return type(self)(**{**dict(self), **fields})


def require_unique(what: str, names: Iterable[str]) -> None:
    """For pydantic validators, which must raise ValueError."""
    for name, count in Counter(names).items():
        if count > 1:
            raise ValueError(f"the {what} {name!r} is used {count} times. Give each its own")
