"""The form for a vehicle type's working day: its shift, its breaks and its depots."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import streamlit as st

from droneroute import units
from droneroute.errors import InputError
from droneroute.limits import MAX_BREAKS
from droneroute.scenario import Break, CarrierSpec, Scenario
from droneroute.scenario.clock import clock_text
from droneroute.ui.fleet.edits import current, specify
from droneroute.ui.fleet.specifications import show_fields
from droneroute.ui.widgets.binding import bound, delete_button, on_click_edit
from droneroute.ui.widgets.fields import ClockField, Field, choose, site_choice
from droneroute.ui.widgets.number_fields import NumberField

_NO_LIMIT = "No limit"
_HOUR_S = 3600
_SHIFT = (
    ClockField("available_from", "Shift starts (hh:mm)", "With the day"),
    ClockField("available_until", "Shift ends (hh:mm)", _NO_LIMIT),
    NumberField(
        "max_duty_s",
        "Longest duty (h)",
        scale=_HOUR_S,
        empty=_NO_LIMIT,
        help="From its own departure until it is finished, with its breaks.",
    ),
    NumberField(
        "shift_s",
        "Finished within (h)",
        scale=_HOUR_S,
        empty=_NO_LIMIT,
        help="Counted from the start of the day, whenever it leaves.",
    ),
)
_STOPS = NumberField(
    "max_stops",
    "Most stops",
    1,
    empty=_NO_LIMIT,
    help="In the day. Customers that its drones serve do not count.",
)
_AIRBORNE = NumberField(
    "max_airborne",
    "Most drones in the air",
    1,
    empty=_NO_LIMIT,
    help="What its crew may fly at once.",
)
_BREAK: tuple[Field, ...] = (
    NumberField("duration_s", "Break (min)", 5.0, scale=60),
    ClockField("opens_at", "Earliest start"),
    ClockField(
        "closes_at", "Latest start", help="No break is owed if the vehicle is finished by then."
    ),
)


def show(scenario: Scenario, spec: CarrierSpec, key: str) -> None:
    change = partial(specify, spec)
    show_fields(spec, _SHIFT, key)
    ends, reloads, stops, airborne = st.columns(4)
    with ends:
        _end(scenario, spec, key)
    with reloads:
        _reloads(scenario, spec, key)
    with stops:
        _STOPS.show(spec, key, change)
    if spec.drones or spec.max_airborne:
        with airborne:
            _AIRBORNE.show(spec, key, change)
    for index, rest in enumerate(spec.breaks):
        own_key = f"{key}-break-{index}"
        *columns, last = st.columns(4, vertical_alignment="bottom")
        for column, field in zip(columns, _BREAK, strict=True):
            with column:
                field.show(rest, own_key, partial(_change_break, spec, index))
        with last:
            delete_button("Remove the break", own_key, partial(_remove_break, spec, index))
    if len(spec.breaks) < MAX_BREAKS:
        add = on_click_edit(partial(_add_break, spec))
        st.button("Add a break", f"{key}-add-break", icon=":material/add:", type="tertiary", **add)


def facts(scenario: Scenario, spec: CarrierSpec) -> Iterator[str]:
    """What is set, for the vehicle's card."""
    labels = {depot.id: depot.label for depot in scenario.depots}
    ends = (("from", spec.available_from), ("until", spec.available_until))
    if shift := [f"{word} {clock_text(end)}" for word, end in ends if end is not None]:
        yield f"works {' '.join(shift)}"
    if spec.max_duty_s:
        yield f"at most {units.duration(spec.max_duty_s)} on duty"
    if spec.shift_s:
        yield f"finished within {units.duration(spec.shift_s)}"
    for rest in spec.breaks:
        window = f"{clock_text(rest.opens_at)}-{clock_text(rest.closes_at)}"
        yield f"{units.duration(rest.duration_s)} break, starting {window}"
    if not spec.returns:
        yield "ends at its last stop"
    if spec.end_depot:
        yield f"ends at {labels.get(spec.end_depot, spec.end_depot)}"
    if spec.reload_depots is not None:
        depots = [labels.get(each, each) for each in spec.reload_depots]
        yield f"reloads at {units.listed(depots)}" if depots else "never reloads"
    if spec.max_stops is not None:
        yield f"at most {units.count(spec.max_stops, 'stop')}"
    if spec.max_airborne:
        yield f"at most {units.count(spec.max_airborne, 'drone')} in the air"


def _end(scenario: Scenario, spec: CarrierSpec, key: str) -> None:
    def ending(depot: str | None = None, returns: bool = True) -> dict[str, Any]:
        return {"end_depot": depot, "returns": returns}

    choices = {"Where it starts": ending(), "Its last stop": ending(returns=False)}
    if len(scenario.depots) > 1 or spec.end_depot:
        choices |= {site_choice(depot): ending(depot.id) for depot in scenario.depots}
    chosen = ending(spec.end_depot, spec.returns)
    choose("Ends at", f"{key}-end", choices, chosen, partial(specify, spec))


def _reloads(scenario: Scenario, spec: CarrierSpec, key: str) -> None:
    labels = {depot.id: site_choice(depot) for depot in scenario.depots}
    own = [spec.depot] if spec.depot else list(labels)[:1]
    depots = own if spec.reload_depots is None else spec.reload_depots
    ids = {labels.get(each, each): each for each in (*labels, *depots)}

    def apply(scenario: Scenario, chosen: list[str]) -> Scenario:
        depots = [ids[label] for label in chosen]
        # Left at the default, it follows when the vehicle moves to another depot.
        return specify(spec, scenario, {"reload_depots": None if depots == own else depots})

    shown = [labels.get(each, each) for each in depots]
    field = bound(f"{key}-reloads", shown, apply, parameter="default")
    st.multiselect("May reload at", list(ids), placeholder="Nowhere", **field)


def _add_break(spec: CarrierSpec, scenario: Scenario) -> Scenario:
    """Half an hour, three to five hours after the shift starts or the last break may."""
    spec = current(scenario, spec)
    after_s = scenario.start_at if spec.available_from is None else spec.available_from
    if spec.breaks:
        after_s = spec.breaks[-1].closes_at
    rest = Break(duration_s=1800, opens_at=after_s + 3 * _HOUR_S, closes_at=after_s + 5 * _HOUR_S)
    return specify(spec, scenario, {"breaks": (*spec.breaks, rest)})


def _change_break(
    spec: CarrierSpec, index: int, scenario: Scenario, fields: dict[str, Any]
) -> Scenario:
    if None in fields.values():
        raise InputError("A break needs an earliest and a latest start. Write one such as 11:30.")
    breaks = enumerate(current(scenario, spec).breaks)
    changed = [rest.changed(**fields) if i == index else rest for i, rest in breaks]
    return specify(spec, scenario, {"breaks": changed})


def _remove_break(spec: CarrierSpec, index: int, scenario: Scenario) -> Scenario:
    kept = [rest for i, rest in enumerate(current(scenario, spec).breaks) if i != index]
    return specify(spec, scenario, {"breaks": kept})
