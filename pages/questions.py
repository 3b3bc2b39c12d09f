"""Questions: can it be done, with how few, what a failure costs, and planning again mid-day."""

from droneroute.ui import shell
from droneroute.ui.questions import page
from droneroute.ui.session import solving

workspace = shell.open_page()
solving.keep_current(workspace)
page.show(workspace)
