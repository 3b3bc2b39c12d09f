"""An adjustment with its steps, and what the several kinds of adjustment share."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TypeVar

from droneroute.limits import MAX_CLOCK_S
from droneroute.scenario import CarrierSpec, DroneSpec, Scenario, VehicleSpec
from droneroute.scenario.clock import clock_text
from droneroute.scenario.hours import Period

_MINUTES = (*range(1, 15), *range(15, 60, 5), *range(60, 24 * 60, 30))

_Spec = TypeVar("_Spec", bound=VehicleSpec)

Ends = tuple[int | None, int | None]
"""The clock times at which a window, a shift or a site opens and closes."""


@dataclass(frozen=True, eq=False)
class Adjustment:
    key: str
    """Identifies the adjustment, so that customers can share its trials."""
    steps: Sequence[float]
    """Each step allows every plan that the one before it allows."""
    apply: Callable[[Scenario, float], Scenario]
    describe: Callable[[float], str]


def switch(key: str, text: str, change: Callable[[Scenario], Scenario]) -> Adjustment:
    return Adjustment(key, (1,), lambda scenario, _: change(scenario), lambda _: text)


def later(
    key: str, text: str, time_s: float, start_at: int, apply: Callable[[Scenario, float], Scenario]
) -> Adjustment:
    """Its steps are times after `time_s`. The clock time is added to `text`."""
    times_s = (max(0.0, time_s) + 60 * minutes for minutes in _MINUTES)
    steps = [each for each in times_s if start_at + each <= MAX_CLOCK_S]
    return Adjustment(key, steps, apply, lambda step: f"{text} {clock_text(start_at + step)}")


def earlier(
    key: str, text: str, time_s: float, start_at: int, apply: Callable[[Scenario, float], Scenario]
) -> Adjustment:
    """Its steps are times before `time_s`, as far back as the start."""
    times_s = (time_s - 60 * minutes for minutes in _MINUTES)
    steps = [*(each for each in times_s if each > 0), 0.0] if time_s > 0 else []
    return Adjustment(key, steps, apply, lambda step: f"{text} {clock_text(start_at + step)}")


def widened(
    opens_at: int | None,
    now: Period,
    start_at: int,
    *,
    opens_s: float = math.inf,
    closes_s: float = -math.inf,
) -> Ends:
    """The ends of a period that is stretched to reach `opens_s` and `closes_s`.

    Hours run on past 24, so that a night's period cannot be read as another day's.
    """
    if now.opens_s > 0:
        opens_at = start_at + int(min(now.opens_s, opens_s))
    elif opens_at is not None and opens_at > start_at:  # It opened the evening before.
        opens_at = None
    closes_s = max(now.closes_s, closes_s)
    return opens_at, None if math.isinf(closes_s) else start_at + int(closes_s)


def with_spec(scenario: Scenario, spec: _Spec, edit: Callable[[_Spec], _Spec]) -> Scenario:
    """Finds the type by its name, since another adjustment may have changed it already."""
    group = "drones" if isinstance(spec, DroneSpec) else "carriers"
    specs = [edit(s) if s.name == spec.name else s for s in getattr(scenario.fleet, group)]
    return scenario.changed(fleet=scenario.fleet.changed(**{group: specs}))


def with_fields(spec: VehicleSpec, scenario: Scenario, **fields: object) -> Scenario:
    return with_spec(scenario, spec, lambda each: each.changed(**fields))


def carriers_in_use(scenario: Scenario) -> list[CarrierSpec]:
    return [spec for spec in scenario.fleet.carriers if spec.count]


def drones_aboard(scenario: Scenario) -> list[DroneSpec]:
    aboard = {name for spec in carriers_in_use(scenario) for name in spec.slots}
    return [spec for spec in scenario.fleet.drones if spec.name in aboard]
