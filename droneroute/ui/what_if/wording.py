"""A sweep's summary, in the figures that the dashboard shows."""

from collections.abc import Mapping
from functools import partial

from droneroute.analysis.studies import summary
from droneroute.analysis.studies.study import Point
from droneroute.analysis.studies.summary import borrowed_notes as borrowed_notes
from droneroute.analysis.studies.sweep import Sweep
from droneroute.figures.study_charts import measure_of
from droneroute.scenario import Scenario


def sweep_sentences(sweep: Sweep, points: Mapping[int, Point], scenario: Scenario) -> list[str]:
    return summary.sweep_sentences(sweep, points, scenario, partial(measure_of, scenario))
