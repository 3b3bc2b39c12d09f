"""The Import stops dialog: a preview of the list, which can be corrected before it is used."""

import re
from collections import Counter
from dataclasses import replace
from functools import partial
from typing import Any

import pandas as pd
import streamlit as st

from droneroute import units
from droneroute.decoding import ENCODINGS
from droneroute.errors import DroneRouteError
from droneroute.figures.scene import view_bounds
from droneroute.io.stops import (
    KG_PER_UNIT,
    ReadOptions,
    Role,
    StopList,
    apply_stops,
    read_position,
    read_stops,
    template_csv,
)
from droneroute.limits import MAX_FILE_BYTES
from droneroute.scenario import Scenario
from droneroute.scenario.editing import SUGGESTED_CENTRE
from droneroute.ui.editing.stop_columns import LABELS
from droneroute.ui.editing.stop_rows import rows_of
from droneroute.ui.session import state
from droneroute.ui.session.workspace import Level
from droneroute.ui.widgets import dialogs, map_view, notes
from droneroute.ui.widgets.binding import synced
from droneroute.ui.widgets.files import download, upload

# The reader's messages name command-line options, which mean nothing here.
_OPTION_HINT = re.compile(r" \(--[a-z-]+[^)]*\)")
_AUTOMATIC = "Automatic"
_CHOICES: dict[str, tuple[str, dict[str, Any]]] = {
    "swap": ("Latitude and longitude", {"As headed": False, "Swapped": True}),
    "decimal": ("Decimal mark", {"Point: 1.5": ".", "Comma: 1,5": ","}),
    "weight_unit": ("Weights with no unit", {unit: unit for unit in KG_PER_UNIT}),
    "encoding": ("Text encoding", {label: name for name, label in ENCODINGS.items()}),
}
_COLUMNS_PER_ROW = 5
_MOST_COLUMNS_SHOWN = 40


def dialog() -> None:
    workspace, given = state.workspace(), _input()
    if given is None:
        notes.caption(
            "Each stop needs a latitude and a longitude; addresses are not looked up. Name, kind "
            "(depot, hub or customer), weight, volume, time windows and the template's other "
            "columns are read if they are there."
        )
        download("A template (CSV)", template_csv, "stops.csv", "text/csv", width="content")
        return
    data, source = given
    # Corrections belong to one file, so each has widgets of its own.
    key = f"import-{hash(data)}"
    roles: dict[int, Role] = st.session_state.setdefault(f"{key}-roles", {})
    outcome, corrections = st.container(gap="xsmall"), st.container()
    with corrections:
        columns_slot = st.container()
        options = replace(_options(key, workspace.scenario), roles=dict(roles))
    try:
        found = _read(data, source, options)
    except DroneRouteError as error:
        with outcome:
            _note("error", str(error))
        return
    with columns_slot:
        _columns(found, key, roles)
    with outcome:
        _preview(found)


def _input() -> tuple[bytes | str, str] | None:
    tabs = ["From a file", "Paste a table"]
    from_file, pasted = st.tabs(tabs, key="stop-source", on_change="rerun")
    with from_file:
        file = upload("CSV, TSV, Excel (XLSX), GeoJSON or KML", "stop-file", MAX_FILE_BYTES)
    with pasted, st.container(horizontal=True, vertical_alignment="bottom"):
        text = st.text_area("Rows copied from a spreadsheet, with their headers", key="stop-text")
        # A text area sends its text when it loses focus, which a click on this button causes.
        st.button("Read the table")
    if not pasted.open:
        return (file.data, file.name) if file else None
    return (text, "The pasted table") if text.strip() else None


def _near(scenario: Scenario) -> tuple[float, float] | None:
    """The point used to detect swapped coordinates. None if the user never chose a place."""
    is_chosen = scenario.sites or scenario.centre not in (None, SUGGESTED_CENTRE)
    return view_bounds(scenario).centre if is_chosen else None


def _read(data: bytes | str, source: str, options: ReadOptions) -> StopList:
    """The last result is cached, because a long list takes seconds to read."""
    inputs = hash(data), source, options
    if st.session_state.get("import-read", (None,))[0] != inputs:
        st.session_state["import-read"] = inputs, read_stops(data, source, options)
    found: StopList = st.session_state["import-read"][1]
    return found


def _options(key: str, scenario: Scenario) -> ReadOptions:
    chosen: dict[str, Any] = {"sheet": st.session_state.get(f"{key}-sheet")}
    with st.expander("Other corrections"):
        for column, (name, (label, values)) in zip(
            st.columns(len(_CHOICES)), _CHOICES.items(), strict=True
        ):
            choice = column.selectbox(label, [_AUTOMATIC, *values], key=f"{key}-{name}")
            chosen[name] = values.get(choice)
        header, crs, near = st.columns(3)
        typed = near.text_input(
            "A point in the area", "", 80, f"{key}-near", placeholder="This scenario's centre"
        )
        chosen["near"] = read_position(typed) or _near(scenario)
        if typed and not read_position(typed):
            notes.note(
                "error", "Give the point as a latitude and a longitude, such as 60.17, 24.94."
            )
        chosen["header_row"] = header.number_input(
            "Header's row (0 for none)", 0, 1000, None, key=f"{key}-header", placeholder=_AUTOMATIC
        )
        label = "Coordinate system, such as EPSG:3067"
        chosen["crs"] = crs.text_input(label, "", 30, f"{key}-crs", placeholder=_AUTOMATIC) or None
        chosen["guess_depot"] = st.checkbox(
            "Take a row that looks like a depot for one", True, f"{key}-depot"
        )
    return ReadOptions(**chosen)


def _columns(found: StopList, key: str, roles: dict[int, Role]) -> None:
    def correct(index: int, role: Role) -> None:
        # A role moves to the column that it was last given to.
        for other in [i for i in roles if roles[i] is role and role is not Role.UNUSED]:
            del roles[other]
        roles[index] = role

    if len(found.sheets) > 1:
        sheets = sorted(found.sheets)
        first = sheets.index(found.sheets[0])
        st.selectbox("Sheet", sheets, first, key=f"{key}-sheet", on_change=roles.clear, width=300)
    notes.heading("What each column holds")
    in_order = sorted(found.columns, key=lambda column: column.role is Role.UNUSED)
    shown = sorted(in_order[:_MOST_COLUMNS_SHOWN], key=lambda column: column.index)
    for start in range(0, len(shown), _COLUMNS_PER_ROW):
        for place, column in zip(st.columns(_COLUMNS_PER_ROW), shown[start:], strict=False):
            with place, st.container(gap=None):
                name, move = f"{key}-column-{column.index}", partial(correct, column.index)
                role = synced(name, column.role, move, among=Role)
                st.selectbox(notes.escape_markdown(column.label[:40]), **role)
                notes.caption(" · ".join(column.examples)[:36])


def _preview(found: StopList) -> None:
    if found.problem:
        _note("error", found.problem)
    else:
        _accept(found)
    notices = list(found.notices)
    if any(column.role is Role.UNUSED for column in found.columns):
        notices.append("To use another column, scroll down to “What each column holds”.")
    if notices:
        _note("info", "\n".join(notices))
    if found.rejected:
        notes.note("warning", f"{units.count(len(found.rejected), 'row')} cannot be used.")
        rows = [(each.place, each.reason, " | ".join(each.cells)) for each in found.rejected]
        table = pd.DataFrame(rows, columns=["Left out", "Why", "As written"])
        st.dataframe(table, hide_index=True, height=min(180, 38 + 35 * len(rows)))
    if found.sites:
        table = pd.DataFrame(rows_of(found.sites))[list(LABELS)].dropna(axis=1, how="all")
        st.dataframe(
            table.rename(columns=LABELS),
            hide_index=True,
            height=min(215, 38 + 35 * len(table)),
            placeholder="",
        )


def _note(level: Level, text: str) -> None:
    notes.note(level, _OPTION_HINT.sub(" (see the corrections below)", text))


def _accept(found: StopList) -> None:
    workspace = state.workspace()
    kinds = Counter(site.kind.value for site in found.sites)
    *others, last = sorted({"customers"} | {f"{kind}s" for kind in kinds})
    replaced = f"{', '.join(others)} and {last}" if others else last
    with st.container(horizontal=True, vertical_alignment="center"):
        notes.note(
            "success",
            f"Read {', '.join(units.count(number, kind) for kind, number in kinds.items())}. "
            f"They will replace this scenario's {replaced}, and you can undo that.",
        )
        accepted = st.button("Use these stops", type="primary")
    if accepted:
        if workspace.edit(lambda scenario: apply_stops(scenario, found)):
            map_view.refit(workspace)
        dialogs.close()
