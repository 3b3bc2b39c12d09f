"""What if: sweeps, ways of working, fleet mixes, trade-offs and saved plans."""

from droneroute.ui import shell
from droneroute.ui.what_if import page

page.show(shell.open_page())
