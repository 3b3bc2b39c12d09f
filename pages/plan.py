"""The plan: headline figures, routes, timeline and energy, with the what-if sliders."""

from droneroute.ui import shell
from droneroute.ui.plan import details, findings, overview, sliders, status
from droneroute.ui.session import solving

workspace = shell.open_page()
solving.keep_current(workspace)
sliders.what_if(workspace)
status.header(workspace)
overview.show(workspace)
findings.show(workspace)
details.tabs(workspace)
