"""The dashboard. Start it with `droneroute`."""

from droneroute.ui import shell

shell.run()
