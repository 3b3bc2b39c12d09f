"""A grid of one or two settings, as the cases of a study."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import product
from typing import Self

from droneroute.analysis.studies.study import Case, Point
from droneroute.errors import InputError
from droneroute.limits import MAX_SWEEP_POINTS, MAX_SWEEP_STOPS
from droneroute.scenario import Scenario
from droneroute.scenario.setting_types import ChoiceSetting, NumberSetting, Setting
from droneroute.scenario.settings import apply_settings, get_setting

Value = float | str

NO_LIMIT = "none"
FIGURES = ("value", "unserved", "unserved_priority", "makespan_s", "energy_wh", "cost", "flights")

_ROUNDING = 1e-9


@dataclass(frozen=True)
class Axis:
    setting: Setting
    values: tuple[Value, ...]
    """In the order given, without repeats."""

    @classmethod
    def of(cls, key: str, values: Iterable[Value]) -> Self:
        setting = get_setting(key)
        parsed = dict.fromkeys(_parsed(setting, value) for value in values)
        if not parsed:
            raise InputError(f"There are no values to try for {setting.key}. Give at least one.")
        return cls(setting, tuple(parsed))

    @classmethod
    def between(cls, setting: NumberSetting, low: float, high: float, step: float) -> Self:
        """From `low` in equal steps, for as long as they stay within `high`."""
        span = f"{setting.label}: from {low:g} to {high:g}"
        if low > high:
            raise InputError(f"{span} is an empty range. Make the first number the smaller.")
        if step <= 0:
            raise InputError(f"{setting.label}: the step is {step:g}. Give one above 0.")
        steps = (high - low) / step + _ROUNDING
        if steps >= MAX_SWEEP_POINTS:
            raise InputError(
                f"{span} in steps of {step:g} is more than {MAX_SWEEP_POINTS} points, "
                "the most for a sweep. Take larger steps."
            )
        return cls.of(setting.key, (round(low + i * step, 9) for i in range(int(steps) + 1)))

    def text(self, value: Value) -> str:
        """The value with its unit."""
        if isinstance(self.setting, ChoiceSetting):
            return self.setting.choices[str(value)]
        unit = self.setting.unit
        if isinstance(value, str):
            return "no limit"
        return f"{value:,.10g}" + (unit if unit in "°×" else f" {unit}")

    def below(self, value: Value) -> Value | None:
        """The next smaller value. Choices have no order."""
        if isinstance(self.setting, ChoiceSetting):
            return None
        return max((v for v in self.values if _size(v) < _size(value)), key=_size, default=None)


@dataclass(frozen=True, eq=False)
class Sweep:
    axes: tuple[Axis, ...]
    grid: tuple[tuple[Value, ...], ...]
    """Each case's values. The last axis changes fastest."""
    cases: tuple[Case, ...]

    @classmethod
    def of(cls, scenario: Scenario, axes: Sequence[Axis]) -> Self:
        """Raises InputError for a sweep that is invalid or too large."""
        _require_sweepable(scenario, axes)
        grid = tuple(product(*(axis.values for axis in axes)))
        numbers = {values: index for index, values in enumerate(grid)}
        return cls(tuple(axes), grid, tuple(_case(scenario, axes, v, numbers) for v in grid))

    @property
    def header(self) -> tuple[str, ...]:
        return (
            *(axis.setting.key for axis in self.axes),
            *FIGURES,
            *["late_s"] * self._may_be_late,
        )

    @cached_property
    def _may_be_late(self) -> bool:
        shipments = self.cases[0].scenario.shipments
        return any(each.late_cost_per_hour is not None for each in shipments)

    def row(self, index: int, point: Point) -> tuple[Value, ...]:
        report = point.report
        return (
            *self.grid[index],
            round(point.value, 6),
            len(point.unserved),
            round(report.unserved_priority, 6),
            *(round(each, 6) for each in (report.makespan_s, report.energy_wh, report.cost)),
            len(report.flights),
            *[round(report.late_s, 6)] * self._may_be_late,
        )

    def lines(self, along: int) -> dict[Value | None, list[int]]:
        """The cases along one axis in rising order, for each value of the other if there is one."""
        lines: dict[Value | None, list[int]] = {}
        for index, values in enumerate(self.grid):
            lines.setdefault(values[1 - along] if len(values) == 2 else None, []).append(index)
        if isinstance(self.axes[along].setting, NumberSetting):
            for line in lines.values():
                line.sort(key=lambda index: _size(self.grid[index][along]))
        return lines

    def line_near(self, along: int, scenario: Scenario) -> tuple[Value | None, list[int]]:
        """The one of `lines` on which the other setting is closest to the scenario's own."""
        lines = self.lines(along)
        if None in lines:
            return None, lines[None]
        other = self.axes[1 - along]
        present = other.setting.read(scenario)
        if isinstance(other.setting, ChoiceSetting):
            held = present if present in other.values else other.values[0]
        elif present is None:
            held = max(other.values, key=_size)
        else:
            held = min(other.values, key=lambda value: abs(_size(value) - float(present)))
        return held, lines[held]


def _require_sweepable(scenario: Scenario, axes: Sequence[Axis]) -> None:
    if not 1 <= len(axes) <= 2:
        raise InputError(f"A sweep varies one setting or two, and {len(axes)} were given.")
    if len(axes) == 2 and axes[0].setting is axes[1].setting:
        raise InputError(f"{axes[0].setting.key} is varied twice. Choose two different settings.")
    points = math.prod(len(axis.values) for axis in axes)
    most = min(MAX_SWEEP_POINTS, MAX_SWEEP_STOPS // max(1, len(scenario.sites)))
    if points > most:
        shape = " × ".join(f"{len(axis.values):,}" for axis in axes) + " = " if axes[1:] else ""
        scope = f" with {len(scenario.sites):,} stops" if most < MAX_SWEEP_POINTS else ""
        raise InputError(
            f"This sweep has {shape}{points:,} points, and the most{scope} is {most}. "
            "Try fewer values."
        )


def _case(
    base: Scenario,
    axes: Sequence[Axis],
    values: tuple[Value, ...],
    numbers: Mapping[tuple[Value, ...], int],
) -> Case:
    pairs = list(zip(axes, values, strict=True))
    label = ", ".join(f"{axis.setting.label}: {axis.text(value)}" for axis, value in pairs)
    scenario = apply_settings(base, [(axis.setting.key, value) for axis, value in pairs])
    if gaps := scenario.input_errors():
        raise InputError(f"The point “{label}” cannot be planned. {' '.join(gaps)}")
    follows, relaxes = [], []
    for along, (axis, value) in enumerate(pairs):
        if (smaller := axis.below(value)) is not None:
            follows.append(numbers[(*values[:along], smaller, *values[along + 1 :])])
            if axis.setting.relaxes(scenario):
                relaxes.append(follows[-1])
    return Case(label, scenario, tuple(follows), tuple(relaxes))


def _parsed(setting: Setting, value: Value) -> Value:
    can_be_lifted = isinstance(setting, NumberSetting) and setting.clear is not None
    if can_be_lifted and str(value).strip().lower() == NO_LIMIT:
        return NO_LIMIT
    return setting.parse(value)


def _size(value: Value) -> float:
    return math.inf if value == NO_LIMIT else float(value)
