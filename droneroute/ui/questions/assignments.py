"""Assign and lock: the planner's own decisions, which every later search keeps."""

from functools import partial

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from droneroute import units
from droneroute.analysis.locks import locked_names, with_assignment, with_locks
from droneroute.analysis.result import Result
from droneroute.scenario import Access, Site
from droneroute.ui.editing.stop_columns import vehicle_choices
from droneroute.ui.questions import common
from droneroute.ui.session import solving
from droneroute.ui.session.workspace import Workspace
from droneroute.ui.studies.study_controls import choose
from droneroute.ui.widgets import notes
from droneroute.ui.widgets.binding import bound, on_click_edit, synced

_ANY_VEHICLE = "Any vehicle"
_ACCESS = {
    "Truck or drone": Access.ANY,
    "Truck only": Access.TRUCK_ONLY,
    "Drone only": Access.DRONE_ONLY,
}
_MOST_LISTED = 50


def show(workspace: Workspace, result: Result, buttons: DeltaGenerator) -> None:
    with st.sidebar:
        _assignment_form(workspace)
        _lock_form(workspace, result)
    with buttons:
        st.button(
            "Solve again",
            type="primary",
            icon=":material/play_arrow:",
            help="Looks for a better plan that keeps the assignments and the locked routes.",
            disabled=solving.is_busy(workspace),
            on_click=solving.solve,
            args=(workspace,),
        )
    with st.container(gap="xsmall"):
        _warnings(result)
    previous = workspace.previous.report if workspace.previous else None
    common.plan_panel(
        result, beside=previous, is_current=workspace.is_current, against="the plan before"
    )
    _assignments(workspace)


def _assignment_form(workspace: Workspace) -> None:
    scenario = workspace.scenario
    sites = {
        common.listed(site.id, site.label): site for site in scenario.customers if site.shipments
    }
    notes.heading("Assign a customer to a vehicle")
    site = sites[choose("Customer", "assigned", sites)]
    first = site.shipments[0]
    # Its vehicle may have left the fleet, and the assignment still counts.
    vehicle = first.vehicle or _ANY_VEHICLE
    labels = {vehicle: vehicle} | vehicle_choices(scenario)
    vehicles = dict.fromkeys([_ANY_VEHICLE, *vehicle_choices(scenario), vehicle])
    st.selectbox(
        "Assigned to",
        format_func=lambda name: labels.get(name, name),
        help="A vehicle's own drones may serve what is assigned to it.",
        **bound(
            f"assignment-vehicle-{site.id}",
            vehicle,
            lambda s, name: with_assignment(
                s, site.id, vehicle=None if name == _ANY_VEHICLE else name
            ),
            among=vehicles,
        ),
    )
    st.selectbox(
        "Carried by",
        **bound(
            f"assignment-access-{site.id}",
            next(label for label, access in _ACCESS.items() if access is first.access),
            lambda s, label: with_assignment(s, site.id, access=_ACCESS[label]),
            among=_ACCESS,
        ),
    )


def _lock_form(workspace: Workspace, result: Result) -> None:
    problem = result.report.problem
    notes.heading("Lock a route")
    notes.caption(
        "A locked route and its flights stay as they are, while the rest is planned again."
    )
    locked = set(locked_names(problem))
    for route in result.report.plan.routes:
        name = problem.carriers[route.carrier].name

        def toggle(is_locked: bool, name: str = name) -> None:
            workspace.adopt(with_locks(result, locked | {name} if is_locked else locked - {name}))

        st.toggle(
            notes.escape_markdown(name),
            disabled=solving.is_busy(workspace) or not workspace.is_current,
            **synced(f"lock-{route.carrier}", name in locked, toggle),
        )


def _is_assigned(site: Site) -> bool:
    return any(each.vehicle or each.access is not Access.ANY for each in site.shipments)


def _warnings(result: Result) -> None:
    sites = filter(_is_assigned, result.scenario.customers)
    assigned = {shipment.id for site in sites for shipment in site.shipments}
    reasons = dict.fromkeys(each.reason for each in result.unserved if each.id in assigned)
    for reason in list(reasons)[:_MOST_LISTED]:
        notes.note("warning", f"An assigned stop is left out. {reason}")
    for notice in result.notices:
        notes.note("warning", notice)


def _assignments(workspace: Workspace) -> None:
    assigned = [site for site in workspace.scenario.customers if _is_assigned(site)]
    if assigned:
        notes.heading(f"Assigned: {units.count(len(assigned), 'customer')}")
    for site in assigned[:_MOST_LISTED]:
        limits = (each for s in site.shipments for each in (s.vehicle, s.access.replace("-", " ")))
        text = ", ".join(dict.fromkeys(each for each in limits if each and each != Access.ANY))
        with st.container(horizontal=True, vertical_alignment="center"):
            clear = on_click_edit(
                partial(with_assignment, site_id=site.id, vehicle=None, access=Access.ANY)
            )
            st.button("Unassign", f"unassign-{site.id}", icon=":material/close:", **clear)
            notes.caption(f"{site.label}: {text}")
    if len(assigned) > _MOST_LISTED:
        notes.caption(f"The first {_MOST_LISTED} are shown. Pick any other on the left.")
