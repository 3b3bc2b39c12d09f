"""What is said of a study, on the page and by the command line. Nothing here touches Streamlit."""

from collections.abc import Mapping

from droneroute.analysis.studies.comparisons import allowances
from droneroute.analysis.studies.study import Point
from droneroute.analysis.studies.sweep import Sweep
from droneroute.figures.headline import Measure
from droneroute.figures.returns import Step, returns_sentence
from droneroute.figures.study_charts import measure_of
from droneroute.scenario import Scenario
from droneroute.scenario.setting import NumberSetting

_MOST_NOTES = 3


def sweep_sentences(
    sweep: Sweep, points: Mapping[int, Point], scenario: Scenario, measure: Measure | None = None
) -> list[str]:
    """Where the returns of each setting flatten, with the other held nearest to the scenario's."""
    sentences = []
    for along, axis in enumerate(sweep.axes):
        if not isinstance(axis.setting, NumberSetting):
            continue
        held, line = sweep.line_near(along, scenario)
        judged = measure or measure_of(scenario, sweep.cases[line[0]].scenario.objective)
        steps = [
            Step(
                value,
                axis.text(value),
                judged.of(point.report),
                len(point.unserved),
                point.report.unserved_priority,
            )
            for index in line
            if (point := points.get(index))
            and not isinstance(value := sweep.grid[index][along], str)
        ]
        if sentence := returns_sentence(axis.setting.key, steps, judged):
            subject = axis.setting.label
            if held is not None:
                other = sweep.axes[1 - along]
                subject += f", with “{other.setting.label}” at {other.text(held)}"
            sentences.append(f"{subject}. {sentence}")
    return sentences


def borrowed_notes(points: Mapping[int, Point]) -> list[str]:
    """For the points that show another's plan."""
    notes = [note for index in sorted(points) if (note := borrowed_note(points[index]))]
    if len(notes) > _MOST_NOTES:
        notes[_MOST_NOTES:] = [f"So do {len(notes) - _MOST_NOTES} more, each from a smaller fleet."]
    return notes


def borrowed_note(point: Point) -> str | None:
    own, other = point.case, point.planned_for
    if other is own:
        return None
    opening = f"“{own.label}” shows the plan of “{other.label}”, as no better one was found."
    granted = allowances(other.scenario.rules) if other.scenario.rules != own.scenario.rules else []
    return f"{opening} That assumes more: {', and '.join(granted)}." if granted else opening
