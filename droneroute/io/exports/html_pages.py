"""The HTML exports: driver sheets, the report and the notebook summary. All work offline."""

from functools import cache
from pathlib import Path

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from droneroute import units
from droneroute.figures import visits
from droneroute.figures.colours import vehicle_colours
from droneroute.figures.objectives import OBJECTIVE_NAMES
from droneroute.figures.periods import shift_text
from droneroute.io.exports.day import Day
from droneroute.io.exports.itinerary import flight_name, itinerary
from droneroute.model.report import Lane


def sheet_page(day: Day, lane: Lane) -> bytes:
    """For a carrier. Its drones' flights are on it too, since its crew flies them."""
    return _render(
        "sheet.html",
        day,
        lane=lane,
        carrier=day.problem.carriers[lane.carrier],
        shift=shift_text(day.problem.carriers[lane.carrier], day.scenario.start_at),
        stops=itinerary(day, lane),
        flights=[flight for flight in day.flights if flight.lane.carrier == lane.carrier],
    )


def report_page(day: Day) -> bytes:
    # Imported here, so that a CSV does not wait for Plotly and folium to load.
    from plotly.offline import get_plotlyjs

    from droneroute.figures import charts

    report, start_s = day.report, day.scenario.start_at
    figures = {"Who does what, and when": charts.gantt(report, start_s)}
    if report.energy_wh:
        figures["Energy by vehicle"] = charts.energy_by_vehicle(report)
        figures["Energy by phase"] = charts.energy_by_phase(report)
        figures["Battery levels"] = charts.battery_levels(report, start_s)
    return _render(
        "report.html",
        day,
        **_overview(day),
        aim=OBJECTIVE_NAMES[day.problem.objective],
        charts={title: figure.to_json() for title, figure in figures.items() if figure.data},
        plotly_script=get_plotlyjs(),
    )


def notebook_summary(day: Day) -> str:
    """The top of the report, as a fragment whose styles touch nothing around it."""
    return _render("notebook.html", day, **_overview(day)).decode()


def _overview(day: Day) -> dict[str, object]:
    from droneroute.figures import headline, maps

    return {
        "headline": headline.headline_figures(day.scenario, day.report, day.baseline),
        "map_document": maps.standalone_map(day.mapped, day.report, day.reasons_by_site),
    }


def _render(template: str, day: Day, **values: object) -> bytes:
    page = _templates().get_template(template)
    html = page.render(day=day, colours=vehicle_colours(day.problem), **values)
    return html.encode(errors="replace")


@cache
def _templates() -> Environment:
    templates = Environment(
        loader=FileSystemLoader(Path(__file__).parent / "templates"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.globals.update(units=units, visits=visits, flight_name=flight_name)
    return templates
