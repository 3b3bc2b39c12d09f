"""A study's findings in words: where a sweep's returns diminish, and which plans are borrowed."""

from collections.abc import Callable, Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple, Protocol

from droneroute import units
from droneroute.analysis.studies.study import Point
from droneroute.analysis.studies.sweep import Sweep
from droneroute.model.report import Report
from droneroute.model.tolerance import exceeds
from droneroute.scenario import Objective, Scenario
from droneroute.scenario.setting_types import NumberSetting

_NOTICEABLE = 0.005
"""Differences below this share of a figure are search noise."""
_GAIN_LEFT = 0.25
_RATE_LEFT = 0.5
"""Returns have flattened once these shares of the gain, and of its rate, are left."""

_NOUNS = {
    "drones": "drone",
    "drone_pool": "drone",
    "vehicles": "vehicle",
    "cargo_drones": "cargo drone",
    "open_hubs": "hub",
}
_ORDINALS = ("first", "second", "third", "fourth", "fifth", "sixth", "seventh", "eighth", "ninth")
_MOST_NOTES = 3


class Metric(Protocol):
    """A figure of a plan, and how to write it."""

    @property
    def label(self) -> str: ...
    @property
    def write_amount(self) -> Callable[[float], str]: ...
    def of(self, report: Report) -> float: ...


class CurvePoint(NamedTuple):
    size: float
    text: str
    """The size with its unit."""
    figure: float
    unserved: int
    unserved_priority: float
    late_cost: float = 0.0
    """Zero where the objective is cost, which includes it."""
    late_s: float = 0.0


def returns_sentence(key: str, steps: Sequence[CurvePoint], measure: Metric) -> str:
    """For the setting `key`, over steps of rising size. Empty if there are too few to tell.

    Figures are compared only between plans that serve as much, as leaving parcels is no saving.
    """
    if len(steps) < 2:
        return ""
    first, last = steps[0], steps[-1]
    changes = list(pairwise(step.unserved_priority for step in steps))
    if any(exceeds(*pair) for pair in changes) and any(exceeds(*pair[::-1]) for pair in changes):
        most, least = (pick(steps, key=lambda step: step.unserved_priority) for pick in (min, max))
        return (
            f"Deliveries are best at {_named(key, most)} and worst at {_named(key, least)}, "
            f"with {_left(least)} against {most.unserved:,}."
        )
    if exceeds(last.unserved_priority, first.unserved_priority):
        losing = next(s for s in steps if exceeds(s.unserved_priority, first.unserved_priority))
        return (
            f"Deliveries suffer from {_named(key, losing)} on, "
            f"with {_left(losing)} against {first.unserved:,} at {_named(key, first)}."
        )
    alike = [s for s in steps if not exceeds(s.unserved_priority, last.unserved_priority)]
    if len(alike) == len(steps):
        return _lateness_and_trend(key, alike, measure)
    goal = f"to get down to {_left(last)}" if last.unserved else "to deliver everything"
    opening = f"It takes {_named(key, alike[0])} {goal}."
    return f"{opening} {_lateness_and_trend(key, alike, measure)}" if alike[1:] else opening


def _lateness_and_trend(key: str, steps: Sequence[CurvePoint], measure: Metric) -> str:
    """Lateness comes before the objective, so only the least late plans are compared."""
    best, worst = (pick(steps, key=lambda step: step.late_cost) for pick in (min, max))
    alike = [step for step in steps if not exceeds(step.late_cost, best.late_cost)]
    if len(alike) == len(steps):
        return _trend(key, steps, measure)
    least = units.duration(best.late_s) if best.late_s else "none"
    opening = (
        f"Lateness is {units.duration(worst.late_s)} at {_named(key, worst)}, "
        f"and {least} at {_named(key, alike[0])}."
    )
    return f"{opening} {_trend(key, alike, measure)}" if alike[1:] else opening


def _trend(key: str, steps: Sequence[CurvePoint], measure: Metric) -> str:
    first, last, amount = steps[0], steps[-1], measure.write_amount
    span, name = f"From {_named(key, first)} to {last.text}", measure.label.lower()
    figures, gain = [step.figure for step in steps], first.figure - last.figure
    if max(figures) - min(figures) <= _NOTICEABLE * first.figure:
        return f"{span}, there is no change in {name}."
    if gain < -_NOTICEABLE * first.figure:
        return f"{span}, {name} gets worse by {amount(-gain)}."
    best = min(steps, key=lambda step: step.figure)
    if last.figure - best.figure > _NOTICEABLE * first.figure or gain <= 0:
        worst = max(steps, key=lambda step: step.figure)
        return f"{span}, {name} is best at {best.text} and worst at {worst.text}."
    for index in range(1, len(steps) - 1):
        knee = steps[index]
        gained, left = first.figure - knee.figure, knee.figure - last.figure
        rate_before, rate_after = gained / (knee.size - first.size), left / (last.size - knee.size)
        if left <= _GAIN_LEFT * gain and rate_after <= _RATE_LEFT * rate_before:
            return (
                f"Returns flatten at {_named(key, knee)}, which saves {amount(gained)} against "
                f"{first.text if first.size else 'none'}: {_beyond(key, steps[index:], measure)}."
            )
    final = steps[-2].figure - last.figure
    return (
        f"Returns have not flattened by {_named(key, last)}: "
        f"{_move(key, steps[-2], last)} still saves {amount(final)}."
    )


def _beyond(key: str, steps: Sequence[CurvePoint], measure: Metric) -> str:
    knee, following, last = steps[0], steps[1], steps[-1]
    noise = _NOTICEABLE * knee.figure
    gain, left = knee.figure - following.figure, knee.figure - last.figure
    if left <= noise:
        return f"going on to {last.text} saves next to nothing"
    saved = f"{measure.write_amount(gain)} more" if gain > noise else "next to nothing"
    text = f"{_move(key, knee, following)} saves {saved}"
    if left - gain > noise:
        text += f", and going on to {last.text} saves {measure.write_amount(left)} in all"
    return text


def _move(key: str, before: CurvePoint, after: CurvePoint) -> str:
    if key in _NOUNS and after.size == before.size + 1 <= len(_ORDINALS):
        ordinal = _ORDINALS[int(before.size)]
        return f"{'an' if ordinal == 'eighth' else 'a'} {ordinal} {_NOUNS[key]}"
    return f"the step from {before.text} to {after.text}"


def _named(key: str, step: CurvePoint) -> str:
    return units.count(int(step.size), _NOUNS[key]) if key in _NOUNS else step.text


def _left(step: CurvePoint) -> str:
    return f"{units.count(step.unserved, 'shipment')} not delivered"


def sweep_sentences(
    sweep: Sweep,
    points: Mapping[int, Point],
    scenario: Scenario,
    metric_for: Callable[[Objective], Metric],
) -> list[str]:
    """Where the returns of each setting flatten, with the other held nearest to the scenario's."""
    sentences = []
    for along, axis in enumerate(sweep.axes):
        if not isinstance(axis.setting, NumberSetting):
            continue
        held, line = sweep.line_near(along, scenario)
        metric = metric_for(sweep.cases[line[0]].scenario.objective)
        steps = [
            CurvePoint(
                value,
                axis.text(value),
                metric.of(point.report),
                len(point.unserved),
                point.report.unserved_priority,
                point.report.score.late_cost,
                point.report.late_s,
            )
            for index in line
            if (point := points.get(index))
            and not isinstance(value := sweep.grid[index][along], str)
        ]
        if sentence := returns_sentence(axis.setting.key, steps, metric):
            subject = axis.setting.label
            if held is not None:
                other = sweep.axes[1 - along]
                subject += f", with “{other.setting.label}” at {other.text(held)}"
            sentences.append(f"{subject}. {sentence}")
    return sentences


def borrowed_notes(points: Mapping[int, Point]) -> list[str]:
    """A note for each point that shows the plan of another case."""
    notes = [note for index in sorted(points) if (note := _borrowed_note(points[index]))]
    if len(notes) > _MOST_NOTES:
        notes[_MOST_NOTES:] = [f"So do {len(notes) - _MOST_NOTES} more, each from a smaller fleet."]
    return notes


def _borrowed_note(point: Point) -> str | None:
    own, other = point.case, point.planned_for
    if other is own:
        return None
    opening = f"“{own.label}” shows the plan of “{other.label}”, as no better one was found."
    rules = other.scenario.rules
    # What a preset's paper assumes, and Best mix does not.
    assumptions = {
        "its drones wait on the ground, at no cost in battery": not rules.hover,
        "its drones land at the depot without waiting for their truck": (
            rules.recover_at_depot and not rules.depot_recovery_needs_carrier
        ),
    }
    assumed = [text for text, holds in assumptions.items() if holds and rules != own.scenario.rules]
    return f"{opening} That assumes more: {', and '.join(assumed)}." if assumed else opening
