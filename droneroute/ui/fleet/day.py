"""The start time, the currency, and the settings for driving times."""

from datetime import time

import streamlit as st

from droneroute.scenario import Scenario
from droneroute.ui.fleet import traffic
from droneroute.ui.fleet.edits import with_roads
from droneroute.ui.widgets import notes
from droneroute.ui.widgets.binding import bound
from droneroute.ui.widgets.number_fields import NumberField

_ON_ROADS = (
    NumberField(
        "traffic_factor",
        "Traffic factor",
        0.1,
        help="At 2, every drive takes twice as long as on empty roads.",
    ),
    NumberField(
        "snap_limit_m",
        "Farthest walk from a road (m)",
        25.0,
        help="A stop farther than this from a road can be served only by drone.",
    ),
)
_WITHOUT_ROADS = (
    NumberField(
        "detour_factor",
        "Detour factor",
        0.05,
        help="At 1.3, every drive is 30% longer than the straight line.",
    ),
    NumberField("estimate_speed_mps", "Driving speed (km/h)", scale=1 / 3.6),
)


def show(scenario: Scenario) -> None:
    day, on_roads, without_roads = st.columns(3, gap="large")
    with day:
        notes.heading("The day")
        start = time(scenario.start_at // 3600 % 24, scenario.start_at // 60 % 60)
        st.time_input("Starts at", step=300, **bound("start", start, _start_at))
        currency = bound("currency", scenario.currency, lambda s, sign: s.changed(currency=sign))
        st.text_input("Currency", max_chars=8, **currency)
    if scenario.matrices is None or scenario.matrices.ground:
        traffic.show(scenario)
    if scenario.matrices:
        return
    for column, heading, fields in (
        (on_roads, "With a road map", _ON_ROADS),
        (without_roads, "Estimates, with no road map", _WITHOUT_ROADS),
    ):
        with column:
            notes.heading(heading)
            for field in fields:
                field.show(scenario.roads, "roads", with_roads)


def _start_at(scenario: Scenario, start: time | None) -> Scenario:
    return scenario.changed(start_at=3600 * start.hour + 60 * start.minute) if start else scenario
