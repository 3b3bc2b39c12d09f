"""The headline figures and the map."""

from typing import Any

import streamlit as st

from droneroute.analysis.result import Result
from droneroute.figures.charts import working_lanes
from droneroute.figures.headline import Headline, headline_figures, measures
from droneroute.figures.reach import reach_m, reach_ring, reach_text
from droneroute.model.problem import NodeKind
from droneroute.ui.session.workspace import Workspace
from droneroute.ui.what_if.saved_comparison import save_button
from droneroute.ui.widgets import map_view, notes
from droneroute.ui.widgets.binding import remembered
from droneroute.ui.widgets.cards import show_cards

_SIDE_PX = 212
_OUT_OF_DATE = "Out of date: this plan is from before your last change"


def show(workspace: Workspace) -> None:
    result = workspace.result
    with st.container(horizontal=True, key="overview"):
        map_slot = st.container()
        with st.container(width=_SIDE_PX, gap="xsmall"):
            _figures(workspace)
            reach = _controls(result) if result else []
            if result and workspace.is_current:
                save_button(workspace, result)
    with map_slot:
        if result is None:
            map_view.scenario_map(workspace.scenario, "plan")
            return
        stale: dict[str, Any] = (
            {} if workspace.is_current else {"stale": True, "banner": _OUT_OF_DATE}
        )
        map_view.plan_map(
            result,
            "plan",
            on_event=lambda event: workspace.memory.update(highlight=event.get("vehicle")),
            highlight=highlighted(workspace),
            reports_highlight=True,
            reach=reach,
            **stale,
        )


def highlighted(workspace: Workspace) -> str | None:
    lanes = working_lanes(workspace.result.report) if workspace.result else []
    chosen = workspace.memory.get("highlight")
    return next((lane.name for lane in lanes if lane.name == chosen), None)


def _figures(workspace: Workspace) -> None:
    result, previous = workspace.result, workspace.previous
    if result is None:
        labels = ["Delivered", *(each.label for each in measures(workspace.scenario))]
        figures = [Headline(label, "–") for label in labels]
    else:
        baseline, before = result.findings.baseline, previous.report if previous else None
        figures = headline_figures(result.scenario, result.report, baseline, before)
    show_cards(figures, stale=bool(result) and not workspace.is_current, stacked=True)
    if result and any(figure.note.endswith("*") for figure in figures):
        notes.caption("* For customers that both serve")


def _controls(result: Result) -> list[dict[str, Any]]:
    """Returns the range rings to draw on the map."""
    names = ["All vehicles", *(lane.name for lane in working_lanes(result.report))]
    st.selectbox("Highlight", **remembered("highlight", names[0], among=names))
    return _reach(result)


def _reach(result: Result) -> list[dict[str, Any]]:
    mapped, problem = result.mapped, result.report.problem
    if mapped.roads == "matrix" or not problem.drone_types:
        return []
    places = {
        f"{node.id}: {node.label}": position
        for index, node in enumerate(problem.nodes)
        if node.kind in (NodeKind.HUB, NodeKind.DEPOT) and (position := mapped.position(index))
    }
    options = ["Nowhere", *places]
    chosen = st.selectbox(
        "A drone's reach from",
        help="Straight out and back in the day's wind, keeping the reserve. Zones are ignored.",
        **remembered("reach", options[0], among=options),
    )
    if chosen not in places:
        return []
    rings, lines = [], []
    for drone in problem.drone_types:
        full_kg = problem.sortie_capacity(drone).kg
        for payload_kg in (0.0, *([full_kg] if full_kg < float("inf") else [])):
            radii_m = reach_m(mapped, drone, payload_kg)
            title = f"{drone.name}, " + (f"with {payload_kg:.3g} kg" if payload_kg else "empty")
            rings.append(reach_ring(places[chosen], radii_m, title))
            lines.append(f"{title}: {reach_text(radii_m)}.")
    notes.caption(" ".join(lines))
    return rings
