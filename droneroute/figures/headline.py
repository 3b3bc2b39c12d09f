"""A plan's headline figures, compared with trucks alone and with the previous plan."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

from droneroute import units
from droneroute.figures.visits import can_be_late
from droneroute.model.findings import Baseline
from droneroute.model.report import Report
from droneroute.scenario import Objective, Scenario

Tone = Literal["better", "worse", "neutral"]

# A smaller relative change is rounding, or noise from the search.
_NOTICEABLE = 0.0005


@dataclass(frozen=True, slots=True)
class Headline:
    label: str
    value: str
    change: str = ""
    """Since the previous plan."""
    tone: Tone = "neutral"
    note: str = ""
    """Such as the same figure for trucks alone."""
    is_goal: bool = False


@dataclass(frozen=True, slots=True)
class Measure:
    label: str
    objective: Objective
    write_amount: Callable[[float], str]
    clock_start_s: float | None = None
    """Set for a figure that is shown as a time of day."""
    per_customer: bool = False

    def of(self, report: Report) -> float:
        total = report.values[self.objective]
        if not self.per_customer:
            return total
        nodes, weighted = report.problem.nodes, self.objective is Objective.WEIGHTED_WAIT
        weights = (nodes[i].priority if weighted else nodes[i].wait_share for i in report.services)
        return total / (sum(weights) or 1)

    def write(self, report: Report) -> str:
        if self.clock_start_s is None:
            return self.write_amount(self.of(report))
        return units.clock(self.clock_start_s + self.of(report))


def measures(scenario: Scenario) -> list[Measure]:
    """Finish time, average wait, energy and cost. Any other objective replaces average wait."""
    start_s, wait = scenario.start_at, units.duration
    is_counted = any(spec.energy for spec in (*scenario.fleet.carriers, *scenario.fleet.drones))
    second = {
        Objective.WEIGHTED_WAIT: Measure(
            "Wait, by priority", Objective.WEIGHTED_WAIT, wait, per_customer=True
        ),
        Objective.LAST_DELIVERY: Measure("Last delivery", Objective.LAST_DELIVERY, wait, start_s),
        Objective.RETURN_TIMES: Measure("Vehicle time", Objective.RETURN_TIMES, wait),
    }.get(scenario.objective)
    return [
        Measure("Finish time", Objective.MAKESPAN, wait, start_s),
        second or Measure("Average wait", Objective.TOTAL_WAIT, wait, per_customer=True),
        Measure("Energy", Objective.ENERGY, units.energy if is_counted else lambda _: "–"),
        Measure("Cost", Objective.COST, lambda cost: units.money(cost, scenario.currency)),
    ]


def headline_figures(
    scenario: Scenario,
    report: Report,
    baseline: Baseline | None = None,
    previous: Report | None = None,
) -> list[Headline]:
    figures = [_delivered(report, baseline, previous)]
    if can_be_late(report):
        figures.append(_lateness(report, previous))
    for measure in measures(scenario):
        change, tone = _change(measure, report, previous) if previous else ("", "neutral")
        trucks = _trucks_note(measure, report, baseline) if baseline else ""
        is_goal = measure.objective is report.problem.objective
        figures.append(
            Headline(measure.label, measure.write(report), change, tone, trucks, is_goal)
        )
    return figures


def delivered_text(report: Report) -> str:
    """Such as "48 of 50", in shipments."""
    total = report.problem.count_shipments(report.problem.customers)
    return f"{report.shipments_served:,} of {total:,}"


def lateness_text(report: Report) -> str:
    """Such as "24 min in all, for 2 shipments"."""
    if not report.late_s:
        return "none"
    return f"{units.duration(report.late_s)} in all, for {_late_shipments(report)}"


def saving_text(saving: float | None) -> str:
    if saving is None or abs(saving) < 0.005:
        return "the same"
    return f"{abs(saving):.0%} {'less' if saving > 0 else 'more'}"


def _delivered(report: Report, baseline: Baseline | None, previous: Report | None) -> Headline:
    gained = report.shipments_served - previous.shipments_served if previous else 0
    return Headline(
        "Delivered",
        delivered_text(report),
        f"{gained:+,}".replace("-", "−") if gained else "",
        "better" if gained > 0 else "worse" if gained < 0 else "neutral",
        f"Trucks alone: {baseline.report.shipments_served:,}" if baseline else "",
    )


def _lateness(report: Report, previous: Report | None) -> Headline:
    more_s = round(report.late_s - previous.late_s) if previous else 0
    return Headline(
        "Lateness",
        units.duration(report.late_s) if report.late_s else "None",
        ("+" if more_s > 0 else "−") + units.duration(abs(more_s)) if more_s else "",
        "worse" if more_s > 0 else "better" if more_s < 0 else "neutral",
        f"In all, for {_late_shipments(report)}" if report.late_s else "",
    )


def _late_shipments(report: Report) -> str:
    late = (node for node, service in report.services.items() if service.late_s)
    return units.count(report.problem.count_shipments(late), "shipment")


def _change(measure: Measure, report: Report, previous: Report) -> tuple[str, Tone]:
    change = measure.of(report) - measure.of(previous)
    if abs(change) <= _NOTICEABLE * abs(measure.of(previous)):
        return "no change", "neutral"
    text = ("+" if change > 0 else "−") + measure.write_amount(abs(change))
    # Plans that deliver different numbers of shipments cannot be ranked by this figure.
    if report.shipments_served != previous.shipments_served:
        return text, "neutral"
    return text, "worse" if change > 0 else "better"


def _trucks_note(measure: Measure, report: Report, baseline: Baseline) -> str:
    comparison = baseline.comparison
    if comparison is None:
        return ""
    if len(comparison.trucks.services) == len(report.services):
        return f"Trucks alone: {measure.write(comparison.trucks)}"
    saving = saving_text(comparison.saving(measure.objective))
    conjunction = "as" if saving == "the same" else "than"
    return f"{saving.capitalize()} {conjunction} trucks*"
