"""The fleet: its vehicles, their rules, and the objective."""

import streamlit as st

from droneroute.ui import shell
from droneroute.ui.fleet import day, rules, vehicles
from droneroute.ui.widgets.headers import edit_header

workspace = shell.open_page()
scenario = workspace.scenario
edit_header(workspace, vehicles.fleet_summary(scenario))
tabs = st.tabs(["Vehicles", "Way of working and goal", "Each rule", "Day and traffic"])
with tabs[0]:
    vehicles.show(scenario)
with tabs[1]:
    rules.preset_and_goal(scenario)
with tabs[2]:
    rules.each_rule(scenario)
with tabs[3]:
    day.show(scenario)
