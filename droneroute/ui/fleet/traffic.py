"""Traffic by the hour: a rush-hour pattern to start from, changed a span of hours at a time."""

import streamlit as st

from droneroute.errors import InputError
from droneroute.scenario import Scenario
from droneroute.ui.fleet.edits import with_roads
from droneroute.ui.widgets import notes
from droneroute.ui.widgets.binding import bound, on_click_edit

_RUSH_HOURS = {6: 1.2, 7: 1.5, 8: 1.5, 9: 1.2, 15: 1.2, 16: 1.5, 17: 1.5, 18: 1.2}
"""An illustration, and no measurement."""


def show(scenario: Scenario) -> None:
    factors = scenario.roads.traffic_by_hour
    st.toggle("Traffic changes by the hour", **bound("rush-hours", factors is not None, _switch))
    if factors is None:
        return
    notes.caption(
        "How many times as long driving takes in each hour, on top of any traffic factor. "
        "Flights are not slowed."
    )
    st.html(_bars(factors))
    # In a form, typing starts no run that could swallow the click on its button.
    with (
        st.form("traffic", border=False),
        st.container(horizontal=True, vertical_alignment="bottom"),
    ):
        st.selectbox("From", range(24), 7, "{:02d}:00".format, "traffic-from", width=120)
        st.selectbox("Until", range(1, 25), 8, "{:02d}:00".format, "traffic-until", width=120)
        st.number_input(
            "Times as long", value=1.5, step=0.1, format="%g", key="traffic-times", width=150
        )
        st.form_submit_button("Set these hours", **on_click_edit(_set_hours))


def _switch(scenario: Scenario, is_on: bool) -> Scenario:
    factors = [_RUSH_HOURS.get(hour, 1.0) for hour in range(24)]
    return with_roads(scenario, {"traffic_by_hour": factors if is_on else None})


def _set_hours(scenario: Scenario) -> Scenario:
    """A span that ends before it starts runs past midnight."""
    first, end, times = (st.session_state[f"traffic-{name}"] for name in ("from", "until", "times"))
    if first == end:
        raise InputError("From and Until are the same hour. Choose a later Until.")
    factors = list(scenario.roads.traffic_by_hour or [1.0] * 24)
    for hour in range(first, end if end > first else end + 24):
        factors[hour % 24] = round(times, 6)
    return with_roads(scenario, {"traffic_by_hour": factors})


def _bars(factors: tuple[float, ...]) -> str:
    bars = "".join(
        f'<div>{factor:.3g}<div class="{"slow" * (factor > 1)}" '
        f'style="height:{5 * factor / max(factors):.2f}rem"></div><small>{hour:02d}</small></div>'
        for hour, factor in enumerate(factors)
    )
    return f'<div class="hour-bars">{bars}</div>'
