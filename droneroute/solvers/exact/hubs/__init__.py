"""The MILP for loops from hubs."""
