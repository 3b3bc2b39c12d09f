"""What the library returns: a plan as tables, a map and charts, and the answer to a question.

Pandas, folium and Plotly are imported when they are first needed, to keep a plain solve quick.
"""

import os
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

from droneroute.analysis import result as analysis
from droneroute.errors import require_type
from droneroute.io import exports
from droneroute.io.exports.day import Day
from droneroute.io.exports.geojson import ROUTE_COLUMNS, route_features
from droneroute.io.exports.html_pages import notebook_summary
from droneroute.io.exports.tables import ExportTable, customers_table, plan_table

if TYPE_CHECKING:
    import folium
    import geopandas as gpd
    import pandas as pd
    import plotly.graph_objects as go


class Result(analysis.Result):
    """A checked plan with its figures. Each table is made anew, so changing it is harmless."""

    @classmethod
    def of(cls, result: analysis.Result) -> Self:
        return cls(**vars(result))

    @property
    def activities(self) -> "pd.DataFrame":
        """Every activity of every vehicle, as in plan.csv."""
        return _frame(plan_table(self._day))

    @property
    def customers(self) -> "pd.DataFrame":
        """Who serves each customer and when, or why nobody does, as in customers.csv."""
        return _frame(customers_table(self._day))

    @property
    def routes(self) -> "gpd.GeoDataFrame":
        """A line in WGS 84 for each ground vehicle's day and for each flight."""
        import geopandas as gpd
        from shapely.geometry import shape

        features = route_features(self._day)
        rows = [[each["properties"].get(name) for name in ROUTE_COLUMNS] for each in features]
        table = _frame(ExportTable(ROUTE_COLUMNS, rows)).astype({"flight": "Int64"})
        lines = [each["geometry"] and shape(each["geometry"]) for each in features]
        return gpd.GeoDataFrame(table, geometry=gpd.GeoSeries(lines), crs=4326)

    def map(self) -> "folium.Map":
        """The plan on its streets, with playback. It needs no network."""
        from droneroute.figures.maps import plan_map

        return plan_map(self.mapped, self.report, self._day.reasons_by_site)

    def gantt(self) -> "go.Figure":
        """What each vehicle does, by the clock."""
        from droneroute.figures import charts

        return charts.gantt(self.report, self.scenario.start_at)

    def energy_chart(self) -> "go.Figure":
        """The energy that each vehicle uses."""
        from droneroute.figures import charts

        return charts.energy_by_vehicle(self.report)

    def _repr_html_(self) -> str:
        return notebook_summary(self._day)

    @property
    def _day(self) -> Day:
        return Day(self.mapped, self.report, self.findings)


@dataclass(frozen=True, eq=False)
class Answer:
    """The answer to a question, and the plan that shows it."""

    answer: bool | int | float
    """Yes or no, a count, a cost, or seconds from the start."""
    proven: bool
    """If not, a "no" means only that no plan was found."""
    proof: str | None
    sentence: str
    result: Result
    _fields: dict[str, Any] = field(repr=False)

    def to_dict(self) -> dict[str, Any]:
        """What `droneroute ask --json` prints."""
        return dict(self._fields)


def export(
    result: analysis.Result, folder: str | os.PathLike[str], *, semicolons: bool = False
) -> list[Path]:
    """Write the files of `droneroute solve --out` into a folder, and return their paths."""
    require_type("result", result, analysis.Result, "what solve returns")
    files = exports.export_files(
        result.mapped, result.report, result.findings, semicolons=semicolons
    )
    return exports.write_files(files, Path(folder))


write_papers = export
"""The name that `export` had in version 0.1."""


def _frame(table: ExportTable) -> "pd.DataFrame":
    import pandas as pd

    rows = [[None if cell == "" else cell for cell in row] for row in table.rows]
    return pd.DataFrame(rows, columns=list(table.columns)).astype(table.columns)
