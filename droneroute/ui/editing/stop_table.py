"""The table in which stops are edited."""

from dataclasses import dataclass
from typing import Any

import pandas as pd
import streamlit as st

from droneroute.scenario import Scenario
from droneroute.scenario.editing import with_sites
from droneroute.ui.editing.stop_columns import LABELS, OPTIONAL, PLACE, column_config, dtype
from droneroute.ui.editing.stop_rows import edited_sites, rows_of, table_matches
from droneroute.ui.session.workspace import Workspace
from droneroute.ui.widgets import notes
from droneroute.ui.widgets.binding import remembered

_KEY = "stop-table"


@dataclass
class _Table:
    """A data editor loses edits if it is fed its own output, and a new one loses its scroll.

    So it keeps the rows and columns that it began with, until something else changes them.
    """

    initial: Scenario
    shown: Scenario | None
    frame: pd.DataFrame
    asked_for: list[str]
    columns: dict[str, Any]
    version: int

    @property
    def key(self) -> str:
        return f"{_KEY}-{self.version}"


def show(workspace: Workspace) -> None:
    def apply() -> None:
        changes = st.session_state[table.key]
        accepted = workspace.edit(lambda now: with_sites(now, edited_sites(table.initial, changes)))
        after = workspace.scenario
        matches = accepted and table_matches(table.initial, changes, after)
        # A new stop has to be offered as an origin.
        lacks_choice = "from_site" in table.columns and len(after.sites) > len(table.initial.sites)
        table.shown = after if matches and not lacks_choice else None

    with st.container(horizontal=True, vertical_alignment="center"):
        notes.caption(
            "Double-click a cell to change it. "
            "To delete rows, tick them at the left and press Delete."
        )
        with st.popover("More columns", icon=":material/view_column:"):
            asked_for = st.pills(
                "Columns that are in use are always shown.",
                OPTIONAL,
                format_func=LABELS.__getitem__,
                selection_mode="multi",
                **remembered("stop-columns", [], parameter="default"),
            )
    table = _table(workspace, asked_for)
    st.data_editor(
        table.frame,
        key=table.key,
        on_change=apply,
        hide_index=True,
        num_rows="delete" if workspace.scenario.matrices else "dynamic",
        column_config=table.columns,
        column_order=list(table.columns),
        placeholder="",
    )


def _table(workspace: Workspace, asked_for: list[str]) -> _Table:
    table: _Table | None = workspace.memory.get(_KEY)
    scenario = workspace.scenario
    if (
        table
        and table.key in st.session_state
        and table.shown is scenario
        and table.asked_for == asked_for
    ):
        return table
    frame = pd.DataFrame(rows_of(scenario.sites), columns=list(LABELS))
    frame = frame.astype({name: dtype(name) for name in LABELS})
    hidden = {name for name in OPTIONAL if name not in asked_for and frame[name].isna().all()}
    hidden |= set(PLACE if scenario.matrices else ())
    columns = column_config(scenario, [name for name in LABELS if name not in hidden])
    version = st.session_state["tables"] = st.session_state.get("tables", 0) + 1
    table = workspace.memory[_KEY] = _Table(scenario, scenario, frame, asked_for, columns, version)
    return table
