"""The map: place, move and edit stops, draw zones, and bring in lists and roads."""

from droneroute.ui import shell
from droneroute.ui.editing import editor
from droneroute.ui.widgets.headers import edit_header

workspace = shell.open_page()
editor.sidebar(workspace)
edit_header(workspace, editor.summary(workspace.scenario))
editor.editable_map(workspace)
editor.lists(workspace)
