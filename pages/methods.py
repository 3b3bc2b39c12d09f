"""Methods: the published methods and the exact solver against the engine."""

from droneroute.ui import shell
from droneroute.ui.methods import page

page.show(shell.open_page())
