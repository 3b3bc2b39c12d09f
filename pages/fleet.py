"""The fleet: its vehicles, the way that they work, and what counts as a good plan."""

import streamlit as st

from droneroute.ui import shell
from droneroute.ui.fleet import day, vehicles, working
from droneroute.ui.widgets.headers import edit_header

workspace = shell.open_page()
scenario = workspace.scenario
edit_header(workspace, vehicles.fleet_summary(scenario))
tabs = st.tabs(["Vehicles", "Way of working and goal", "Each rule", "Day and traffic"])
with tabs[0]:
    vehicles.show(scenario)
with tabs[1]:
    working.way_and_goal(scenario)
with tabs[2]:
    working.rules(scenario)
with tabs[3]:
    day.show(scenario)
