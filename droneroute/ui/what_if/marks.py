"""Points as chart marks, tooltips and table rows. Nothing here touches Streamlit."""

from collections.abc import Mapping

from droneroute import units
from droneroute.analysis.studies.study import Point
from droneroute.analysis.studies.tradeoffs import co2_kg, with_co2_factors
from droneroute.figures.headline import Measure, delivered_text, measures
from droneroute.figures.study_charts import Mark, Scale, scale_of
from droneroute.model.report import Report
from droneroute.scenario import Scenario


def of_points(points: Mapping[int, Point], measure: Measure, scenario: Scenario) -> dict[int, Mark]:
    """The caller sets each mark's x and y."""
    marks = {}
    for index, point in points.items():
        figure, lines = measure.of(point.report), (point.case.label, *figure_lines(point, scenario))
        text = measure.write_amount(figure)
        marks[index] = Mark(index, 0, 0, text, lines, len(point.unserved), figure)
    return marks


def scale(points: Mapping[int, Point], measure: Measure, scenario: Scenario) -> Scale:
    largest = max((measure.of(point.report) for point in points.values()), default=0.0)
    return scale_of(measure, scenario, largest)


def figure_lines(point: Point, scenario: Scenario) -> list[str]:
    report = point.report
    return [
        f"Delivered {delivered_text(report)}",
        *(f"{each.label} {each.write(report)}" for each in measures(scenario)),
        f"CO₂ {co2_text(co2_of(point, scenario))}",
    ]


def written(measure: Measure, report: Report) -> str:
    """A clock time is followed by its duration."""
    if measure.clock_start_s is None:
        return measure.write(report)
    return f"{measure.write(report)} ({units.duration(measure.of(report))})"


def co2_of(point: Point, scenario: Scenario) -> float:
    """In kg, by the factors that `scenario` has now."""
    return co2_kg(point.report, with_co2_factors(point.planned_for.scenario.fleet, scenario.fleet))


def co2_text(kg: float) -> str:
    return f"{1000 * kg:.0f} g" if kg < 0.9995 else f"{kg:,.2f} kg"
