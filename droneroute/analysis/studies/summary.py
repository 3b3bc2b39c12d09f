"""The findings of a study in words, for the dashboard and the command line."""

from collections.abc import Callable, Mapping

from droneroute.analysis.studies.returns import CurvePoint, Metric, returns_sentence
from droneroute.analysis.studies.study import Point
from droneroute.analysis.studies.sweep import Sweep
from droneroute.scenario import Objective, Scenario
from droneroute.scenario.setting import NumberSetting

_MOST_NOTES = 3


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
