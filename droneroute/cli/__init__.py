"""The droneroute command."""
