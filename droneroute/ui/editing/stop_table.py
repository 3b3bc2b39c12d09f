"""The table in which stops are edited."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import pandas as pd
import streamlit as st
from streamlit import column_config as config

from droneroute.scenario import Access, Scenario, ShipmentKind, SiteKind
from droneroute.scenario.editing import with_sites
from droneroute.ui.editing.stop_rows import (
    SHIPMENT_COLUMNS,
    SITE_COLUMNS,
    edited_sites,
    rows_of,
    table_matches,
)
from droneroute.ui.session.workspace import Workspace
from droneroute.ui.widgets import notes

COLUMN_LABELS = {
    "id": "Id",
    "name": "Name",
    "kind": "Kind",
    "lat": "Latitude",
    "lon": "Longitude",
    "job": "Job",
    "weight_kg": "Weight (kg)",
    "parcels": "Parcels",
    "priority": "Priority",
    "opens_at": "From",
    "closes_at": "Until",
    "access": "Carried by",
    "vehicle": "Assigned to",
    "service_s": "Extra time (s)",
    "fixed_cost": "Hub's cost",
}

PRIORITY_HELP = "Higher is more urgent: a shipment of priority 3 counts as three of priority 1."

_KEY = "stop-table"
_HELP = {
    "priority": PRIORITY_HELP,
    "opens_at": "The earliest time to serve it, such as 09:30.",
    "closes_at": "The latest time to serve it, such as 11:00.",
    "service_s": "Added to the vehicle's own time at a customer.",
    "fixed_cost": "Paid once, if any vehicle parks there.",
}
_PLACE = ("lat", "lon")
_NUMBERS = (*_PLACE, "weight_kg", "parcels", "priority", "service_s", "fixed_cost")


@dataclass
class _Table:
    """A data editor loses edits if it is fed its own output, and a new one loses its scroll.

    So it keeps the rows that it began with, until something else changes the stops.
    """

    initial: Scenario
    shown: Scenario | None
    frame: pd.DataFrame
    version: int

    @property
    def key(self) -> str:
        return f"{_KEY}-{self.version}"


def show(workspace: Workspace) -> None:
    scenario, table = workspace.scenario, _table(workspace)

    def apply() -> None:
        changes = st.session_state[table.key]
        accepted = workspace.edit(lambda now: with_sites(now, edited_sites(table.initial, changes)))
        matches = accepted and table_matches(table.initial, changes, workspace.scenario)
        table.shown = workspace.scenario if matches else None

    notes.caption(
        "Double-click a cell to change it. To delete rows, tick them at the left and press Delete."
    )
    columns = _columns(scenario)
    st.data_editor(
        table.frame,
        key=table.key,
        on_change=apply,
        hide_index=True,
        num_rows="delete" if scenario.matrices else "dynamic",
        column_config=columns,
        column_order=list(columns),
        placeholder="",
    )


def _table(workspace: Workspace) -> _Table:
    table: _Table | None = workspace.memory.get(_KEY)
    scenario = workspace.scenario
    if table and table.key in st.session_state and table.shown is scenario:
        return table
    frame = pd.DataFrame(rows_of(scenario.sites), columns=[*SITE_COLUMNS, *SHIPMENT_COLUMNS])
    frame = frame.astype({name: float if name in _NUMBERS else "string" for name in frame})
    version = st.session_state["tables"] = st.session_state.get("tables", 0) + 1
    table = workspace.memory[_KEY] = _Table(scenario, scenario, frame, version)
    return table


def _columns(scenario: Scenario) -> dict[str, Any]:
    choices: dict[str, Iterable[str]] = {
        "kind": SiteKind,
        "job": ShipmentKind,
        "access": Access,
        "vehicle": scenario.fleet.vehicles,
    }

    def column(name: str, label: str) -> Any:
        if name in choices:
            return config.SelectboxColumn(label, options=list(map(str, choices[name])))
        if name in _NUMBERS:
            number_format = "%.5f" if name in _PLACE else "plain"
            return config.NumberColumn(label, format=number_format, help=_HELP.get(name))
        return config.TextColumn(label, disabled=name == "id", help=_HELP.get(name))

    hidden = _PLACE if scenario.matrices else ()
    return {
        name: column(name, label) for name, label in COLUMN_LABELS.items() if name not in hidden
    }
