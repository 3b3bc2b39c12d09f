"""The two types of what-if setting. The settings themselves are listed in `settings`."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import NamedTuple

from droneroute.errors import InputError
from droneroute.limits import MAX_AMOUNT
from droneroute.scenario.scenario import Scenario


class Span(NamedTuple):
    """A sensible range for a slider or a sweep. Values outside it are allowed."""

    low: float
    high: float
    step: float


@dataclass(frozen=True, kw_only=True)
class NumberSetting:
    key: str
    label: str
    unit: str = ""
    whole: bool = False
    maximum: float = MAX_AMOUNT
    read: Callable[[Scenario], float | None]
    """None if the scenario has no such value. Where vehicles differ, the largest."""
    change: Callable[[Scenario, float], Scenario]
    usual_span: Callable[[Scenario], Span]
    """Does not depend on the setting's own value, so a slider keeps its ends as it moves."""
    why_unavailable: Callable[[Scenario], str | None] = lambda scenario: None
    """Why the setting would have no effect on a scenario, or None."""
    relaxes: Callable[[Scenario], bool] = lambda scenario: False
    """Whether every plan for one value is as good a plan for any larger value."""
    clear: Callable[[Scenario], Scenario] | None = None
    """For a limit that the value "none" lifts."""

    def applies(self, scenario: Scenario) -> bool:
        return self.why_unavailable(scenario) is None

    def span(self, scenario: Scenario) -> Span:
        """The usual range, widened to hold the present value."""
        low, high, step = self.usual_span(scenario)
        value = self.read(scenario)
        if value is not None:
            low, high = min(low, value), max(high, value)
        return Span(int(low), int(high), int(step)) if self.whole else Span(low, high, step)

    def parse(self, value: float | str) -> float:
        try:
            number = float(value)
        except (ValueError, TypeError, OverflowError):
            number = math.nan
        if not 0 <= number <= self.maximum or (self.whole and not number.is_integer()):
            wanted = "a whole number" if self.whole else "a number"
            bounds = f"from 0 to {self.maximum:g}" if self.maximum < MAX_AMOUNT else "of 0 or more"
            unit = f", in {self.unit}" if self.unit else ""
            raise InputError(f"{self.key} is {value!r}. Give {wanted} {bounds}{unit}.")
        return int(number) if self.whole else number

    def apply(self, scenario: Scenario, value: float | str) -> Scenario:
        if self.clear and str(value).strip().lower() == "none":
            return self.clear(scenario)
        number = self.parse(value)
        if cause := self.why_unavailable(scenario):
            raise InputError(f"{self.key} cannot be set: {cause}.")
        try:
            return self.change(scenario, number)
        except InputError as error:
            raise InputError(f"{self.key}={number:g} cannot be used. {error}") from None


@dataclass(frozen=True, kw_only=True)
class ChoiceSetting:
    key: str
    label: str
    choices: Mapping[str, str]
    """Each value's label."""
    read: Callable[[Scenario], str | None]
    change: Callable[[Scenario, str], Scenario]

    def applies(self, scenario: Scenario) -> bool:
        return True

    def relaxes(self, scenario: Scenario) -> bool:
        return False

    def parse(self, value: float | str) -> str:
        choice = "-".join(str(value).lower().replace("_", " ").split())
        if choice not in self.choices:
            raise InputError(f"{self.key} is {value!r}. Choose from: {', '.join(self.choices)}.")
        return choice

    def apply(self, scenario: Scenario, value: float | str) -> Scenario:
        return self.change(scenario, self.parse(value))


Setting = NumberSetting | ChoiceSetting
