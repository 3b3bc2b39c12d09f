"""Every limit on the size of a job, in one place."""

MAX_STOPS = 5_500
"""Depots, hubs and customers together. The travel matrices grow with its square."""

MAX_DRONES_PER_CARRIER = 60
