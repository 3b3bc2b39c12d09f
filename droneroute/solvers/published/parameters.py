"""A published method's parameters: the paper's values, and the changes that a search asks for."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from droneroute.errors import InputError

Settings = Mapping[str, float]
"""The value of each of a method's parameters, by name."""


@dataclass(frozen=True, slots=True)
class Parameter:
    """One setting, with what a page needs to offer it. Both ends of the range are allowed."""

    name: str
    default: float
    low: float
    high: float
    meaning: str
    whole: bool = False

    def validate(self, value: float) -> float:
        allowed = (
            isinstance(value, int | float)
            and math.isfinite(value)
            and self.low <= value <= self.high
            and (not self.whole or value == int(value))
        )
        if not allowed:
            kind = "a whole number" if self.whole else "a number"
            raise InputError(
                f"The parameter {self.name} is {value!r}. "
                f"Give {kind} from {self.low:g} to {self.high:g}; the default is {self.default:g}."
            )
        return float(value)


def settings_for(parameters: Sequence[Parameter], changes: Mapping[str, float]) -> Settings:
    """The defaults, overridden by `changes`, which are validated."""
    names = [parameter.name for parameter in parameters]
    for name in changes:
        if name not in names:
            advice = f"Choose from: {', '.join(names)}." if names else "It has none to change."
            raise InputError(f"This method has no parameter {name!r}. {advice}")
    return {each.name: each.validate(changes.get(each.name, each.default)) for each in parameters}
