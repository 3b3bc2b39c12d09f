"""A study's plans as chart marks, tooltips and tables."""

from collections.abc import Callable, Mapping, Sequence
from itertools import compress
from typing import NamedTuple

from droneroute import units
from droneroute.analysis.studies.study import Point
from droneroute.analysis.studies.tradeoffs import co2_kg, with_co2_factors
from droneroute.figures.headline import Measure, delivered_text, measures
from droneroute.figures.study_charts import Mark, scale_of
from droneroute.figures.visits import can_be_late
from droneroute.model.report import Report
from droneroute.model.tolerance import exceeds
from droneroute.scenario import Objective, Scenario
from droneroute.ui.widgets.tables import Cell, show_table

_NOTICEABLE = 0.005


def of_points(
    points: Mapping[int, Point], measure: Measure, scenario: Scenario, studied: Scenario
) -> tuple[dict[int, Mark], str]:
    """Marks whose x and y are both the figure in the unit of the axis, and that axis's title."""
    figures = {index: measure.of(point.report) for index, point in points.items()}
    title, divisor = scale_of(measure, studied, max(figures.values(), default=0.0))
    marks = {}
    for index, point in points.items():
        text, place = measure.write_amount(figures[index]), figures[index] / divisor
        lines = (point.case.label, *figure_lines(point, scenario))
        marks[index] = Mark(index, place, place, text, lines, len(point.unserved), figures[index])
    return marks, title


def figure_lines(point: Point, scenario: Scenario) -> list[str]:
    report = point.report
    return [
        f"Delivered {delivered_text(report)}",
        *(f"{each.label} {each.write(report)}" for each in measures(scenario)),
        *[f"Lateness {_late_text(report)}"] * can_be_late(report),
        f"CO₂ {co2_text(co2_of(point, scenario))}",
    ]


def _late_text(report: Report) -> str:
    return units.duration(report.late_s) if report.late_s else "none"


def written(measure: Measure, report: Report) -> str:
    """A figure as text. A clock time is followed by its duration."""
    if measure.clock_start_s is None:
        return measure.write(report)
    return f"{measure.write(report)} ({units.duration(measure.of(report))})"


def co2_of(point: Point, scenario: Scenario) -> float:
    """In kg, by the factors that `scenario` has now."""
    return co2_kg(point.report, with_co2_factors(point.planned_for.scenario.fleet, scenario.fleet))


def co2_text(kg: float) -> str:
    return f"{1000 * kg:.0f} g" if kg < 0.9995 else f"{kg:,.2f} kg"


class PlanRow(NamedTuple):
    name: str
    report: Report
    co2_kg: float


def rows_of(points: Mapping[int, Point], scenario: Scenario) -> list[PlanRow]:
    return [
        PlanRow(each.case.label, each.report, co2_of(each, scenario)) for each in points.values()
    ]


def flights_column(rows: Sequence[PlanRow]) -> dict[str, list[str]]:
    return {"Flights": [f"{len(row.report.flights):,}" for row in rows]}


def show_plans(
    corner: str,
    rows: Sequence[PlanRow],
    measures: Sequence[Measure],
    extras: Mapping[str, Sequence[str]] | None = None,
    *,
    gaps: bool = False,
) -> None:
    """`extras` are more columns. With `gaps`, each figure says how far it is above the best."""
    if not rows:
        return
    least_unserved = min(row.report.unserved_priority for row in rows)
    # Leaving parcels behind is no saving, so only the plans that serve the most compete.
    competes = [not exceeds(row.report.unserved_priority, least_unserved) for row in rows]
    # Nor is being late, unless the goal is the cost, which counts it.
    has_other_goal = any(row.report.problem.objective is not Objective.COST for row in rows)
    late_costs = [row.report.late_cost * has_other_goal for row in rows]
    least_late = min(compress(late_costs, competes))
    competes = [
        is_full and not exceeds(cost, least_late)
        for is_full, cost in zip(competes, late_costs, strict=True)
    ]
    lateness = [Cell(_late_text(row.report), "short" * bool(row.report.late_s)) for row in rows]

    def column(figure: Callable[[PlanRow], float], text: Callable[[PlanRow], str]) -> list[Cell]:
        best = min(figure(row) for row, is_full in zip(rows, competes, strict=True) if is_full)
        cells = []
        for row, is_full in zip(rows, competes, strict=True):
            is_best = is_full and sum(competes) > 1 and not exceeds(figure(row), best)
            above = figure(row) / best - 1 if gaps and is_full and best else 0.0
            aside = f"+{above:.0%}" if above > _NOTICEABLE else ""
            cells.append(Cell(text(row), "best" * is_best, aside))
        return cells

    def measured(measure: Measure) -> list[Cell]:
        return column(
            lambda row: measure.of(row.report),
            lambda row: measure.write(row.report) if gaps else written(measure, row.report),
        )

    columns = {
        corner: [Cell(row.name) for row in rows],
        "Delivered": [
            Cell(delivered_text(row.report), "short" * bool(row.report.unserved)) for row in rows
        ],
        **({"Lateness": lateness} if any(can_be_late(row.report) for row in rows) else {}),
        **{measure.label: measured(measure) for measure in measures},
        "CO₂": column(lambda row: row.co2_kg, lambda row: co2_text(row.co2_kg)),
        **{name: list(map(Cell, texts)) for name, texts in (extras or {}).items()},
    }
    show_table(columns, zip(*columns.values(), strict=True), "plans")
