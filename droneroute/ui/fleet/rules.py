"""The rules, as a preset or one by one, and the objective."""

from collections.abc import Iterable
from typing import Any

import streamlit as st

from droneroute.figures.objectives import OBJECTIVE_NAMES
from droneroute.scenario import Objective, Scenario, TaskOrder
from droneroute.scenario.editing import with_rules
from droneroute.scenario.presets import PRESETS, preset_of
from droneroute.scenario.settings import SETTINGS
from droneroute.ui.widgets import notes
from droneroute.ui.widgets.binding import bound
from droneroute.ui.widgets.number_fields import NumberField

_NO_LIMIT = "No limit"

SWITCHES = {
    "Vehicles": {
        "carriers_serve": "Drivers deliver parcels themselves",
        "reloads": "Vehicles may reload at the depot",
        "split_shipments": "A customer's shipments may travel apart",
        "use_every_vehicle": "Every vehicle should be used",
    },
    "Where drones take off and land": {
        "flights_at_customers": "Where the truck serves a customer",
        "flights_at_hubs": "At hubs",
        "launch_at_depot": "A flight may start at the depot",
        "recover_at_depot": "A flight may end at the depot",
        "depot_to_depot": "One flight may start and end there",
        "depot_recovery_needs_carrier": "Landing there needs the truck",
        "recover_at_same_stop": "A drone may return to where it took off",
        "recover_at_later_stop": "A drone may meet the truck further on",
        "one_flight_per_stop": "At most one launch and landing a stop",
    },
    "Flights": {
        "drone_pickups": "Drones may pick up parcels",
        "swap_batteries": "A fresh battery after each flight",
        "hover": "A drone that is early waits in the air",
        "limit_flight_time": "Keep to each drone's longest flight time",
        "one_sortie_per_drone": "Each drone flies only once",
        "drones_follow_roads": "Drones follow the roads",
        "weight_classes": "Round weights up to whole kilograms",
    },
}
LIMITS = {
    "Vehicles": (
        NumberField("deadline_s", "Everyone back within (min)", 5.0, scale=60, empty=_NO_LIMIT),
        NumberField("max_hubs_per_carrier", "Most hubs on one route", 1, empty=_NO_LIMIT),
        NumberField("max_open_hubs", "Most hubs in all", 1, empty=_NO_LIMIT),
    ),
    "Flights": (
        NumberField("max_sortie_parcels", "Most parcels on one flight", 1, empty=_NO_LIMIT),
        NumberField("max_sortie_kg", "Most weight on one flight (kg)", 0.5, empty=_NO_LIMIT),
    ),
}
_ORDERS = {
    order: "Whichever is quickest" if order is TaskOrder.BEST else order.replace("-", ", then ")
    for order in TaskOrder
}
_GOALS = {
    Objective.MAKESPAN: "The last vehicle is back as early as possible.",
    Objective.TOTAL_WAIT: "Customers wait least, on average.",
    Objective.WEIGHTED_WAIT: "Each customer's wait counts by its priority.",
    Objective.LAST_DELIVERY: "The last customer is served as early as possible.",
    Objective.RETURN_TIMES: "The vehicles' total working time is lowest.",
    Objective.COST: "For vehicles, drones and hubs in use, distance and time.",
    Objective.ENERGY: "Fuel and electricity together.",
}


def preset_and_goal(scenario: Scenario) -> None:
    left, right = st.columns([3, 2], gap="large")
    preset = preset_of(scenario.rules, scenario.objective)
    keys = sorted(PRESETS, key=lambda key: bool(PRESETS[key].paper))
    with left:
        notes.heading("Way of working")
        st.radio(
            "Way of working",
            format_func=lambda key: PRESETS[key].label,
            captions=[PRESETS[key].summary for key in keys],
            label_visibility="collapsed",
            **bound("preset", preset and preset.key, SETTINGS["preset"].apply, among=keys),
        )
        if preset is None:
            notes.note("info", "You have rules of your own. Choosing one of these replaces them.")
        elif preset.paper:
            notes.caption(f"As in {preset.paper}.")
    with right:
        notes.heading("Goal")
        st.radio(
            "Goal",
            format_func=OBJECTIVE_NAMES.__getitem__,
            captions=[_GOALS[objective] for objective in Objective],
            label_visibility="collapsed",
            **bound(
                "objective",
                scenario.objective,
                lambda s, goal: s.changed(objective=goal),
                among=Objective,
            ),
        )
        notes.caption("Serving as many customers as possible, by priority, always comes first.")


def each_rule(scenario: Scenario) -> None:
    preset = preset_of(scenario.rules, scenario.objective)
    notes.caption(
        f"These are the rules of {preset.label}." if preset else "These rules are your own."
    )
    for column, (heading, switches) in zip(
        st.columns(3, gap="large"), SWITCHES.items(), strict=True
    ):
        with column:
            notes.heading(heading)
            for name, label in switches.items():
                st.toggle(label, **_bound_rule(scenario, name))
            for field in LIMITS.get(heading, ()):
                field.show(scenario.rules, "rule", _with_rules)
            if heading == "Vehicles":
                st.selectbox(
                    "A driver's tasks at a stop",
                    format_func=lambda order: _ORDERS[order].capitalize(),
                    **_bound_rule(scenario, "task_order", TaskOrder),
                )


def _bound_rule(
    scenario: Scenario, name: str, among: Iterable[Any] | None = None
) -> dict[str, Any]:
    value = getattr(scenario.rules, name)
    return bound(f"rule-{name}", value, lambda s, new: _with_rules(s, {name: new}), among=among)


def _with_rules(scenario: Scenario, fields: dict[str, Any]) -> Scenario:
    return with_rules(scenario, **fields)
