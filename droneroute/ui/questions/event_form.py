"""The form for an event and its time."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import streamlit as st

from droneroute import units
from droneroute.analysis.replanning import events
from droneroute.analysis.replanning.orders import open_orders
from droneroute.analysis.result import Result
from droneroute.analysis.subproblems import all_slots
from droneroute.errors import InputError
from droneroute.geo.earth import LatLon, Plane
from droneroute.io.stops import read_position
from droneroute.limits import MAX_NAME_LENGTH
from droneroute.scenario import Site, SiteKind, Zone, ZoneKind
from droneroute.scenario.clock import clock_text
from droneroute.scenario.editing import free_ids
from droneroute.scenario.hours import DAY_S, is_night_work
from droneroute.ui.questions import order_form
from droneroute.ui.questions.common import listed
from droneroute.ui.session import state
from droneroute.ui.session.workspace import Workspace
from droneroute.ui.studies.study_controls import choose
from droneroute.ui.widgets import map_view, notes
from droneroute.ui.widgets.binding import remembered

_ON_THE_MAP = "A place on the map"
_ROAD_CLOSES, _ORDER_ADDED = "A road closes", "An order is added"
_EVENT, _WHERE, _POSITION, _RADIUS = "event", "event-where", "event-position", "event-radius"
_USUAL_RADIUS_M = 75
_CIRCLE_CORNERS = 24


class TimedEvent(NamedTuple):
    time_s: float
    event: events.Event
    description: str


_Described = tuple[events.Event, str]


def show(result: Result) -> TimedEvent:
    """Raises InputError if the form does not yet describe an event."""
    start_at = result.scenario.start_at
    default = clock_text(start_at + 60 * math.ceil(result.makespan_s / 180))
    typed = st.text_input("At (hh:mm)", **remembered("event-time", default))
    notes.caption(
        f"Planned from {units.clock(start_at)} to {units.clock(start_at + result.makespan_s)}."
    )
    kind = st.radio("What happens", **remembered(_EVENT, next(iter(_EVENTS)), among=_EVENTS))
    clock_s = order_form.read_clock(typed, "The time")
    if clock_s < start_at and is_night_work(start_at):
        clock_s += DAY_S
    event, description = _EVENTS[kind](result, clock_s - start_at)
    return TimedEvent(clock_s - start_at, event, f"At {clock_text(clock_s)}, {description}.")


def map_options(workspace: Workspace) -> dict[str, Any]:
    """While the form asks for a place on the map, a click there gives it."""
    memory = workspace.memory
    if memory[_EVENT] not in (_ROAD_CLOSES, _ORDER_ADDED) or memory.get(_WHERE) != _ON_THE_MAP:
        return {}

    def place(event: map_view.Event) -> None:
        if event["type"] == "pick":
            memory[_POSITION] = "{:.5f}, {:.5f}".format(*event["at"])

    position = read_position(memory.get(_POSITION, ""))
    radius_m = memory.get(_RADIUS, _USUAL_RADIUS_M) if memory[_EVENT] == _ROAD_CLOSES else 0
    picked = {"at": list(position), "radius_m": radius_m} if position else None
    return {"picking": True, "picked": picked, "on_event": place}


def _one_of(label: str, options: list[str], missing: str) -> str:
    if not options:
        raise InputError(missing)
    return choose(label, f"event-{label}", options)


def _resend() -> bool:
    why = "If not, they stay where they are, and are not delivered."
    field = remembered("event-resend", False)
    return st.checkbox("The depot can replace its parcels", help=why, **field)


def _vehicle_lost(result: Result, time_s: float) -> _Described:
    names = [each.name for each in result.report.problem.carriers]
    name = _one_of("Vehicle", names, "There is no vehicle.")
    return events.VehicleLost(name, _resend()), f"{name} is lost"


def _drone_lost(result: Result, time_s: float) -> _Described:
    problem = result.report.problem
    flown = {(flight.carrier, flight.slot) for flight in result.report.flights}
    slots = sorted(all_slots(problem), key=lambda slot: slot not in flown)
    names = [problem.carriers[carrier].drone_name(slot) for carrier, slot in slots]
    name = _one_of(
        "Drone", names, "The fleet has no small drone. A cargo drone is lost as a vehicle."
    )
    return events.DroneLost(name, _resend()), f"{name} is lost"


def _road_closed(result: Result, time_s: float) -> _Described:
    if result.scenario.matrices:
        raise InputError("This scenario is given as travel times, so it has no roads to close.")
    site, centre = _place(result)
    radius_m = st.number_input(
        "Roads closed within (m)", 5, 20_000, step=25, **remembered(_RADIUS, _USUAL_RADIUS_M)
    )
    assert centre is not None
    turns = (math.tau * corner / _CIRCLE_CORNERS for corner in range(_CIRCLE_CORNERS))
    corners = Plane(centre).to_degrees(
        [(radius_m * math.cos(a), radius_m * math.sin(a)) for a in turns]
    )
    zone = Zone(name="the new closure", kind=ZoneKind.CLOSED_ROAD, outline=corners.tolist())
    where = site.label if site else f"{centre[0]:.5f}, {centre[1]:.5f}"
    return events.RoadClosed(zone), f"roads close within {units.distance(radius_m)} of {where}"


def _order_added(result: Result, time_s: float) -> _Described:
    site, position = _place(result)
    new_id = next(free_ids(result.scenario, SiteKind.CUSTOMER))
    if site is None:
        assert position is not None
        name = st.text_input(
            "Name", max_chars=MAX_NAME_LENGTH, **remembered("event-name", "New order")
        )
        site = Site(
            id=new_id, name=name, lat=position[0], lon=position[1], shipments=[{"id": new_id}]
        )
    shipment = order_form.show(result.scenario, site, new_id)
    order = events.OrderAdded(site.changed(shipments=[shipment]))
    origin = f" from {result.scenario.site(shipment.from_site).label}" if shipment.from_site else ""
    return (
        order,
        f"a {shipment.kind} of {shipment.weight_kg:g} kg{origin} is added for {site.label}",
    )


def _order_cancelled(result: Result, time_s: float) -> _Described:
    nodes, orders = result.report.problem.nodes, {}
    for shipment_id, (first, *_) in open_orders(result.report, time_s).items():
        site = result.scenario.site(nodes[first].site_id)
        which = f", {shipment_id}" if len(site.shipments) > 1 else ""
        orders[listed(site.id, site.label) + which] = shipment_id, site.label + which
    missing = "By then every order is delivered or in the air. Pick an earlier time."
    shipment_id, name = orders[_one_of("Order", list(orders), missing)]
    return events.OrderCancelled(shipment_id), f"the order for {name} is cancelled"


def _place(result: Result) -> tuple[Site | None, LatLon | None]:
    """A customer, or a position that is clicked or typed."""
    sites = {listed(site.id, site.label): site for site in result.scenario.customers}
    places = [*[_ON_THE_MAP] * (result.scenario.matrices is None), *sites]
    chosen = choose("Where", _WHERE, places)
    if chosen in sites:
        return sites[chosen], sites[chosen].position
    typed = st.text_input(
        "Latitude, longitude", placeholder="Click the map", **remembered(_POSITION, "")
    )
    if position := read_position(typed):
        st.button(
            "Pick another place",
            icon=":material/location_on:",
            type="tertiary",
            on_click=lambda: state.workspace().memory.update({_POSITION: ""}),
        )
        return None, position
    lat, lon = result.mapped.position(result.report.problem.depots[0]) or (0.0, 0.0)
    raise InputError(
        "Click the place on the map. Or, on the left, choose a customer or type a latitude and "
        f"a longitude, such as {lat:.4f}, {lon:.4f}."
    )


_EVENTS: dict[str, Callable[[Result, float], _Described]] = {
    "A vehicle is lost": _vehicle_lost,
    "A drone is lost": _drone_lost,
    _ROAD_CLOSES: _road_closed,
    _ORDER_ADDED: _order_added,
    "An order is cancelled": _order_cancelled,
}
