"""Notes under the map: undelivered shipments, locked routes and warnings."""

import numpy as np
import streamlit as st

from droneroute import units
from droneroute.analysis.locks import locked_names
from droneroute.analysis.result import Result
from droneroute.scenario import Scenario
from droneroute.scenario.editing import with_sites
from droneroute.ui.questions import fixes
from droneroute.ui.session.workspace import Workspace
from droneroute.ui.widgets import notes
from droneroute.ui.widgets.binding import on_click_edit


def show(workspace: Workspace) -> None:
    result = workspace.result
    with st.container(gap="xsmall"):
        if result is None:
            return
        if result.unserved:
            _unserved(result)
            fixes.link(workspace)
        if names := locked_names(result.report.problem):
            locked = ", ".join(names)
            notes.note("info", f"Locked routes: {locked}. Unlock them on the Questions page.")
        for notice in result.notices:
            notes.note("warning", notice)
        _offer_swap(result)


def _unserved(result: Result) -> None:
    nodes = result.report.problem.nodes
    with st.expander(f"Not delivered: {units.count(len(result.unserved), 'shipment')}", True):
        rows = ((nodes[each.node].label, each.reason) for each in result.unserved)
        notes.reasons(list(dict.fromkeys(rows)))


def _offer_swap(result: Result) -> None:
    """For stops that are off the map, but near the others with their coordinates swapped."""
    nodes, places = result.report.problem.nodes, result.mapped.places
    on_map = np.array([place.position for place in places if place.position and not place.off_map])
    swapped = {
        node.site_id
        for node, place in zip(nodes, places, strict=True)
        if place.off_map and place.position and len(on_map)
        if np.abs(on_map - place.position[::-1]).max(axis=1).min() < 0.5
    }

    def swap(scenario: Scenario) -> Scenario:
        sites = (s.changed(lat=s.lon, lon=s.lat) if s.id in swapped else s for s in scenario.sites)
        return with_sites(scenario, sites)

    if swapped:
        label = f"Swap latitude and longitude of {units.count(len(swapped), 'stop')}"
        st.button(label, icon=":material/swap_horiz:", **on_click_edit(swap))
